//! The file of aliases.

use std::io::Read;

use crate::error::Result;
use crate::io::chunk::{fault, quoted};
use crate::io::{records, unguard};

/// Each name and its journal, which is empty if the name is to be left out.
pub(super) fn read(input: impl Read) -> Result<Vec<(String, String)>> {
    let (mut aliases, mut has_header) = (Vec::new(), false);
    for record in records(input)? {
        let record = record?;
        let [name, journal] = [0, 1].map(|field| unguard(record.get(field).unwrap_or("").trim()));
        let expected = |what: &str| {
            let found = quoted(&format!("{name},{journal}"));
            Err(fault(
                record.position().map(csv::Position::line),
                None,
                format!("expected {what}, found {found}"),
            ))
        };
        match (has_header, name, journal) {
            (_, "", "") => {}
            (false, ..)
                if name.eq_ignore_ascii_case("name") && journal.eq_ignore_ascii_case("journal") =>
            {
                has_header = true
            }
            (false, ..) => return expected("the header name,journal"),
            (true, "", _) => return expected("a name"),
            (true, ..) => aliases.push((name.to_owned(), journal.to_owned())),
        }
    }
    if has_header { Ok(aliases) } else { Err(fault(None, None, "the file has no data")) }
}
