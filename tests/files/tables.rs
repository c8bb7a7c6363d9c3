//! Tables as people save them.

use biscore::BipartiteNetwork;
use biscore::io::{Format, Reader};
use biscore::nalgebra::dmatrix;

use crate::common::assert_fails;
use crate::*;

#[test]
fn ordinary_files_give_the_clean_files_result() {
    let expected = named(
        dmatrix![1.0, 0.0, 2.5; 0.0, 0.0, 0.0; 4.0, 5.0, 0.0],
        &["ré", "007", "c d"],
        &["x", "NA", "z"],
    );
    let files = [
        ",x,NA,z\nré,1,0,2.5\n007,0,0,0\nc d,4,5,0\n",
        "plant,x,NA,z\nré,1,,2.5\n007,,,\nc d,4,5,\n",
        "\"\",\"x\",\"NA\",\"z\"\n\"ré\",1,0,2.5\n\"007\",0,0,0\n\"c d\",4,5,0\n",
        "\"x\" \"NA\" \"z\"\n\"ré\" 1 0 2.5\n\"007\" 0 0 0\n\"c d\" 4 5 0\n",
        "x\tNA\tz\nré\t1\t0\t2.5\n007\t0\t0\t0\nc d\t4\t5\t0\n",
        "\tx\tNA\tz\nré\t1\t\t2.5\n007\t\t\t\nc d\t4\t5\t\n",
        "sep=;\n;x;NA;z\nré;1;;2,5\n007;;;\nc d;4;5;\n",
        "Visits in 2020;;;\n;;;\n;x;NA;z;\nré;1;0;2,5;\n\n007;0;0;0;\nc d;4;5;0;\n;;;\n",
        "# Constructed from biom file\n#OTU ID\tx\tNA\tz\nré\t1\t0\t2.5\n007\t0\t0\t0\nc d\t4\t5\t0\n",
        "Zeilen;x;NA;z;Razem\nré;1;;2,5;3,5\n007;;;;\nc d;4;5;;9\nRazem;5;5;2,5;12,5\n",
        ",Total,x,NA,z\nTotal,12.5,5,5,2.5\nré,3.5,1,,2.5\n007,,,,\nc d,9,4,5,\n",
        "Row Labels,x,NA,z,Grand Total\nré,1,,2.5,3.5\n007,,,,\nc d,4,5,,9\nGrand Total,5,5,2.5,12.5\n",
    ];
    for file in files.into_iter().flat_map(disguises) {
        assert_reads(file, &expected);
    }
}

#[test]
fn names_can_be_numbers_or_the_words_of_a_header() {
    let matrix = dmatrix![1.0, 2.0, 3.0; 4.0, 5.0, 6.0];
    assert_reads(
        ",0,1,2\n0,1,2,3\n1,4,5,6\n",
        &named(matrix.clone(), &["0", "1"], &["0", "1", "2"]),
    );
    assert_reads(
        "land,2001,2002,2003\na,1,2,3\nb,4,5,6\n",
        &named(matrix.clone(), &["a", "b"], &["2001", "2002", "2003"]),
    );
    assert_reads(
        ",from,to,count\na,1,2,3\nb,4,5,6\n",
        &named(matrix.clone(), &["a", "b"], &["from", "to", "count"]),
    );
    let bare = Reader::new().format(Format::Table).header(false);
    assert_eq!(
        read_with(bare, "1 2 3\n4 5 6\n").unwrap(),
        named(matrix, &["1", "2"], &["1", "2", "3"])
    );
}

