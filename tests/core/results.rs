//! What can be asked of a fit.

use biscore::dcbm::HeavyTailed;
use biscore::nalgebra::{DMatrix, dmatrix};
use biscore::nalgebra_sparse::{CooMatrix, CscMatrix};
use biscore::{BiSc, BipartiteNetwork, Fit, NamedNetwork, Side, Unassigned, input};

use crate::common::*;

#[test]
fn a_fit_keeps_the_names_and_prints_the_leaders() {
    let found = fit("biscore", (4, 5), &journals()).unwrap();
    let field = found.cols().label_of("Econometrica").unwrap();
    // JBES cites these two most, and others cite JOE the less.
    let leaders = format!("\n  {field}: JOE, Econometrica, ");
    assert!(found.to_string().contains(&leaders), "{found}");
    assert_eq!((found.cols().names_in(field).len(), found.cols().label_of("nobody")), (8, None));
    assert!(found.cols().names_in(5).is_empty());

    let bare = fit("biscore", (2, 2), &clean()).unwrap();
    assert_eq!(
        (bare.rows().names(), bare.rows().label_of("1"), bare.rows().names_in(0)),
        (None, None, vec![])
    );
}

#[test]
fn typical_means_heavy_and_distinctive() {
    // With lifts of 1.2 and 0.8, the scores are 100 ln 0.96, 45 ln 1.2 and 5 ln 1.2.
    let adj = dmatrix![100., 45., 5., 100.; 100., 0., 0., 150.];
    let network = NamedNetwork::new(&adj, ["a", "b"], ["hub", "heavy", "light", "other"]).unwrap();
    let found = Fit::from_labels(&network, &[0, 1], &[0, 0, 0, 1]).unwrap();
    assert_eq!(found.cols().names_in(0), ["heavy", "light", "hub"]);
    let together = Fit::from_labels(&network, &[0, 0], &[0, 0, 0, 0]).unwrap();
    assert_eq!(together.cols().names_in(0), ["other", "hub", "heavy", "light"]);
}

