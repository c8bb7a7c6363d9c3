//! An E-step that is kept, so that it can label nodes that the fit has not seen.
//!
//! These types are stored in models and fits, so their fields and their order are fixed.

use nalgebra::DMatrix;

use super::diagnosis::Purpose;
use super::factor::coefficients;
use super::labels::Labels;
use super::memberships::Memberships;
use super::prior::{Covariate, Prior, softmax};
use super::tuning::{CLEAR_ODDS, PRIOR_REACH};
use super::weights::{Baseline, Heaviest, Histogram, Transformed, Weights, logarithm, lowered};
use crate::error::Result;
use crate::linalg::Packed;
use crate::side::{Both, Side};

/// Labels one side of one component.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Rule {
    #[cfg_attr(feature = "serde", serde(rename = "reading"))]
    pub(crate) scales: Scales,
    /// The component's nodes on the other side, in increasing order.
    pub(crate) neighbors: Vec<u32>,
    /// Each neighbour's posterior over `width` groups, one neighbour after another. If it is empty,
    /// a neighbour's group is its label.
    pub(crate) evidence: Vec<f32>,
    pub(crate) width: usize,
    pub(crate) communities: Vec<usize>,
    /// For each community, its log-odds per weight into each group, its intercept and its slope.
    /// For shares, it has its rate with each group, its prior count, and 0.
    pub(crate) coefficients: Vec<f32>,
    /// Absent from version 1 of a stored model.
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) limits: Limits,
}

/// How a user's weights become features.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename = "Reading"))]
pub(crate) struct Scales {
    /// Weights are divided by this,
    scale: f64,
    /// and their logarithm sets in at this, if it is taken.
    knee: Option<f64>,
    /// The covariate is (ln(1 + degree / unit) − center) x stretch.
    pub(crate) unit: f64,
    center: f64,
    stretch: f64,
}

/// How far a new node's weights and degree are believed.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Limits {
    /// The smallest and the largest covariate that the prior was fitted to.
    pub(crate) span: [f64; 2],
    pub(crate) is_presence: bool,
    /// Each neighbour's mark, if the fit lowered outliers.
    pub(crate) marks: Vec<f32>,
}

impl Scales {
    pub(crate) fn new(scale: f64, knee: Option<f64>, unit: f64, covariate: &Covariate) -> Self {
        Self { scale, knee, unit, center: covariate.center, stretch: covariate.stretch }
    }
}

impl Limits {
    pub(crate) fn new(read: &Transformed<'_>, side: Side, span: [f64; 2]) -> Self {
        Self {
            span,
            is_presence: read.weights == Weights::Presence,
            marks: read.marks[side.other()].clone(),
        }
    }
}

/// Far beyond certainty, and far from overflow when multiplied by another such number.
pub(crate) const HUGE: f64 = 1e100;

impl Rule {
    /// The groups of the other side that `rules` label against, for nodes that have these `places` there. Those are the
    /// overfitted model's communities, or in a block model its own. `None` if the rules have no posteriors.
    pub(crate) fn groups(rules: &[&Self], places: &[Option<usize>]) -> Option<Memberships> {
        let width = |rule: &Self| {
            // The rule of a consensus has its groups first, and does not use them.
            let is_unused =
                |&group: &usize| rule.coefficients.chunks(rule.width + 2).all(|c| c[group] == 0.0);
            Some((0..rule.width).take_while(is_unused).count())
                .filter(|&unused| unused > 0)
                .unwrap_or(rule.width)
        };
        let (mut chances, mut count) = (vec![None; places.len()], 0);
        for rule in rules.iter().filter(|rule| !rule.evidence.is_empty()) {
            let own = width(rule);
            for (chances, position) in
                chances.iter_mut().zip(places.iter().map(|&p| rule.position(p?)))
            {
                *chances = position
                    .map(|at| (count, &rule.evidence[at * rule.width..][..own]))
                    .or(*chances);
            }
            count += own;
        }
        let chance = |node: usize, group: usize| {
            let (first, own) = chances[node]?;
            own.get(group.checked_sub(first)?).copied()
        };
        let is_known = chances.iter().any(Option::is_some);
        is_known.then(|| {
            Memberships::from_fn(places.len(), count, |node, group| {
                chance(node, group).unwrap_or(0.0)
            })
        })
    }

