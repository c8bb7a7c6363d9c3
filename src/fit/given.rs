//! A fit from the user's labels, and one fit numbered like another.

use super::fingerprint::Fingerprint;
use super::partition::{Partition, Unassigned};
use super::posteriors::Posteriors;
use super::result::{Details, Fit};
use super::typicality::tabulate;
use crate::error::{Result, ensure};
use crate::linalg::Input;
use crate::metrics::{Label, matching, numbered};
use crate::network::{BipartiteNetwork, Roster, Signs, check_labels};
use crate::refine::NO_LABEL;
use crate::side::{Both, Side};

impl Fit {
    /// Your own labels as a fit, so that they can be scored, drawn and written like any other.
    /// Communities are numbered by first appearance, and a node labelled `None` is unassigned.
    ///
    /// # Errors
    ///
    /// A side has the wrong number of labels or only `None`, a weight is not finite, or there is no edge.
    ///
    /// ```
    /// use biscore::{Fit, nalgebra::{self, dmatrix}};
    ///
    /// let adj = dmatrix![9., 1.; 1., 9.];
    /// let fit = Fit::from_labels(&adj, &["left", "right"], &[0, 1])?;
    /// assert!((fit.modularity(&adj)? - 0.4).abs() < 1e-12);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn from_labels(
        network: &(impl BipartiteNetwork + ?Sized),
        row_labels: &[impl Label],
        col_labels: &[impl Label],
    ) -> Result<Self> {
        Self::given(
            &network,
            Both { rows: numbered(row_labels), cols: numbered(col_labels) },
            false,
        )
    }

    /// As [`from_labels`](Self::from_labels), where the rows and the columns with one label are one module. Q, the roles and
    /// the figures then keep that pairing, as for a fit from [`Modularity`](crate::Modularity).
    ///
    /// # Errors
    ///
    /// As for [`from_labels`](Self::from_labels).
    ///
    /// ```
    /// use biscore::{Fit, nalgebra::{self, dmatrix}};
    ///
    /// let adj = dmatrix![9., 1.; 1., 9.];
    /// let crossed = Fit::from_modules(&adj, &["a", "b"], &["b", "a"])?;
    /// assert!((crossed.modularity(&adj)? + 0.4).abs() < 1e-12);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn from_modules<L: Label>(
        network: &(impl BipartiteNetwork + ?Sized),
        row_labels: &[L],
        col_labels: &[L],
    ) -> Result<Self> {
        let mut rows = numbered(&Vec::from_iter(row_labels.iter().chain(col_labels)));
        Self::given(&network, Both { cols: rows.split_off(row_labels.len()), rows }, true)
    }

    /// `labels` are numbered from 0 without a gap: on each side, or if the fit `has_modules`, on both together.
    fn given(
        network: &dyn BipartiteNetwork,
        labels: Both<Vec<Option<usize>>>,
        has_modules: bool,
    ) -> Result<Self> {
        check_labels(network.shape(), Both::new(|side| labels[side].len()))?;
        let count =
            |labels: &[Option<usize>]| labels.iter().flatten().max().map_or(0, |last| last + 1);
        for side in Side::BOTH {
            ensure!(count(&labels[side]) > 0, "no {side} has a label");
        }
        let modules = if has_modules { count(&labels.rows).max(count(&labels.cols)) } else { 0 };
        let packed = Input::with(network, Signs::Any, None, |input| input.pack())?;
        let sides = labels.map(|labels| {
            let missing = (0..labels.len()).filter(|&node| labels[node].is_none());
            let unassigned = missing.map(|node| (node, Unassigned::NoLabel)).collect();
            let count = count(&labels).max(modules);
            Partition::numbered(labels, unassigned, count)
        });
        let labels =
            Both::new(|side| sides[side].labels.iter().map(|l| l.unwrap_or(NO_LABEL)).collect());
        let rosters = Both::new(|side| Roster::of(network, side));
        let ranked = rosters.rows.as_ref().or(rosters.cols.as_ref()).map(|_| &packed);
        let (blocks, scores) = tabulate((&packed, Signs::Any), ranked, &labels)?;
        let sides = Both {
            rows: sides.rows.named(rosters.rows.as_ref(), || scores.rows),
            cols: sides.cols.named(rosters.cols.as_ref(), || scores.cols),
        };
        Ok(Self::new(
            sides,
            Fingerprint::new(&packed)?,
            Some(blocks),
            Details { has_modules, ..Details::default() },
        ))
    }

    /// This fit with its communities numbered to match those of `other`, so that as many nodes as
    /// possible have the same label in both. Nodes are matched by name if both fits have names, and
    /// else by number.
    ///
    /// The numbers still run from 0 without a gap. So if this fit has fewer communities, those that
    /// match one beyond its count take a number that is left.
    ///
    /// # Errors
    ///
    /// The nodes have no names and differ in number, or there are over 4,000 communities that match
    /// none clearly.
    ///
    /// ```
    /// use biscore::{Fit, nalgebra::DMatrix};
    ///
    /// let adj = DMatrix::repeat(5, 1, 1.0);
    /// let first = Fit::from_labels(&adj, &["a", "b", "b", "a", "a"], &[0])?;
    /// let second = Fit::from_labels(&adj, &["x", "x", "x", "y", "y"], &[0])?;
    /// let matched = second.renumbered_like(&first)?;
    /// assert_eq!(matched.rows().labels(), [1, 1, 1, 0, 0].map(Some));
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn renumbered_like(&self, other: &Fit) -> Result<Self> {
        let numbers = Both::try_new(|side| numbers(&self.sides[side], other, side))?;
        let mut fit = self.clone();
        fit.details.has_modules &= numbers.rows == numbers.cols;
        fit.blocks = fit.blocks.map(|blocks| blocks.renumbered(|side, c| Some(numbers[side][c])));
        for side in Side::BOTH {
            let (own, numbers) = (&mut fit.sides[side], &numbers[side]);
            let renumber = |community: &mut usize| *community = numbers[*community];
            own.labels.iter_mut().flatten().for_each(renumber);
            numbers
                .iter()
                .zip(&self.sides[side].sizes)
                .for_each(|(&to, &size)| own.sizes[to] = size);
            let mut patches = std::mem::take(&mut own.posteriors.patches);
            patches.iter_mut().flat_map(|patch| &mut patch.communities).for_each(renumber);
            own.posteriors = Posteriors::new(patches);
            let rules = fit.details.rules.iter_mut().flat_map(|rules| &mut rules[side]);
            rules.flat_map(|rule| &mut rule.communities).for_each(renumber);
        }
        Ok(fit)
    }
}

/// The new number of each of `own`'s communities.
fn numbers(own: &Partition, other: &Fit, side: Side) -> Result<Vec<usize>> {
    let (other, count) = (other.side(side), own.community_count());
    let theirs: Vec<Option<usize>> = match own.names().filter(|_| other.names().is_some()) {
        Some(names) => names.iter().map(|name| other.label_of(name)).collect(),
        None => other.labels.clone(),
    };
    let (nodes, their_nodes) = (own.labels.len(), theirs.len());
    ensure!(
        nodes == their_nodes,
        "a fit of {nodes} {side}s cannot be numbered like one of {their_nodes}"
    );
    let within: Vec<_> = theirs.into_iter().map(|label| label.filter(|&l| l < count)).collect();
    let (mut numbers, mut is_free) = (vec![None; count], vec![true; count]);
    for [from, to] in matching(&own.labels, &within)? {
        (numbers[from], is_free[to]) = (Some(to), false);
    }
    let mut free = (0..count).filter(|&number| is_free[number]);
    Ok(numbers.into_iter().filter_map(|number| number.or_else(|| free.next())).collect())
}
