//! Files that are not text, known by their first bytes, each with the way to convert it.

use super::chunk::fault;
use crate::error::{Error, Result};

/// Where the mark lies, the mark, what the file is, and what to do. `FILE` stands for its name.
#[rustfmt::skip]
const BINARY: [(usize, &[u8], &str, &str); 20] = [
    (0, b"\x93NUMPY", "a NumPy array", "convert it in Python: scipy.io.mmwrite('out.mtx', numpy.load('FILE'))"),
    (0, b"PAR1", "a Parquet file", "convert it in Python: pandas.read_parquet('FILE').to_csv('out.csv')"),
    (0, b"ARROW1", "an Arrow or Feather file", "convert it in Python: pandas.read_feather('FILE').to_csv('out.csv')"),
    (0, b"MATLAB 5", "a MATLAB file", "convert its matrix A in Python: scipy.io.mmwrite('out.mtx', scipy.io.loadmat('FILE')['A'])"),
    (0, b"MATLAB 7", "a MATLAB 7.3 file", "convert its matrix A in MATLAB: [i, j, w] = find(A); writetable(table(i, j, w), 'out.csv')"),
    (0, b"\x89HDF", "an HDF5 file", "if it is BIOM, run: biom convert -i FILE -o out.tsv --to-tsv ; if it is AnnData, in Python: scipy.io.mmwrite('out.mtx', anndata.read_h5ad('FILE').X)"),
    (0, b"X\n\0\0\0", "an R object", "convert it in R: write.csv(as.matrix(readRDS('FILE')), 'out.csv')"),
    (0, b"RDX2\nX\n", "an R workspace", SAVE_IN_R),
    (0, b"RDX3\nX\n", "an R workspace", SAVE_IN_R),
    (0, b"\x80\x04\x95", "a Python pickle", UNPICKLE),
    (0, b"\x80\x05\x95", "a Python pickle", UNPICKLE),
    (0, b"SQLite format", "an SQLite database", "run: sqlite3 -header -csv FILE 'select * from edges' > out.csv"),
    (0, b"\xff\xfe\0\0", "UTF-32 text", "save it as UTF-8"),
    (0, b"\0\0\xfe\xff", "UTF-32 text", "save it as UTF-8"),
    (0, b"\xfd7zXZ\0", "compressed with xz", "unpack it: xz -dk FILE"),
    (0, b"\x28\xb5\x2f\xfd", "compressed with zstd", "unpack it: zstd -d FILE"),
    (4, b"1AY&SY", "compressed with bzip2", "unpack it: bzip2 -dk FILE"),
    (257, b"ustar\0", "a tar archive", "unpack it: tar -xf FILE"),
    (257, b"ustar  \0", "a tar archive", "unpack it: tar -xf FILE"),
    (0, b"%PDF-", "a PDF document", "save the table as CSV"),
];
const SAVE_IN_R: &str =
    "convert its matrix x in R: load('FILE'); write.csv(as.matrix(x), 'out.csv')";
const TENX: &str = "read its folder instead, or convert it in Python: m = next(iter(h5py.File('FILE').values())); \
    scipy.io.mmwrite('out.mtx', scipy.sparse.csc_matrix((m['data'], m['indices'], m['indptr']), m['shape'][:]))";
const UNPICKLE: &str =
    "if you trust it, convert it in Python: pandas.read_pickle('FILE').to_csv('out.csv')";

/// Says what `kind` of file this is, and what to do about it.
pub(crate) fn unreadable(kind: &str, remedy: &str) -> Error {
    fault(None, None, format!("this is {kind}; {remedy}"))
}

pub(crate) fn has(bytes: &[u8], part: &str) -> bool {
    memchr::memmem::find(bytes, part.as_bytes()).is_some()
}

/// Whether the bytes start as those of a workbook do, or of some other archive or Office file.
pub(crate) fn is_container(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"\xd0\xcf\x11\xe0")
}

/// Refuses the archives that are known not to be Excel's.
pub(crate) fn check_container(start: &[u8]) -> Result<()> {
    // That far lies the name of an archive's first file.
    let start = &start[..start.len().min(272)];
    let (kind, remedy) = if !has(start, ".npy") {
        if !has(start, "opendocument") {
            return Ok(());
        }
        ("an OpenDocument file", "save the sheet as CSV or as an Excel workbook")
    } else if ["indices.npy", "row.npy", "data.npy", "offsets.npy"].iter().any(|n| has(start, n)) {
        (
            "a SciPy npz file",
            "convert it in Python: scipy.io.mmwrite('out.mtx', scipy.sparse.load_npz('FILE'))",
        )
    } else {
        (
            "a NumPy npz file",
            "convert it in Python: scipy.io.mmwrite('out.mtx', next(iter(numpy.load('FILE').values())))",
        )
    };
    Err(unreadable(kind, remedy))
}

/// Refuses a file whose first bytes show that it is not text.
pub(crate) fn check_binary(start: &[u8]) -> Result<()> {
    if is_container(start) {
        check_container(start)?;
        return Err(unreadable(
            "an Excel workbook or a zip archive",
            "save the sheet as CSV, or unpack the archive (the `excel` feature reads networks from workbooks)",
        ));
    }
    let is_tenx = || has(start, "barcodes") || (has(start, "matrix") && !has(start, "observation"));
    if start.starts_with(b"\x89HDF") && is_tenx() {
        return Err(unreadable("a matrix from 10x in HDF5", TENX));
    }
    let is_marked = |at, mark| start.get(at..).is_some_and(|rest: &[u8]| rest.starts_with(mark));
    let found = BINARY.iter().find(|&&(at, mark, ..)| is_marked(at, mark));
    found.map_or(Ok(()), |&(_, _, kind, remedy)| Err(unreadable(kind, remedy)))
}
