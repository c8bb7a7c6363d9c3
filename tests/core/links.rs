//! Which communities go together, and the roles of the nodes.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use biscore::dcbm::HeavyTailed;
use biscore::nalgebra::{DMatrix, dmatrix};
use biscore::{BiScore, BipartiteNetwork, Fit, NBiSc, Role, Side, input};

use crate::common::*;

/// Against the table of blocks, which is summed from the network itself.
#[track_caller]
fn assert_links(found: &Fit, network: &impl BipartiteNetwork) {
    let blocks = found.block_weights(network).unwrap();
    let lifts = (&blocks * blocks.sum()).component_div(&(blocks.column_sum() * blocks.row_sum()));
    let links = found.links();
    assert_eq!(links.len(), lifts.iter().filter(|&&lift| lift > 1.0 + 1e-6).count());
    assert!(!links.is_empty() && links.is_sorted_by(|a, b| a.lift() >= b.lift()));
    for link in links {
        assert_eq!(link.weight(), blocks[(link.row(), link.col())]);
        assert_relative_eq!(link.lift(), lifts[(link.row(), link.col())], max_relative = 1e-6);
    }
}

#[test]
fn every_result_has_its_links() {
    let adj = HeavyTailed::new((120, 90), (3, 4)).mean_degree(40.0).model(1).unwrap().sample(1);
    let mut adj = DMatrix::from(&adj);
    // An outlier keeps its weight, and each component has its own scale.
    adj[(0, 0)] = 5000.0;
    let adj = block_diagonal(&[adj.clone(), 7.0 * adj, dmatrix![1.0]]);
    let tree = BiScore::hierarchy().fit(&adj).unwrap();
    let mixed = BiScore::mixed(6).fit(&adj).unwrap();
    let history = BiScore::new(6, 8).over_time().fit(&[adj.clone(), adj.clone()]).unwrap();
    let mut fits = vec![tree.finest(), tree.cut(3, 2).unwrap(), mixed.fit().clone()];
    fits.extend(METHODS.map(|method| fit(method, (6, 8), &adj).unwrap()));
    fits.extend([tree.main(), history.at(1)].map(Fit::clone));
    fits.push(Fit::from_labels(&adj, fits[3].rows().labels(), fits[0].cols().labels()).unwrap());
    fits.push(fits[3].renumbered_like(&fits[4]).unwrap());
    fits.iter().for_each(|found| assert_links(found, &adj));
    for summary in [tree.to_string(), mixed.to_string(), history.to_string(), fits[3].to_string()] {
        assert!(["row", "column"].iter().all(|side| summary.contains(&format!("goes to {side}"))));
    }
    assert!(tree.cut(200, 2).unwrap().links().is_empty());
}

#[test]
fn there_are_no_links_in_chance_or_with_negative_sums() {
    let product = DMatrix::from_fn(4, 4, |i, j| 0.1 * (1 + i) as f64 * (3 + j) as f64);
    assert!(Fit::from_labels(&product, &[0, 0, 1, 1], &[0, 1, 2, 1]).unwrap().links().is_empty());
    assert!(NBiSc::new(2, 2).fit(&dmatrix![9., -1.; -1., 8.]).unwrap().links().is_empty());
    for scale in [1e-320, 1e307] {
        let links =
            Fit::from_labels(&(scale * clean()), &[0, 0, 1, 1], &[0, 0, 1, 1]).unwrap().links();
        assert!(links.len() == 2 && links.iter().all(|link| (link.lift() - 1.8).abs() < 0.01));
    }
}

#[test]
fn the_summary_says_where_the_weight_goes() {
    let plays = [("ann", "rock", 2), ("bo", "rock", 18), ("ann", "jazz", 18), ("bo", "jazz", 2)];
    let summary = BiScore::new(2, 2).fit(&input::edges(plays).unwrap()).unwrap().to_string();
    let expected = "  0: ann (1 row)\n     90% of its weight goes to column community 1 (led by jazz; lift 1.8)\n";
    assert!(summary.contains(expected), "{summary}");
}

