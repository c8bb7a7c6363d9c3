//! Reads a folder from 10x Genomics' Cell Ranger: a matrix of features x barcodes, and their names.

use std::path::{Path, PathBuf};

use super::chunk::{fault, listed, quoted};
use super::graph::distinct;
use super::source::with_file;
use super::text::Text;
use super::{Dialect, Format, Reader};
use crate::error::Result;
use crate::network::{BipartiteNetwork, NamedNetwork};
use crate::side::Side;

pub(super) fn read(folder: &Path, reader: &Reader, dialect: &mut Dialect) -> Result<NamedNetwork> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        files.push(entry?.path());
    }
    files.sort();
    let matrix = find(&files, &["matrix.mtx"])?;
    let lists = [find(&files, &["features.tsv", "genes.tsv"])?, find(&files, &["barcodes.tsv"])?];
    let format = Some(Format::MatrixMarket);
    let mut network = with_file(matrix, |mut file| reader.decode(&mut file, format, dialect))?;
    dialect.notes.push("rows are the features, and columns the barcodes".to_owned());
    for (side, list) in Side::BOTH.into_iter().zip(lists) {
        let nodes = side.pick(network.shape());
        let names = with_file(list, |file| {
            let mut text = Text::open(file, &reader.text)?;
            let head = text.head(0)?;
            names(&text.rest(head)?.text, (side, nodes), reader, &mut dialect.notes)
        })?;
        network = network.renamed(side, &names)?;
    }
    Ok(network)
}

/// The file whose name ends in one of `ends`. Archives put a sample's number before it.
fn find<'a>(files: &'a [PathBuf], ends: &[&str]) -> Result<&'a Path> {
    let name = |path: &Path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.trim_end_matches(".gz").to_owned()
    };
    let is_wanted = |name: &str, end: &str| name.ends_with(end) && !name.starts_with('.');
    let matching =
        |end| files.iter().filter(|path| is_wanted(&name(path), end)).collect::<Vec<_>>();
    let mut found =
        ends.iter().map(|end| matching(end)).find(|found| !found.is_empty()).unwrap_or_default();
    found.dedup_by_key(|path| name(path));
    let message = match found[..] {
        [path] => return Ok(path),
        [] => format!("this is a folder, but not one from 10x: it has no {}", ends.join(" or ")),
        _ => {
            let names = listed(found.iter().map(|path| quoted(&name(path))));
            format!("this folder holds several samples ({names}); give each a folder of its own")
        }
    };
    Err(fault(None, None, message))
}

/// A barcode is a line's first field. A feature has an id, a symbol and perhaps a type.
fn names(
    text: &str,
    (side, nodes): (Side, usize),
    reader: &Reader,
    notes: &mut Vec<String>,
) -> Result<Vec<String>> {
    let lines = || text.split(['\n', '\r']).filter(|line| !line.trim().is_empty());
    let field = |line, index| {
        str::split(line, '\t').nth(index).map(|field: &str| field.trim().trim_matches('"'))
    };
    if lines().count() != nodes {
        let message = format!(
            "expected a line for each of the matrix's {nodes} {side}s, found {}",
            lines().count()
        );
        return Err(fault(None, None, message));
    }
    let ids: Vec<&str> = lines().filter_map(|line| field(line, 0)).collect();
    // A peak's second field is where it starts.
    let symbol = |line| {
        field(line, 1).filter(|s| side == Side::Row && !s.is_empty() && s.parse::<u64>().is_err())
    };
    let names = lines().zip(&ids).map(|(line, id)| symbol(line).unwrap_or(id).to_owned()).collect();
    let mut types: Vec<&str> =
        lines().filter(|line| symbol(line).is_some()).filter_map(|line| field(line, 2)).collect();
    types.sort_unstable();
    types.dedup();
    if types.len() > 1 {
        notes.push(format!(
            "the features are of several types: {}",
            listed(types.into_iter().map(quoted))
        ));
    }
    Ok(distinct(names, |node| ids[node].to_owned(), side, reader, notes))
}