    /// Takes a weight to what it counts for, up to a factor. Outliers are not lowered.
    pub(crate) fn damping(&self) -> impl Fn(f64) -> f64 {
        let Scales { scale, knee, .. } = self.scales;
        let is_presence = self.limits.is_presence;
        move |weight| match knee {
            _ if is_presence => 1.0,
            Some(knee) => libm::log1p(weight / scale / knee),
            None => weight,
        }
    }

    /// How the fit read the weights, and the user's weight at which its logarithm set in.
    pub(crate) fn reading(&self) -> (Weights, Option<f64>) {
        match (self.limits.is_presence, self.scales.knee) {
            (true, _) => (Weights::Presence, None),
            (_, Some(knee)) => (Weights::Logarithm, Some(knee * self.scales.scale)),
            _ => (Weights::Counts, None),
        }
    }

    /// The mark of a `neighbor` in the user's weights, if the fit lowered outliers.
    pub(crate) fn mark(&self, neighbor: usize) -> Option<f64> {
        Some(f64::from(*self.limits.marks.get(self.position(neighbor)?)?) * self.scales.scale)
    }

    /// Each side's rule for certain `labels`, with the weights as counts. `nodes` gives each node's
    /// number in the whole network. It takes O(edges + K L).
    pub(crate) fn of_labels(
        network: &Packed,
        labels: &Labels,
        nodes: &Both<Vec<u32>>,
    ) -> Result<Both<Self>> {
        let baseline = Baseline::new(network, labels)?;
        let unit = baseline.unit(Histogram::new(network)?.typical(), Purpose::Labelling)?;
        let degrees = Both::try_new(|side| network.degrees(side))?;
        Ok(Both::new(|side| {
            let (count, width) = side.orient(baseline.blocks.shape());
            let covariate = Covariate::new(degrees[side], unit);
            let mut moments = vec![[0.0; 2]; count];
            for (&label, &value) in labels[side].iter().zip(&covariate.values) {
                moments[label] = [moments[label][0] + 1.0, moments[label][1] + f64::from(value)];
            }
            let profiles = baseline.profiles(side) / unit;
            let prior = Prior::fitted(&covariate, &moments);
            Self {
                scales: Scales::new(network.scale(), None, unit, &covariate),
                neighbors: nodes[side.other()].clone(),
                evidence: Vec::new(),
                width,
                communities: (0..count).collect(),
                coefficients: coefficients(&profiles, &prior, unit).data.into(),
                limits: Limits { span: covariate.span(), ..Limits::default() },
            }
        }))
    }

    /// The rule for the shares of `side`, whose weights are counted in `unit`. `rates` has
    /// a column for each of its communities.
    pub(crate) fn of_shares(
        (read, side, unit): (&Transformed<'_>, Side, f64),
        evidence: Vec<f32>,
        rates: &DMatrix<f64>,
        prior: &[f64],
    ) -> Self {
        let width = prior.len();
        let of_community = |c: usize| rates.column(c).into_iter().copied().chain([prior[c], 0.0]);
        Self {
            scales: Scales { scale: read.scale, knee: read.knee, unit, center: 0.0, stretch: 1.0 },
            neighbors: (0..(evidence.len() / width) as u32).collect(),
            evidence,
            width,
            communities: (0..width).collect(),
            coefficients: (0..width).flat_map(of_community).map(|term| term as f32).collect(),
            limits: Limits::new(read, side, [0.0; 2]),
        }
    }

    /// Where a node of the other side stands among this component's.
    fn position(&self, node: usize) -> Option<usize> {
        self.neighbors.binary_search(&u32::try_from(node).ok()?).ok()
    }

    /// Those of `edges` that reach this component, by position among its nodes.
    fn known(&self, edges: &[(usize, f64)]) -> Vec<(usize, f64)> {
        edges.iter().filter_map(|&(node, weight)| Some((self.position(node)?, weight))).collect()
    }

    /// Of `rules`, the one that most of the weight of `edges` reaches, and those that it knows.
    pub(crate) fn reached<'a>(
        rules: impl IntoIterator<Item = &'a Self>,
        edges: &[(usize, f64)],
    ) -> Option<(&'a Self, Vec<(usize, f64)>)> {
        let weight = |edges: &[(usize, f64)]| edges.iter().map(|edge| edge.1).sum::<f64>();
        let reached =
            rules.into_iter().map(|rule| (rule, rule.known(edges))).filter(|r| !r.1.is_empty());
        reached.max_by(|a, b| weight(&a.1).total_cmp(&weight(&b.1)))
    }

