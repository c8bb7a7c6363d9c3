//! Communities through time.

use std::collections::HashSet;

use biscore::dcbm::{Dcbm, HeavyTailed};
use biscore::metrics::error_rate;
use biscore::nalgebra::{DMatrix, DVector};
use biscore::nalgebra_sparse::CsrMatrix;
use biscore::{BiScore, BipartiteNetwork, History, NamedNetwork, Side};

use crate::common::resample::{dealt, plant_moves};
use crate::common::*;

fn sampled(models: &[Dcbm], seed: u64) -> Vec<CsrMatrix<f64>> {
    models.iter().zip(1000 * seed..).map(|(model, seed)| model.sample(seed)).collect()
}

/// Over all periods with one matching, among the rows that `history` labels.
fn error(models: &[Dcbm], history: &History, label: impl Fn(usize, usize) -> usize) -> f64 {
    let seen = |t: usize| {
        history
            .at(t)
            .rows()
            .labels()
            .iter()
            .enumerate()
            .filter_map(move |(row, l)| l.map(|_| (t, row)))
    };
    let pairs = (0..models.len())
        .flat_map(seen)
        .map(|(t, row)| (models[t].labels(Side::Row)[row], label(t, row)));
    let (truth, found): (Vec<_>, Vec<_>) = pairs.unzip();
    error_rate(&truth, &found).unwrap()
}

fn own_error(models: &[Dcbm], history: &History) -> f64 {
    error(models, history, |t, row| history.at(t).rows().labels()[row].unwrap())
}

/// Each row's likeliest label in each period, knowing B, the columns and the chance of switching.
fn limit(models: &[Dcbm], periods: &[CsrMatrix<f64>], switching: f64) -> Vec<Vec<usize>> {
    let (k, l) = models[0].b().shape();
    let likelihoods = models.iter().zip(periods).map(|(model, adj)| {
        let groups =
            DMatrix::from_fn(adj.ncols(), l, |col, c| f64::from(model.labels(Side::Col)[col] == c));
        let mut rates = model.b()
            * DMatrix::from_diagonal(&groups.tr_mul(&DVector::from_column_slice(model.gamma())));
        rates.row_iter_mut().for_each(|mut row| row /= row.sum());
        rates.map(f64::ln) * adj.multiply(Side::Row, &groups).unwrap().transpose()
    });
    let likelihoods: Vec<DMatrix<f64>> = likelihoods.collect();
    let step = DMatrix::from_fn(k, k, |a, b| {
        if a == b { 1.0 - switching } else { switching / (k - 1) as f64 + 1e-12 }
    });
    let of_row = |row: usize| {
        let seen = |t: usize| {
            likelihoods[t].column(row).add_scalar(-likelihoods[t].column(row).max()).map(f64::exp)
        };
        let pass = |times: &mut dyn Iterator<Item = usize>| {
            let (mut chances, mut all) =
                (DVector::repeat(k, 1.0), vec![DVector::zeros(k); periods.len()]);
            for t in times {
                all[t] = chances.clone();
                chances = (&step * chances.component_mul(&seen(t))).normalize();
            }
            all
        };
        let (before, after) = (pass(&mut (0..periods.len())), pass(&mut (0..periods.len()).rev()));
        (0..periods.len())
            .map(|t| before[t].component_mul(&after[t]).component_mul(&seen(t)).imax())
            .collect()
    };
    (0..periods[0].nrows()).map(of_row).collect()
}

#[test]
#[ignore = "a study"]
fn the_chains_reach_the_limit_and_find_the_rate_of_switching() {
    assert_the_limit_is_reached(5, 10);
}

#[test]
fn the_chains_reach_the_limit_in_one_draw() {
    assert_the_limit_is_reached(1, 1);
}

