//! Text formats that people try and that we do not read, each with the way to convert it.

use crate::error::Result;
use crate::io::text::Chunk;
use crate::io::text::binary::{has, unreadable};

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
    Err(unreadable(kind, remedy))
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
