//! Networks that are read twice and never copied, on one process and across several.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use biscore::dcbm::HeavyTailed;
use biscore::metrics::adjusted_rand_index;
use biscore::nalgebra::DMatrix;
use biscore::nalgebra_sparse::{CooMatrix, CsrMatrix};
use biscore::{BiScore, BipartiteNetwork, Dhillon, Error, Fit, NBiSc, Result, Side, Team, Weights};

use crate::common::team::{Member, agreed, together};
use crate::common::{assert_fails, block_diagonal, clean, journals, sparse};

/// Edges that a fit can only visit.
#[derive(Clone)]
struct Listed((usize, usize), Vec<(usize, usize, f64)>);

impl BipartiteNetwork for Listed {
    fn shape(&self) -> (usize, usize) {
        self.0
    }

    fn for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        self.1.iter().for_each(|&(row, col, weight)| visit(row, col, weight));
    }
}

impl Listed {
    /// Each weight in two parts, far apart and in no order.
    fn halved(network: &dyn BipartiteNetwork) -> Self {
        let mut edges = Vec::new();
        network.for_each_edge(&mut |row, col, weight| {
            edges.extend([(row, col, 0.25 * weight), (row, col, 0.75 * weight)]);
        });
        let mut numbered: Vec<_> = (0u32..).zip(edges).collect();
        numbered.sort_by_key(|edge| edge.0.wrapping_mul(0x9e37_79b9));
        Self(network.shape(), numbered.into_iter().map(|edge| edge.1).collect())
    }

    fn share(&self, member: &Member) -> Self {
        Self(self.0, self.1.iter().copied().skip(member.process()).step_by(member.size()).collect())
    }
}

/// With its halves, too many edges to be kept in the first pass.
fn large(seed: u64) -> CsrMatrix<f64> {
    HeavyTailed::new((5000, 3000), (3, 3)).mean_degree(40.0).model(seed).unwrap().sample(seed)
}

/// Two components whose nodes alternate, a stray edge, nodes without edges, and an outlier.
fn untidy() -> CsrMatrix<f64> {
    let mut all = CooMatrix::new(10_003, 6003);
    for part in 0..2 {
        for (row, col, weight) in large(part as u64).triplet_iter() {
            all.push(2 * row + part, 2 * col + part, *weight);
        }
    }
    all.push(10_001, 6001, 3.0);
    all.push(4, 6, 1e6);
    CsrMatrix::from(&all)
}

#[track_caller]
fn assert_agrees(fit: &Fit, expected: &Fit) {
    for side in Side::BOTH {
        let [labels, expected] = [fit, expected].map(|fit| fit.side(side).labels());
        assert!(labels.iter().map(Option::is_some).eq(expected.iter().map(Option::is_some)));
        let index = adjusted_rand_index(expected, labels).unwrap();
        assert!(index >= 0.999, "the {side}s agree at {index}");
    }
    assert_eq!((fit.weights(), fit.outliers()), (expected.weights(), expected.outliers()));
    approx::assert_relative_eq!(
        fit.singular_values(),
        expected.singular_values(),
        max_relative = 1e-5
    );
}

/// Each method's fit of `source`, or of a member's share.
fn fits(source: &dyn BipartiteNetwork, k: usize, member: Option<&Member>) -> Result<Vec<Fit>> {
    let methods = [
        BiScore::new(k, k).boxed(),
        NBiSc::new(k, k).boxed(),
        Dhillon::new(k, k).boxed(),
        BiScore::new(k, k).refined().boxed(),
        BiScore::new(k, k).refined().weights_as(Weights::Logarithm).boxed(),
        BiScore::new(k, k).refined().weights_as(Weights::Presence).consensus(2).boxed(),
    ];
    let fit = |method: biscore::Pipeline<_>| {
        member.cloned().into_iter().fold(method, biscore::Pipeline::across).fit(source)
    };
    methods.into_iter().map(fit).collect()
}

#[test]
fn edges_in_any_order_and_in_parts_give_the_fit_of_their_matrix() {
    assert_parts_give_the_fit(large(1), 3);
}

#[test]
#[ignore = "a study"]
fn so_do_those_of_an_untidy_network() {
    assert_parts_give_the_fit(untidy(), 6);
}

fn assert_parts_give_the_fit(matrix: CsrMatrix<f64>, k: usize) {
    let (source, expected) = (Listed::halved(&matrix), fits(&matrix, k, None).unwrap());
    assert!(source.1.len() > 1 << 18);
    let across = agreed(3, |member| fits(&source.share(&member), k, Some(&member))).unwrap();
    for found in [fits(&source, k, None).unwrap(), across] {
        found.iter().zip(&expected).for_each(|(fit, expected)| assert_agrees(fit, expected));
        // The fit knows its network again in another storage.
        found[3].model(&matrix).unwrap();
    }
}

