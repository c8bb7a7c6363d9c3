//! Matrix Market files.

use biscore::io::{Format, Reader};
use biscore::nalgebra::dmatrix;

use crate::common::assert_fails;
use crate::*;

fn market(kind: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n{body}")
}

#[test]
fn every_kind_reads() {
    let cases = [
        (
            "coordinate integer general",
            "% note\n\n2 3 3\n2 3 -7\n1 1 4\n1 1 1\n",
            dmatrix![5., 0., 0.; 0., 0., -7.],
        ),
        (
            "Coordinate REAL General",
            " 2  2  3 \n 1\t2  2.5e-1\n\n% note\n2 1 1.5D+1\n2 2 0\n",
            dmatrix![0., 0.25; 15., 0.],
        ),
        (
            "coordinate unsigned-integer general",
            "1 2 2\n1 1 123456789012\n1 2 1234567\n",
            dmatrix![123_456_789_012., 1_234_567.],
        ),
        ("coordinate pattern general", "2 2 2\n1 2\n2 2\n", dmatrix![0., 1.; 0., 1.]),
        ("coordinate pattern symmetric", "2 2 2\n2 1\n2 2\n", dmatrix![0., 1.; 1., 1.]),
        ("coordinate real skew-symmetric", "2 2 1\n2 1 3\n", dmatrix![0., -3.; 3., 0.]),
        ("array real general", "2 3\n1\n2\n0\n4\n5\n6.5\n", dmatrix![1., 0., 5.; 2., 4., 6.5]),
        (
            "array integer symmetric",
            "3 3\n1\n2\n3\n4\n5\n6\n",
            dmatrix![1., 2., 3.; 2., 4., 5.; 3., 5., 6.],
        ),
        (
            "array real skew-symmetric",
            "3 3\n1\n2\n3\n",
            dmatrix![0., -1., -2.; 1., 0., -3.; 2., 3., 0.],
        ),
    ];
    for (kind, body, matrix) in cases {
        let numbers = ["1", "2", "3"];
        let expected =
            named(matrix.clone(), &numbers[..matrix.nrows()], &numbers[..matrix.ncols()]);
        disguises(&market(kind, body)).into_iter().for_each(|file| assert_reads(file, &expected));
    }
}

#[test]
fn a_lying_header_is_a_quick_error() {
    let general = |body| read(market("coordinate real general", body));
    assert_fails(
        general("1000000000000 5 1\n1 1 1\n"),
        &["line 2", "1000000000000", "`max_nodes`"],
    );
    assert_fails(
        general("5 5 1000000000000\n1 1 1\n"),
        &["line 3", "after 1 entries", "line 2 promises 1000000000000"],
    );
    assert_fails(general("5 5 3\n1 1 1\n2 2 1\n"), &["line 4", "after 2 entries"]);
    assert_fails(general("5 5 2\n1 1 1\n2 2"), &["line 4, column 3", "end of the line"]);
    assert_fails(general("5 5 1\n1 1 1\n2 2 1\n"), &["line 2", "more follow"]);
    assert_fails(general(""), &["line 2", "size line"]);
    assert_fails(general("1 1 2.5\n2 2 1\n"), &["line 2", "size line"]);
    assert_fails(general("1 1 5\n2 2 1\n"), &["line 3, column 1", "size on line 2"]);
    assert_fails(
        read(market("array real general", "40000000 40000000\n1\n")),
        &["promises 1600000000000000"],
    );
}

#[test]
fn faults_give_the_line_and_the_column() {
    assert_fails(
        read(market("coordinate complex general", "1 1 1\n1 1 1 0\n")),
        &["line 1, column 4", "complex"],
    );
    assert_fails(read(market("coordinate real hermitian", "")), &["line 1, column 5", "hermitian"]);
    assert_fails(
        read(market("coordinate real general", "2 2 1\n1 0 1\n")),
        &["line 3, column 2", "from 1 to 2"],
    );
    assert_fails(
        read(market("coordinate real general", "2 2 1\n1 1 nan\n")),
        &["line 3, column 3", "nan"],
    );
    assert_fails(
        read(market("coordinate integer general", "2 2 1\n1 1 2.5\n")),
        &["line 3, column 3", "integer"],
    );
    assert_fails(
        read(market("coordinate pattern general", "2 2 1\n1 1 5\n")),
        &["line 3, column 3"],
    );
    assert_fails(read(market("coordinate real symmetric", "2 3 0\n")), &["line 2", "square"]);
    assert_fails(read(market("coordinate real symmetric", "2 2 2\n1 2 1\n2 1 1\n")), &["both"]);
    assert_fails(
        read(market("coordinate real skew-symmetric", "2 2 1\n1 1 1\n% padding\n")),
        &["line 3", "diagonal"],
    );
    assert_fails(
        read_with(Reader::new().format(Format::MatrixMarket), "2 2 1\n1 1 1\n"),
        &["line 1", "%%MatrixMarket"],
    );
}
