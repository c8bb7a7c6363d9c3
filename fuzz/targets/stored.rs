//! Stored results, as JSON or postcard. Whatever opens must be usable, and open again.
#![no_main]

use biscore::{Fit, History, Mixed, Model, Side, Tree};
use serde::Serialize;
use serde::de::DeserializeOwned;

fn open<T: Serialize + DeserializeOwned>(input: &[u8]) -> Option<T> {
    let value: T =
        serde_json::from_slice(input).ok().or_else(|| postcard::from_bytes(input).ok())?;
    let stored = postcard::to_allocvec(&value).unwrap();
    assert_eq!(
        postcard::to_allocvec(&postcard::from_bytes::<T>(&stored).unwrap()).unwrap(),
        stored
    );
    Some(value)
}

fn use_fit(fit: &Fit) {
    assert!(!fit.to_string().is_empty());
    for side in Side::BOTH {
        let _ = (fit.side(side).names_in(0), fit.side(side).posteriors());
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    for (model, side) in
        open::<Model>(input).iter().flat_map(|model| Side::BOTH.map(|side| (model, side)))
    {
        if let Ok(prediction) = model.predict(side, [(0, 2.0), (1, 1.0)]) {
            assert!(prediction.posterior().iter().all(|p| p.is_finite()));
        }
    }
    open::<Fit>(input).iter().for_each(use_fit);
    if let Some(mixed) = open::<Mixed>(input) {
        let new = mixed.predict(Side::Row, [(0, 2.0), (1, 1.0)]).unwrap();
        assert!(
            !mixed.to_string().is_empty() && new.iter().flatten().all(|share| share.is_finite())
        );
    }
    if let Some(history) = open::<History>(input) {
        assert!(
            !history.to_string().is_empty()
                && history.transitions(Side::Row).iter().all(|p| p.is_finite())
        );
        history.fits().iter().for_each(use_fit);
    }
    if let Some(tree) = open::<Tree>(input) {
        let _ = (format!("{tree:#}"), tree.to_newick(Side::Col));
        tree.cut(2, 3).iter().chain([tree.main(), &tree.finest()]).for_each(use_fit);
    }
});