fn assert_the_limit_is_reached(settings: usize, seeds: u64) {
    for (cols, counts, length, degree, switching) in [
        (2000, (4, 4), 10, 6.0, 0.02),
        (2000, (4, 4), 10, 15.0, 0.1),
        (3000, (3, 5), 20, 10.0, 0.05),
        (2000, (4, 4), 10, 30.0, 0.3),
        (2000, (6, 6), 10, 5.0, 0.0),
    ]
    .into_iter()
    .take(settings)
    {
        let mut means = DVector::zeros(4);
        for seed in 0..seeds {
            let models = HeavyTailed::new((2000, cols), counts)
                .mean_degree(degree)
                .drifting(length, switching, seed)
                .unwrap();
            let periods = sampled(&models, seed);
            let history = BiScore::new(counts.0, counts.1).over_time().fit(&periods).unwrap();
            let (best, moved) = (
                limit(&models, &periods, switching),
                history.moves(Side::Row).iter().map(|step| step.node()),
            );
            let moved = moved.collect::<HashSet<_>>().len() as f64 / 2000.0;
            let errors =
                [own_error(&models, &history), error(&models, &history, |t, row| best[row][t])];
            means +=
                DVector::from_vec(vec![errors[0], errors[1], history.switching(Side::Row), moved])
                    / seeds as f64;
        }
        println!(
            "{counts:?}, {degree}, {switching}: error, limit, switching, moved {:.4?}",
            means.as_slice()
        );
        assert!(means[0] <= means[1] + 0.003 && (means[2] - switching).abs() <= 0.01);
        assert!(switching > 0.0 || means[3] < 0.005);
    }
}

#[test]
fn a_long_series_whose_sum_shows_nothing_is_followed() {
    let models =
        HeavyTailed::new((400, 400), (3, 3)).mean_degree(30.0).drifting(60, 0.25, 1).unwrap();
    let history = BiScore::new(3, 3).over_time().fit(&sampled(&models, 1)).unwrap();
    assert!(own_error(&models, &history) < 0.02, "{}", own_error(&models, &history));
}

/// The model with its rows' and its columns' labels changed, and all weights multiplied.
fn changed(model: &Dcbm, label: impl Fn(usize, usize) -> usize, scale: f64) -> Dcbm {
    let [rows, cols] = Side::BOTH
        .map(|side| model.labels(side).iter().zip(0..).map(|(&c, node)| label(node, c)).collect());
    Dcbm::new(model.b() * scale, rows, cols, model.theta().to_vec(), model.gamma().to_vec())
        .unwrap()
}

#[test]
fn a_community_is_born_halfway_and_another_vanishes() {
    let model = HeavyTailed::new((1000, 1000), (5, 5)).mean_degree(15.0).model(2).unwrap();
    // Community 4 splits from 0 in period 5, and 3 joins 2 in period 8. Each is the smaller of its pair.
    let label = |t: usize, node: usize, c: usize| match c {
        4 if t < 5 || node.is_multiple_of(4) => 0,
        3 if t >= 8 || node.is_multiple_of(4) => 2,
        _ => c,
    };
    let models: Vec<Dcbm> =
        (0..10).map(|t| changed(&model, |node, c| label(t, node, c), 1.0)).collect();
    let history = BiScore::new(5, 5).over_time().fit(&sampled(&models, 2)).unwrap();
    assert!(own_error(&models, &history) < 0.005, "{}", own_error(&models, &history));
    let filled = |t: usize| history.at(t).rows().sizes().iter().filter(|&&size| size > 5).count();
    assert_eq!((0..10).map(filled).collect::<Vec<_>>(), [4, 4, 4, 4, 4, 5, 5, 5, 4, 4]);
    let stays = |t| history.transitions_from(Side::Row, t).unwrap().diagonal().min();
    assert!(
        stays(1) > 0.98
            && (stays(4) - 0.625).abs() < 0.1
            && history.transitions_from(Side::Row, 9).is_none()
    );
    let sure = history.moves(Side::Row).iter().filter(|step| step.certainty() > 0.99);
    assert!(sure.filter(|step| step.period() == 5).count() > 110);
}