#[test]
fn trees_choices_and_shares_need_no_copy_either() {
    let matrix = large(2);
    let run = |source: &dyn BipartiteNetwork, member: Option<Member>| -> Result<[Fit; 3]> {
        let tree = member.clone().into_iter().fold(BiScore::hierarchy(), biscore::Pipeline::across);
        let choice = member
            .clone()
            .into_iter()
            .fold(BiScore::select(2..=4, 2..=4), biscore::Pipeline::across);
        let mixed = member.into_iter().fold(BiScore::mixed(3), biscore::Pipeline::across);
        Ok([
            tree.fit(source)?.into_main(),
            choice.fit(source)?.into_best_fit(),
            mixed.fit(source)?.fit().clone(),
        ])
    };
    let (source, expected) = (Listed::halved(&matrix), run(&matrix, None).unwrap());
    let across = agreed(2, |member| run(&source.share(&member), Some(member))).unwrap();
    for found in [run(&source, None).unwrap(), across] {
        found.iter().zip(&expected).for_each(|(fit, expected)| assert_agrees(fit, expected));
    }
}

#[test]
fn a_long_thin_table_is_sampled_alike_on_every_process() {
    let family = HeavyTailed::new((280_000, 12), (3, 3)).mean_degree(12.0).tail(8.0);
    let matrix = family.model(1).unwrap().sample(1);
    let method = BiScore::new(3, 3).refined();
    let across = agreed(2, |member| {
        method
            .clone()
            .across(member.clone())
            .fit(&matrix.filter(|_, col, _| col % 2 == member.process()))
    });
    assert_agrees(&across.unwrap(), &method.fit(&matrix).unwrap());
}

#[test]
fn tiny_networks_can_be_shared_by_more_processes_than_they_need() {
    let blocks = block_diagonal(&[clean(), clean(), DMatrix::zeros(1, 2)]);
    for (matrix, k) in
        [(sparse(&clean()), 2), (sparse(&blocks), 4), (journals().matrix().clone(), 3)]
    {
        let (source, expected) = (Listed::halved(&matrix), fits(&matrix, k, None).unwrap());
        let found = agreed(4, |member| fits(&source.share(&member), k, Some(&member))).unwrap();
        found.iter().zip(&expected).for_each(|(fit, expected)| assert_agrees(fit, expected));
    }
}

#[test]
fn a_weight_is_judged_as_the_sum_of_its_parts() {
    let (matrix, method) = (large(1), BiScore::new(3, 3).refined());
    let mut source = Listed::halved(&matrix);
    source.1.extend([(7, 2999, -64.0), (7, 2999, 64.0)]);
    assert_agrees(&method.fit(&source).unwrap(), &method.fit(&matrix).unwrap());
    source.1.pop();
    assert_fails(method.fit(&source), &["row 7, column 2999", "-6"]);
    let error =
        agreed(2, |member| method.clone().across(member.clone()).fit(&source.share(&member)));
    assert!(error.unwrap_err().contains("row 7, column 2999"));

    for (edge, part) in [((7, 9, f64::NAN), "NaN"), ((5000, 9, 1.0), "5000")] {
        source.1[0] = edge;
        assert_fails(method.fit(&source), &[part]);
    }
}

#[test]
fn a_source_that_changes_or_fails_is_an_error() {
    struct Fickle(Listed, Cell<usize>, fn(&mut Listed));
    impl BipartiteNetwork for Fickle {
        fn shape(&self) -> (usize, usize) {
            self.0.shape()
        }

        fn for_each_edge(&self, _: &mut dyn FnMut(usize, usize, f64)) {
            unreachable!("the crate calls the other");
        }

        fn try_for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, f64)) -> Result<()> {
            let mut edges = self.0.clone();
            if self.1.replace(self.1.get() + 1) > 0 {
                self.2(&mut edges);
            }
            if edges.1.is_empty() {
                return Err(Error::Custom("the disk is gone".into()));
            }
            edges.try_for_each_edge(visit)
        }
    }
    let source = Listed::halved(&large(1));
    let fit = |change| {
        let fickle = Fickle(source.clone(), Cell::new(0), change);
        let result = BiScore::new(3, 3).fit(&fickle);
        assert_eq!(fickle.1.get(), 2);
        result
    };
    fit(|edges| edges.1.reverse()).unwrap();
    assert_fails(fit(|edges| edges.1.push((1, 1, 1.0))), &["other edges"]);
    assert_fails(fit(|edges| edges.1.truncate(9)), &["other edges"]);
    assert_fails(fit(|edges| edges.1[0].2 += 1.0), &["other edges"]);
    assert_fails(fit(|edges| edges.1.clear()), &["the disk is gone"]);
}

#[test]
fn cancelling_at_any_step_stops_every_process() {
    let source = Listed::halved(&journals());
    let run = |last: usize| {
        together(3, |member| {
            let (steps, cancels) = (AtomicUsize::new(0), member.process() == 1);
            let method =
                BiScore::new(3, 3).refined().across(member.clone()).on_progress(move |_| {
                    let is_last = steps.fetch_add(1, Ordering::Relaxed) == last;
                    if cancels && is_last {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                });
            method.fit(&source.share(&member))
        })
    };
    let is_cancelled = |last: &usize| {
        let results = run(*last);
        let cancelled =
            results.iter().filter(|result| matches!(result, Err(Error::Cancelled))).count();
        assert!(cancelled == 3 || results.iter().all(Result::is_ok), "{results:?}");
        cancelled == 3
    };
    assert!((0..).take_while(is_cancelled).count() > 5);
}
