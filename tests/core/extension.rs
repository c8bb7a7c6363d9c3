//! Users' own implementations of the three traits, and the progress callback.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use biscore::dcbm::Setting;
use biscore::embed::{Component, Embedding, Ratios, Vectors};
use biscore::nalgebra::DMatrix;
use biscore::{
    BiScore, BipartiteNetwork, Clusterer, Error, KMeans, Pipeline, Result, Side, SpectralEmbedder,
    Stage,
};

use crate::common::*;

struct Edges((usize, usize), Vec<(usize, usize, f64)>);

impl BipartiteNetwork for Edges {
    fn shape(&self) -> (usize, usize) {
        self.0
    }

    fn for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        self.1.iter().for_each(|&(row, col, weight)| visit(row, col, weight));
    }
}

#[test]
fn a_users_edges_can_repeat_and_come_in_any_order() {
    let halves = sparse(&clean())
        .triplet_iter()
        .map(|(i, j, w)| (3 - i, 3 - j, w / 2.0))
        .collect::<Vec<_>>();
    let network = Edges((4, 4), halves.repeat(2));
    let (found, expected) =
        (fit("refined", (2, 2), &network).unwrap(), fit("refined", (2, 2), &clean()).unwrap());
    assert_eq!(found.rows().labels(), expected.rows().labels());
    let likelihoods =
        [found.model(&network), expected.model(&clean())].map(|m| m.unwrap().log_likelihood());
    approx::assert_relative_eq!(likelihoods[0], likelihoods[1], max_relative = 1e-12);
}

#[test]
fn a_users_mistakes_are_errors() {
    assert_fails(BiScore::new(1, 1).fit(&Edges((2, 2), vec![(0, 2, 1.0)])), &["column 2", "2 x 2"]);
    assert_fails(BiScore::new(1, 1).fit(&Edges((usize::MAX, 2), vec![])), &["too large"]);

    struct Fixed(Vec<usize>);
    impl Clusterer for Fixed {
        fn cluster(&self, _: &DMatrix<f64>, _: usize, _: u64) -> Result<Vec<usize>> {
            if self.0.is_empty() {
                Err(Error::Custom("no idea".into()))
            } else {
                Ok(self.0.clone())
            }
        }
    }
    let with =
        |labels: &[usize]| BiScore::new(2, 2).clusterer(Fixed(labels.to_vec())).fit(&clean());
    assert_labels(&with(&[1, 0, 0, 1]).unwrap(), "0110", "0110");
    assert_fails(with(&[0, 1]), &["2 labels for 4 points"]);
    assert_fails(with(&[0, 1, 2, 0]), &["label 2"]);
    assert_fails(with(&[]), &["no idea"]);

    struct Short;
    impl SpectralEmbedder for Short {
        fn embed(&self, _: &Component, _: usize) -> Result<Embedding> {
            Ok(Embedding::new(DMatrix::zeros(4, 1), DMatrix::zeros(3, 1), vec![]))
        }
    }
    assert_fails(Pipeline::with_embedder(2, 2, Short).fit(&clean()), &["3 points for 4 columns"]);
}

#[test]
fn an_embedder_sees_each_component_with_its_own_weights() {
    struct Degrees;
    impl SpectralEmbedder for Degrees {
        fn embed(&self, component: &Component, _: usize) -> Result<Embedding> {
            let column = |side| component.degrees(side).map(|d| DMatrix::from_vec(d.len(), 1, d));
            Ok(Embedding::new(column(Side::Row)?, column(Side::Col)?, vec![]))
        }
    }
    let adj = block_diagonal(&[clean(), DMatrix::zeros(1, 1), DMatrix::repeat(2, 3, 7.0)]);
    let found = Pipeline::with_embedder(2, 2, Degrees).fit(&adj).unwrap();
    let expected = [10.0, 10.0, 10.0, 10.0, 0.0, 21.0, 21.0];
    approx::assert_relative_eq!(
        found.rows().points().as_slice(),
        &expected[..],
        max_relative = 1e-7
    );
}

#[test]
fn every_stage_reports_and_can_be_cancelled() {
    let adj = Setting::paper()[0].model(1).sample(1);
    for stage in [Stage::Embedding, Stage::Clustering, Stage::Refining, Stage::Selecting] {
        let stop = move |progress: biscore::Progress| {
            if progress.stage() == stage {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        assert!(matches!(
            BiScore::select(1..=3, 1..=4).on_progress(stop).fit(&adj),
            Err(Error::Cancelled)
        ));
    }
    let steps = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&steps);
    let method = BiScore::select(1..=3, 1..=4).on_progress(move |progress| {
        if progress.stage() == Stage::Selecting {
            log.lock().unwrap().push((progress.done(), progress.total()));
        }
        ControlFlow::Continue(())
    });
    method.fit(&adj).unwrap();
    let mut steps = steps.lock().unwrap();
    steps.sort_unstable();
    assert_eq!(*steps, (1..=12).map(|done| (done, Some(12))).collect::<Vec<_>>());
}

#[test]
fn embedders_and_clusterers_can_be_chosen_at_run_time() {
    let embedders: Vec<Box<dyn SpectralEmbedder>> =
        vec![Box::new(Ratios::default()), Box::new(Vectors::default())];
    for (embedder, is_signed) in embedders.into_iter().zip([false, true]) {
        let clusterer: Box<dyn Clusterer> = Box::new(KMeans::new());
        let method = Pipeline::with_embedder(2, 2, embedder).clusterer(clusterer);
        assert_labels(&method.fit(&clean()).unwrap(), "0011", "0011");
        assert_eq!(method.fit(&-clean()).is_ok(), is_signed);
    }
}

#[test]
fn an_embedder_can_be_called_by_itself() {
    let adj =
        block_diagonal(&[clean(), 3.0 * clean(), DMatrix::repeat(1, 1, 1.0)]).insert_row(0, 0.0);
    let methods = [
        biscore::BiScore::new(4, 4).boxed(),
        biscore::NBiSc::new(4, 4).boxed(),
        biscore::Dhillon::new(4, 4).boxed(),
    ];
    for method in methods {
        let (embedding, fit) = (method.embed(&adj).unwrap(), method.fit(&adj).unwrap());
        assert_eq!(embedding.singular_values(), fit.singular_values());
        assert!(Side::BOTH.iter().all(|&side| embedding.points(side) == fit.side(side).points()));
        let is_zero = |row| embedding.points(Side::Row).row(row).amax() == 0.0;
        assert_eq!((0..10).filter(|&row| is_zero(row)).collect::<Vec<_>>(), [0, 9]);
    }
    assert_fails(biscore::BiScore::new(0, 2).embed(&adj), &["at least one"]);
}

#[test]
fn a_long_k_means_reports_its_iterations_and_can_be_stopped() {
    let adj = biscore::dcbm::HeavyTailed::new((3000, 3000), (2, 2)).model(1).unwrap().sample(1);
    let reports = std::sync::atomic::AtomicUsize::new(0);
    // The two sides alone would make no more than three reports.
    let stopped = BiScore::new(90, 90).on_progress(move |progress| {
        let is_clustering = progress.stage() == Stage::Clustering;
        match reports.fetch_add(is_clustering.into(), std::sync::atomic::Ordering::Relaxed) {
            10.. => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    });
    assert!(matches!(stopped.fit(&adj), Err(Error::Cancelled)));
}
