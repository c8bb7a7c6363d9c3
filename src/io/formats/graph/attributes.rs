//! The attributes of a graph's edges, one of which may be the weight.

use crate::error::Result;
use crate::io::delimited::detect::words::{is_called_weight, is_weight, same_name};
use crate::io::text::number::{SKIP_MISSING, is_missing, plain};
use crate::io::text::{Chunk, listed, quoted, refusal};
use crate::io::{Column, Reader};
use crate::network::Interner;
use crate::support::plural;

#[derive(Default)]
pub(super) struct Attributes {
    keys: Interner,
    values: Vec<Values>,
}

#[derive(Default)]
struct Values {
    /// Edges and their numbers; NaN for a missing one.
    numbers: Vec<(usize, f64)>,
    /// What an edge without a value has, and where that stands.
    default: Option<(String, usize)>,
    /// Where the first missing value is, and the first that is text.
    faults: [Option<(usize, String)>; 2],
}

impl Values {
    fn set(&mut self, edge: usize, value: &str, offset: usize) {
        let number = plain(value).unwrap_or(f64::NAN);
        if number.is_nan() {
            let fault = &mut self.faults[usize::from(!is_missing(value))];
            fault.get_or_insert_with(|| (offset, quoted(value)));
        }
        self.numbers.push((edge, number));
    }
}

impl Attributes {
    /// Sets the value of one `edge`, or else the default. It stands at `offset` in the file.
    pub(super) fn set(&mut self, edge: Option<usize>, key: &str, value: &str, offset: usize) {
        let key = self.keys.number(key) as usize;
        self.values.resize_with(self.keys.len(), Values::default);
        match edge {
            Some(edge) => self.values[key].set(edge, value.trim(), offset),
            None => self.values[key].default = Some((value.trim().to_owned(), offset)),
        }
    }

    /// The weight of each of so many `edges`; 0 for one that is skipped.
    pub(super) fn weights(
        mut self,
        edges: usize,
        text: &Chunk,
        reader: &Reader,
        notes: &mut Vec<String>,
    ) -> Result<Vec<f64>> {
        let keys: Vec<&str> = self.keys.iter().collect();
        let chosen = choose(&keys, reader)?;
        notes.push(chosen.map_or("weights all 1".to_owned(), |key| {
            format!("weights from {}", quoted(keys[key]))
        }));
        let ignored =
            listed((0..keys.len()).filter(|&key| Some(key) != chosen).map(|key| quoted(keys[key])));
        notes.extend((!ignored.is_empty()).then(|| format!("ignored the edges' {ignored}")));
        let Some(key) = chosen else { return Ok(vec![1.0; edges]) };
        let (values, mut weights) = (&mut self.values[key], vec![None; edges]);
        values.numbers.drain(..).for_each(|(edge, weight)| weights[edge] = Some(weight));
        match (weights.iter().filter(|weight| weight.is_none()).count(), values.default.take()) {
            (0, _) => {}
            (_, Some((value, offset))) => values.set(0, &value, offset),
            (bare, _) => notes.push(format!("gave 1 to {} without a weight", plural(bare, "edge"))),
        }
        let [missing, other] = &values.faults;
        let missing = missing.as_ref().filter(|_| !reader.skips_missing);
        if let Some((offset, found)) = other.as_ref().or(missing) {
            let advice = if other.is_none() { SKIP_MISSING } else { "" };
            let message = format!("expected a finite number as the weight, found {found}{advice}");
            return Err(text.fault_at(*offset, message));
        }
        let default = values.numbers.pop().map_or(1.0, |default| default.1);
        let weights = weights.into_iter().map(|weight| weight.unwrap_or(default));
        if let skipped @ 1.. = weights.clone().filter(|weight| weight.is_nan()).count() {
            notes.push(format!("skipped {} with a missing value", plural(skipped, "edge")));
        }
        Ok(weights.map(|weight| if weight.is_nan() { 0.0 } else { weight }).collect())
    }
}

fn choose(keys: &[&str], reader: &Reader) -> Result<Option<usize>> {
    let all = |test: &dyn Fn(&str) -> bool| {
        (0..keys.len()).filter(|&key| test(keys[key])).collect::<Vec<_>>()
    };
    let found = match &reader.weights {
        Some(None) => return Ok(None),
        Some(Some(column)) => {
            let found = all(&|key| matches!(column, Column::Name(name) if same_name(name, key)));
            let known = listed(keys.iter().map(|key| quoted(key)));
            let message =
                format!("`weights` must name an attribute of the edges; they have [{known}]");
            return found.first().map(|&key| Some(key)).ok_or_else(|| refusal(message));
        }
        None => {
            let mentions_weight = |key: &str| key.to_lowercase().contains("weight");
            [all(&is_called_weight), all(&is_weight), all(&mentions_weight)]
                .into_iter()
                .find(|found| !found.is_empty())
        }
    };
    match found.as_deref().unwrap_or_default() {
        [] => Ok(None),
        &[key] => Ok(Some(key)),
        several => {
            let options = listed(several.iter().map(|&key| format!("`.weights({:?})`", keys[key])));
            Err(refusal(format!("several attributes could be the weights; choose among {options}")))
        }
    }
}
