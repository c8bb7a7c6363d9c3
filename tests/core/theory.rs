//! The paper's propositions, on the expected matrix.

use approx::assert_abs_diff_eq;
use biscore::dcbm::Dcbm;
use biscore::embed::{Component, Embedding, Scaling};
use biscore::nalgebra::{DMatrix, DVector};
use biscore::{BiScore, Pipeline, Result, Side, SpectralEmbedder};
use proptest::prelude::*;

use crate::common::*;

/// Enough nodes for Lanczos to be used, and for no ratio to be clipped.
const SHAPE: (usize, usize) = (400, 450);

fn parameters(len: usize) -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec(0.05..1.0, len)
}

/// Models whose B has full rank, and columns and rows that are far from proportional.
fn models(counts: impl Strategy<Value = (usize, usize)>) -> impl Strategy<Value = Dcbm> {
    let noise = prop::collection::vec(0.2..0.3, 25);
    (counts, noise, parameters(SHAPE.0), parameters(SHAPE.1)).prop_map(
        |((k, l), noise, theta, gamma)| {
            let rank = k.min(l);
            let is_strong = |i: usize, j: usize| {
                i % rank == j % rank || (i.max(j) >= rank && (i.max(j) + 1) % rank == i.min(j))
            };
            let b = DMatrix::from_fn(k, l, |i, j| {
                noise[5 * i + j] + if is_strong(i, j) { 0.7 } else { 0.0 }
            });
            let labels = |nodes: usize, count: usize| (0..nodes).map(|node| node % count).collect();
            Dcbm::new(b, labels(SHAPE.0, k), labels(SHAPE.1, l), theta, gamma).unwrap()
        },
    )
}

fn any_counts() -> impl Strategy<Value = (usize, usize)> {
    prop::sample::select(&[(2, 2), (2, 3), (3, 2), (3, 3), (3, 4), (4, 3), (5, 5)][..])
}

/// The length of the degree parameters within each community.
fn norms(model: &Dcbm, side: Side, parameters: &[f64]) -> DVector<f64> {
    let mut squares = DVector::zeros(model.labels(side).iter().max().unwrap() + 1);
    model.labels(side).iter().zip(parameters).for_each(|(&label, x)| squares[label] += x * x);
    squares.map(f64::sqrt)
}

fn fit_expected(model: &Dcbm) -> biscore::Fit {
    BiScore::new(model.b().nrows(), model.b().ncols()).fit(&model.expected()).unwrap()
}

struct SingularVectors;

impl SpectralEmbedder for SingularVectors {
    fn embed(&self, component: &Component, rank: usize) -> Result<Embedding> {
        let svd = component.svd(Scaling::Raw, rank)?;
        Ok(Embedding::new(
            svd.vectors(Side::Row).clone(),
            svd.vectors(Side::Col).clone(),
            svd.values().to_vec(),
        ))
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn ratios_are_equal_within_a_community_and_give_the_truth(model in models(any_counts())) {
        let found = fit_expected(&model);
        prop_assert_eq!(error(&model, &found), 0.0);
        for side in Side::BOTH {
            let points = found.side(side).points();
            // Node c is the first of community c.
            assert_abs_diff_eq!(*points, points.select_rows(model.labels(side)), epsilon = 1e-6);
        }
    }

    #[test]
    fn ratios_depend_on_the_degree_parameters_only_through_their_norms(
        model in models(any_counts()),
        theta in parameters(SHAPE.0),
        gamma in parameters(SHAPE.1),
    ) {
        let rescaled = |side, old: &[f64], new: Vec<f64>| -> Vec<f64> {
            let factors = norms(&model, side, old).component_div(&norms(&model, side, &new));
            new.iter().zip(model.labels(side)).map(|(x, &label)| x * factors[label]).collect()
        };
        let (theta, gamma) = (rescaled(Side::Row, model.theta(), theta), rescaled(Side::Col, model.gamma(), gamma));
        let [z, w] = Side::BOTH.map(|side| model.labels(side).to_vec());
        let other = Dcbm::new(model.b().clone(), z, w, theta, gamma).unwrap();
        let (before, after) = (fit_expected(&model), fit_expected(&other));
        for side in Side::BOTH {
            // A singular vector's sign is arbitrary, and inner products do not see it.
            let [a, b] = [&before, &after].map(|fit| fit.side(side).points().rows(0, 20).into_owned());
            assert_abs_diff_eq!(&a * a.transpose(), &b * b.transpose(), epsilon = 1e-5);
        }
    }

    #[test]
    fn proposition_1_gives_the_svd_of_the_expected_matrix(model in models(any_counts())) {
        let (k, l) = model.b().shape();
        let rank = k.min(l);
        let sides = [(Side::Row, model.theta()), (Side::Col, model.gamma())];
        let [row_norms, col_norms] = sides.map(|(side, parameters)| norms(&model, side, parameters));
        // ‖θ‖ ‖γ‖ S.
        let s = DMatrix::from_diagonal(&row_norms) * model.b() * DMatrix::from_diagonal(&col_norms);
        let found = Pipeline::with_embedder(k, l, SingularVectors).rank(rank + 2).fit(&model.expected()).unwrap();
        prop_assert_eq!(&found.singular_values()[rank..], [0.0; 2]);

        for ((side, parameters), (gram, norms)) in sides.into_iter().zip([(&s * s.transpose(), row_norms), (s.transpose() * &s, col_norms)]) {
            let eigen = gram.try_symmetric_eigen(f64::EPSILON, 1000).unwrap();
            let mut order: Vec<usize> = (0..norms.len()).collect();
            order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
            for (column, &at) in order[..rank].iter().enumerate() {
                approx::assert_relative_eq!(found.singular_values()[column], eigen.eigenvalues[at].sqrt(), max_relative = 1e-7);
                let expected = DVector::from_fn(parameters.len(), |node, _| {
                    let label = model.labels(side)[node];
                    parameters[node] / norms[label] * eigen.eigenvectors[(label, at)]
                });
                let vector = found.side(side).points().column(column);
                assert_abs_diff_eq!(vector * vector.dot(&expected).signum(), expected, epsilon = 1e-6);
            }
        }
    }

    #[test]
    fn proposition_3_keeps_communities_two_apart(model in models((2..6usize).prop_map(|k| (k, k)))) {
        let found = fit_expected(&model);
        for points in Side::BOTH.map(|side| found.side(side).points()) {
            for (a, b) in (0..model.b().nrows()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                prop_assert!((points.row(a) - points.row(b)).norm() >= 2.0 - 1e-6);
            }
        }
    }
}
