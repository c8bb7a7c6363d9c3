//! A fit in which some nodes' communities are known.

use std::collections::BTreeSet;

use super::Pipeline;
use super::allocate::{Share, allocate};
use super::collect::{Numbers, Solved, collect};
use super::job::Job;
use super::prepare::{Prepared, Scope};
use super::refinement::{distribute, read_weights};
use super::settings::{Known, Refinement, Settings};
use crate::embed::SpectralEmbedder;
use crate::error::{Result, ensure, invalid};
use crate::fit::{Details, Fit};
use crate::input::{Entry, entry};
use crate::network::{BipartiteNetwork, Roster, Signs};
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
        self.settings.known[side] = Some(Known::ByPosition(labels.into()));
        self.refined()
    }

    /// As [`known`](Self::known), from a list or a map of names and labels. [`fit`](Self::fit) also fails if a name is not in
    /// the network, or has two labels.
    ///
    /// ```
    /// use biscore::{BlockModel, Side, input};
    ///
    /// let plays = input::edges([("ann", "jazz", 9), ("bo", "jazz", 7), ("bo", "folk", 1), ("cy", "folk", 8)])?;
    /// let fit = BlockModel::new(2, 2).known_by_name(Side::Row, [("ann", 1), ("cy", 0)]).fit(&plays)?;
    /// assert_eq!(fit.rows().label_of("bo"), Some(1));
    /// # Ok::<(), biscore::Error>(())
    /// ```
    #[must_use]
    pub fn known_by_name(mut self, side: Side, labels: impl IntoIterator<Item: Entry>) -> Self {
        let labels = labels.into_iter().map(entry).collect();
        self.settings.known[side] = Some(Known::ByName(labels));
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
            let settings = Settings { known: Both::default(), ..self.settings.clone() };
            return Job { settings: &settings, ..self }.fit(network, counts);
        }
        let used = Both::new(|side| {
            known[side].iter().copied().filter(|&l| l != NO_LABEL).collect::<BTreeSet<_>>()
        });
        let with_large = Side::BOTH.iter().all(|&side| used[side].len() < counts[side]);
        let anchors = Both::new(|side| {
            let anchor = |&label: &usize| {
                if label == NO_LABEL { label } else { label.saturating_mul(2) | side as usize }
            };
            known[side].iter().map(anchor).collect()
        });
        let attempt = |is_whole| {
            let scope =
                Scope::Joined { anchors: &anchors, with_large, with_isolated: true, is_whole };
            self.with_scope(network, Signs::NonNegative, scope, |prepared| {
                let prepared = prepared.sorted()?;
                let own: Vec<Labels> =
                    prepared.parts.iter().map(|part| part.restrict(&known)).collect();
                let needed = |side| {
                    used[side].len()
                        + own.iter().filter(|own| own[side].iter().all(|&l| l == NO_LABEL)).count()
                };
                let has_room =
                    is_whole || Side::BOTH.iter().all(|&side| needed(side) <= counts[side]);
                has_room
                    .then(|| self.solve_known(&prepared, (&known, &used), counts, kept))
                    .transpose()
            })
        };
        // Parts are fitted apart if each can have a community of its own on both sides.
        let fit = attempt(false)?.map_or_else(|| attempt(true), |fit| Ok(Some(fit)))?;
        fit.ok_or_else(|| invalid!("the known labels leave no room for a community"))
    }

    /// Fits each part with the `known` labels that it has, and with its share of those that are not `used`. So many
    /// communities are `kept` even if they are empty.
    fn solve_known(
        self,
        prepared: &Prepared,
        (known, used): (&Labels, &Both<BTreeSet<usize>>),
        counts: Both<usize>,
        kept: Both<usize>,
    ) -> Result<Fit> {
        let reads = read_weights(prepared, self.settings.weights)?;
        let mut shares = allocate(prepared, &reads, counts, &Settings::default())?;
        let given =
            Both::new(|side| known[side].iter().map(|&l| (l != NO_LABEL).then_some(l)).collect());
        distribute(prepared, &given, counts, &mut shares)?;
        let mut spare =
            Both::new(|side| (0..counts[side]).filter(move |label| !used[side].contains(label)));
        let (mut solved, mut embeddings) = (Vec::new(), Vec::new());
        for ((part, read), Share { counts, .. }) in prepared.parts.iter().zip(&reads).zip(shares) {
            let mut known = part.restrict(known);
            let numbers = Both::new(|side| {
                let mut own: BTreeSet<usize> =
                    known[side].iter().copied().filter(|&l| l != NO_LABEL).collect();
                own.extend(spare[side].by_ref().take(counts[side] - own.len()));
                let own = Vec::from_iter(own);
                known[side]
                    .iter_mut()
                    .for_each(|label| *label = own.binary_search(label).unwrap_or(NO_LABEL));
                own
            });
            let search = Search::of_all(read, counts)?;
            let mut estimates = consensus(self.settings.runs(), read, |read, seed| {
                search.with_path(read, seed, |path| {
                    Both::try_new(|side| match known[side].iter().any(|&label| label != NO_LABEL) {
                        true => path.with_known(side, &known[side], counts[side]),
                        false => path.against_fine(side, counts[side]),
                    })
                })
            })?;
            // A consensus ends with a step of its own.
            Side::BOTH.into_iter().for_each(|side| estimates[side].pin(&known[side]));
            solved.push(Solved {
                numbers: Some(numbers),
                ..Solved::refined((prepared, part), read, estimates)?
            });
            embeddings.push(search.embedding()?);
        }
        let details = Details {
            requested: Some(counts),
            reading: prepared.reading(&reads),
            ..Details::default()
        };
        collect(prepared, (solved, prepared.embedding(embeddings)), details, Numbers::Kept(kept))
    }

    /// Those of both sides, once they are known to suit the network.
    fn known_labels(self, network: &dyn BipartiteNetwork, counts: Both<usize>) -> Result<Labels> {
        ensure!(
            !matches!(self.settings.refinement, Some(Refinement::Labels(_))),
            "`known` holds labels still and `refined_from` lets them move; use one of the two"
        );
        let given = Both::try_new(|side| {
            self.settings.known[side].as_ref().map(|known| known.of(network, side)).transpose()
        })?;
        if let Some(crew) = &self.settings.observer.crew {
            crew.agree("`known`", digest((&given.rows, &given.cols)))?;
        }
        Both::try_new(|side| {
            let (nodes, count) = (side.pick(network.shape()), counts[side]);
            let Some(labels) = &given[side] else { return Ok(vec![NO_LABEL; nodes]) };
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

impl Known {
    /// The label of each node of one side of `network`.
    fn of(&self, network: &dyn BipartiteNetwork, side: Side) -> Result<Vec<Option<usize>>> {
        let pairs = match self {
            Self::ByPosition(labels) => return Ok(labels.to_vec()),
            Self::ByName(pairs) => pairs,
        };
        let roster = Roster::of(network, side)
            .ok_or_else(|| invalid!("the {side}s have no names; use `known`"))?;
        let mut labels = vec![None; roster.names().len()];
        for (name, label) in pairs.iter() {
            let node = roster
                .node(name)
                .ok_or_else(|| invalid!("there is no {side} named {name:?} to label"))?;
            ensure!(
                *label >= 0.0 && label.fract() == 0.0,
                "{side} {name:?} has the known label {label}; labels are whole numbers from 0"
            );
            ensure!(
                *labels[node].get_or_insert(*label as usize) == *label as usize,
                "{side} {name:?} has two known labels"
            );
        }
        Ok(labels)
    }
}
