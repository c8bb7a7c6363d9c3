//! Stored models, fits and trees. A fixture is never edited: it is what a release wrote.

use biscore::dcbm::HeavyTailed;
use biscore::{BiScore, Dhillon, Fit, Link, Model, NamedNetwork, Side, Tree, Unassigned, Weights};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::common::*;

/// Made from the clean network with a stray fifth row and column, named a to e and v to z.
const VERSION_1: &str = include_str!("../fixtures/model_v1.json");

#[test]
fn version_1_opens_whole() {
    let model: Model = serde_json::from_str(VERSION_1).unwrap();
    assert_eq!(model.b(), &biscore::nalgebra::dmatrix![4.5, 0.5; 0.5, 4.5]);
    assert_eq!(
        (model.theta(), model.labels(Side::Col)),
        (&[1.0, 1.0, 1.0, 1.0, 0.0][..], &labels("0011-")[..])
    );
    assert_eq!(model.names(Side::Row).unwrap(), ["a", "b", "c", "d", "e"]);
    assert_eq!(
        model.predict_named(Side::Row, [("x", 3.0), ("y", 2.0)]).unwrap().community(),
        Some(1)
    );
    assert_eq!(model.predict_named(Side::Col, [("e", 3.0)]).unwrap().community(), None);
    // By symmetry, equal weight into both communities says nothing.
    let torn = model.predict(Side::Row, [(0, 1.0), (2, 1.0)]).unwrap();
    approx::assert_abs_diff_eq!(torn.posterior(), &[0.5; 2][..], epsilon = 1e-4);

    // Stored again, it has all that it had, and each rule's limits.
    let mut again: Value = serde_json::from_str(&serde_json::to_string(&model).unwrap()).unwrap();
    for side in ["rows", "cols"] {
        again[side]["rules"][0].as_object_mut().unwrap().remove("limits").unwrap();
    }
    again["format_version"] = json!(1);
    assert_eq!(again, serde_json::from_str::<Value>(VERSION_1).unwrap());
}

#[test]
fn version_1_opens_from_a_format_without_field_names_and_does_not_extrapolate() {
    let bytes = include_bytes!("../fixtures/model_v1_journals.postcard");
    let model: Model = postcard::from_bytes(bytes).unwrap();
    assert_eq!(
        (model.b().shape(), model.names(Side::Col)),
        ((4, 5), Some(journals().names(Side::Col)))
    );
    assert_predicts_at_any_scale(&model);
}

#[test]
fn version_2_opens_whole() {
    // Two blocks of 6s on a background of 1s, 8 x 8, with one cell of a million.
    let text = include_str!("../fixtures/model_v2.json");
    let model: Model = serde_json::from_str(text).unwrap();
    assert_eq!((model.labels(Side::Row), model.b()[(0, 0)]), (&labels("00001111")[..], 6.0));
    let spiked = [(0, 6.0), (1, 6.0), (2, 6.0), (3, 6.0), (7, 1e6)];
    assert_eq!(model.predict(Side::Row, spiked).unwrap().community(), Some(0));
    assert_eq!(serde_json::to_string(&model).unwrap(), text.trim_end());
}

#[test]
fn a_model_reads_back_the_same() {
    let adj = HeavyTailed::new((300, 200), (3, 2)).mean_degree(5.0).model(1).unwrap().sample(1);
    for method in ["biscore", "refined"] {
        let model = fit(method, (3, 2), &adj).unwrap().model(&adj).unwrap();
        assert_eq!(
            serde_json::from_str::<Model>(&serde_json::to_string(&model).unwrap()).unwrap(),
            model
        );
        assert_eq!(
            postcard::from_bytes::<Model>(&postcard::to_allocvec(&model).unwrap()).unwrap(),
            model
        );
    }
}

