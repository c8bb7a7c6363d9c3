//! What is written reads back the same.

use biscore::nalgebra::DMatrix;
use biscore::{BiScore, Fit, NamedNetwork, Side, io};
use proptest::prelude::*;

use crate::common::*;
use crate::*;

fn names() -> impl Strategy<Value = Vec<String>> {
    let awkward = "[-=+@'\"#%,;|\\\\ \t\r\n.0-9aeéNA\u{301}\u{feff}<&]{1,5}";
    prop::collection::hash_set(prop_oneof![awkward, "\\PC{1,4}"], 1..7).prop_map(|names| {
        let mut names: Vec<String> = names.into_iter().collect();
        names.sort();
        names
    })
}

fn networks() -> impl Strategy<Value = NamedNetwork> {
    let finite = prop::num::f64::NORMAL
        | prop::num::f64::SUBNORMAL
        | prop::num::f64::NEGATIVE
        | prop::num::f64::POSITIVE;
    let weight = prop_oneof![4 => Just(0.0), 2 => Just(1.125), 2 => (1..5000).prop_map(f64::from), 1 => finite];
    (names(), names(), prop::collection::vec(weight, 36)).prop_map(|(rows, cols, weights)| {
        NamedNetwork::new(
            &DMatrix::from_fn(rows.len(), cols.len(), |i, j| weights[6 * i + j]),
            rows,
            cols,
        )
        .unwrap()
    })
}

/// Whether a spreadsheet would run any cell.
fn has_formula(file: &[u8]) -> bool {
    let is_formula = |cell: &str| {
        cell.starts_with(['=', '+', '-', '@', '\t', '\r']) && cell.parse::<f64>().is_err()
    };
    csv::Reader::from_reader(file).records().any(|record| record.unwrap().iter().any(is_formula))
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn edge_lists(network in networks()) {
        let mut file = Vec::new();
        io::write_edge_list(&mut file, &network).unwrap();
        prop_assert!(!has_formula(&file));
        prop_assert_eq!(read(&file).map_err(|e| e.to_string()), Ok(network), "{}", String::from_utf8_lossy(&file));
    }

    #[test]
    fn graphs(network in networks()) {
        let labels = |nodes: usize| (0..nodes).map(|node| node % 2).collect::<Vec<_>>();
        let (rows, cols) = (labels(network.matrix().nrows()), labels(network.matrix().ncols()));
        let Ok(fit) = Fit::from_labels(&network, &rows, &cols) else { return Ok(()) };
        let mut file = Vec::new();
        io::write_pajek(&mut file, &network, &fit).unwrap();
        let back = read(&file).unwrap();
        prop_assert_eq!((back.matrix(), back.names(Side::Row)), (network.matrix(), network.names(Side::Row)));
        let cols = back.names(Side::Col).iter().map(|name| name.trim_end_matches(" (col)"));
        prop_assert!(cols.eq(network.names(Side::Col)));
        if cfg!(feature = "graphml") {
            file.clear();
            io::write_graphml(&mut file, &network, &fit).unwrap();
            prop_assert_eq!(read(&file).unwrap(), network);
        }
    }

    #[test]
    fn matrix_market(network in networks()) {
        let mut file = Vec::new();
        io::write_matrix_market(&mut file, &network).unwrap();
        let back = read(&file).unwrap();
        prop_assert_eq!(back.matrix(), network.matrix());
    }

    #[test]
    fn labels_of_any_names(rows in names(), cols in names()) {
        let shape = (rows.len(), cols.len());
        let adj = DMatrix::from_fn(shape.0, shape.1, |i, j| if i == 3 { 0.0 } else { 1.0 + 9.0 * ((i + j) % 2) as f64 });
        let network = NamedNetwork::new(&adj, rows, cols).unwrap();
        let count = 2.min(shape.0).min(shape.1);
        let fit = BiScore::new(count, count).refined().fit(&network).unwrap();
        let mut file = Vec::new();
        io::write_labels_with_posteriors(&mut file, &network, &fit).unwrap();
        prop_assert!(!has_formula(&file));
        prop_assert_eq!(io::read_labels(&file[..], &network).unwrap(), [fit.rows().labels(), fit.cols().labels()]);
    }
}

#[test]
fn an_edge_list_gets_no_zero_that_it_does_not_need() {
    let network = NamedNetwork::from_edges([
        ("a", "x", 1.0),
        ("b", "y", 2.0),
        ("b", "z", 3.0),
        ("a", "w", 4.0),
    ])
    .unwrap();
    let mut file = Vec::new();
    io::write_edge_list(&mut file, &network).unwrap();
    assert_eq!(String::from_utf8(file).unwrap().lines().count(), 5);
}

#[test]
fn faulty_labels_and_full_disks_are_errors() {
    let labels = |file: &str| io::read_labels(file.as_bytes(), &clean());
    assert_fails(labels("node,community\n1,0\n"), &["line 1, column 1", "side"]);
    assert_fails(labels("side,node,community\nrow,5,0\n"), &["line 2, column 2", "\"5\""]);
    assert_fails(labels("side,node,community\nrow,1,0\nrow,1,1\n"), &["line 3, column 2"]);
    assert_fails(labels("side,node,community\nrow,1,-1\n"), &["line 2, column 3"]);
    let fit = BiScore::new(2, 2).fit(&clean()).unwrap();
    assert_fails(io::write_labels(Vec::new(), &DMatrix::zeros(3, 4), &fit), &["3 rows"]);
    assert!(io::write_labels(&mut [0; 8][..], &clean(), &fit).is_err());
    assert!(io::write_matrix_market(&mut [0; 8][..], &clean()).is_err());
}
