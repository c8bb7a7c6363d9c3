//! Formats that people try and that we do not read, each with the way to convert it.

use crate::error::{Error, Result};
use crate::io::text::{Chunk, fault};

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

fn refusal(kind: &str, remedy: &str) -> Error {
    fault(None, None, format!("this is {kind}; {remedy}"))
}

fn has(bytes: &[u8], part: &str) -> bool {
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
    Err(refusal(kind, remedy))
}

/// Refuses a file whose first bytes show that it is not text.
pub(crate) fn check_binary(start: &[u8]) -> Result<()> {
    if is_container(start) {
        check_container(start)?;
        return Err(refusal(
            "an Excel workbook or a zip archive",
            "save the sheet as CSV, or unpack the archive (the `excel` feature reads networks from workbooks)",
        ));
    }
    let is_tenx = || has(start, "barcodes") || (has(start, "matrix") && !has(start, "observation"));
    if start.starts_with(b"\x89HDF") && is_tenx() {
        return Err(refusal("a matrix from 10x in HDF5", TENX));
    }
    let is_marked = |at, mark| start.get(at..).is_some_and(|rest: &[u8]| rest.starts_with(mark));
    let found = BINARY.iter().find(|&&(at, mark, ..)| is_marked(at, mark));
    found.map_or(Ok(()), |&(_, _, kind, remedy)| Err(refusal(kind, remedy)))
}

/// Refuses text in a format that we know and do not read.
pub(crate) fn check_text(head: &Chunk) -> Result<()> {
    let top = &head.text.as_bytes()[..head.text.len().min(1 << 14)];
    let first = head.content().next().unwrap_or("");
    let lower = first.chars().take(80).collect::<String>().to_lowercase();
    let starts = |marks: &[&str]| marks.iter().any(|mark| lower.starts_with(mark));
    let (kind, remedy) = if starts(&["version https://git-lfs"]) {
        ("a Git LFS pointer, not the data", "fetch the file itself: git lfs pull")
    } else if is_json(first) && (has(top, "\"matrix_type\"") || has(top, "Biological Observation"))
    {
        ("a BIOM table in JSON", "convert it: biom convert -i FILE -o out.tsv --to-tsv")
    } else if is_json(first) && (has(top, "\"nodes\"") || has(top, "\"links\"")) {
        (
            "a graph in JSON",
            "convert it in Python: d = json.load(open('FILE')); pandas.DataFrame(d.get('links') or d['edges']).to_csv('out.csv')",
        )
    } else if is_json(first)
        && head.content().filter(|line| line.starts_with("{\"")).count() > 1
        && first.starts_with('{')
    {
        (
            "JSON Lines",
            "convert it in Python: pandas.read_json('FILE', lines=True).to_csv('out.csv')",
        )
    } else if is_json(first) {
        ("JSON", "convert it in Python: pandas.read_json('FILE').to_csv('out.csv')")
    } else if lower == "dl" || starts(&["dl n=", "dl n =", "dl nr=", "dl nr =", "dl, n=", "dl,n="])
    {
        (
            "a UCINET DL file",
            "convert it in Python: igraph.Graph.Read_DL('FILE').write_pajek('out.net') ; or, if it is a full matrix with NR and NC: numpy.savetxt('out.csv', numpy.array(open('FILE').read().lower().split('data:')[1].split(), float).reshape(NR, NC), delimiter=',')",
        )
    } else if is_cluto(head) {
        (
            "a CLUTO sparse matrix",
            "convert it to SVMlight: tail -n +2 FILE | sed -E 's/([^ ]+) +([^ ]+)/\\1:\\2/g; s/^/0 /' > out.svm",
        )
    } else if starts(&["<?xml", "<gexf"]) && has(top, "<gexf") {
        (
            "a GEXF graph",
            "convert it in Python: networkx.write_gml(networkx.read_gexf('FILE'), 'out.gml')",
        )
    } else if starts(&["<!doctype html", "<html"]) {
        ("a web page", "download the raw file that it shows")
    } else if starts(&["<?xml"]) {
        ("XML, but not GraphML", "save the data as CSV")
    } else if starts(&["@relation "]) {
        (
            "an ARFF file",
            "convert it in Python: pandas.DataFrame(scipy.io.arff.loadarff('FILE')[0]).to_csv('out.csv')",
        )
    } else if starts(&["graph ", "digraph ", "strict graph ", "strict digraph "])
        && first.ends_with('{')
    {
        ("a Graphviz file", "convert it: gv2gml FILE > out.gml")
    } else {
        return Ok(());
    };
    Err(refusal(kind, remedy))
}

fn is_json(first: &str) -> bool {
    let inner = first.trim_start_matches(['[', ' ']);
    let opens = |rest: &str| rest.is_empty() || rest.starts_with('"');
    match inner.strip_prefix('{') {
        Some(rest) => opens(rest.trim_start()),
        None if first.starts_with("[[") => opens(inner) || inner.starts_with(char::is_numeric),
        None => first == "[",
    }
}

/// Three sizes, and then lines of pairs. A size line over triples or lone pairs is an edge list's.
fn is_cluto(head: &Chunk) -> bool {
    let mut lines = head.content().take(50).map(|line| line.split_whitespace().take(1 << 12));
    let sizes: Vec<_> = lines.next().into_iter().flatten().map(str::parse::<usize>).collect();
    let [Ok(_), Ok(cols), Ok(_)] = sizes[..] else { return false };
    let pairs = lines.map(|words| {
        let words: Vec<&str> = words.collect();
        let is_column = |word: &&str| word.parse().is_ok_and(|col| (1..=cols).contains(&col));
        (words.len().is_multiple_of(2) && words.iter().step_by(2).all(is_column))
            .then_some(words.len() / 2)
    });
    pairs.collect::<Option<Vec<_>>>().is_some_and(|pairs| pairs.iter().any(|&pairs| pairs > 1))
}

/// What to add to a refusal of text whose lines have all sorts of lengths.
pub(crate) const ADJACENCY_LIST: &str = "the lines differ in length, as in an adjacency list; if it \
    is one, convert it: awk '!/^#/ { for (i = 2; i <= NF; i++) print $1, $i }' FILE > out.txt";
