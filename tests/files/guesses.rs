//! What is guessed or left out, and the note that says so.

use biscore::Side;
use biscore::io::Reader;

use crate::common::assert_fails;
use crate::*;

/// Five edges among three buyers and three goods, as `line` writes them.
fn records(header: &str, line: impl Fn(usize, usize, usize) -> String) -> String {
    let edges = [(1, 1, 4), (1, 2, 2), (2, 2, 6), (3, 2, 1), (3, 3, 7)];
    edges
        .iter()
        .fold(header.to_owned(), |file, &(row, col, weight)| file + &line(row, col, weight) + "\n")
}

/// The table [[6, 2, 0], [1, 7, 3], [0, 4, 9], [2, 2, 5]], with each row as `line` writes it.
fn table(header: &str, line: impl Fn(usize, &str) -> String) -> String {
    let rows = ["6,2,0", "1,7,3", "0,4,9", "2,2,5"].into_iter().enumerate();
    rows.fold(header.to_owned(), |file, (row, cells)| file + &line(row, cells) + "\n")
}

#[test]
fn records_are_not_taken_for_a_table_nor_times_for_weights() {
    let time = |weight| 1_500_000_000 + 999 * weight;
    for (file, weight, note) in [
        (
            records("saleID,itemID,price,qty,tax\n", |r, c, w| format!("70{r},{c},{c}.5,{w},0")),
            20.,
            "ignored \"price\", \"tax\"",
        ),
        (
            records("critic_id,isbn,stars,postedTime\n", |r, c, w| {
                format!("c{r},b{c},{w},{}", time(w))
            }),
            20.,
            "weights from \"stars\"",
        ),
        (records("", |r, c, w| format!("{r}::{c}::{w}::{}", time(w))), 20., "ignored column 4"),
        (records("", |r, c, w| format!("{r}\t{c}\t{w}\t{}", time(w))), 20., "ignored column 4"),
        (records("u,v,epoch\n", |r, c, w| format!("{r},{c},{}", time(w))), 5., "weights all 1"),
        (records("", |r, c, w| format!("a{r},b{c},2020-01-0{w}")), 5., "ignored column 3"),
        (records("3 3\n", |r, c, w| format!("{} {} {w}", r - 1, c - 1)), 20., "gives the sizes"),
        (records("3,3,5\n", |r, c, _| format!("{r},{c}")), 5., "gives the sizes"),
        (
            records("", |r, c, w| format!("a{r} b{c} {{'day': 'a, b', 'weight': np.int64({w})}}")),
            20.,
            "\"day\"",
        ),
        (records("", |r, c, _| format!("a {r},b {c},{{}}")), 5., "weights all 1"),
        (
            records("# one\n# two\n", |r, c, w| {
                format!("{r}{}{c}\t{w}", if w == 4 { "  " } else { "\t" })
            }),
            20.,
            "2 comment lines",
        ),
        (records(",,,\n,by,of,n\n", |r, c, w| format!(",a{r},b{c},{w}")), 20., "rows from \"by\""),
    ] {
        assert_size(Reader::new(), file, (3, 3, 5, weight), note);
    }
    let arrows = records("", |r, c, w| format!("a-{r} -> b>{c} -> {w}"));
    assert_size(Reader::new().separator("->"), arrows, (3, 3, 5, 20.), "");
    assert_size(
        Reader::new(),
        "Red oak,x,1\nred\u{a0}oak.,x,2\n",
        (2, 1, 2, 3.),
        "kept apart 1 row name",
    );
    assert_size(Reader::new(), "% bip\n1\t1\t2.125\n2\t1\t3\n", (2, 1, 2, 5.125), "");
    assert_size(Reader::new(), "std::vec a::b 3\nstd::io a::b 1\n", (2, 1, 2, 4.), "");
}

