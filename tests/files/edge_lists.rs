//! Edge lists as people save them.

use biscore::io::{Decimal, Reader};
use biscore::nalgebra::dmatrix;
use biscore::{BipartiteNetwork, NamedNetwork, Side};

use crate::common::assert_fails;
use crate::*;

#[test]
fn ordinary_files_give_the_clean_files_result() {
    let expected =
        named(dmatrix![12.0, 1250.5; 3.0, 0.0], &["Ann Stat", "NA"], &["007", "Économie"]);
    let files = [
        "source,target,weight\nAnn Stat,007,12\nAnn Stat,Économie,1250.5\nNA,007,3\n",
        "Ann Stat,007,12\nAnn Stat,Économie,1250.5\nNA,007,3\n",
        "journal,cites,times\nAnn Stat,007,12\nAnn Stat,Économie,1250.5\nNA,007,3\n",
        "FROM;TO;WEIGHT\nAnn Stat;007;12\nAnn Stat;Économie;1250,5\nNA;007;3\n",
        "Ann Stat;007;12,0\nAnn Stat;Économie;1.250,5\nNA;007;3,0\n",
        "sep=;\na;b;c\nAnn Stat;007;12\nAnn Stat;Économie;1\u{a0}250,5\nNA;007;3\n",
        "Ann Stat\t007\t12\nAnn Stat\tÉconomie\t1,250.5\nNA\t007\t3e0\n",
        "Ann Stat | 007 | 12\nAnn Stat | Économie | 1250.5\nNA | 007 | 3\n",
        "  \"Ann Stat\"   007  12\n\"Ann Stat\"\tÉconomie 1250,5 \nNA 007 3\n",
        "\"a\", \"b\", \"c\"\n\"Ann Stat\", \"007\", \"12\"\n\"Ann Stat\" , \"Économie\",\"1,250.5\"\n NA , 007 , 3\n",
        "# made by a script\n% in 2020\nAnn Stat,007,12\n\n   \n# more\nAnn Stat,Économie,1250.5\n,,\nNA,007,3\n\n",
        "Citations, by journal\n\nSource,Target,Weight\nAnn Stat,007,12\nAnn Stat,Économie,1250.5\nNA,007,3\n",
        "Citations,,\nExported,2024\n,,\na,b,c\nAnn Stat,007,12\nAnn Stat,Économie,1250.5\nNA,007,3\n",
        "a,b,c,\nAnn Stat,007,12,\nAnn Stat,Économie,1250.5,\nNA,007,3,\n,,,\n",
        "Target,Source,Year,Weight\n007,Ann Stat,2001,5\n007,Ann Stat,2002,7\nÉconomie,Ann Stat,2001,1250.5\n007,NA,2001,3\n",
        "journal,cites,year,count\nAnn Stat,007,2001,12\nAnn Stat,Économie,2001,1250.5\nNA,007,2002,3\n",
        "count,journal,cites\n12,Ann Stat,007\n1250.5,Ann Stat,Économie\n3,NA,007\n",
        // pandas, R's write.csv and write.table, and NumPy.
        ",a,b,c\n0,Ann Stat,007,12\n1,Ann Stat,Économie,1250.5\n2,NA,007,3\n",
        "\"\",\"from\",\"to\",\"n\"\n\"1\",\"Ann Stat\",\"007\",12\n\"2\",\"Ann Stat\",\"Économie\",1250.5\n\"3\",NA,\"007\",3\n",
        "\"a\" \"b\" \"c\"\n\"1\" \"Ann Stat\" \"007\" 12\n\"2\" \"Ann Stat\" \"Économie\" 1250.5\n\"3\" NA \"007\" 3\n",
        "# target,source,weight\n007,Ann Stat,12\nÉconomie,Ann Stat,1250.5\n007,NA,3\n",
    ];
    for file in files.into_iter().flat_map(disguises) {
        assert_reads(file, &expected);
    }
}

