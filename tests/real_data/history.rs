//! Communities through time, on real networks that are dealt to periods.

use super::*;

/// The nodes of each side that move in `periods`.
fn movers(periods: &[CsrMatrix<f64>], k: usize) -> [HashSet<usize>; 2] {
    let history = BiScore::new(k, k).over_time().fit(periods).unwrap();
    Side::BOTH.map(|side| history.moves(side).iter().map(|step| step.node()).collect())
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn nothing_moves_in_a_network_that_is_dealt_to_periods() {
    for (name, k) in [("journals_lmanstat42", 4), ("classic3", 3), ("hmp", 4), ("email", 40)] {
        for is_bursty in [false, true] {
            let (network, mut moved) = (network(name), [0.0; 2]);
            for seed in 0..10 {
                let [rows, cols] = movers(&dealt(network.matrix(), is_bursty, seed), k)
                    .map(|nodes| nodes.len() as f64 / 10.0);
                moved = [
                    moved[0] + rows / network.shape().0 as f64,
                    moved[1] + cols / network.shape().1 as f64,
                ];
            }
            println!("{name}, bursty: {is_bursty}; {moved:.4?} of the rows and the columns move");
            assert!(moved.iter().all(|&share| share <= 0.02));
        }
    }
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn moves_that_are_planted_in_real_networks_are_found() {
    // Some of the moves in hmp are between two classes that a fit with K = 4 does not tell apart.
    for (name, k, least) in
        [("classic3", 3, 0.85), ("hmp", 4, 0.8), ("cstr", 4, 0.7), ("polblogs", 2, 0.6)]
    {
        let (network, truth) = (network(name), truth(name));
        let classes: Vec<usize> =
            truth.iter().flat_map(|own| truth.iter().position(|class| class == own)).collect();
        for is_bursty in [false, true] {
            let share = |seed| {
                let mut periods = dealt(network.matrix(), is_bursty, seed);
                let (mut planted, [found, _]) =
                    (plant_moves(&mut periods, &classes, seed), movers(&periods, k));
                // Many blogs have no link before their move, or none after it, so that nothing could show it.
                planted.retain(|&row| {
                    periods
                        .chunks(3)
                        .all(|half| half.iter().any(|period| period.row(row).nnz() > 0))
                });
                planted.iter().filter(|mover| found.contains(mover)).count() as f64
                    / planted.len() as f64
            };
            let found = mean(&(0..10).map(share).collect::<Vec<_>>());
            println!("{name}, bursty: {is_bursty}; {found:.3} are found");
            assert!(found >= least);
        }
    }
}

#[test]
#[ignore = "needs BISCORE_DATA"]
fn where_nothing_moves_a_history_is_as_accurate_as_a_fit_of_the_sum() {
    let names = ["cstr", "citeseer", "cora_words", "classic3", "webace", "flickr", "recipes"];
    let results = names.map(|name| {
        let (periods, (classes, k)) = (dealt(network(name).matrix(), false, 1), classes(name));
        let sum = periods[1..].iter().fold(periods[0].clone(), |sum, period| sum + period);
        let history = BiScore::new(k, k).over_time().fit(&periods).unwrap();
        let latest =
            |row: usize| history.fits().iter().rev().find_map(|fit| fit.rows().labels()[row]);
        let latest: Vec<_> = (0..classes.len()).map(latest).collect();
        let of_sum = BiScore::new(k, k).refined().fit(&sum).unwrap();
        let moved =
            history.moves(Side::Row).iter().map(|step| step.node()).collect::<HashSet<_>>().len();
        let [own, of_sum] = [&latest[..], of_sum.rows().labels()]
            .map(|labels| normalized_mutual_information(&classes, labels).unwrap());
        [own, of_sum, moved as f64 / classes.len() as f64]
    });
    let [own, of_sum] = [0, 1].map(|at| mean(&results.map(|result| result[at])));
    println!(
        "NMI {own:.3}, against {of_sum:.3}; false moves {:.3?}",
        results.map(|result| result[2])
    );
    assert!(own > of_sum - 0.02 && results.iter().all(|result| result[2] < 0.02));
}
