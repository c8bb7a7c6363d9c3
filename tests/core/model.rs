//! The fitted model and its predictions.

use approx::assert_relative_eq;
use biscore::dcbm::{Dcbm, HeavyTailed, Setting};
use biscore::nalgebra::{DMatrix, dmatrix};
use biscore::nalgebra_sparse::CsrMatrix;
use biscore::{Model, Side};

use crate::common::*;

/// The mean relative errors of θ, γ and B, with the truth normalised as the estimates are.
fn errors(truth: &Dcbm, model: &Model) -> [f64; 3] {
    let sides =
        [(Side::Row, truth.theta(), model.theta()), (Side::Col, truth.gamma(), model.gamma())];
    let [rows, cols] = sides.map(|(side, actual, estimated)| {
        let labels = truth.labels(side);
        let members = |label| (0..labels.len()).filter(move |&node| labels[node] == label);
        let mean = |label| {
            members(label).map(|node| actual[node]).sum::<f64>() / members(label).count() as f64
        };
        let means: Vec<f64> = (0..=*labels.iter().max().unwrap()).map(mean).collect();
        let partner = |label| {
            let votes = |c: &usize| {
                members(label).filter(|&node| model.labels(side)[node] == Some(*c)).count()
            };
            (0..means.len()).max_by_key(votes).unwrap()
        };
        let error =
            (0..labels.len()).map(|i| (estimated[i] * means[labels[i]] / actual[i] - 1.0).abs());
        (
            error.sum::<f64>() / labels.len() as f64,
            (0..means.len()).map(partner).collect::<Vec<_>>(),
            means,
        )
    });
    let b = truth.b().map_with_location(|k, l, b| {
        (model.b()[(rows.1[k], cols.1[l])] / (b * rows.2[k] * cols.2[l]) - 1.0).abs()
    });
    [rows.0, cols.0, b.mean()]
}

#[test]
fn the_expected_matrix_gives_the_parameters_back() {
    let truth = Setting::paper()[0].model(1);
    let model =
        Model::estimate(&truth.expected(), truth.labels(Side::Row), truth.labels(Side::Col))
            .unwrap();
    assert!(errors(&truth, &model).iter().all(|&error| error < 1e-12));
}

#[test]
fn estimates_approach_the_truth_as_networks_grow() {
    let [small, large] = [0, 5].map(|setting| {
        let runs = (0..4).map(|seed| {
            let truth = Setting::paper()[setting].model(seed);
            let adj = truth.sample(seed);
            errors(&truth, &fit("refined", (2, 3), &adj).unwrap().model(&adj).unwrap())
        });
        runs.fold([0.0; 3], |sum, run| [0, 1, 2].map(|i| sum[i] + run[i] / 4.0))
    });
    // Six times the nodes divide the error of θ and γ by √6, and that of B by 6.
    assert!((0..3).all(|i| large[i] < 0.5 * small[i]) && large[2] < 0.01, "{small:?} {large:?}");
}

#[test]
fn the_log_likelihood_is_the_sum_over_all_cells() {
    let adj = dmatrix![5., 4., 1., 0.; 9., 7., 0., 3.; 1., 0., 5., 4.; 0., 0., 20_000., 11.];
    let model = Model::estimate(&adj, &[0, 0, 1, 1], &[0, 0, 1, 1]).unwrap();
    let cell = |i: usize, j: usize, count: f64| {
        let mean = model.theta()[i] * model.gamma()[j] * model.b()[(i / 2, j / 2)];
        count * mean.ln() - mean - (1..=count as u32).map(|k| f64::from(k).ln()).sum::<f64>()
    };
    assert_relative_eq!(
        model.log_likelihood(),
        adj.map_with_location(cell).sum(),
        max_relative = 1e-9
    );
}