#[test]
fn two_columns_count_their_lines() {
    let numbered = named(dmatrix![2.0, 0.0; 0.0, 1.0], &["1", "1000000"], &["1", "7"]);
    for file in [
        "1 1\n1000000 7\n1 1\n",
        "% bip unweighted\n% 3 2 2\n1 1 \n1000000 7 \n1 1 \n",
        "% bip posweighted\n1 1\t2 99\n1000000 7\t1 99\n",
        "u,v\n1,1\n1000000,7\n1,1\n",
        "# FromNodeId\tToNodeId\n1\t1\n1000000\t7\n1\t1\n",
        "source,target,year\n1,1,2001\n1000000,7,2001\n1,1,2002\n",
        ",source,target,weight\n0,1,1,2\n1,1000000,7,1\n",
        ",userId,movieId,rating,timestamp\n0,1,1,2.0,964982703\n1,1000000,7,1.0,964981247\n",
        "\"\",\"i\",\"j\",\"x\"\n\"1\",1,1,2\n\"2\",1000000,7,1\n",
        "id,user_id,item_id,rating\n1,1,1,2\n2,1000000,7,1\n",
        "Unnamed: 0,a,b,count\n0,1,1,2\n1,1000000,7,1\n",
        "date,customer,product\n2020-01-01,1,1\n2020-01-01,1000000,7\n2020-01-02,1,1\n",
        "source,target,pub_year\n1,1,2001\n1000000,7,2001\n1,1,2002\n",
        "userId,movieId,rating,timestamp\n1,1,2.0,964982703\n1000000,7,1.0,964981247\n",
    ] {
        assert_reads(file, &numbered);
    }
    let visits = named(dmatrix![1.0, 1.0; 1.0, 0.0], &["clover", "vetch"], &["bee", "fly"]);
    let body = "clover,bee\nclover,fly\nvetch,bee\n";
    assert_reads(body, &visits);
    assert_reads(format!("Plant,Pollinator\n{body}"), &visits);
    assert_reads(format!("0,1\n{body}"), &visits);
    assert_reads(
        "plant,pollinator\nclover,bee\nplant,pollinator\nclover,fly\nvetch,bee\n",
        &visits,
    );
    assert_reads("\"a\" \"b\"\n\"1\" clover bee\n\"2\" clover fly\n\"3\" vetch bee\n", &visits);
    assert_fails(read(format!("Pflanze,Gast\n{body}")), &["line 1", "Pflanze", "`.header(true)`"]);
    assert_eq!(
        read_with(Reader::new().header(true), format!("Pflanze,Gast\n{body}")).unwrap(),
        visits
    );
    assert_eq!(read("a,x\nb,y\n").unwrap().shape(), (2, 2));
}

#[test]
fn names_stay_as_typed() {
    let file = "from,to,c\n\"x, \"\"y\"\"\",1,1\n\" pad \",01,1\n5\" disk,1.0,1\n\"two\nlines\",NA,1\n'=1,null,1\nA;B|C,a,1\n";
    let network = read(file).unwrap();
    assert_eq!(
        network.names(Side::Row),
        ["x, \"y\"", " pad ", "5\" disk", "two\nlines", "'=1", "A;B|C"]
    );
    assert_eq!(network.names(Side::Col), ["1", "01", "1.0", "NA", "null", "a"]);
    assert_eq!(
        read("\"say \\\"hi\\\"\" x 1\nb x 2\n").unwrap().names(Side::Row),
        ["say \"hi\"", "b"]
    );
    assert_reads("caf\u{e9},x,1\ncafe\u{301},x,2\n", &named(dmatrix![3.0], &["caf\u{e9}"], &["x"]));
}

#[test]
fn the_rest_of_the_file_settles_the_decimal_mark() {
    let first = |file: &str| read(file).map(|network| network.matrix().values()[0]);
    // The weight that settles it comes many chunks later.
    let filler = "b;x;7\n".repeat(2_000_000);
    assert_eq!(first(&format!("a;x;1,250\n{filler}c;x;0,5\n")).unwrap(), 1.25);
    assert_eq!(first("a;x;1,250\nb;x;2.5\n").unwrap(), 1250.0);
    assert_eq!(first("a;x;1,250\nb;x;1,000,000\n").unwrap(), 1250.0);
    assert_eq!(first("a;x;1.250\nb;x;2,5\n").unwrap(), 1250.0);
    assert_eq!(first("a,x,1.250\nb,x,7\n").unwrap(), 1.25);
    for file in [
        "a;x;7\nb;x;1,250\n",
        "a,x,7\nb,x,\"1,250\"\n",
        "a;x;7\nb;x;1.250\n",
        "a\tx\t7\nb\tx\t1.250\n",
    ] {
        assert_fails(read(file), &["line 2, column 3", "250", "`.decimal(Decimal::Comma)`"]);
    }
    assert_fails(read("a;x;2.5\nb;x;2,5\n"), &["line 2", "line 1"]);
    let with = |decimal| {
        read_with(Reader::new().decimal(decimal), "a;x;1,250\n").unwrap().matrix().values()[0]
    };
    assert_eq!([Decimal::Point, Decimal::Comma].map(with), [1250.0, 1.25]);
}

