//! The figures.

use biscore::dcbm::HeavyTailed;
use biscore::nalgebra::{DMatrix, dmatrix};
use biscore::{BiScore, BipartiteNetwork, Fit, NamedNetwork, Side, io, plot};

use crate::common::*;
use crate::*;

fn all(network: &dyn BipartiteNetwork, fit: &Fit) -> [String; 5] {
    [
        plot::network(network, fit),
        plot::knowledge_sources(network, fit),
        plot::matrix(network, fit),
        plot::in_degrees(network),
        Ok(plot::points(fit)),
    ]
    .map(Result::unwrap)
}

#[test]
fn names_stay_text() {
    let names = ["</text><script>", "R&D &amp;", "\"a\" 'b'", "x\u{1b}[0m\ny"];
    let network = NamedNetwork::new(&clean(), names, names).unwrap();
    for svg in &all(&network, &fit("biscore", (2, 2), &network).unwrap())[..3] {
        let labels = labels_of(svg);
        for name in [names[0], names[1], names[2], "x [0m y"] {
            assert!(labels.iter().any(|label| label == name), "{name} is not in {labels:?}");
        }
    }
}

#[test]
fn the_tree_has_a_named_leaf_for_each_community() {
    let names = ["</text><script>", "R&D", "c", "d"];
    let network = NamedNetwork::new(&(9.0 * clean()), names, names).unwrap();
    let labels = labels_of(&plot::tree(&BiScore::hierarchy().fit(&network).unwrap(), Side::Row));
    let mut leaves: Vec<_> = labels[2..].chunks(2).map(|leaf| leaf.join(": ")).collect();
    leaves.sort();
    assert_eq!(leaves, ["0: </text><script>, R&D", "1: c, d"]);

    let many = BiScore::hierarchy().fit(&sparse(&DMatrix::identity(300, 300))).unwrap();
    let labels = labels_of(&plot::tree(&many, Side::Col));
    assert!(labels.len() == 202 && labels[1].contains("100 are shown"), "{labels:?}");
}

#[test]
fn the_heatmap_has_the_counts_written_in() {
    let network = io::read(COUNTS).unwrap();
    let labels = labels_of(
        &plot::knowledge_sources(&network, &BiScore::new(4, 5).fit(&network).unwrap()).unwrap(),
    );
    // JASA comes first, and the fields by their weight. Of its ten references, six are in methodology, two are in
    // econometrics, one is computational and one is applied.
    assert_eq!(labels[2..7], ["6", "2", "1", "1", "0"]);
}

#[test]
fn large_networks_give_small_figures() {
    let adj =
        HeavyTailed::new((30_000, 20_000), (40, 40)).contrast(40.0).model(1).unwrap().sample(1);
    let network =
        NamedNetwork::new(&adj, (0..30_000).map(|i| format!("{i:W>300}")), 0..20_000).unwrap();
    for svg in all(&network, &fit("biscore", (40, 40), &network).unwrap()) {
        assert!(
            svg.len() < 1_000_000
                && labels_of(&svg).iter().all(|label| label.chars().count() < 300)
        );
    }
}

#[test]
fn degenerate_networks_give_sound_figures() {
    let cases = [
        ("biscore", dmatrix![1.0], 1),
        ("biscore", DMatrix::repeat(3, 5, 1.0), 2),
        ("refined", 3e307 * clean(), 2),
        ("dhillon", 1e-320 * clean(), 2),
        ("bisc", clean().add_scalar(-2.5), 2),
        ("biscore", block_diagonal(&[clean(), dmatrix![0.0], dmatrix![1e-200]]), 3),
    ];
    for (method, adj, k) in cases {
        for svg in all(&adj, &fit(method, (k, k), &adj).unwrap()) {
            assert!(labels_of(&svg).iter().all(|label| !label.contains("NaN")));
        }
    }
    assert!(labels_of(&plot::in_degrees(&DMatrix::zeros(0, 0)).unwrap()).len() > 2);
    assert_fails(
        plot::matrix(&dmatrix![1.0], &fit("biscore", (2, 2), &clean()).unwrap()),
        &["1 rows"],
    );
}