    /// Each community and its posterior, for a node with these [known](Self::known) edges. `labels`
    /// are the other side's.
    pub(crate) fn posterior(
        &self,
        edges: &[(usize, f64)],
        labels: &[Option<usize>],
    ) -> Vec<(usize, f64)> {
        let edges: Vec<(usize, f64)> = self.read(edges).collect();
        let degree = edges.iter().map(|edge| edge.1).sum();
        let has_degree_prior =
            self.coefficients.chunks(self.width + 2).any(|c| c[self.width + 1] != 0.0);
        let prior = self.prior_features(degree);
        let mut chances = self.log_odds(edges.iter().copied(), prior, labels);
        // Where degree tells the communities apart, that prior has a say of dozens of nats. But a newcomer is light for
        // being new. So it yields to edges that all point elsewhere, each of which counts for at least one observation.
        if has_degree_prior {
            let counted =
                edges.iter().map(|&(position, weight)| (position, weight.max(self.scales.unit)));
            let by_edges = self.log_odds(counted.clone(), [0.0; 2], labels);
            let own = likeliest(&by_edges);
            if by_edges[own] - by_edges[likeliest(&chances)] > libm::log(CLEAR_ODDS)
                && counted
                    .into_iter()
                    .all(|edge| likeliest(&self.log_odds([edge], [0.0; 2], labels)) == own)
            {
                chances = by_edges;
            }
        }
        softmax(&mut chances);
        self.communities.iter().copied().zip(chances).collect()
    }

    /// How well these [known](Self::known) edges suit a `community`: their mean log-lift per unit of weight.
    pub(crate) fn mean_log_lift(
        &self,
        edges: &[(usize, f64)],
        labels: &[Option<usize>],
        community: usize,
    ) -> Option<f32> {
        let place = self.communities.iter().position(|&own| own == community)?;
        let edges: Vec<(usize, f64)> = self.read(edges).collect();
        let degree = edges.iter().map(|edge| edge.1).sum::<f64>().max(f64::MIN_POSITIVE);
        let terms = &self.coefficients[place * (self.width + 2)..];
        let sum: f64 = self
            .features(edges, labels)
            .map(|(group, x)| f64::from(terms[group]) * (x / degree))
            .sum();
        Some((sum * self.scales.unit).clamp(f32::MIN.into(), f32::MAX.into()) as f32)
    }

    /// For each community, from weights that have been [`read`](Self::read) and from the features of the `prior`.
    fn log_odds(
        &self,
        edges: impl IntoIterator<Item = (usize, f64)>,
        prior: [f64; 2],
        labels: &[Option<usize>],
    ) -> Vec<f64> {
        let features: Vec<_> =
            self.features(edges, labels).chain((self.width..).zip(prior)).collect();
        let of_community = |c: &[f32]| features.iter().map(|&(at, x)| f64::from(c[at]) * x).sum();
        self.coefficients.chunks(self.width + 2).map(of_community).collect()
    }

    /// Each group of the other side that these edges have weight in, and that weight.
    fn features(
        &self,
        edges: impl IntoIterator<Item = (usize, f64)>,
        labels: &[Option<usize>],
    ) -> impl Iterator<Item = (usize, f64)> {
        let mut features = vec![0.0; self.width];
        for (position, weight) in edges {
            if !self.evidence.is_empty() {
                let groups = &self.evidence[position * self.width..][..self.width];
                features.iter_mut().zip(groups).for_each(|(x, &q)| *x += weight * f64::from(q));
            } else if let Some(label) = labels[self.neighbors[position] as usize] {
                features[label] += weight;
            }
        }
        features.into_iter().enumerate().filter(|feature| feature.1 != 0.0)
    }

