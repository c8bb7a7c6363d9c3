//! What goes wrong in a team ends in an error on every process.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use biscore::nalgebra::DMatrix;
use biscore::{BiScore, BipartiteNetwork, Dhillon, Error, Fit, NBiSc, NamedNetwork, Result, Team};

use crate::common::team::{Member, agreed, together};
use crate::common::weights::weighted;
use crate::common::{assert_fails, block_diagonal, clean};

#[test]
fn processes_that_differ_all_get_one_error() {
    /// Takes 1 on the process that differs.
    type Work = fn(Member, usize) -> Result<Fit>;
    let message =
        |work: Work| agreed(3, |member| work(member.clone(), member.process() / 2)).unwrap_err();
    let cases: [(Work, &str); 7] = [
        (|team, odd| BiScore::new(2, 2 + odd).across(team).fit(&clean()), "process 2 has (2, 3)"),
        (|team, odd| BiScore::new(2, 2).rank(2 + odd).across(team).fit(&clean()), "`rank`"),
        (
            |team, odd| BiScore::new(2, 2).across(team).fit(&clean().resize(4 + odd, 4, 1.0)),
            "5 x 4",
        ),
        (
            |team, odd| match odd {
                0 => BiScore::new(2, 2).across(team).fit(&clean()),
                _ => NBiSc::new(2, 2).across(team).fit(&clean()),
            },
            "the method",
        ),
        (
            |team, odd| {
                BiScore::new(1, 1).across(team).fit(&biscore::input::edges([(
                    ["a", "b"][odd],
                    "x",
                    1,
                )])?)
            },
            "names",
        ),
        (
            |team, odd| BiScore::new(2, 2).across(team).fit(&(clean() * [1.0, f64::INFINITY][odd])),
            "process 2 failed: row 0, column 0",
        ),
        (|team, _| BiScore::new(9, 2).across(team).fit(&clean()), "9"),
    ];
    for (work, part) in cases {
        assert!(message(work).contains(part), "{part:?} should be in: {}", message(work));
    }
    let over_time = agreed(2, |team| BiScore::new(2, 2).over_time().across(team).fit(&[clean()]));
    assert!(over_time.unwrap_err().contains("periods cannot"));
}

#[test]
fn a_panic_on_one_process_is_an_error_on_the_others() {
    let results = together(2, |member| {
        let panics = member.process() == 1;
        let method = BiScore::new(2, 2).across(member).on_progress(move |_| {
            assert!(!panics, "as planned");
            ControlFlow::Continue(())
        });
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| method.fit(&clean()))).ok()
    });
    assert!(matches!(results[..], [Some(Err(Error::Process { process: 1, .. })), None]));
}

#[test]
fn a_network_without_nodes_is_empty_on_every_process() {
    for (rows, cols) in [(3, 0), (0, 3), (0, 0)] {
        let fit =
            |member| BiScore::new(2, 2).across(member).fit(&DMatrix::<f64>::zeros(rows, cols));
        assert!(together(2, fit).iter().all(|result| matches!(result, Err(Error::Empty { .. }))));
    }
}

/// A member whose exchanges fail from the one with this number on. It counts them.
struct Failing(Member, usize, Arc<AtomicUsize>);

impl Team for Failing {
    fn size(&self) -> usize {
        self.0.size()
    }

    fn process(&self) -> usize {
        self.0.process()
    }

