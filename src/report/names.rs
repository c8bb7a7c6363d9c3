//! The user's names for the fields.

use std::collections::HashMap;
use std::path::Path;

use crate::citation::key;
use crate::error::Result;
use crate::fit::Partition;
use crate::io::delimited::records::read_records;
use crate::io::text::{fault, listed, quoted, with_file};
use crate::io::write::sheet::unguard;

/// Each member, and the name of its field.
pub(super) fn read(path: &Path) -> Result<Vec<[String; 2]>> {
    with_file(path, |file| {
        let mut pairs = Vec::new();
        for (line, record) in read_records(file)? {
            let cells = record.iter().map(|cell| unguard(cell.trim()).into_owned());
            match &cells.filter(|cell| !cell.is_empty()).collect::<Vec<_>>()[..] {
                [] => {}
                [member, _] if pairs.is_empty() && member.eq_ignore_ascii_case("member") => {}
                [member, name] => pairs.push([member.clone(), name.clone()]),
                cells => {
                    let expected = "expected a member and a name, each in quotes if it has a comma";
                    return Err(fault(
                        Some(line),
                        None,
                        format!("{expected}, found {}", quoted(&cells.join(","))),
                    ));
                }
            }
        }
        Ok(pairs)
    })
}

/// The name of each of the `fields`, or an empty one. Nothing if none is `given`.
pub(super) fn assign(
    given: &[[String; 2]],
    fields: &Partition,
    warnings: &mut Vec<String>,
) -> Vec<String> {
    if given.is_empty() {
        return Vec::new();
    }
    let members = fields.names().unwrap_or_default().iter().zip(fields.labels());
    let labels: HashMap<_, _> =
        members.filter_map(|(name, &label)| Some((key(name), label?))).collect();
    let (mut names, mut unknown) = (vec![Vec::<&str>::new(); fields.community_count()], Vec::new());
    for [member, name] in given {
        match fields.label_of(member).or(labels.get(&key(member)).copied()) {
            Some(field) if !names[field].contains(&&**name) => names[field].push(name),
            Some(_) => {}
            None => unknown.push(quoted(member)),
        }
    }
    if !unknown.is_empty() {
        warnings
            .push(format!("The file of names has members that no field has: {}.", listed(unknown)));
    }
    let shared = names.iter().filter(|names| names.len() > 1);
    warnings
        .extend(shared.map(|names| format!("One field has several names: {}.", names.join(" / "))));
    names.iter().map(|names| names.join(" / ")).collect()
}
