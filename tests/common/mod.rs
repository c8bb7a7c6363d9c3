//! What the test programs share.
#![allow(dead_code, reason = "each program uses its own part")]

pub(crate) mod clear;
pub(crate) mod resample;
pub(crate) mod team;
pub(crate) mod weights;

use biscore::dcbm::Dcbm;
use biscore::nalgebra::{DMatrix, dmatrix};
use biscore::nalgebra_sparse::CsrMatrix;
use biscore::{
    BiSc, BiScore, BipartiteNetwork, Dhillon, Fit, Model, NBiSc, NamedNetwork, Result, Side,
    metrics,
};
use proptest::test_runner::{Config, RngSeed};

/// Two clean communities a side.
pub(crate) fn clean() -> DMatrix<f64> {
    dmatrix![5., 4., 1., 0.; 4., 5., 0., 1.; 1., 0., 5., 4.; 0., 1., 4., 5.]
}

/// The paper's 80 citation counts.
pub(crate) fn journals() -> NamedNetwork {
    let lines = include_str!("../../examples/data/top10_references.csv").lines().skip(1);
    let edge = |line: &'static str| {
        let fields: Vec<&str> = line.split(',').collect();
        (fields[0], fields[1], fields[2].parse().unwrap())
    };
    NamedNetwork::from_edges(lines.map(edge)).unwrap()
}

/// A model of [`journals`] must know JBES's row, however it is scaled.
pub(crate) fn assert_predicts_at_any_scale(model: &Model) {
    let network = journals();
    let jbes = network.names(Side::Row).iter().position(|name| name == "JBES").unwrap();
    let row = network.matrix().row(jbes);
    for scale in [1e-4, 0.01, 0.1, 1.0, 100.0] {
        let edges = row.col_indices().iter().zip(row.values()).map(|(&col, w)| (col, w * scale));
        let new = model.predict(Side::Row, edges).unwrap();
        assert_eq!(new.community(), model.labels(Side::Row)[jbes], "at {scale}: {new:?}");
    }
}

/// Labels from digits, with `-` for an unassigned node.
pub(crate) fn labels(digits: &str) -> Vec<Option<usize>> {
    digits.chars().map(|digit| digit.to_digit(10).map(|digit| digit as usize)).collect()
}

#[track_caller]
pub(crate) fn assert_labels(fit: &Fit, rows: &str, cols: &str) {
    assert_eq!((fit.rows().labels(), fit.cols().labels()), (&labels(rows)[..], &labels(cols)[..]));
}

pub(crate) const METHODS: [&str; 5] = ["biscore", "nbisc", "bisc", "dhillon", "refined"];

pub(crate) fn fit(
    method: &str,
    (k, l): (usize, usize),
    network: &dyn BipartiteNetwork,
) -> Result<Fit> {
    match method {
        "biscore" => BiScore::new(k, l).fit(network),
        "nbisc" => NBiSc::new(k, l).fit(network),
        "bisc" => BiSc::new(k, l).fit(network),
        "dhillon" => Dhillon::new(k, l).fit(network),
        "refined" => BiScore::new(k, l).refined().fit(network),
        other => panic!("there is no method {other}"),
    }
}

/// The true and the found labels of the nodes that have one.
pub(crate) fn assigned<T: Clone>(truth: &[T], found: &[Option<usize>]) -> (Vec<T>, Vec<usize>) {
    truth.iter().zip(found).filter_map(|(truth, &found)| Some((truth.clone(), found?))).unzip()
}

/// The worse side's error rate among the labelled nodes.
pub(crate) fn error(model: &Dcbm, fit: &Fit) -> f64 {
    let [rows, cols] = Side::BOTH.map(|side| assigned(model.labels(side), fit.side(side).labels()));
    metrics::worse_side_error_rate((&rows.0, &cols.0), (&rows.1, &cols.1)).unwrap()
}

pub(crate) fn sparse(dense: &DMatrix<f64>) -> CsrMatrix<f64> {
    CsrMatrix::from(dense)
}

/// The matrices along a diagonal.
pub(crate) fn block_diagonal(blocks: &[DMatrix<f64>]) -> DMatrix<f64> {
    let mut all = DMatrix::zeros(0, 0);
    for block in blocks {
        let corner = all.shape();
        all = all.resize(corner.0 + block.nrows(), corner.1 + block.ncols(), 0.0);
        all.view_mut(corner, block.shape()).copy_from(block);
    }
    all
}

/// The same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2025), failure_persistence: None, ..Config::default() }
}

#[track_caller]
pub(crate) fn assert_fails<T: std::fmt::Debug>(result: Result<T>, parts: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} should be in: {message}");
    assert!(!message.contains('\n'), "more than one line: {message}");
}
