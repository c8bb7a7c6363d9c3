//! Weights, with either decimal mark.
//!
//! `1,250` is a thousand and more in one country and a fraction in the next. Each weight is read
//! both ways, and those that have only one reading settle it for the whole file.

use super::fields::Records;
use super::syntax::Separator;
use crate::error::Result;
use crate::io::Decimal;
use crate::io::text::number::{SKIP_OR_FILL, is_missing, logical, readings};
use crate::io::text::{fault, quoted};
use crate::network::Triplet;

const GEPHI: &str = "; that is Gephi's weight through time, so export a fixed one, or go without with `.unweighted()`";

/// A weight as it was written, and where.
#[derive(Clone)]
struct Example {
    line: u64,
    column: usize,
    text: String,
}

/// The weights of one chunk.
#[derive(Default)]
pub(crate) struct Weights {
    given: Option<Decimal>,
    /// The first weight that needs a decimal point, and the first that needs a comma.
    decisive: [Option<Example>; 2],
    /// The first weight that could go either way and has a point, and the first with a comma.
    doubtful: [Option<Example>; 2],
    /// Whether some weight has no mark at all.
    has_bare: bool,
    /// The position and the decimal-comma value of each weight that could go either way.
    alternatives: Vec<(usize, f64)>,
}

impl Weights {
    pub(crate) fn new(given: Option<Decimal>) -> Self {
        Self { given, ..Self::default() }
    }

    /// Whether the decimal mark matters to some weight.
    pub(crate) fn has_mark(&self) -> bool {
        self.decisive.iter().chain(&self.doubtful).any(Option::is_some)
    }

    /// Frees what is needed only to correct this chunk's weights.
    pub(crate) fn forget(&mut self) {
        self.alternatives = Vec::new();
    }

    /// Reads the `field`-th field of a record as the chunk's `position`-th weight. A doubtful one
    /// gets its decimal-point value for now.
    #[inline]
    pub(crate) fn read(
        &mut self,
        text: &str,
        position: usize,
        field: usize,
        records: &Records<'_>,
    ) -> Result<f64> {
        let example =
            || Example { line: records.line(), column: records.column(field), text: quoted(text) };
        match (readings(text), self.given) {
            ([Some(point), Some(comma)], _) if point == comma => {
                self.has_bare = true;
                Ok(point)
            }
            ([Some(value), _], Some(Decimal::Point)) | ([_, Some(value)], Some(Decimal::Comma)) => {
                Ok(value)
            }
            ([Some(point), Some(comma)], None) => {
                self.doubtful[usize::from(text.contains(','))].get_or_insert_with(example);
                self.alternatives.push((position, comma));
                Ok(point)
            }
            ([Some(value), None], None) => {
                self.decisive[0].get_or_insert_with(example);
                Ok(value)
            }
            ([None, Some(value)], None) => {
                self.decisive[1].get_or_insert_with(example);
                Ok(value)
            }
            _ if records.syntax.is_logical && logical(text).is_some() => {
                Ok(f64::from(logical(text) == Some("1")))
            }
            _ => {
                let found = if text.is_empty() { "nothing".to_owned() } else { quoted(text) };
                let mark =
                    self.given.map(|decimal| format!(" with a {decimal}")).unwrap_or_default();
                let advice = match text {
                    _ if is_missing(text) => SKIP_OR_FILL,
                    _ if text.starts_with("<[") => GEPHI,
                    _ => "",
                };
                let message =
                    format!("expected a finite number{mark} as the weight, found {found}{advice}");
                Err(records.fault(Some(field), message))
            }
        }
    }
}

/// Decides on the decimal mark, and corrects the doubtful weights of each batch.
pub(crate) fn settle(
    weights: &[Weights],
    batches: &mut [Vec<Triplet>],
    separator: Separator,
) -> Result<Decimal> {
    let first =
        |pick: &dyn Fn(&Weights) -> &Option<Example>| weights.iter().find_map(|w| pick(w).clone());
    let [point, comma] = [0, 1].map(|mark| first(&|weights| &weights.decisive[mark]));
    let decimal = match (weights.first().and_then(|weights| weights.given), point, comma) {
        (Some(given), ..) => given,
        (_, Some(_), None) => Decimal::Point,
        (_, None, Some(_)) => Decimal::Comma,
        (_, Some(point), Some(comma)) => {
            let message = format!(
                "{} needs a decimal comma, but {} on line {} needs a decimal point; use one throughout",
                comma.text, point.text, point.line
            );
            return Err(fault(Some(comma.line), Some(comma.column), message));
        }
        (None, None, None) => {
            // Where commas or spaces separate the fields, or every weight has three places, a
            // point is a decimal point. A comma is never so safe.
            let is_uniform = separator != Separator::byte(b';')
                && !weights.iter().any(|weights| weights.has_bare);
            let trusts_point =
                [Separator::COMMA, Separator::SPACES].contains(&separator) || is_uniform;
            let [point, comma] = [0, 1].map(|mark| first(&|weights| &weights.doubtful[mark]));
            if let Some(Example { line, column, text }) = comma.or(point.filter(|_| !trusts_point))
            {
                let message = format!(
                    "{text} could be a fraction or have a thousands separator, and no other weight \
                     settles it; choose `.decimal(Decimal::Point)` or `.decimal(Decimal::Comma)`"
                );
                return Err(fault(Some(line), Some(column), message));
            }
            Decimal::Point
        }
    };
    if decimal == Decimal::Comma {
        for (weights, batch) in weights.iter().zip(batches) {
            weights.alternatives.iter().for_each(|&(position, value)| batch[position].2 = value);
        }
    }
    Ok(decimal)
}
