//! Stored models. A fixture is never edited: it is what a release wrote.

use biscore::dcbm::HeavyTailed;
use biscore::{Model, Side};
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
        ("/format_version", json!(3), "version 3"),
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
