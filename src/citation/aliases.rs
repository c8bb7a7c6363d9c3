//! The file of aliases.

use std::io::Read;

use crate::error::Result;
use crate::io::delimited::records::read_records;
use crate::io::text::{fault, quoted, refusal};
use crate::io::write::sheet::unguard;

/// Each name and its journal, which is empty if the name is to be left out.
pub(super) fn read(input: impl Read) -> Result<Vec<(String, String)>> {
    let (mut aliases, mut has_header) = (Vec::new(), false);
    for (line, record) in read_records(input)? {
        let [name, journal] = [0, 1].map(|field| unguard(record.get(field).unwrap_or("").trim()));
        let expected = |what: &str| {
            let found = quoted(&format!("{name},{journal}"));
            Err(fault(Some(line), None, format!("expected {what}, found {found}")))
        };
        match (has_header, &*name, &*journal) {
            (_, "", "") => {}
            (false, ..)
                if name.eq_ignore_ascii_case("name") && journal.eq_ignore_ascii_case("journal") =>
            {
                has_header = true
            }
            (false, ..) => return expected("the header name,journal"),
            (true, "", _) => return expected("a name"),
            (true, ..) => aliases.push((name.into_owned(), journal.into_owned())),
        }
    }
    if has_header { Ok(aliases) } else { Err(refusal("the file has no data")) }
}
