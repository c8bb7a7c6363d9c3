//! The attributes of a graph's edges, one of which may be the weight.

use crate::error::Result;
use crate::fit::plural;
use crate::io::chunk::{Chunk, fault, listed, quoted};
use crate::io::detect::words::{is_called_weight, is_weight, same_name};
use crate::io::number::{SKIP_MISSING, is_missing, plain};
use crate::io::{Column, Reader};
use crate::network::Interner;

#[derive(Default)]
pub(super) struct Attributes {
    keys: Interner,
    values: Vec<Values>,
}

#[derive(Default)]
struct Values {
    /// Edges and their numbers; NaN for a missing one.
    numbers: Vec<(usize, f64)>,
    default: Option<f64>,
    /// Where the first missing value is, and the first that is text.
    faults: [Option<(usize, String)>; 2],
}

impl Attributes {
    /// Sets the value of one `edge`, or else the default. It stands at `offset` in the file.
    pub(super) fn set(&mut self, edge: Option<usize>, key: &str, value: &str, offset: usize) {
        let key = self.keys.number(key) as usize;
        self.values.resize_with(self.keys.len(), Values::default);
        let (values, value) = (&mut self.values[key], value.trim());
        let number = plain(value);
        if number.is_none() {
            values.faults[usize::from(!is_missing(value))]
                .get_or_insert_with(|| (offset, quoted(value)));
        }
        match edge {
            Some(edge) if number.is_some() || is_missing(value) => {
                values.numbers.push((edge, number.unwrap_or(f64::NAN)))
            }
            Some(_) => {}
            None => values.default = number,
        }
    }

    /// The weight of each of so many `edges`; 0 for one that is skipped.
    pub(super) fn weights(
        self,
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
        let Some(Values { numbers, default, faults: [missing, other] }) =
            chosen.map(|key| &self.values[key])
        else {
            return Ok(vec![1.0; edges]);
        };
        let missing =
            missing.as_ref().filter(|_| !reader.skips_missing).map(|fault| (fault, SKIP_MISSING));
        if let Some(((offset, found), advice)) = other.as_ref().map(|fault| (fault, "")).or(missing)
        {
            return Err(text.fault_at(
                *offset,
                format!("expected a finite number as the weight, found {found}{advice}"),
            ));
        }
        let mut weights = vec![None; edges];
        numbers.iter().for_each(|&(edge, weight)| weights[edge] = Some(weight));
        let bare = weights.iter().filter(|weight| weight.is_none() && default.is_none()).count();
        notes.extend(
            (bare > 0).then(|| format!("gave 1 to {} without a weight", plural(bare, "edge"))),
        );
        let skipped = weights.iter().flatten().filter(|weight| weight.is_nan()).count();
        notes.extend(
            (skipped > 0)
                .then(|| format!("skipped {} with a missing value", plural(skipped, "edge"))),
        );
        let weight = |weight: Option<f64>| {
            Some(weight.or(*default).unwrap_or(1.0)).filter(|w| !w.is_nan()).unwrap_or(0.0)
        };
        Ok(weights.into_iter().map(weight).collect())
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
            return found.first().map(|&key| Some(key)).ok_or_else(|| fault(None, None, message));
        }
        None => {
            [all(&is_called_weight), all(&is_weight)].into_iter().find(|found| !found.is_empty())
        }
    };
    match found.as_deref().unwrap_or_default() {
        [] => Ok(None),
        &[key] => Ok(Some(key)),
        several => {
            let options = listed(several.iter().map(|&key| format!("`.weights({:?})`", keys[key])));
            Err(fault(
                None,
                None,
                format!("several attributes could be the weights; choose among {options}"),
            ))
        }
    }
}
