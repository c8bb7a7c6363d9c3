//! Known labels, refits and new nodes.

use super::*;

#[test]
#[ignore = "needs BISCORE_DATA"]
fn a_few_known_rows_label_the_others() {
    let errors = [3, 30].map(|wanted| {
        let of_draw = |name: &str, seed: u64| {
            let ((classes, k), network) = (classes(name), network(name));
            let mut known = vec![None; classes.len()];
            for class in 0..k {
                let mut rows: Vec<_> =
                    (0..classes.len()).filter(|&row| classes[row] == class).collect();
                rows.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
                rows[..wanted.min(rows.len() / 3).max(1)]
                    .iter()
                    .for_each(|&row| known[row] = Some(class));
            }
            let fit = BiScore::new(k, k).known(Side::Row, &known).seed(seed).fit(&network).unwrap();
            let others = (0..known.len()).filter(|&row| known[row].is_none());
            let wrong =
                others.filter_map(|row| Some(f64::from(fit.rows().labels()[row]? != classes[row])));
            mean(&wrong.collect::<Vec<_>>())
        };
        mean(&LABELLED.map(|(name, _)| mean(&[0, 1, 2].map(|seed| of_draw(name, seed)))))
    });
    println!("with 3 and with 30 known in each class, the others' error is {errors:.3?}");
    assert!(errors[0] < 0.3 && errors[1] < 0.21);
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn a_refit_keeps_the_labels_and_is_as_accurate_as_a_new_fit() {
    let results = LABELLED.map(|(name, k)| {
        let (all, truth, random) =
            (network(name), truth(name), &mut Xoshiro256PlusPlus::seed_from_u64(1));
        let mut early = all.matrix().clone();
        early
            .values_mut()
            .iter_mut()
            .for_each(|weight| *weight *= f64::from(rand::RngExt::random_bool(random, 0.91)));
        let method = BiScore::new(k, k).refined();
        let (before, anew) = (method.fit(&early).unwrap(), method.fit(all.matrix()).unwrap());
        let after = before.model(&early).unwrap().refit(all.matrix()).unwrap();
        let pairs = before.rows().labels().iter().zip(after.rows().labels());
        let kept: Vec<_> =
            pairs.filter(|pair| pair.0.is_some()).map(|(old, new)| f64::from(old == new)).collect();
        let [after, anew] = [after, anew]
            .map(|fit| normalized_mutual_information(&truth, fit.rows().labels()).unwrap());
        [mean(&kept), after, anew]
    });
    let [kept, after, anew] = [0, 1, 2].map(|at| mean(&results.map(|result| result[at])));
    println!(
        "{kept:.3} of the rows keep their label, at an NMI of {after:.3}, where a new fit has {anew:.3}"
    );
    assert!(kept > 0.965 && after > anew - 0.01);
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn rows_with_random_edges_are_not_typical_and_held_out_rows_are() {
    let shares = LABELLED.map(|(name, k)| {
        let (all, random) = (network(name), &mut Xoshiro256PlusPlus::seed_from_u64(1));
        let (old, new) = (all.matrix().filter(|row, _, _| row % 5 > 0), all.matrix());
        let model = BlockModel::new(k, k).fit(&old).unwrap().model(&old).unwrap();
        // A random row has the weights of a held-out one, on any columns.
        [false, true].map(|is_random| {
            let is_low = |row: usize| {
                let row = new.row(row);
                let mut cols = row.col_indices().to_vec();
                if is_random {
                    cols = rand::seq::index::sample(random, new.ncols(), cols.len()).into_vec();
                }
                let edges = cols.into_iter().zip(row.values().iter().copied());
                Some(f64::from(model.predict(Side::Row, edges).unwrap().typicality()? < 0.05))
            };
            mean(&(0..new.nrows()).step_by(5).filter_map(is_low).collect::<Vec<_>>())
        })
    });
    let [held_out, random] = [0, 1].map(|at| mean(&shares.map(|share| share[at])));
    println!("under 0.05 lie {held_out:.3} of held-out rows, and {random:.3} of random ones");
    assert!(held_out <= 0.15 && random >= 0.7, "{shares:.2?}");
}