#[test]
fn a_newer_or_damaged_model_is_refused() {
    let edits = [
        ("/format_version", json!(4), "version 4"),
        ("/b/0", json!([1.0]), "damaged"),
        ("/rows/labels/0", json!(2), "damaged"),
        ("/cols/names", json!(["x"]), "damaged"),
        ("/rows/rules/0/width", json!(u64::MAX), "damaged"),
        ("/rows/rules/0/neighbors/3", json!(9), "damaged"),
        ("/cols/rules/0/communities/0", json!(5), "damaged"),
        ("/cols/rules/0/reading/unit", json!(0.0), "damaged"),
    ];
    for (place, value, cause) in edits {
        let mut stored: Value = serde_json::from_str(VERSION_1).unwrap();
        *stored.pointer_mut(place).unwrap() = value;
        assert!(
            serde_json::from_value::<Model>(stored).unwrap_err().to_string().contains(cause),
            "{place}"
        );
    }
}

/// A refined fit of [`spiked`], with a million.
const FIT_1: &str = include_str!("../fixtures/fit_v1.json");
const FIT_2: &str = include_str!("../fixtures/fit_v2.json");
/// The tree of the same network without its spike, as a consensus of two.
const TREE_1: &str = include_str!("../fixtures/tree_v1.json");
/// The tree of a 20 x 20 table of 6s and 1s, in which even nodes go with even ones.
const TREE_2: &str = include_str!("../fixtures/tree_v2.json");

/// Two blocks of 6s on a background of 1s with one cell of `spike`, then a row without edges.
fn spiked(spike: f64) -> NamedNetwork {
    let mut adj =
        biscore::nalgebra::DMatrix::from_fn(8, 8, |i, j| if i / 4 == j / 4 { 6.0 } else { 1.0 });
    adj[(2, 7)] = spike;
    NamedNetwork::new(&adj.insert_row(8, 0.0), 'a'..='i', 's'..='z').unwrap()
}

#[test]
fn version_1_of_a_fit_and_of_a_tree_opens_whole() {
    let (found, tree): (Fit, Tree) =
        (serde_json::from_str(FIT_1).unwrap(), serde_json::from_str(TREE_1).unwrap());
    assert_eq!(found.outliers(), [(2, 7)]);
    for (found, spike) in [(&found, 1e6), (tree.main(), 1.0)] {
        assert_labels(found, "00001111-", "00001111");
        assert_eq!((found.cols().label_of("z"), found.rows().names_in(0).len()), (Some(1), 4));
        assert_eq!(found.weights(), Some(Weights::Counts));
        assert_eq!(found.rows().unassigned(), [(8, Unassigned::NoEdges)]);
        assert!(found.rows().posteriors().unwrap()[(0, 0)] > 0.99);
        // Without names, it is the fingerprint that knows the network.
        assert_eq!(found.block_weights(spiked(spike).matrix()).unwrap()[(0, 0)], 96.0);
    }
    assert_eq!(
        (tree.main().agreement(), tree.main().cols().stability()),
        (Some(1.0), Some(&[1.0; 8][..]))
    );
    assert_labels(&tree.cut(2, 1).unwrap(), "00001111-", "00000000");
    assert_eq!(serde_json::to_string(&found).unwrap(), FIT_1.trim_end());
    assert_eq!(serde_json::to_string(&tree).unwrap(), TREE_1.trim_end());
}

#[test]
fn version_2_of_a_tree_has_its_significance_and_version_1_has_none() {
    let tree: Tree = serde_json::from_str(TREE_2).unwrap();
    assert_labels(tree.main(), &"01".repeat(10), &"01".repeat(10));
    assert_eq!(tree.significance().unwrap().p_value(), Some(0.005));
    assert_eq!(serde_json::to_string(&tree).unwrap(), TREE_2.trim_end());
    assert!(serde_json::from_str::<Tree>(&TREE_2.replace("0.005}", "1.5}")).is_err());

    let old: Tree = postcard::from_bytes(include_bytes!("../fixtures/tree_v1.postcard")).unwrap();
    assert!(old.significance().is_none() && old == serde_json::from_str(TREE_1).unwrap());
    assert_eq!(tree.finest().links().iter().map(Link::weight).collect::<Vec<_>>(), [600.0; 2]);
    assert!(old.main().links().is_empty() && old.finest().links().is_empty());
    assert_reads_back((old, tree));
}

