//! A fit in which some nodes' communities are known.

use super::Pipeline;
use super::collect::{Numbers, Solved, collect};
use super::job::Job;
use super::prepare::Scope;
use super::refinement::read_weights;
use super::settings::Refinement;
use crate::embed::SpectralEmbedder;
use crate::error::{Error, Result, ensure};
use crate::fit::{Details, Fit};
use crate::network::{BipartiteNetwork, Signs};
use crate::refine::{Labels, NO_LABEL, Search, consensus};
use crate::side::{Both, Side};
use crate::team::digest;

impl<E: SpectralEmbedder> Pipeline<E> {
    /// Gives some nodes of one side their communities. Those nodes stay put, the others follow, and community c of the
    /// result is your label c. The fit is always [refined](Self::refined). Call this for each side that you have labels for.
    ///
    /// K or L may be larger than the number of labels that you use, and the other communities are then found. A few
    /// known nodes in each community are enough: each counts for many of the others. With
    /// dozens in each, a classifier such as a linear support vector machine is usually more accurate.
    ///
    /// Your communities may span components. A component without any known node is labelled only if it is
    /// [large](crate::Components) and there are communities left to find. The embedder and the clusterer play no part,
    /// and the points are those of the search, as in a tree.
    ///
    /// [`fit`](Self::fit) fails if there is not one entry for each node, or a label is not under K or L. This does not
    /// go with [`refined_from`](Self::refined_from) or [`over_time`](Self::over_time).
    ///
    /// ```
    /// use biscore::{BiScore, Side, nalgebra::DMatrix};
    ///
    /// let adj = DMatrix::from_fn(6, 6, |i, j| if i / 2 == j / 2 { 9.0 } else { 1.0 });
    /// let known = [Some(2), None, None, None, Some(0), None];
    /// let fit = BiScore::new(3, 3).known(Side::Row, &known).fit(&adj)?;
    /// assert_eq!(fit.rows().labels(), [2, 2, 1, 1, 0, 0].map(Some));
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn known(mut self, side: Side, labels: &[Option<usize>]) -> Self {
        self.settings.known[side] = Some(labels.into());
        self.refined()
    }
}

impl Job<'_> {
    pub(super) fn fit_known(
        self,
        network: &dyn BipartiteNetwork,
        counts: Both<usize>,
    ) -> Result<Fit> {
        let known = self.known_labels(network, counts)?;
        let kept = Both::new(|side| {
            known[side].iter().filter(|&&label| label != NO_LABEL).max().map_or(0, |last| last + 1)
        });
        if kept.pair() == (0, 0) {
            let settings = super::Settings { known: Both::default(), ..self.settings.clone() };
            return Job { settings: &settings, ..self }.fit(network, counts);
        }
        let has_spare = |&side: &Side| {
            kept[side] == 0 || (0..counts[side]).any(|label| !known[side].contains(&label))
        };
        let scope = Scope::Joined {
            anchors: &known,
            with_large: Side::BOTH.iter().all(has_spare),
            with_isolated: true,
        };
        self.with_scope(network, Signs::NonNegative, scope, |prepared| {
            let (prepared, is_known) = (prepared.sorted()?, kept.map(|count| count > 0));
            let (part, reads) =
                (&prepared.parts[0], read_weights(&prepared, self.settings.weights)?);
            if let Some(side) = Side::BOTH.into_iter().find(|&side| counts[side] > part.len(side)) {
                return Err(Error::TooManyCommunities {
                    side,
                    requested: counts[side],
                    limit: part.len(side),
                });
            }
            let (search, known) = (Search::of_all(&reads[0], counts)?, part.restrict(&known));
            let mut estimates = consensus(self.settings.runs(), &reads[0], |read, seed| {
                search.with_path(read, seed, |path| {
                    Both::try_new(|side| match is_known[side] {
                        true => path.with_known(side, &known[side], counts[side]),
                        false => path.against_fine(side, counts[side]),
                    })
                })
            })?;
            // A consensus ends with a step of its own.
            Side::BOTH.into_iter().for_each(|side| estimates[side].pin(&known[side]));
            let solved = vec![Solved::refined((&prepared, part), &reads[0], estimates)?];
            let embedding = prepared.embedding(vec![search.embedding()?]);
            let details = Details {
                requested: Some(counts),
                reading: prepared.reading(&reads),
                ..Details::default()
            };
            collect(&prepared, (solved, embedding), details, Numbers::Kept(kept))
        })
    }

    /// Those of both sides, once they are known to suit the network.
    fn known_labels(self, network: &dyn BipartiteNetwork, counts: Both<usize>) -> Result<Labels> {
        ensure!(
            !matches!(self.settings.refinement, Some(Refinement::Labels(_))),
            "`known` holds labels still and `refined_from` lets them move; use one of the two"
        );
        if let Some(crew) = &self.settings.observer.crew {
            crew.agree("`known`", digest(self.settings.known.clone().pair()))?;
        }
        Both::try_new(|side| {
            let (nodes, count) = (side.pick(network.shape()), counts[side]);
            let Some(labels) = &self.settings.known[side] else { return Ok(vec![NO_LABEL; nodes]) };
            ensure!(
                labels.len() == nodes,
                "there are {} known labels for {nodes} {side}s; give `None` for the others",
                labels.len()
            );
            for (node, label) in
                labels.iter().enumerate().filter_map(|(node, &label)| Some((node, label?)))
            {
                let name = network.names(side).and_then(|names| names.get(node));
                ensure!(
                    label < count,
                    "{side} {} has the known label {label}, but with {} = {count} the labels run from 0 to {}",
                    name.map_or_else(|| node.to_string(), |name| format!("{name:?}")),
                    side.pick(("K", "L")),
                    count - 1
                );
            }
            Ok(labels.iter().map(|label| label.unwrap_or(NO_LABEL)).collect())
        })
    }
}