#[test]
fn a_table_loses_what_is_no_node_and_says_so() {
    let named = |row, cells: &str| format!("r{row},{cells}");
    let tabs = |file: String| file.replace(',', "\t");
    let sums = [8, 11, 13, 9];
    for (file, note) in [
        (table(",x,y,z\n\"Abundance\"\",90,80,70\n", named), "row \"Abundance"),
        (table(",x,y,z\nAbundance\",90,80,70\n", named), "row \"Abundance"),
        (
            table(",Number of flowers,x,y,z\n", |r, cells| format!("r{r},5{r},{cells}")),
            "\"Number of flowers\"",
        ),
        (
            table("gene,x,y,z\n", named) + "__not_aligned,9,9,9\n__too_low_aQual,0,0,1\n",
            "\"__not_aligned\"",
        ),
        (table("gene,x,y,z\nN_unmapped,9,9,9\n", named), "\"N_unmapped\""),
        (table("land,EU,x,y,z\n", |r, cells| format!("r{r},{},{cells}", sums[r])), "column \"EU\""),
        (table(",x,y,z\n", named) + "Total,9,15,17\nMean,2.25,3.75,4.25\n", "row \"Mean\""),
        (table(",x,y,z\n", named) + "\nSource: a survey\nof 2020,,,\n", "2 lines below the table"),
        (table("gene_id,length,x,y,z\n", |r, cells| format!("g{r},90{r},{cells}")), "\"length\""),
        (
            tabs(table("#OTU ID,x,y,z,taxonomy\n", |r, cells| format!("{r},{cells},k__A; p__{r}"))),
            "\"taxonomy\"",
        ),
        (
            tabs(table("Geneid,Chr,Start,End,Strand,Length,x,y,z\n", |r, cells| {
                format!("g{r},1;1,5;9{r},7;99,+;+,8{r},{cells}")
            })),
            "\"Chr\", \"Start\", \"End\", \"Strand\", \"Length\"",
        ),
        (
            tabs(table("label,Group,numOtus,Otu1,Otu2,Otu3\n", |r, cells| {
                format!("0.03,{r}7,3,{cells}")
            })),
            "took \"Group\"",
        ),
        (
            table("gene_id,gene_name,cold,warm,hot\n", |r, cells| format!("E{r},G{r},{cells}")),
            "\"gene_name\"",
        ),
        (table(",plot,s1,s2,s3\n", |r, cells| format!("{r},p{r},{cells}")), "took \"plot\""),
        (
            table(",,,A,B,B\n,,,p,q,r\nge,sp,no.,1,2,3\n", |r, cells| {
                format!("G,s{r},{r},{cells}")
            }),
            "joined 3 lines",
        ),
        (table("Visits,,,,\n,,,,\n,,x,y,z\n", |r, cells| format!(",r{r},{cells}")), "title"),
        (
            table("x,y,z,tree\n", |r, cells| format!("{cells}.0,t{r}")).replace("\n6,", "\n6.0,"),
            "took \"tree\"",
        ),
        (table("tree,x,y,z,remark\n", |r, cells| format!("t{r},{cells},seen")), "\"remark\""),
        (
            table("depth,x,y,z\n", |r, cells| format!("{r}.5,{cells}")),
            "\"depth\", as the rows' names",
        ),
        (table("plotA,plotB,plotC\n", |_, cells| cells.to_owned()), "not as names"),
    ] {
        assert_size(Reader::new(), file, (4, 3, 10, 41.), note);
    }
    let words =
        table("and,by,from,of,the,to,value\n", |r, cells| format!("{},{cells},{cells}", r % 2));
    assert_size(Reader::new(), words, (4, 7, 22, 84.), "not as names");
}

