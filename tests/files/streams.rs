//! Files that are streamed give what they give when they are loaded.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use biscore::io::Reader;
use biscore::{BiScore, BipartiteNetwork, Result, Side};

use crate::common::assert_fails;
use crate::common::team::{agreed, together};
use crate::{disguises, gzip};

fn saved(name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("streamed_{name}"));
    std::fs::write(&path, bytes).unwrap();
    path
}

type Contents = ([Vec<String>; 2], BTreeMap<(usize, usize), f64>);

/// The names, which all parts share, and the sum of their edges.
fn contents(parts: &[impl BipartiteNetwork]) -> Result<Contents> {
    let (names, mut edges) =
        (Side::BOTH.map(|side| parts[0].names(side).unwrap().to_vec()), BTreeMap::new());
    for part in parts {
        assert!(Side::BOTH.map(|side| part.names(side).unwrap()) == names);
        part.try_for_each_edge(&mut |row, col, weight| {
            *edges.entry((row, col)).or_default() += weight
        })?;
    }
    Ok((names, edges))
}

/// On one process and on three, the network and the notes are those of loading, and so is an error.
#[track_caller]
fn assert_as_loaded(reader: &Reader, path: &Path) {
    let loaded = reader
        .read_path(path)
        .and_then(|loaded| Ok((loaded.dialect().to_string(), contents(&[loaded.into_network()])?)));
    let across = together(3, |member| reader.stream_across(member, [path]));
    for parts in [vec![reader.stream([path])], across] {
        let streamed = parts.into_iter().collect::<Result<Vec<_>>>();
        match (&loaded, streamed) {
            (Ok((dialect, expected)), Ok(parts)) => {
                assert_eq!(parts[0].dialect().to_string(), *dialect);
                assert!(contents(&parts).unwrap() == *expected, "{path:?} has other edges");
            }
            (Err(expected), Err(error)) => {
                assert!(
                    error.to_string().ends_with(&expected.to_string()),
                    "{error} is not {expected}"
                );
            }
            (loaded, streamed) => {
                panic!("{path:?}: {:?}, but {streamed:?}", loaded.as_ref().map(|l| &l.0))
            }
        }
    }
}

/// Enough to be cut into pieces.
fn lines(line: impl Fn(usize, usize, usize) -> String) -> String {
    (0..120_000).map(|i| line(i / 40 + 1, (i * 7919) % 1009 + 1, i % 9 + 1)).collect()
}

fn edge_list() -> String {
    format!(
        "from,to,weight\n{}",
        lines(|row, col, weight| format!("plant {row},bee {col},{weight}\n"))
    )
}

fn market(entries: usize) -> String {
    let body = lines(|row, col, weight| format!("{row} {col} {weight}\n"));
    format!(
        "%%MatrixMarket matrix coordinate integer general\n% a comment\n3001 1009 {entries}\n{body}"
    )
}

#[test]
fn small_files_in_every_disguise() {
    let texts = [
        "# about\nfrom;to;weight\ncafé;x;1,5\n\"b\nc\";y;2\ncafé;x;3\nd;y;0\n",
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1.5\n3 3 2\n",
        "%%MatrixMarket matrix array real general\n2 1\n1\n2\n",
        ",x,y\na,1,2\nb,0,4\nTotal,1,6\n",
        "a,x,1\nb,y,many\nc,y,2\nd,y,3\n",
        "from,to,weight\n",
        "",
    ];
    for bytes in texts.into_iter().flat_map(disguises) {
        assert_as_loaded(&Reader::new(), &saved("small", bytes));
    }
}

#[test]
fn long_files_are_cut_between_lines() {
    let list = edge_list();
    let files = [
        list.clone().into_bytes(),
        list.replace('\n', "\r\n").into_bytes(),
        list.replace('\n', "\r").into_bytes(),
        format!("\u{feff}{}", list.trim_end()).into_bytes(),
        gzip(list.as_bytes()),
        [list.as_bytes(), b"caf\xe9,bee 1,2\n"].concat(),
        format!("{list}Plant 7,bee 3 ,2\n").into_bytes(),
        format!("{}plant 1;bee 1;2,5\n", list.replace(',', ";")).into_bytes(),
        format!("{list}plant 1,bee 1,oops\n").into_bytes(),
        format!("{list}plant 1\n").into_bytes(),
        market(120_000).into_bytes(),
        format!("{}3002 1 1\n", market(120_001)).into_bytes(),
    ];
    for (number, bytes) in files.into_iter().enumerate() {
        assert_as_loaded(&Reader::new(), &saved(&format!("long_{number}"), bytes));
    }
    let path = saved("options", format!("{list}plant 1,bee 1,NA\n"));
    for reader in [Reader::new().skip_missing().leave_out_col("bee 9"), Reader::new().unweighted()]
    {
        assert_as_loaded(&reader, &path);
    }
    assert_fails(Reader::new().skip_missing().max_nodes(2000).stream([&path]), &["max_nodes"]);
}

#[test]
fn entries_are_counted_over_all_processes() {
    for promised in [119_999, 120_001] {
        let path = saved("miscounted", market(promised));
        let error = agreed(3, |member| Reader::new().stream_across(member, [&path]).map(drop));
        assert!(error.as_ref().unwrap_err().contains(&promised.to_string()), "{error:?}");
    }
}

#[test]
fn the_pieces_of_a_file_must_be_spelt_alike() {
    let body = edge_list().replace(',', ";").replacen("from;to;weight\n", "", 1);
    for (first, last, part) in
        [("a;b;1.5\n", &b"c;d;2,5\n"[..], "comma"), ("é;b;1\n", b"\xe9;d;2\n", "UTF-8")]
    {
        let path =
            saved("mixed", [b"from;to;weight\n", first.as_bytes(), body.as_bytes(), last].concat());
        for size in 1..=3 {
            let error =
                agreed(size, |member| Reader::new().stream_across(member, [&path]).map(drop));
            assert!(error.as_ref().unwrap_err().contains(part), "{error:?}");
        }
    }
}

#[test]
fn several_files_are_added_up_by_name() {
    let paths =
        [saved("first", "from,to,weight\na,x,1\nb,y,2\n"), saved("second", ",y,z\nc,1,0\nb,3,4\n")];
    let names = [["a", "b", "c"], ["x", "y", "z"]].map(|names| names.map(String::from).to_vec());
    let expected = (names, [((0, 0), 1.0), ((1, 1), 5.0), ((1, 2), 4.0), ((2, 1), 1.0)].into());
    for size in 1..=4 {
        let parts = together(size, |member| Reader::new().stream_across(member, &paths).unwrap());
        assert_eq!(contents(&parts).unwrap(), expected);
    }
    assert_fails(Reader::new().stream([&paths[0], Path::new("absent.csv")]), &["absent.csv"]);
    assert_fails(Reader::new().stream(&paths[..0]), &["no file"]);
}

#[test]
fn a_file_that_changes_is_an_error() {
    let list = edge_list();
    for changed in [&list[..list.len() / 2], &list.replace("plant 7,", "plant X,"), ""] {
        let path = saved("changing", &list);
        let network = Reader::new().stream([&path]).unwrap();
        assert_eq!(network.totals().unwrap().0, 120_000);
        std::fs::write(&path, changed).unwrap();
        assert_fails(BiScore::new(2, 2).fit(&network), &["streamed_changing"]);
    }
}