#[test]
fn doubtful_files_are_refused_with_the_option_that_settles_them() {
    assert_fails(read("a,x,1\n#rust,x,3\n"), &["line 2", "#rust", "`.comments(false)`"]);
    assert_fails(read("#rust,x,3\na,x,1\n"), &["line 1", "#rust", "`.comments(false)`"]);
    assert_eq!(read_with(Reader::new().comments(true), "a,x,1\n#b,x,3\n").unwrap().shape(), (1, 1));
    assert_fails(read("a,b,c,d\np,q,r,1\np,s,t,2\n"), &[r#"`.names("a", "c").weights("d")`"#]);
    assert_fails(read("source,target,p,q\na,x,1,2\n"), &[r#".weights("p")`"#, r#".weights("q")`"#]);
    assert_fails(read("target,weight\nx,1\nx,2\n"), &["two columns of names"]);
    assert_fails(read("a:x:1\nb:x:2\n"), &["`separator`"]);
    let file = "ignore me, please, 1\n5:x:a\n7:x:b\n";
    let reader = Reader::new().skip_lines(1).delimiter(':').names(2, 1);
    assert_eq!(
        read_with(reader.clone(), file).unwrap(),
        named(dmatrix![5.0; 7.0], &["a", "b"], &["x"])
    );
    assert_eq!(read_with(reader.unweighted(), file).unwrap().matrix().values(), [1.0; 2]);
    assert_fails(
        read_with(Reader::new().names("a", "z"), "a,b\n1,2\n"),
        &["line 1", r#"called "z""#],
    );
}

#[test]
fn faults_give_the_line_the_column_and_what_was_found() {
    for bad in ["NaN", "inf", "n/a", "#DIV/0!", "1e999", "ca. 3"] {
        assert_fails(
            read(format!("a,b,c\np,x,1\r\n\nq,x,{bad}\nr,x,1\n")),
            &["line 4, column 3", "finite number", bad],
        );
    }
    assert_fails(read("from;to;betrag\na;x;10,00 €\n"), &["line 2, column 3", "€"]);
    assert_fails(read("p,x,NA\nq,y,1\nr,z,1\n"), &["line 1, column 3", "NA"]);
    assert_fails(read("p,x,1\nq,x,\n"), &["line 2, column 3", "found nothing"]);
    assert_fails(read("p,x\nq,y,1\nr,z,1\n"), &["line 1", "expected 3 fields, found 2"]);
    assert_fails(read("p,x,1\nq,x,1\nr,x,1,5\n"), &["line 3", "expected 3 fields, found 4"]);
    assert_fails(
        read("source,target,weight\np,x,1,5\nq,x,2,5\n"),
        &["line 2", "expected 3 fields, found 4"],
    );
    assert_fails(read("p,x,1\nq,x,1\nTotal,,2\n"), &["line 3, column 2", "name"]);
    assert_fails(read("p,x,1\nq,x,1\n\"r,x,1\ns,x,1\n"), &["line 3", "quote"]);
    assert_fails(read("p,x,1\nq,x,1\n\"r\"s,x,1\n"), &["line 3, column 1", "closing quote"]);
    assert_fails(read(b"caf\xc3\xa9,x,1\ncaf\xe9,x,1\n"), &["line 2", "line 1", "`.encoding("]);
    assert_fails(read(b"\xc3\xa9t\xc3\xa9 caf\xe9,x,1\n"), &["line 1", "the rest of it"]);
    assert_fails(read(b"a,x,1\n\xc4\xe5\xeb\xee,x,1\n"), &["line 2", "`encoding`"]);
    assert_fails(read(""), &["no data"]);
    assert_fails(read("source,target\n"), &["no data"]);
    assert_fails(read(b"PK\x03\x04\x14\0\x06\0"), &["workbook", "CSV"]);
    assert_fails(read(b"\xd0\xcf\x11\xe0\xa1\xb1"), &["workbook", "CSV"]);
    assert_fails(read(&gzip(b"a,x,1\nb,x,2\n")[..20]), &["gzip", "cut short"]);
    assert_fails(biscore::io::read("no/such/file.csv"), &["no/such/file.csv"]);
    assert_fails(biscore::io::read("Cargo.toml"), &["Cargo.toml, line "]);
}

#[test]
fn other_encodings_can_be_named() {
    let network = read_with(Reader::new().encoding("windows-1251"), b"\xec\xe8\xf0,x,1\n").unwrap();
    assert_eq!(network.names(Side::Row), ["мир"]);
    assert_fails(read_with(Reader::new().encoding("klingon"), "a,x\n"), &["klingon"]);
    assert_fails(
        read_with(Reader::new().encoding("utf-8"), b"a,x\n\xe9,x\n"),
        &["line 2", "UTF-8"],
    );
}

#[test]
fn records_can_straddle_chunks() {
    // Most line breaks are inside quotes, so most chunks end there.
    let name = |i: u32| format!("{}\n\"\n,\n\r\n{}", i % 1000, "\n".repeat(30));
    let edges = || (0..250_000).map(|i| (name(i), i % 7, f64::from(i % 5 + 1)));
    let line = |(row, col, weight): (String, u32, f64)| {
        format!("\"{}\",{col},{weight}\r\n", row.replace('"', "\"\""))
    };
    let file: String = edges().map(line).collect();
    assert!(read(&file).unwrap() == NamedNetwork::from_edges(edges()).unwrap());
    assert_fails(read(file + "a,b,c\n"), &[&format!("line {}, column 3", 250_000 * 35 + 1)]);
}
