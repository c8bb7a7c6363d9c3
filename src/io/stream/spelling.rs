//! What each piece of a file shows of its spelling, on which the pieces must agree.

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::io::text::refusal;
use crate::io::{Decimal, Dialect};

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Spelling {
    /// The pieces that have weights with a decimal point, and with a comma.
    marks: [u32; 2],
    /// The pieces that make sense only as UTF-8, and those that are not UTF-8.
    encodings: [u32; 2],
}

impl Spelling {
    pub(super) fn new(mark: Option<Decimal>, encodings: [bool; 2]) -> Self {
        let marks =
            [Decimal::Point, Decimal::Comma].map(|decimal| u32::from(mark == Some(decimal)));
        Self { marks, encodings: encodings.map(u32::from) }
    }

    pub(super) fn add(&mut self, other: Self) {
        for which in 0..2 {
            self.marks[which] += other.marks[which];
            self.encodings[which] += other.encodings[which];
        }
    }

    /// Makes the `dialect` of one piece that of the whole file.
    pub(super) fn settle(self, dialect: &mut Dialect) -> Result<()> {
        let message = match (self.marks.map(|n| n > 0), self.encodings.map(|n| n > 0)) {
            ([true, true], _) => {
                "one part of the file has decimal points and another has commas; use one throughout, or \
                 choose with `decimal`"
            }
            (_, [true, true]) => {
                "one part of the file is UTF-8 and another is not; mend the file, or accept some garbled \
                 names with `.encoding(\"windows-1252\")`"
            }
            ([_, has_commas], [_, is_legacy]) => {
                if has_commas {
                    dialect.decimal = Decimal::Comma;
                }
                if is_legacy {
                    dialect.encoding = encoding_rs::WINDOWS_1252.name();
                }
                return Ok(());
            }
        };
        Err(refusal(message))
    }
}