#[test]
fn three_columns_are_settled_by_the_rest_of_the_file_or_refused() {
    let format =
        |file: &str| Reader::new().read(file.as_bytes()).map(|loaded| loaded.dialect().format());
    for table in [
        ",p,q\na,1,2\nb,3,4\n",
        "p q\na 1 2\nb 3 4\n",
        "site,p,q\na,0.5,2\nb,3,4\n",
        "site,p,q\na,,2\nb,3,4\n",
    ] {
        assert_eq!(format(table).unwrap(), Format::Table, "{table}");
    }
    for edges in [
        "site,p,q\na,1,2\na,3,4\n",
        "source,target,w\na,1,2\nb,3,4\n",
        "1,1,2\n2,3,4\n",
        "site,p,weight\na,1,2\nb,3,4\n",
    ] {
        assert_eq!(format(edges).unwrap(), Format::EdgeList, "{edges}");
    }
    for doubtful in [
        "site,p,q\na,1,2\nb,3,4\n",
        "site,2001,2002\na,1,2\nb,3,4\n",
        "1,2,3,4\n5,6,7,8\n",
        ",p,q,r\n0,1,101,3\n1,1,102,4\n",
        "3 1 0\n0 2 0\n1 1 4\n",
    ] {
        assert_fails(
            format(doubtful),
            &["a table or an edge list", "`.format(Format::Table)", "`.names("],
        );
    }
    let with = |format| {
        read_with(Reader::new().format(format), "site,p,q\na,1,2\nb,3,4\n").unwrap().matrix().nnz()
    };
    assert_eq!([Format::Table, Format::EdgeList].map(with), [4, 2]);
    let years = read_with(Reader::new().format(Format::Table), "site,2001,2002\na,1,2\n").unwrap();
    assert_eq!(years, named(dmatrix![1.0, 2.0], &["a"], &["2001", "2002"]));
}

#[test]
fn a_total_is_left_out_only_if_it_is_one_and_is_reported() {
    let loaded = Reader::new().read(&b",x,y\na,1,2\nb,3,4\nTotal,4,6\n"[..]).unwrap();
    assert!(
        loaded.network().shape() == (2, 2)
            && loaded.dialect().to_string().contains("left out the row \"Total\"")
    );
    assert_eq!(read(",x,y\na,1,2\nb,3,4\nTotal,4,9\n").unwrap().shape(), (3, 2));
}

