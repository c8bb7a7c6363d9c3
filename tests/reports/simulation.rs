//! The simulation study.

use std::ops::ControlFlow;

use biscore::Error;
use biscore::simulation::{Method, Study};

use crate::common::*;
use crate::*;

#[test]
#[ignore = "a study"]
fn the_four_methods_err_as_they_do_in_numpy() {
    assert_errs_as_in_numpy(20, 0.001);
}

#[test]
fn the_four_methods_err_so_in_a_few_draws() {
    assert_errs_as_in_numpy(2, 0.03);
}

fn assert_errs_as_in_numpy(replications: usize, slack: f64) {
    // Scenario 4 with (2, 3) and (3, 5) communities: means of 20 networks, from SciPy and scikit-learn.
    let numpy = [
        (Method::BiScore, [0.0238, 0.0948]),
        (Method::NBiSc, [0.0445, 0.1534]),
        (Method::BiSc, [0.0002, 0.2857]),
        (Method::Dhillon, [0.0238, 0.0992]),
    ];
    let results = Study::new().scenario(4).replications(replications).run().unwrap();
    for (method, errors) in numpy {
        for (summary, numpy) in
            results.summaries().iter().filter(|summary| summary.method() == method).zip(errors)
        {
            // Both means have about this standard error.
            let noise = std::f64::consts::SQRT_2 * summary.standard_errors().unwrap()[0];
            assert!((summary.error_rate() - numpy).abs() < slack + 3.0 * noise, "{summary:?}");
        }
    }
}

#[test]
fn results_do_not_depend_on_threads_or_on_the_other_scenarios() {
    let run = |threads, study: Study| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| study.replications(2).run().unwrap())
    };
    let (whole, folder) = (run(3, Study::new()), scratch("study"));
    assert_eq!(whole.summaries()[22 * 6..], *run(1, Study::new().scenario(4)).summaries());

    whole.write(&folder).unwrap();
    let csv = text(&folder, "results.csv");
    assert!(csv.starts_with("scenario,n,m,rho,k,l,method,replications,error_rate,error_rate_se,ari,ari_se\n1,500,525,0.2,2,3,Bi-SCORE,2,0."));
    assert_eq!(csv.lines().count(), 1 + 25 * 6);
    for name in ["error_rate.svg", "ari.svg"] {
        assert_eq!(
            labels_of(&text(&folder, name))
                .iter()
                .filter(|label| label.starts_with("Scenario"))
                .count(),
            4
        );
    }
}

#[test]
fn a_study_can_be_refused_or_cancelled() {
    assert_fails(Study::new().scenario(5).run(), &["1 to 4"]);
    assert_fails(Study::new().replications(0).run(), &["replications"]);
    assert!(matches!(
        Study::new().replications(100_000).on_progress(|_| ControlFlow::Break(())).run(),
        Err(Error::Cancelled)
    ));
}