#[test]
fn what_only_looks_like_a_margin_stays() {
    let named = |row, cells: &str| format!("r{row},{cells}");
    assert_size(Reader::new(), table("box,length,width,height\n", named), (4, 3, 10, 41.), "");
    assert_size(Reader::new(), table("doc,abundance,ambiguous,end\n", named), (4, 3, 10, 41.), "");
    assert_size(
        Reader::new(),
        ",w,x,y,z\na,1,1,0,0\nb,0,0,1,0\nc,0,0,0,1\nd,1,1,1,1\n",
        (4, 4, 8, 8.),
        "",
    );
    let partial = table(",x,y,z\n", named) + "World,90,90,90\n";
    assert_size(Reader::new(), &partial, (5, 3, 13, 311.), "kept the row \"World\"");
    let total = table(",x,y,z\n", named) + "Total,9,15,17\n";
    assert_size(Reader::new().keep("Total"), total, (5, 3, 13, 82.), "");
    let lengths = table("gene,Length,x,y,z\n", |r, cells| format!("g{r},10,{cells}"));
    assert_size(Reader::new().keep("Length"), lengths, (4, 4, 14, 81.), "");
}

#[test]
fn nodes_are_left_out_by_name_in_any_format() {
    let reader = Reader::new().leave_out_row("r1").leave_out_col("y");
    let file = table(",x,y,z\n", |row, cells| format!("r{row},{cells}"));
    assert_size(reader.clone(), file, (3, 2, 4, 22.), "left out 1 column as asked: \"y\"");
    assert_size(reader.clone(), "r0,x,1\nr1,x,2\nr0,y,4\n", (1, 1, 1, 1.), "left out 1 row");
    assert_fails(read_with(reader, "r0,y,1\nr0,x,2\n"), &["no row named \"r1\""]);
    let symbols = table("id,symbol,x,y,z\n", |r, cells| format!("E{r},G{r},{cells}"));
    assert_eq!(
        read_with(Reader::new().leave_out_col("id"), symbols).unwrap().names(Side::Row)[0],
        "G0"
    );
}

#[test]
fn odd_but_ordinary_bytes_are_read() {
    let mut padded = [gzip(b"a,x,1\n"), gzip(b"b,x,2\n")].concat();
    padded.resize(512, 0);
    assert_size(Reader::new(), padded, (2, 1, 2, 3.), "");
    let wide = |units: Vec<u16>| units.into_iter().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let mut units: Vec<u16> = "\u{feff}a,x,1\nb\u{fffd},x,2\n".encode_utf16().collect();
    assert_eq!(read(wide(units.clone())).unwrap().names(Side::Row)[1], "b\u{fffd}");
    units[8] = 0xd800;
    assert_fails(read(wide(units)), &["line 2", "UTF-16LE"]);
    let escaped = r#""a \"b\"","x",1
"5\"","x",2
"c\","x",3"#;
    assert_eq!(read(escaped).unwrap().names(Side::Row), ["a \"b\"", "5\"", "c\\"]);
}

#[test]
fn other_formats_are_named_with_a_way_to_convert_them() {
    for (file, kind, remedy) in [
        (&b"PK\x03\x04\x14\0\0\0\x0b\0indices.npy"[..], "SciPy npz", "load_npz"),
        (b"\x93NUMPY\x01\0", "NumPy", "mmwrite"),
        (b"PAR1\x15\0", "Parquet", "read_parquet"),
        (b"MATLAB 5.0 MAT-file", "MATLAB", "loadmat"),
        (b"\x89HDF\r\n", "HDF5", "biom convert"),
        (b"{\"id\": null, \"matrix_type\": \"dense\"}", "BIOM", "biom convert"),
        (b"[\n {\"a\": 1}\n]", "JSON", "read_json"),
        (b"{\"a\": 1}\n{\"a\": 2}\n", "JSON Lines", "lines=True"),
        (b"dl n=2\ndata:\n0 1\n1 0\n", "UCINET", "Read_DL"),
        (b"2 3 3\n1 5 3 2\n2 1\n", "CLUTO", "sed"),
        (b"a x y z\nb x\nc y z\n", "adjacency list", "awk"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS", "git lfs pull"),
        (b"<!DOCTYPE html>\n<html>", "web page", "raw file"),
    ] {
        assert_fails(read(file), &[kind, remedy]);
    }
}
