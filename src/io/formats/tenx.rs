//! Reads a folder from 10x Genomics' Cell Ranger: a matrix of features x barcodes, and their names.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::graph::distinct;
use crate::error::Result;
use crate::io::text::{listed, quoted, refusal, whole, with_file};
use crate::io::{Dialect, Format, Reader};
use crate::network::{BipartiteNetwork, NamedNetwork};
use crate::side::{Both, Side};

pub(crate) fn read(folder: &Path, reader: &Reader, dialect: &mut Dialect) -> Result<NamedNetwork> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        files.push(entry?.path());
    }
    files.sort();
    let matrix = find(&files, &["matrix.mtx"])?;
    let lists = [
        find(&files, &["features.tsv", "genes.tsv", "peaks.bed"])?,
        find(&files, &["barcodes.tsv"])?,
    ];
    let format = Some(Format::MatrixMarket);
    let mut network = with_file(matrix, |mut file| reader.decode(&mut file, format, dialect))?;
    let [features, barcodes] = lists.map(|list| with_file(list, |file| whole(file, &reader.text)));
    let texts = Both { rows: features?, cols: barcodes? };
    let mut lines: Both<Vec<&str>> = Both::new(|side| {
        texts[side]
            .lines()
            .map(|line| line.1)
            .filter(|line| !line.trim().is_empty() && !line.starts_with("# "))
            .collect()
    });
    let (shape, notes) = ((lines.rows.len(), lines.cols.len()), &mut dialect.notes);
    if network.shape() != shape && network.shape() == (shape.1, shape.0) {
        notes.push("the matrix was transposed, with a row for each barcode".to_owned());
        network = NamedNetwork::numbered(network.matrix().transpose());
    }
    for (side, list) in Side::BOTH.into_iter().zip(lists) {
        let (nodes, found) = (side.pick(network.shape()), lines[side].len());
        if nodes != found {
            let expected = format!("expected a line for each of the matrix's {nodes} {side}s");
            return Err(refusal(format!("{expected}, found {found}")).in_file(list));
        }
    }
    notes.push("rows are the features, and columns the barcodes".to_owned());
    let kept = wanted_features(&lines.rows, reader, notes)?;
    if kept.len() < shape.0 {
        lines.rows = kept.iter().map(|&row| lines.rows[row]).collect();
        network = network.subnetwork(kept, 0..shape.1)?;
    }
    for side in Side::BOTH {
        let id = |node: usize| field(lines[side][node], 0).unwrap_or_default().to_owned();
        let name = |node: usize| {
            name(lines[side][node]).filter(|_| side == Side::Row).unwrap_or_else(|| id(node))
        };
        let names = (0..lines[side].len()).map(name);
        network = network.renamed(side, &distinct(names.collect(), id, side, reader, notes))?;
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
    Err(refusal(message))
}

/// A barcode is a line's first field. A feature has an id, a symbol and perhaps a type.
fn field(line: &str, index: usize) -> Option<&str> {
    line.split('\t').nth(index).map(|field| field.trim().trim_matches('"'))
}

/// A peak has a chromosome, a start and an end.
fn peak(line: &str) -> Option<String> {
    let [start, end] = [1, 2].map(|index| field(line, index)?.parse::<u64>().ok());
    Some(format!("{}:{}-{}", field(line, 0)?, start?, end?))
}

fn name(line: &str) -> Option<String> {
    peak(line).or(field(line, 1).filter(|symbol| !symbol.is_empty()).map(str::to_owned))
}

fn wanted_features(lines: &[&str], reader: &Reader, notes: &mut Vec<String>) -> Result<Vec<usize>> {
    let (kind, wanted) = (|line| field(line, 2).filter(|_| peak(line).is_none()), &reader.layers);
    let types: BTreeSet<&str> = lines.iter().copied().filter_map(kind).collect();
    let options = listed(types.iter().map(|name| format!("`.layer({name:?})`")));
    if let Some(name) = wanted.iter().find(|name| !types.contains(name.as_str())) {
        return Err(refusal(format!("no feature is of type {}, only [{options}]", quoted(name))));
    }
    notes.extend((types.len() > 1).then(|| match wanted.is_empty() {
        true => format!("the features are of several types; pick among them with {options}"),
        false => format!("kept only the features of type {}", listed(wanted.iter().cloned())),
    }));
    let is_wanted = |line| wanted.iter().any(|name| Some(&**name) == kind(line));
    Ok((0..lines.len()).filter(|&at| wanted.is_empty() || is_wanted(lines[at])).collect())
}