#[test]
fn version_3_of_a_tree_has_its_gains_and_version_2_has_none() {
    const TREE_3: &str = include_str!("../fixtures/tree_v3.json");
    let tree: Tree = serde_json::from_str(TREE_3).unwrap();
    assert_labels(tree.main(), "010101", "010101");
    let counts: Vec<usize> = tree.gains(Side::Row).iter().map(|gain| gain.count()).collect();
    assert_eq!(counts, [2, 3, 4, 5, 6]);
    // The weights are 7 and 1, whose logarithms around their median are ln 2 and ln 8/7.
    let share = 2f64.ln() / (16.0f64 / 7.0).ln();
    let information = share * (2.0 * share).ln() + (1.0 - share) * (2.0 - 2.0 * share).ln();
    approx::assert_abs_diff_eq!(tree.gains(Side::Col)[0].value(), information, epsilon = 1e-6);
    assert_eq!(serde_json::to_string(&tree).unwrap(), TREE_3.trim_end());
    assert!(serde_json::from_str::<Tree>(&TREE_3.replace("\"count\":3", "\"count\":9")).is_err());

    let old: Tree = postcard::from_bytes(include_bytes!("../fixtures/tree_v2.postcard")).unwrap();
    assert!(old.gains(Side::Row).is_empty() && old == serde_json::from_str(TREE_2).unwrap());
    assert_reads_back((old, tree));
}

#[test]
fn version_2_of_a_fit_has_its_links_and_version_1_has_none() {
    let [old, found] = [FIT_1, FIT_2].map(|text| serde_json::from_str::<Fit>(text).unwrap());
    assert_labels(&found, "00001111-", "00001111");
    // The spike outweighs all else, and the other block of 1s is then far above chance.
    let links = found.links();
    let links: Vec<_> = links.iter().map(|link| (link.row(), link.col(), link.weight())).collect();
    assert_eq!(links, [(1, 0, 16.0), (0, 1, 1e6 + 15.0)]);
    assert_eq!(serde_json::to_string(&found).unwrap(), FIT_2.trim_end());
    assert!(old.links().is_empty());
    assert_reads_back((old, found));
}

#[track_caller]
fn assert_reads_back<T: Serialize + DeserializeOwned + PartialEq + std::fmt::Debug>(value: T) {
    assert_eq!(serde_json::from_str::<T>(&serde_json::to_string(&value).unwrap()).unwrap(), value);
    assert_eq!(postcard::from_bytes::<T>(&postcard::to_allocvec(&value).unwrap()).unwrap(), value);
}

#[test]
fn fits_and_trees_read_back_the_same() {
    let adj = HeavyTailed::new((300, 200), (3, 2)).mean_degree(5.0).model(1).unwrap().sample(1);
    let apart =
        NamedNetwork::new(&block_diagonal(&[clean(), 9.0 * clean()]), 0..8, 'a'..='h').unwrap();
    for network in [NamedNetwork::new(&adj, 0..300, 0..200).unwrap(), apart, journals()] {
        METHODS
            .into_iter()
            .for_each(|method| assert_reads_back(fit(method, (3, 4), &network).unwrap()));
        assert_reads_back(Dhillon::new(6, 6).joint().fit(network.matrix()).unwrap());
        let tree = BiScore::hierarchy().consensus(3).fit(&network).unwrap();
        assert_reads_back(tree.cut(1, 5).unwrap());
        assert_reads_back(tree);
    }
}

