//! Reading and writing files.

mod advice;
#[path = "../common/mod.rs"]
mod common;
mod edge_lists;
mod exports;
mod graphs;
mod guesses;
mod joins;
mod limits;
mod market;
mod mutation;
mod periods;
mod round_trip;
mod scopus;
mod sparse;
mod streams;
mod tables;
#[cfg(feature = "excel")]
mod workbooks;
mod writers;

use std::io::Write;

use biscore::io::Reader;
use biscore::nalgebra::DMatrix;
use biscore::{NamedNetwork, Result};

fn read(file: impl AsRef<[u8]>) -> Result<NamedNetwork> {
    read_with(Reader::new(), file)
}

fn read_with(reader: Reader, file: impl AsRef<[u8]>) -> Result<NamedNetwork> {
    advice::checked(reader, &|reader| Ok(reader.read(file.as_ref())?.into_network()))
}

fn named(matrix: DMatrix<f64>, rows: &[&str], cols: &[&str]) -> NamedNetwork {
    NamedNetwork::new(&matrix, rows, cols).unwrap()
}

#[track_caller]
fn assert_reads(file: impl AsRef<[u8]>, expected: &NamedNetwork) {
    let text = String::from_utf8_lossy(file.as_ref());
    match read(&file) {
        Ok(network) => assert!(network == *expected, "{text:?} gave {network:?}"),
        Err(error) => panic!("{text:?} gave: {error}"),
    }
}

/// Rows, columns, edges and total weight.
fn size(network: &NamedNetwork) -> (usize, usize, usize, f64) {
    let matrix = network.matrix();
    (matrix.nrows(), matrix.ncols(), matrix.nnz(), matrix.values().iter().sum())
}

/// The file reads to this size, and says so in a note.
#[track_caller]
fn assert_size(
    reader: Reader,
    file: impl AsRef<[u8]>,
    expected: (usize, usize, usize, f64),
    note: &str,
) {
    let text = String::from_utf8_lossy(file.as_ref());
    let network = read_with(reader, &file).unwrap_or_else(|error| panic!("{text:?} gave: {error}"));
    assert!(
        size(&network) == expected && network.to_string().contains(note),
        "{text:?} gave {network}"
    );
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A text of Latin-1 characters, with each line ending and in each encoding, gzipped or not.
fn disguises(text: &str) -> Vec<Vec<u8>> {
    let endings = ["\n", "\r\n", "\r"].map(|ending| text.replace('\n', ending));
    let encodings = |text: String| {
        let marked = format!("\u{feff}{text}");
        [
            text.chars().map(|c| c as u8).collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.into_bytes(),
            text.into_bytes(),
        ]
    };
    let texts = endings.into_iter().chain([text.trim_end_matches('\n').to_owned()]);
    texts.flat_map(encodings).flat_map(|bytes| [gzip(&bytes), bytes]).collect()
}