#[test]
fn the_nodes_of_a_refined_fit_are_predicted_as_labelled_unless_a_prior_on_degree_is_overruled() {
    let heavy = HeavyTailed::new((900, 700), (3, 4)).mean_degree(6.0).model(2).unwrap().sample(2);
    // More structure than is asked for, and weights that repeat in bursts.
    let mut bursty = HeavyTailed::new((900, 1500), (9, 9))
        .mean_degree(25.0)
        .contrast(20.0)
        .model(3)
        .unwrap()
        .sample(3);
    bursty.values_mut().iter_mut().step_by(3).for_each(|weight| *weight *= 6.0);
    let apart = sparse(&block_diagonal(&[clean(), 1e6 * clean()]));
    // Only a block model has a prior on degree. The last number is how many nodes in 1,000 may overrule it.
    for (adj, counts, allowed) in [
        (heavy, (3, 4), 5),
        (bursty, (3, 2), 0),
        (apart, (4, 4), 0),
        (Setting::paper()[6].model(1).sample(1), (2, 3), 5),
    ] {
        let found = fit("refined", counts, &adj).unwrap();
        let model = found.model(&adj).unwrap();
        for (side, lines) in [(Side::Col, adj.transpose()), (Side::Row, adj)] {
            let (lines, mut overruled): (CsrMatrix<f64>, _) = (lines, 0);
            for (node, line) in lines.row_iter().enumerate() {
                let edges = line.col_indices().iter().copied().zip(line.values().iter().copied());
                let (new, partition) = (model.predict(side, edges).unwrap(), found.side(side));
                if new.community() != partition.labels()[node] {
                    // Only a prediction lets a few edges that all point elsewhere overrule the prior.
                    assert!(line.nnz() <= 5, "{side} {node}");
                    overruled += 1;
                    continue;
                }
                let posterior = DMatrix::from_row_slice(1, new.posterior().len(), new.posterior());
                assert!((posterior - partition.posteriors().unwrap().row(node)).amax() < 1e-3);
            }
            assert!(
                1000 * overruled <= allowed * lines.nrows(),
                "{overruled} of {} {side}s",
                lines.nrows()
            );
        }
    }
}

#[test]
fn held_out_nodes_are_predicted_from_any_methods_model() {
    let truth = Setting::paper()[22].model(4);
    let adj = DMatrix::from(&truth.sample(4));
    let seen = adj.rows(0, 800).into_owned();
    for method in METHODS {
        let model = fit(method, (2, 3), &seen).unwrap().model(&seen).unwrap();
        let predict = |row| {
            model.predict(Side::Row, adj.row(row).iter().copied().enumerate()).unwrap().community()
        };
        let found: Vec<_> = (800..1000).map(predict).collect();
        assert_eq!(
            biscore::metrics::error_rate(&truth.labels(Side::Row)[800..], &found).unwrap(),
            0.0
        );
    }
}

#[test]
fn a_node_without_a_known_neighbour_is_unassigned() {
    let adj = block_diagonal(&[clean(), dmatrix![1.0]]);
    for method in ["biscore", "refined"] {
        let model = fit(method, (2, 2), &adj).unwrap().model(&adj).unwrap();
        assert_eq!((model.theta()[4], model.labels(Side::Row)[4]), (0.0, None));
        for (edges, ignored) in
            [(vec![], 0), (vec![(0, 0.0)], 0), (vec![(4, 2.0), (usize::MAX, 1.0)], 2)]
        {
            let new = model.predict(Side::Col, edges).unwrap();
            assert_eq!(
                (new.community(), new.posterior(), new.ignored()),
                (None, &[0.0; 2][..], ignored)
            );
        }
        assert_eq!(
            model.predict(Side::Row, [(3, f64::MAX), (3, f64::MAX)]).unwrap().posterior(),
            [0.0, 1.0]
        );
        assert_fails(model.predict(Side::Row, [(2, -1.0)]), &["column 2 has weight -1"]);
        assert_fails(model.predict_named(Side::Row, [("x", 1.0)]), &["no names"]);
    }
    assert_fails(
        fit("biscore", (2, 2), &adj).unwrap().model(&clean()),
        &["4 rows", "5 row labels"],
    );
}

#[test]
fn a_degree_unlike_any_fitted_leaves_the_decision_to_the_edges() {
    let network = journals();
    for method in ["biscore", "refined"] {
        assert_predicts_at_any_scale(
            &fit(method, (4, 5), &network).unwrap().model(&network).unwrap(),
        );
    }
}

#[test]
fn a_model_of_many_communities_predicts_from_its_labels() {
    // Rules of nodes x K x L would take 8e10 operations here.
    let edges = (0..20_000).flat_map(|i| [(i, i, 5.0), (i, i / 10 * 10, 5.0)]);
    let network = biscore::NamedNetwork::from_edges(edges).unwrap();
    let labels: Vec<usize> = (0..20_000).map(|i| i / 10).collect();
    let model = Model::estimate(&network, &labels, &labels).unwrap();
    assert_eq!(model.predict(Side::Row, [(12_345, 5.0)]).unwrap().community(), Some(1234));
}