#[test]
fn the_best_score_is_marked() {
    let labels = labels_of(&plot::scores(&BiScore::select(1..=3, 1..=4).fit(&clean()).unwrap()));
    // After the two headings, (2, 2) is the sixth cell.
    assert_eq!(labels.iter().position(|label| label == "best"), Some(7));
}

#[test]
fn shares_and_histories_are_drawn_with_their_names_as_text() {
    let names = ["</text><script>", "R&D", "c", "d"];
    let network = NamedNetwork::new(&(9.0 * clean()), names, names).unwrap();
    let bars = labels_of(&plot::shares(&BiScore::mixed(2).fit(&network).unwrap(), Side::Row));
    assert!(names.iter().all(|name| bars.iter().any(|label| label == name)), "{bars:?}");

    let nothing = NamedNetwork::from_edges([("a", "x", 0.0); 0]).unwrap();
    let periods: Vec<_> = (0..100).map(|t| if t % 9 == 0 { &nothing } else { &network }).collect();
    let history = BiScore::new(2, 2).over_time().fit(&periods).unwrap();
    let labels = labels_of(&plot::alluvial(&history, Side::Col).unwrap());
    assert!(
        labels[1].contains("one period in 3") && labels.iter().any(|label| label.contains("R&D"))
    );
    // An empty period's fit is drawn and written like any other.
    all(&nothing, history.at(0)).iter().for_each(|svg| assert!(labels_of(svg).len() > 1));
}

#[test]
fn a_style_names_the_sides_and_sets_the_title_of_every_figure() {
    let network = journals();
    let (tree, side) = (BiScore::hierarchy().fit(&network).unwrap(), Side::Row);
    let (fit, mixed) = (tree.main(), BiScore::mixed(3).fit(&network).unwrap());
    let history = BiScore::new(2, 2).over_time().fit(&[clean(), clean()]).unwrap();
    let selection = BiScore::select(1..=3, 1..=3).fit(&network).unwrap();
    let all = |style: plot::Style| {
        [
            style.tree(&tree, side),
            style.gains(&tree),
            style.network(&network, fit).unwrap(),
            style.in_degrees(&network).unwrap(),
            style.knowledge_sources(&network, fit).unwrap(),
            style.matrix(&network, fit).unwrap(),
            style.roles(&network, fit, side).unwrap(),
            style.shares(&mixed, side),
            style.alluvial(&history, side).unwrap(),
            style.points(fit),
            style.scores(&selection),
        ]
    };
    let style = plot::Style::new().words("<bees>", "<bees> too", "visits");
    for svg in all(style.clone()) {
        let labels = labels_of(&svg).join(" ").to_lowercase();
        assert!(
            labels.contains("<bees>") && !labels.contains("rows") && !labels.contains("columns"),
            "{labels}"
        );
    }
    assert!(all(style.clone().title("<A> & B")).iter().all(|svg| labels_of(svg)[0] == "<A> & B"));
    assert!(all(style.without_title()).iter().all(|svg| !svg.contains("font-size=\"17\"")));
}

#[test]
fn the_matrix_has_its_modules_on_the_diagonal_and_keeps_its_names() {
    // The first column goes with the second row.
    let adj =
        biscore::nalgebra::DMatrix::from_fn(2, 140, |i, j| if i == j % 2 { 1.0 } else { 9.0 });
    let network =
        biscore::NamedNetwork::new(&adj, ["a", "b"], (0..140).map(|j| format!("c{j}"))).unwrap();
    for fit in [biscore::Modularity::new().fit(&network), BiScore::new(2, 2).fit(&network)] {
        let svg = plot::matrix(&network, &fit.unwrap()).unwrap();
        let labels = labels_of(&svg);
        let place = |name: &str| labels.iter().position(|label| label == name).unwrap();
        assert!(place("a") < place("b") && place("c139") < place("c0"));
        assert_eq!(svg.matches("stroke-width=\"2\"").count(), 2);
    }
}