#[test]
fn periods_can_be_light_heavy_or_empty_and_nodes_absent() {
    let family = HeavyTailed::new((600, 600), (3, 3)).mean_degree(10.0);
    let scales = [1.0, 10.0, 0.1, 0.0, 1.0, 10.0];
    let models = family.drifting(6, 0.03, 3).unwrap();
    let models: Vec<Dcbm> =
        models.iter().zip(scales).map(|(model, scale)| changed(model, |_, c| c, scale)).collect();
    let periods = sampled(&models, 3);
    let history = BiScore::new(3, 3).over_time().fit(&periods).unwrap();
    assert!(own_error(&models, &history) < 0.02 && history.at(3).rows().unassigned().len() == 600);
    assert!(
        history.at(0).modularity(&periods[0]).unwrap() > 0.3
            && history.at(99).rows().labels().is_empty()
    );

    // By name, each period has only the nodes with edges, in an order of its own, and its own unit.
    let named = |(t, adj): (usize, &CsrMatrix<f64>)| {
        let mut edges: Vec<_> =
            adj.triplet_iter().map(|(row, col, w)| (row, col, w * 1e3f64.powi(t as i32))).collect();
        edges.sort_by_key(|edge| (edge.0 * (t + 7) + edge.1) % 101);
        NamedNetwork::from_edges(edges).unwrap()
    };
    let by_name = BiScore::new(3, 3)
        .over_time()
        .fit(&periods.iter().enumerate().map(named).collect::<Vec<_>>())
        .unwrap();
    assert!(
        error(&models, &history, |t, row| by_name.at(t).rows().label_of(&row.to_string()).unwrap())
            < 0.02
    );
}

#[test]
fn one_period_is_the_refined_fit_and_bad_input_is_an_error() {
    let (method, refined) =
        (BiScore::new(4, 5).over_time(), BiScore::new(4, 5).refined().fit(&journals()).unwrap());
    assert_eq!(*method.fit(&[journals()]).unwrap().at(0), refined);
    let nothing = NamedNetwork::from_edges([("a", "x", 0.0); 0]).unwrap();
    assert_eq!(*method.fit(&[nothing.clone(), journals()]).unwrap().at(1), refined);
    assert_fails(method.fit(&[nothing]), &["none of the 1 periods"]);
    assert_fails(method.fit(&[clean(), -clean()]), &["period 1", "row 0, column 0"]);
    assert_fails(
        method.fit(&[&journals() as &dyn BipartiteNetwork, &clean()]),
        &["names in period 0", "period 1"],
    );
    assert_fails(method.fit(&[journals()]).unwrap().with_times([1, 2]), &["each of the 1"]);
}

#[test]
fn bursts_and_nodes_between_communities_are_no_moves() {
    // Half of the nodes lie between communities, and an edge has several counts to deal.
    let model = HeavyTailed::new((150, 150), (3, 3)).mean_degree(1500.0).mixed(0.5, 1).unwrap();
    let (method, mut periods) = (BiScore::new(3, 3).over_time(), dealt(&model.sample(1), true, 1));
    let moved = |history: &History, side| {
        history.moves(side).iter().map(|step| step.node()).collect::<HashSet<_>>()
    };
    let still = method.fit(&periods).unwrap();
    assert!(
        Side::BOTH
            .iter()
            .all(|&side| moved(&still, side).len() <= 3 && still.switching(side) < 0.005),
        "{still}"
    );

    let shares = model.shares(Side::Row);
    let classes: Vec<usize> = shares.row_iter().map(|row| row.transpose().imax()).collect();
    let (movers, found) =
        (plant_moves(&mut periods, &classes, 1), moved(&method.fit(&periods).unwrap(), Side::Row));
    let right = movers.iter().filter(|mover| found.contains(mover)).count();
    assert!(right >= 10 && found.len() <= right + 3, "{right} of 15, and {} in all", found.len());
}

#[test]
fn many_components_are_followed_apart() {
    // In each of 200 clubs, the second member changes games. As one part, this would take minutes.
    let period = |game: usize| {
        let club = |c: usize| {
            [(0, 0, 30.0), (1, game, 30.0), (2, 1, 30.0), (2, 0, 1.0)]
                .map(|(i, j, w)| (3 * c + i, 2 * c + j, w))
        };
        NamedNetwork::from_edges((0..200).flat_map(club)).unwrap()
    };
    let history =
        BiScore::new(400, 400).over_time().fit(&[period(0), period(0), period(1)]).unwrap();
    let moves = history.moves(Side::Row);
    assert!(
        moves.len() == 200 && moves.iter().all(|step| step.period() == 2 && step.node() % 3 == 1),
        "{history}"
    );
    assert!((history.switching(Side::Row) - 1.0 / 6.0).abs() < 0.01);
}