    fn exchange(&self, outgoing: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>> {
        if self.2.fetch_add(1, Relaxed) >= self.1 {
            return Err(Error::Custom("the cable is cut".into()));
        }
        self.0.exchange(outgoing)
    }
}

/// Fails the exchanges of each method from every call on. The first process has all the edges.
fn assert_every_failure_is_returned(network: &NamedNetwork, k: usize) {
    type Method = fn(Failing, usize, &dyn BipartiteNetwork) -> Result<()>;
    let methods: [Method; 8] = [
        |team, k, adj| BiScore::new(k, k).across(team).fit(adj).map(drop),
        |team, k, adj| Dhillon::new(k, k).across(team).fit(adj).map(drop),
        |team, k, adj| BiScore::new(k, k).refined().across(team).fit(adj).map(drop),
        |team, k, adj| BiScore::new(k, k).refined().consensus(2).across(team).fit(adj).map(drop),
        |team, k, adj| BiScore::select(k - 1..=k, k..=k).across(team).fit(adj).map(drop),
        |team, _, adj| BiScore::hierarchy().across(team).fit(adj).map(drop),
        |team, k, adj| BiScore::mixed(k).across(team).fit(adj).map(drop),
        |team, k, adj| BiScore::mixed(k).simplex().across(team).fit(adj).map(drop),
    ];
    let [rows, cols] = biscore::Side::BOTH.map(|side| network.names(side));
    let nothing = NamedNetwork::new(&(0.0 * DMatrix::from(network.matrix())), rows, cols).unwrap();
    for (number, method) in methods.into_iter().enumerate() {
        let run = |first: usize| {
            together(2, |member| {
                let (share, calls) = ([network, &nothing][member.process()], Arc::default());
                let result = method(Failing(member, first, Arc::clone(&calls)), k, share);
                (result.map_err(|error| error.to_string()), calls.load(Relaxed))
            })
        };
        let (result, total) = run(usize::MAX).remove(0);
        assert!(result.is_ok() && total > 20);
        for (first, (result, calls)) in (0..total).flat_map(|n| [n; 2].into_iter().zip(run(n))) {
            assert!(
                result.as_ref().is_err_and(|error| error.contains("the cable is cut")),
                "method {number}, from call {first}: {result:?}"
            );
            assert_eq!(calls, first + 1);
        }
    }
}

#[test]
fn a_failed_exchange_is_the_error_of_the_fit() {
    assert_every_failure_is_returned(&NamedNetwork::new(&clean(), 0..4, 0..4).unwrap(), 2);
}

#[test]
#[ignore = "a study"]
fn a_failed_exchange_is_the_error_with_components_outliers_and_logarithms() {
    let heavy = |seed| weighted("Pareto", seed).0.view((0, 0), (12, 12)).into_owned();
    let is_awkward = |adj: &DMatrix<f64>| {
        let fit = BiScore::new(3, 3).refined().fit(adj).unwrap();
        fit.weights() == Some(biscore::Weights::Logarithm) && !fit.outliers().is_empty()
    };
    let apart = |seed| block_diagonal(&[heavy(seed), DMatrix::repeat(4, 4, 1.0)]);
    let network =
        NamedNetwork::new(&(0..50).map(apart).find(is_awkward).unwrap(), 0..16, 0..16).unwrap();
    assert_every_failure_is_returned(&network, 3);
    // This one is large enough to be tested.
    let blocks = DMatrix::from_fn(20, 20, |i, j| if i % 2 == j % 2 { 6.0 } else { 1.0 });
    assert_every_failure_is_returned(&NamedNetwork::new(&blocks, 0..20, 0..20).unwrap(), 2);
}

#[test]
fn a_team_that_panics_every_time_does_not_abort_the_process() {
    struct Broken;
    impl Team for Broken {
        fn size(&self) -> usize {
            2
        }

        fn process(&self) -> usize {
            0
        }

        fn exchange(&self, _: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>> {
            panic!("as planned")
        }
    }
    let panic = std::panic::catch_unwind(|| BiScore::new(2, 2).across(Broken).fit(&clean()));
    assert_eq!(panic.unwrap_err().downcast_ref(), Some(&"as planned"));
}

#[test]
fn processes_with_different_embedders_are_refused() {
    let results = together(2, |member| {
        let method = BiScore::new(2, 2);
        let method = if member.process() == 0 { method.regularized() } else { method };
        method.across(member).fit(&clean())
    });
    results.into_iter().for_each(|result| assert_fails(result, &["the embedder"]));
}