/// The JSON pointer of every value within `value`.
fn places(value: &Value, place: &str) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(fields) => fields.iter().map(|(key, child)| (key.clone(), child)).collect(),
        Value::Array(items) => {
            items.iter().enumerate().map(|(i, child)| (i.to_string(), child)).collect()
        }
        _ => Vec::new(),
    };
    let within =
        children.into_iter().flat_map(|(key, child)| places(child, &format!("{place}/{key}")));
    within.chain([place.to_owned()]).collect()
}

#[test]
fn a_damaged_fit_or_tree_is_refused_or_harmless() {
    let use_fit = |found: &Fit| {
        let network = spiked(1.0);
        let model = found
            .model(&network)
            .map(|model| model.predict(Side::Row, [(0, 1.0), (7, 2.0)]).unwrap());
        assert!(model.iter().flat_map(|new| new.posterior()).all(|chance| chance.is_finite()));
        assert!(found.rows().posteriors().into_iter().flatten().all(|chance| chance.is_finite()));
        assert!(!found.to_string().is_empty() && found.renumbered_like(found).is_ok());
    };
    let mut refused = 0;
    for text in [FIT_1, FIT_2, TREE_1, TREE_2] {
        let whole: Value = serde_json::from_str(text).unwrap();
        for place in places(&whole, "") {
            for value in
                [json!(0), json!(3), json!(u64::MAX), json!(-1e300), json!(null), json!([])]
            {
                let mut stored = whole.clone();
                *stored.pointer_mut(&place).unwrap() = value;
                if let Ok(found) = serde_json::from_value::<Fit>(stored.clone()) {
                    use_fit(&found);
                } else if let Ok(tree) = serde_json::from_value::<Tree>(stored) {
                    [tree.main(), &tree.finest(), &tree.cut(8, 8).unwrap()]
                        .into_iter()
                        .for_each(use_fit);
                    assert!(
                        format!("{tree:#}").contains("rows")
                            && tree.to_newick(Side::Row).ends_with(';')
                    );
                } else {
                    refused += 1;
                }
            }
        }
        let newer = text.replacen(r#""format_version":"#, r#""format_version":3"#, 1);
        let errors =
            [serde_json::from_str::<Fit>(&newer).err(), serde_json::from_str::<Tree>(&newer).err()];
        assert!(
            errors.iter().all(|error| error.as_ref().unwrap().to_string().contains("version 3"))
        );
    }
    assert!(refused > 1000);
}

/// A month in which bo plays `game`.
fn clubs(game: &str) -> NamedNetwork {
    let fixed =
        [("ann", "chess", 30.0), ("ann", "go", 20.0), ("cy", "polo", 40.0), ("cy", "go", 1.0)];
    NamedNetwork::from_edges(fixed.into_iter().chain([("bo", game, 40.0)])).unwrap()
}

#[test]
fn version_1_of_shares_and_of_a_history_opens_whole() {
    // The rows are (90, 0), (0, 90) and (60, 30).
    let text = include_str!("../fixtures/mixed_v1.json");
    let mixed: biscore::Mixed = serde_json::from_str(text).unwrap();
    assert!((mixed.shares(Side::Row)[(2, 0)] - 2.0 / 3.0).abs() < 0.02);
    assert!(
        (mixed.predict(Side::Row, [(0, 30.0), (1, 10.0)]).unwrap().unwrap()[0] - 0.75).abs() < 0.02
    );
    assert_eq!(serde_json::to_string(&mixed).unwrap(), text.trim_end());
    assert_eq!(
        postcard::from_bytes::<biscore::Mixed>(&postcard::to_allocvec(&mixed).unwrap()).unwrap(),
        mixed
    );
    assert!(
        serde_json::from_str::<biscore::Mixed>(&text.replace("\"blocks\":[", "\"blocks\":[0.1,"))
            .is_err()
    );

    // Chess in May, nothing in June, and polo in July.
    let text = include_str!("../fixtures/history_v1.json");
    let history: biscore::History = serde_json::from_str(text).unwrap();
    let [step] = history.moves(Side::Row) else { panic!("{history}") };
    assert_eq!((step.name(), &*history.times()[step.period()]), (Some("bo"), "July"));
    assert!(history.at(2).modularity(&clubs("polo")).unwrap() > 0.4);
    assert_eq!(serde_json::to_string(&history).unwrap(), text.trim_end());
    assert_eq!(
        postcard::from_bytes::<biscore::History>(&postcard::to_allocvec(&history).unwrap())
            .unwrap(),
        history
    );
    assert!(serde_json::from_str::<biscore::History>(&text.replace("\"May\",", "")).is_err());
}

#[test]
fn parts_that_contradict_each_other_are_refused() {
    fn refusal<T: Serialize + DeserializeOwned>(value: &T, edit: impl Fn(&mut Value)) -> String {
        let mut stored = serde_json::to_value(value).unwrap();
        edit(&mut stored);
        serde_json::from_value::<T>(stored).err().expect("it was opened").to_string()
    }
    let apart = block_diagonal(&[9.0 * clean(), 9.0 * clean()]);
    let found = fit("refined", (4, 4), &apart).unwrap();
    for field in ["posteriors", "rules"] {
        let shorten = |stored: &mut Value| _ = stored["rows"][field].as_array_mut().unwrap().pop();
        assert!(refusal(&found, shorten).contains(&format!("damaged in its rows' {field}")));
    }
    for (place, value) in [
        ("/cols/posteriors", json!([])),
        ("/cols/posteriors/0/nodes", json!([0, 1, 1, 3])),
        ("/cols/posteriors/0/communities", json!([0, 0])),
    ] {
        let edit = |stored: &mut Value| *stored.pointer_mut(place).unwrap() = value.clone();
        assert!(refusal(&found, edit).contains("columns' posteriors"), "{place}");
    }
    let model = found.model(&apart).unwrap();
    for twice in [json!([0, 0]), json!([0, 2])] {
        let edit = |stored: &mut Value| stored["rows"]["rules"][0]["communities"] = twice.clone();
        assert!(refusal(&model, edit).contains("damaged in its rows"));
    }
    let mixed = BiScore::mixed(4).fit(&apart).unwrap();
    for place in ["/rows/shares/0", "/cols/shares/7", "/blocks/0"] {
        let edit = |stored: &mut Value| *stored.pointer_mut(place).unwrap() = json!(0.5);
        assert!(refusal(&mixed, edit).contains("damaged"), "{place}");
    }
}

#[test]
fn the_models_of_every_release_can_be_refitted() {
    let old: Model =
        postcard::from_bytes(include_bytes!("../fixtures/model_v1_journals.postcard")).unwrap();
    let fit = old.refit(&journals()).unwrap();
    let kept =
        fit.cols().labels().iter().zip(old.labels(Side::Col)).filter(|(new, old)| new == old);
    assert!(kept.count() >= 27, "{fit}");
    for text in [VERSION_1, include_str!("../fixtures/model_v2.json")] {
        let model: Model = serde_json::from_str(text).unwrap();
        // A network with the model's blocks.
        let [rows, cols] = Side::BOTH.map(|side| model.labels(side));
        let mean = |i: usize, j: usize| Some(if rows[i]? == cols[j]? { 6.0 } else { 1.0 });
        let adj = biscore::nalgebra::DMatrix::from_fn(rows.len(), cols.len(), |i, j| {
            mean(i, j).unwrap_or(0.0)
        });
        assert_eq!(model.refit(&adj).unwrap().rows().labels(), rows);
    }
}

#[test]
fn version_3_of_a_fit_has_modules() {
    const FIT_3: &str = include_str!("../fixtures/fit_v3.json");
    let fit: Fit = serde_json::from_str(FIT_3).unwrap();
    assert_labels(&fit, "00001111-", "00001111");
    // Of the weight, 6 / 7 lies within the two modules.
    assert!(fit.to_string().contains("in 2 modules, with a modularity of Q = 0.3571"), "{fit}");
    assert_eq!(serde_json::to_string(&fit).unwrap(), FIT_3.trim_end());
    assert_eq!(postcard::from_bytes::<Fit>(&postcard::to_allocvec(&fit).unwrap()).unwrap(), fit);
    assert!(serde_json::from_str::<Fit>(&FIT_3.replace(",\"has_modules\":true", "")).is_err());
}

#[test]
fn version_4_of_a_tree_says_what_decided_its_main_level() {
    // The tree of a 6 x 6 table of 7s and 1s, in which even nodes go with even ones.
    const TREE_4: &str = include_str!("../fixtures/tree_v4.json");
    let tree: Tree = serde_json::from_str(TREE_4).unwrap();
    assert_labels(tree.main(), "010101", "010101");
    assert!(tree.to_string().contains("clearly distinct"), "{tree}");
    assert_eq!(serde_json::to_string(&tree).unwrap(), TREE_4.trim_end());

    let old: Tree = postcard::from_bytes(include_bytes!("../fixtures/tree_v3.postcard")).unwrap();
    assert_eq!(old, serde_json::from_str(include_str!("../fixtures/tree_v3.json")).unwrap());
    assert!(!old.to_string().contains("clearly distinct"));
    assert_reads_back((old, tree));
}

#[test]
fn version_3_of_a_model_knows_its_members_and_version_4_of_a_fit_counts_the_atypical() {
    // The model of `spiked(1.0)`, and its refit with a last row of 1s in place of the empty one.
    const MODEL_3: &str = include_str!("../fixtures/model_v3.json");
    const FIT_4: &str = include_str!("../fixtures/fit_v4.json");
    let (model, fit): (Model, Fit) =
        (serde_json::from_str(MODEL_3).unwrap(), serde_json::from_str(FIT_4).unwrap());
    let old: Model = serde_json::from_str(include_str!("../fixtures/model_v2.json")).unwrap();
    let typicality = |model: &Model, other| {
        model.predict(Side::Row, [(0, 6.0), (7, other)]).unwrap().typicality()
    };
    assert_eq!(
        [typicality(&model, 1.0), typicality(&model, 5.0), typicality(&old, 1.0)],
        [Some(1.0), Some(0.0), None]
    );
    assert!(fit.to_string().contains("\n1 row and "), "{fit}");
    assert_eq!(serde_json::to_string(&model).unwrap(), MODEL_3.trim_end());
    assert_eq!(serde_json::to_string(&fit).unwrap(), FIT_4.trim_end());
    assert!(
        serde_json::from_str::<Model>(&MODEL_3.replace("\"checksums\":[", "\"checksums\":[1.0,"))
            .is_err()
    );
    assert_reads_back((old, model, fit));
}

#[test]
fn what_a_service_returns_can_be_serialised() {
    let adj = biscore::nalgebra::dmatrix![9., 1.; 1., 9.];
    let fit = BiScore::new(2, 2).fit(&adj).unwrap();
    let link = serde_json::to_value(fit.links()[0]).unwrap();
    assert!(link["weight"] == 9.0 && link.as_object().unwrap().len() == 4);
    let marker = serde_json::to_value(fit.markers(&adj, Side::Row, 0).unwrap()[0]).unwrap();
    assert_eq!((&marker["node"], &marker["members"]), (&json!(0), &json!(1)));
    let new = fit.model(&adj).unwrap().predict(Side::Row, []).unwrap();
    assert_eq!(
        json!(new),
        json!({"community": null, "posterior": [0.0, 0.0], "typicality": null, "ignored": 0})
    );
    assert_eq!(
        json!((Side::Col, biscore::significance(&adj).unwrap())),
        json!(["Col", {"p_value": null}])
    );
}