#[test]
fn faults_give_the_line_and_the_column() {
    assert_fails(read(",x,y\na,1,2\nb,NA,4\nc,1,1\n"), &["line 3, column 2", "NA"]);
    assert_fails(read(",x,y,z\na,1,NA,2\nb,1,3,1\nc,2,NA,4\n"), &["line 2, column 3", "NA"]);
    assert_fails(read(",x,y\na,Yes,No\nb,No,Yes\n"), &["line 2, column 2", "Yes"]);
    assert_fails(
        read(",x,y,z\na,1,2,3\nb,1,2,3\nc,1\n"),
        &["line 4", "expected 4 fields", "found 2"],
    );
    assert_fails(read(",x,y\na,1,2\n\na,3,4\n"), &["line 4, column 1", r#"named "a""#]);
    assert_fails(read("title\n,x,x\na,1,2\n"), &["line 2, column 3", r#"named "x""#]);
}

#[test]
fn lines_can_be_longer_than_a_chunk() {
    let cols = 200_000;
    let line = |name: &str, cell: &dyn Fn(usize) -> usize| {
        (0..cols).fold(name.to_owned(), |line, j| line + "," + &cell(j).to_string())
    };
    let network =
        read([line("", &|j| j), line("a", &|j| j % 2), line("b", &|_| 3)].join("\n")).unwrap();
    assert_eq!((network.shape(), network.matrix().nnz()), ((2, cols), cols / 2 + cols));
}

#[test]
fn a_first_column_of_numbers_is_not_lost_as_names() {
    let bees = ["Apis", "Bombus", "Osmia", "Vespa"];
    let file = |first: &str| format!("{}\n{first},0,2,0\n0,3,1,0\n4,1,0,2\n", bees.join(","));
    let table = |first| {
        named(dmatrix![first, 0., 2., 0.; 0., 3., 1., 0.; 4., 1., 0., 2.], &["1", "2", "3"], &bees)
    };
    assert_reads(file("4"), &table(4.0));
    assert_reads(file("0.5"), &table(0.5));
    assert_fails(read(file("1")), &[".row_names(true)`", ".row_names(false)`"]);
    assert_eq!(read_with(Reader::new().row_names(false), file("1")).unwrap(), table(1.0));
    assert_eq!(read(file("1").replace("Apis", "year")).unwrap().shape(), (3, 3));
    assert_reads(
        "#OTU ID\tS1\tS2\n101\t1.0\t0.0\n102\t0.0\t3.0\n",
        &named(dmatrix![1., 0.; 0., 3.], &["101", "102"], &["S1", "S2"]),
    );
}

#[test]
fn only_the_finest_rank_is_counted() {
    let file =
        "taxon,s1,s2,s3\nA,6,9,4\nA|b,5,2,4\nA|c,1,7,0\nA|b|x,3,1,1\nA|b|y,2,1,3\nA|c|z,1,7,0\n";
    assert_size(Reader::new(), file, (3, 3, 8, 19.), "left out 3 rows such as \"A\"");
    // Here a higher taxon counts only what could not be classified further.
    let file = "taxon,s1,s2,s3\nA,1,0,1\nA; b,5,2,4\nA; c,1,7,0\n";
    assert_size(Reader::new(), file, (3, 3, 7, 21.), "");
}

#[test]
fn measurements_beside_the_counts_get_a_note() {
    let notes = |file: &str| Reader::new().read(file.as_bytes()).unwrap().dialect().to_string();
    let counts = ["3,0,1", "0,4,2", "5,0,0", "0,1,0", "2,0,7"];
    let table = |header: &str, cells: &dyn Fn(usize) -> String| {
        let lines =
            counts.iter().enumerate().map(|(at, counts)| format!("s{at},{counts},{}\n", cells(at)));
        format!(",cod,eel,ray,{header}\n{}", lines.collect::<String>())
    };
    let found = notes(&table("Breite,Tiefe", &|at| format!("-6{at}.5,{}", 40 * at + 7)));
    assert!(found.contains(".leave_out_col(\"Breite\").leave_out_col(\"Tiefe\")"), "{found}");
    assert!(notes(&table("Depth (m)", &|at| format!("{}", 40 * at + 7))).contains("measurements"));
    assert!(!notes(&table("herring", &|at| format!("{}", 40 * at + 7))).contains("measurements"));
}

#[test]
fn cells_without_a_value_can_be_filled() {
    use biscore::input::Missing;
    // The whole table is (1, 2, 3) times (2, 4, 6).
    let table = ",x,y,z,junk\na,NA,4,6,NA\nb,4,,12,1\nc,6,12,#DIV/0!,1\n";
    let list = "from,to,weight\na,x,NA\na,y,4\na,z,6\nb,x,4\nb,y,\nb,z,12\nc,x,6\nc,y,12\nc,z,#N/A\nc,junk,NA\n";
    for (file, skipping) in [(table, "count it as 0"), (list, "skip it")] {
        let reader = Reader::new().leave_out_col("junk");
        assert_fails(
            reader.read(file.as_bytes()),
            &[".fill(Missing::Nan)", skipping, ".skip_missing()"],
        );
        let network = reader.fill(Missing::Nan).read(file.as_bytes()).unwrap().into_network();
        let expected = [2.0, 4.0, 6.0, 4.0, 8.0, 12.0, 6.0, 12.0, 18.0];
        approx::assert_relative_eq!(network.matrix().values(), &expected[..], max_relative = 1e-4);
        assert!(network.to_string().ends_with("filled 3 missing cells of 9"), "{network}");
    }
}

#[test]
fn names_can_come_last_and_one_fraction_is_no_measurement() {
    let file = "ash,oak,elm,fir,site\n1,9,2,3,north\n7,2.5,1,4,south\n2,0,14,0,east\n17,0,0,0,west\n5,1,0,0,hill\n";
    let network = Reader::new().read(file.as_bytes()).unwrap().into_network();
    assert_eq!(
        (&*network.names(biscore::Side::Row)[0], network.names(biscore::Side::Col).len()),
        ("north", 4)
    );
    assert!(!network.to_string().contains("measurements"), "{network}");
}