/// The values are those of `czvalues(weighted = TRUE)` in version 2.24 of R's bipartite package.
#[test]
fn roles_are_those_of_the_bipartite_package() {
    let web = dmatrix![
        9., 4., 2., 1., 0., 0., 0.; 5., 8., 1., 0., 1., 0., 0.; 2., 1., 6., 0., 0., 1., 0.;
        0., 1., 0., 7., 9., 0., 1.; 1., 0., 0., 12., 3., 2., 0.; 0., 0., 1., 4., 2., 1., 1.;
        0., 0., 0., 1., 0., 11., 5.; 1., 0., 0., 0., 1., 3., 14.
    ];
    let rows = [
        [0.790564, 0.333591, -1.124155, 0.874253, 0.216144, -1.090396, HALF, -HALF],
        [0.074953, 0.115921, 0.123788, 0.224317, 0.337502, 0.572540, 0.085921, 0.225052],
    ];
    let cols = [
        [1.120130, -0.317205, -0.802925, HALF, -HALF, -HALF, HALF],
        [0.167596, 0.111341, 0.215858, 0.141258, 0.215559, 0.443275, 0.239595],
    ];
    const HALF: f64 = std::f64::consts::FRAC_1_SQRT_2;
    for web in [1e-300 * web.clone(), 1e300 * web] {
        let found = Fit::from_labels(&web, &labels("00011122"), &labels("0001122")).unwrap();
        for (side, expected) in [(Side::Row, rows.as_flattened()), (Side::Col, cols.as_flattened())]
        {
            let roles: Vec<Role> = found.roles(&web, side).unwrap().into_iter().flatten().collect();
            let values = roles.iter().map(Role::z).chain(roles.iter().map(Role::participation));
            assert_abs_diff_eq!(&values.collect::<Vec<_>>()[..], expected, epsilon = 1e-6);
        }
    }
}

#[test]
fn roles_need_a_label_and_the_fitted_network() {
    let adj = clean().insert_row(4, 0.0);
    let found = fit("biscore", (2, 2), &adj).unwrap();
    let roles = found.roles(&adj, Side::Row).unwrap();
    // By symmetry no member stands out, and each sends a tenth of its weight away.
    assert_eq!((roles[0].unwrap().z(), roles[4]), (0.0, None));
    assert_abs_diff_eq!(roles[0].unwrap().participation(), 1.0 - 0.81 - 0.01, epsilon = 1e-12);
    assert_fails(found.roles(&clean(), Side::Row), &["4 rows"]);
}

#[test]
fn a_whole_network_is_predicted_by_name_or_by_number() {
    let model = fit("refined", (4, 5), &journals()).unwrap().model(&journals()).unwrap();
    for side in Side::BOTH {
        for all in
            [model.predict_all(side, &journals()), model.predict_all(side, journals().matrix())]
        {
            let found: Vec<_> = all.unwrap().iter().map(|new| new.community()).collect();
            assert_eq!(found, model.labels(side));
        }
    }
    assert_fails(model.predict_all(Side::Row, &clean()), &["29 columns", "has 4"]);
    let unnamed = fit("refined", (2, 2), &clean()).unwrap().model(&clean()).unwrap();
    assert_fails(unnamed.predict_all(Side::Row, &journals()), &["no names"]);
}

#[test]
fn thousands_of_components_need_no_table_of_all_pairs() {
    // A dense table of these 25,000 x 25,000 communities would take 5 GB.
    let network = input::edges((0..25_000).map(|node| (node, node, 2))).unwrap();
    let nodes: Vec<usize> = (0..25_000).collect();
    let found = Fit::from_labels(&network, &nodes, &nodes).unwrap();
    assert_eq!(found.links().len(), 25_000);
    assert_abs_diff_eq!(found.links()[7].lift(), 25_000.0, epsilon = 1e-6);
    assert_abs_diff_eq!(found.modularity(&network).unwrap(), 1.0 - 1.0 / 25_000.0, epsilon = 1e-9);
    let roles = found.roles(&network, Side::Col).unwrap();
    assert!(roles.iter().all(|role| role.unwrap().participation() == 0.0));
    assert_eq!(found.block_order(&network).unwrap(), [nodes.clone(), nodes]);
    assert_fails(found.block_weights(&network), &["25000 x 25000", "too many"]);
    #[cfg(feature = "plot")]
    assert!(biscore::plot::knowledge_sources(&network, &found).unwrap().contains("30 of 25000"));
}