    /// A node's weights, read as those of the fit were.
    pub(crate) fn read(&self, edges: &[(usize, f64)]) -> impl Iterator<Item = (usize, f64)> {
        let scaled = |weight: f64| (weight / self.scales.scale).min(HUGE);
        let mut own = Heaviest::new(0.0);
        edges.iter().for_each(|edge| own.add(scaled(edge.1) as f32));
        let damp = self.scales.knee.map(logarithm);
        edges.iter().map(move |&(position, weight)| {
            let mark = self.limits.marks.get(position).map(|mark| mark.max(own.mark()));
            let weight = mark.into_iter().fold(scaled(weight), lowered);
            let weight = damp.as_ref().map_or(weight, |damp| damp(weight).min(HUGE));
            (position, if self.limits.is_presence { 1.0 } else { weight })
        })
    }

    /// What the prior's intercept and slope are multiplied by. A degree unlike any in the fit says
    /// nothing that the fit could know, so beyond their span the prior fades to even odds.
    fn prior_features(&self, degree: f64) -> [f64; 2] {
        let Scales { unit, center, stretch, .. } = self.scales;
        let covariate = (libm::log1p((degree / unit).min(HUGE)) - center) * stretch;
        let nearest = covariate.clamp(self.limits.span[0], self.limits.span[1]);
        let trust = (1.0 - (covariate - nearest).abs() / PRIOR_REACH).max(0.0);
        [trust, trust * nearest]
    }
}

/// The first of the largest.
fn likeliest(log_odds: &[f64]) -> usize {
    (0..log_odds.len()).fold(0, |best, c| if log_odds[c] > log_odds[best] { c } else { best })
}

#[cfg(feature = "serde")]
impl Rule {
    /// Gives a rule that was stored without limits the span of its own nodes' `degrees`. Where it
    /// took logarithms, the covariate of the weights themselves stands in for theirs.
    pub(crate) fn span_from(&mut self, degrees: &[f64]) {
        let Scales { scale, unit, .. } = self.scales;
        let degrees: Vec<f64> =
            degrees.iter().map(|degree| (degree / scale / unit).min(HUGE)).collect();
        if !degrees.is_empty() {
            self.limits.span = Covariate::new(&degrees, 1.0).span();
        }
    }

    /// Whether stored `rules` fit a side with `communities` and an other side with `labels`.
    pub(crate) fn are_sound(rules: &[Self], communities: usize, labels: &[Option<usize>]) -> bool {
        let all = rules.iter().flat_map(|rule| rule.communities.iter().copied());
        crate::support::stored::are_distinct(all, communities)
            && rules.iter().all(|rule| rule.is_sound(labels))
    }

    fn is_sound(&self, labels: &[Option<usize>]) -> bool {
        let Scales { scale, knee, unit, center, stretch } = self.scales;
        let (Limits { span, marks, .. }, nodes) = (&self.limits, self.neighbors.len());
        let is_positive = |x: f64| x.is_finite() && x > 0.0;
        let has_group = |&node: &u32| labels[node as usize].is_some_and(|label| label < self.width);
        let has_evidence = || match self.evidence.len() {
            0 => self.neighbors.iter().all(has_group),
            len => nodes.checked_mul(self.width) == Some(len),
        };
        let terms = self.width.checked_add(2).and_then(|n| n.checked_mul(self.communities.len()));
        [scale, unit, stretch].into_iter().all(is_positive)
            && knee.is_none_or(|knee| is_positive(knee) && is_positive(knee.recip()))
            && center.is_finite()
            && [-HUGE, span[0], span[1], HUGE].is_sorted()
            && (marks.is_empty() || marks.len() == nodes)
            && marks.iter().all(|&mark| is_positive(mark.into()))
            && nodes > 0
            && self.neighbors.is_sorted_by(|a, b| a < b)
            && self.neighbors.iter().all(|&node| (node as usize) < labels.len())
            && has_evidence()
            && self.evidence.iter().all(|q| (0.0..=1.001).contains(q))
            && !self.communities.is_empty()
            && terms == Some(self.coefficients.len())
            && self.coefficients.iter().all(|c| c.is_finite())
    }
}