#[test]
fn another_network_is_refused() {
    let edges = [("a", "x", 9), ("b", "y", 8), ("c", "x", 7), ("c", "y", 1)];
    let (named, reordered) =
        (input::edges(edges).unwrap(), input::edges(edges.iter().rev()).unwrap());
    let found = fit("biscore", (2, 2), &named).unwrap();
    assert_fails(found.modularity(&reordered), &["not the network", r#"row 0 is "c""#]);
    assert_fails(found.model(reordered.matrix()), &["not the network", "another order"]);

    let adj = DMatrix::from(&HeavyTailed::new((300, 200), (2, 2)).model(1).unwrap().sample(1));
    let mut swapped = adj.clone();
    swapped.swap_rows(5, 6);
    let numbered = |adj| NamedNetwork::new(adj, 1..=300, 1..=200).unwrap();
    assert_fails(fit("biscore", (2, 2), &adj).unwrap().block_weights(&swapped), &["another order"]);
    let found = fit("biscore", (2, 2), &numbered(&adj)).unwrap();
    assert_fails(found.block_order(&numbered(&swapped)), &["another order"]);
}

#[test]
fn the_same_network_is_accepted_in_any_storage() {
    for scale in [1e-200, 1.0 / 3.0, 1e200] {
        let adj = HeavyTailed::new((300, 200), (2, 2)).model(1).unwrap().sample(1) * scale;
        let mut halves = CooMatrix::new(300, 200);
        adj.triplet_iter().for_each(|(i, j, w)| (0..2).for_each(|_| halves.push(i, j, w / 2.0)));
        let found = fit("refined", (2, 2), &adj).unwrap();
        let expected = found.modularity(&adj).unwrap();
        let others: [&dyn BipartiteNetwork; 3] =
            [&DMatrix::from(&adj), &CscMatrix::from(&adj), &halves];
        assert!(
            others.iter().all(|other| (found.modularity(other).unwrap() - expected).abs() < 1e-12)
        );
    }
    // Names say who the nodes are, whatever their weights.
    let named = |adj| NamedNetwork::new(&adj, ["a", "b", "c", "d"], ["w", "x", "y", "z"]).unwrap();
    let found = fit("biscore", (2, 2), &named(clean())).unwrap();
    assert_eq!(
        found.block_weights(&named(DMatrix::identity(4, 4))).unwrap(),
        dmatrix![2., 0.; 0., 2.]
    );
}

#[test]
fn a_fit_arranges_any_network() {
    let adj = dmatrix![-1., 8., 0., -1.; 0., 0., 0., 0.; 9., -1., 0., 7.; -1., 9., 0., -1.];
    let found = BiSc::new(2, 2).fit(&adj).unwrap();
    assert_eq!(found.block_weights(&adj).unwrap(), dmatrix![-4., 17.; 16., -1.]);
    assert_eq!(found.block_order(&adj).unwrap(), [vec![3, 0, 2, 1], vec![1, 0, 3, 2]]);
    assert_fails(found.subnetwork(&adj, Side::Col, 2), &["no column community 2"]);

    let (network, found) = (journals(), fit("biscore", (4, 5), &journals()).unwrap());
    let part =
        found.subnetwork(&network, Side::Col, found.cols().label_of("JOE").unwrap()).unwrap();
    for (row, col, &weight) in part.matrix().triplet_iter() {
        let (i, j) = (part.nodes(Side::Row)[row], part.nodes(Side::Col)[col]);
        assert_eq!(network.matrix().index_entry(i, j).into_value(), weight);
        assert_eq!(part.names(Side::Col).unwrap()[col], network.names(Side::Col)[j]);
    }
    assert!(fit("biscore", (2, 2), &part).unwrap().cols().label_of("JOE").is_some());
}

#[test]
fn a_fit_is_made_from_labels() {
    let found = Fit::from_labels(&clean(), &[Some("b"), Some("b"), Some("a"), None], &[7, 7, 3, 3])
        .unwrap();
    assert_labels(&found, "001-", "0011");
    assert_eq!(found.rows().unassigned(), [(3, Unassigned::NoLabel)]);
    assert_eq!(
        found.to_string().lines().filter(|line| !line.starts_with(' ')).collect::<Vec<_>>(),
        [
            "4 rows in 2 communities of 2, 1; 1 unassigned, without a label",
            "4 columns in 2 communities of 2, 2"
        ]
    );
    assert_fails(Fit::from_labels(&clean(), &[0], &[0; 4]), &["4 rows", "1 row labels"]);
    assert_fails(Fit::from_labels(&clean(), &[None::<u8>; 4], &[0; 4]), &["no row has a label"]);
}

#[test]
fn renumbering_moves_everything_that_has_a_number() {
    let names = ["a", "b", "c", "d"];
    let network = NamedNetwork::new(&clean(), names, names).unwrap();
    let backwards = network.subnetwork([3, 2, 1, 0], [3, 2, 1, 0]).unwrap();
    let found = fit("refined", (2, 2), &network).unwrap();
    let matched = found.renumbered_like(&fit("biscore", (2, 2), &backwards).unwrap()).unwrap();
    assert_labels(&matched, "1100", "1100");
    assert_eq!(
        matched.rows().posteriors().unwrap().column(1),
        found.rows().posteriors().unwrap().column(0)
    );
    let new = matched.model(&network).unwrap().predict_named(Side::Row, [("a", 9.0)]).unwrap();
    assert_eq!(new.community(), Some(1));

    // With more or fewer communities, the numbers have no gap.
    let of = |digits| Fit::from_labels(&DMatrix::repeat(6, 1, 1.0), &labels(digits), &[0]).unwrap();
    let (few, many) = (of("001111"), of("011122"));
    assert_eq!(many.renumbered_like(&of("000001")).unwrap().rows().sizes(), [3, 2, 1]);
    assert_labels(&few.renumbered_like(&many).unwrap(), "001111", "0");
    assert_fails(few.renumbered_like(&found), &["6 rows", "one of 4"]);
}
