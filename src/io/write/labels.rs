//! Labels as CSV.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::{Read, Write};

use super::sheet::{Sheet, exact, unguard};
use crate::error::{Result, ensure};
use crate::fit::{Fit, Role};
use crate::history::History;
use crate::io::delimited::records::read_records;
use crate::io::text::{fault, quoted, refusal};
use crate::mixed::Mixed;
use crate::network::{BipartiteNetwork, node_name};
use crate::side::{Both, Side};
use crate::tree::Tree;

const HEADER: [&str; 3] = ["side", "node", "community"];

fn tag(side: Side) -> &'static str {
    side.pick(("row", "col"))
}

/// Writes CSV with the header `side,node,community`, and a line for each row and then each column.
///
/// The side is `row` or `col`. The node is its name, or its number from 1. The community is empty
/// for an unassigned node. A name that a spreadsheet would run as a formula gets an apostrophe
/// before it. A [consensus](crate::Pipeline::consensus) has one more column, `stability`. The
/// [module's page](crate::io) has an example.
///
/// # Errors
///
/// `fit` is of another network, or writing fails.
pub fn write_labels(
    output: impl Write,
    network: &(impl BipartiteNetwork + ?Sized),
    fit: &Fit,
) -> Result<()> {
    write(output, &network, fit, Extra::none())
}

/// As [`write_labels`], with the names that the fit has kept. It needs no network, so it suits one that is
/// [streamed](crate::io::Streamed) or spread over several processes.
///
/// # Errors
///
/// Writing fails.
///
/// ```
/// use biscore::{BiScore, input, io};
///
/// let mut csv = Vec::new();
/// io::write_fit(&mut csv, &BiScore::new(1, 1).fit(&input::edges([("clover", "bee", 9)])?)?)?;
/// assert_eq!(csv, b"side,node,community\nrow,clover,0\ncol,bee,0\n");
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn write_fit(output: impl Write, fit: &Fit) -> Result<()> {
    write_named(output, |side, node| kept_name(fit, side, node), fit, Extra::none())
}

/// As [`write_fit`], and if the column communities have `names`, with a column of those.
#[cfg(feature = "plot")]
pub(crate) fn write_with_names(output: impl Write, fit: &Fit, names: &[String]) -> Result<()> {
    let header = (!names.is_empty()).then(|| "community_name".to_owned());
    let extra = Extra::new(header, |side, node| {
        let label = fit.side(side).labels()[node].filter(|_| side == Side::Col);
        label.and_then(|label| names.get(label)).cloned().into_iter().collect()
    });
    write_named(output, |side, node| kept_name(fit, side, node), fit, extra)
}

fn kept_name(fit: &Fit, side: Side, node: usize) -> Cow<'_, str> {
    fit.side(side)
        .names()
        .map_or_else(|| (node + 1).to_string().into(), |names| names[node].as_str().into())
}

/// As [`write_labels`], and if the fit is [refined](crate::Pipeline::refined), with each node's
/// posteriors in the columns `p0`, `p1`, ….
///
/// # Errors
///
/// `fit` is of another network, or writing fails.
///
/// ```
/// use biscore::{BiScore, io, nalgebra::{self, dmatrix}};
///
/// let adj = dmatrix![90., 1.; 1., 90.];
/// let mut csv = Vec::new();
/// io::write_labels_with_posteriors(&mut csv, &adj, &BiScore::new(2, 2).refined().fit(&adj)?)?;
/// assert!(csv.starts_with(b"side,node,community,p0,p1\nrow,1,0,1,0\n"));
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn write_labels_with_posteriors(
    output: impl Write,
    network: &(impl BipartiteNetwork + ?Sized),
    fit: &Fit,
) -> Result<()> {
    let width = |side| fit.side(side).posteriors().map_or(0, |posteriors| posteriors.ncols());
    ensure!(
        fit.weights().is_none() || Side::BOTH.into_iter().all(|side| width(side) > 0),
        "there is not enough memory for a posterior of every node in every community"
    );
    let headers = (0..width(Side::Row).max(width(Side::Col))).map(|c| format!("p{c}"));
    let extra = Extra::new(headers, |side, node| {
        let posteriors = fit.side(side).posteriors();
        posteriors.map_or_else(Vec::new, |all| all.row(node).iter().copied().map(exact).collect())
    });
    write(output, &network, fit, extra)
}

/// As [`write_labels`] for a tree's main level, and then a column for each of its levels.
///
/// The column `level_3` has the [cut](Tree::cut) into three communities. The columns run from 2, or
/// from the number of components, to the finest level, and are empty beyond a side's own.
///
/// # Errors
///
/// `tree` is of another network, or writing fails.
///
/// ```
/// use biscore::{BiScore, io};
///
/// let network = io::read("examples/data/top10_references.csv")?;
/// let mut csv = Vec::new();
/// io::write_levels(&mut csv, &network, &BiScore::hierarchy().fit(&network)?)?;
/// assert!(csv.starts_with(b"side,node,community,level_2,level_3,"));
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn write_levels(
    output: impl Write,
    network: &(impl BipartiteNetwork + ?Sized),
    tree: &Tree,
) -> Result<()> {
    write(output, &network, tree.main(), levels(tree, |_, node| node))
}

/// As [`write_levels`] for the nodes of `fit`, each of which is in `tree` as its `proxy`.
#[cfg(feature = "plot")]
pub(crate) fn write_levels_by_proxy(
    output: impl Write,
    fit: &Fit,
    tree: &Tree,
    proxy: impl Fn(Side, usize) -> usize,
) -> Result<()> {
    write_named(output, |side, node| kept_name(fit, side, node), fit, levels(tree, proxy))
}

fn levels<'a>(tree: &'a Tree, proxy: impl Fn(Side, usize) -> usize + 'a) -> Extra<'a> {
    let (counts, labels) =
        (Both::new(|side| tree.counts(side)), Both::new(|side| tree.labels_by_level(side)));
    let all = *counts.rows.start()..=*counts.rows.end().max(counts.cols.end());
    Extra::new(all.map(|count| format!("level_{count}")), move |side, node| {
        labels[side](proxy(side, node)).iter().map(usize::to_string).collect()
    })
}

/// As [`write_labels`] for the largest shares, and then each node's shares in the columns `p0`, `p1`, ….
///
/// # Errors
///
/// `mixed` is of another network, or writing fails.
///
/// ```
/// use biscore::{BiScore, io, nalgebra::{self, dmatrix}};
///
/// let (adj, mut csv) = (dmatrix![90., 0.; 0., 90.], Vec::new());
/// io::write_shares(&mut csv, &adj, &BiScore::mixed(2).fit(&adj)?)?;
/// assert!(csv.starts_with(b"side,node,community,p0,p1\nrow,1,0,1,0\n"));
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn write_shares(
    output: impl Write,
    network: &(impl BipartiteNetwork + ?Sized),
    mixed: &Mixed,
) -> Result<()> {
    let extra = Extra::new((0..mixed.blocks().nrows()).map(|c| format!("p{c}")), |side, node| {
        mixed.shares(side).row(node).iter().copied().map(exact).collect()
    });
    write(output, &network, mixed.fit(), extra)
}

/// As [`write_labels`], and then each node's [role](Fit::roles) in the columns `z` and `participation`.
///
/// # Errors
///
/// As for [`Fit::roles`], or writing fails.
///
/// ```
/// use biscore::{BiScore, io, nalgebra::{self, dmatrix}};
///
/// let (adj, mut csv) = (dmatrix![3., 1.; 1., 3.], Vec::new());
/// io::write_roles(&mut csv, &adj, &BiScore::new(2, 2).fit(&adj)?)?;
/// assert!(csv.starts_with(b"side,node,community,z,participation\nrow,1,0,0,0.375\n"));
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn write_roles(
    output: impl Write,
    network: &(impl BipartiteNetwork + ?Sized),
    fit: &Fit,
) -> Result<()> {
    with_roles(output, &network, fit, &Both::try_new(|side| fit.roles(network, side))?)
}

/// As [`write_roles`], with the [roles that count edges](Fit::unweighted_roles), and the same errors.
pub fn write_unweighted_roles(
    output: impl Write,
    network: &(impl BipartiteNetwork + ?Sized),
    fit: &Fit,
) -> Result<()> {
    with_roles(output, &network, fit, &Both::try_new(|side| fit.unweighted_roles(network, side))?)
}

fn with_roles(
    output: impl Write,
    network: &dyn BipartiteNetwork,
    fit: &Fit,
    roles: &Both<Vec<Option<Role>>>,
) -> Result<()> {
    let extra = Extra::new(["z", "participation"].map(str::to_owned), |side, node| {
        roles[side][node]
            .iter()
            .flat_map(|role| [role.z(), role.participation()])
            .map(exact)
            .collect()
    });
    write(output, network, fit, extra)
}

/// Writes CSV with the header `time,side,node,community`, and the lines of [`write_labels`] for each period.
///
/// # Errors
///
/// Writing fails.
///
/// ```
/// use biscore::{BiScore, io, nalgebra::{self, dmatrix}};
///
/// let history = BiScore::new(1, 1).over_time().fit(&[dmatrix![1.], dmatrix![2.]])?.with_times(["May", "June"])?;
/// let mut csv = Vec::new();
/// io::write_history(&mut csv, &history)?;
/// assert!(csv.starts_with(b"time,side,node,community\nMay,row,1,0\nMay,col,1,0\nJune,"));
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn write_history(output: impl Write, history: &History) -> Result<()> {
    let mut sheet = Sheet::new(output);
    sheet.row(["time"].into_iter().chain(HEADER))?;
    for ((time, fit), side) in history
        .times()
        .iter()
        .zip(history.fits())
        .flat_map(|period| Side::BOTH.map(|side| (period, side)))
    {
        for (node, label) in fit.side(side).labels().iter().enumerate() {
            let name = kept_name(fit, side, node);
            sheet.row([
                time,
                tag(side),
                &name,
                &label.map(|label| label.to_string()).unwrap_or_default(),
            ])?;
        }
    }
    sheet.finish()
}

/// The columns after the community.
struct Extra<'a> {
    headers: Vec<String>,
    /// Those of a node that has a community. Any that it lacks at the end are empty.
    cells: Box<dyn Fn(Side, usize) -> Vec<String> + 'a>,
}

impl<'a> Extra<'a> {
    fn new(
        headers: impl IntoIterator<Item = String>,
        cells: impl Fn(Side, usize) -> Vec<String> + 'a,
    ) -> Self {
        Self { headers: headers.into_iter().collect(), cells: Box::new(cells) }
    }

    fn none() -> Self {
        Self::new(None, |_, _| Vec::new())
    }
}

fn write<'a>(
    output: impl Write,
    network: &dyn BipartiteNetwork,
    fit: &'a Fit,
    extra: Extra<'a>,
) -> Result<()> {
    fit.check(network)?;
    write_named(output, |side, node| node_name(network, side, node), fit, extra)
}

/// An unassigned node's further cells are empty.
fn write_named<'a, 'n>(
    output: impl Write,
    name: impl Fn(Side, usize) -> Cow<'n, str>,
    fit: &'a Fit,
    extra: Extra<'a>,
) -> Result<()> {
    let stability = fit.rows().stability().map(|_| "stability");
    let width = stability.iter().len() + extra.headers.len();
    let mut sheet = Sheet::new(output);
    sheet
        .row(HEADER.into_iter().chain(stability).chain(extra.headers.iter().map(String::as_str)))?;
    for side in Side::BOTH {
        for (node, label) in fit.side(side).labels().iter().enumerate() {
            let mut further = Vec::new();
            if label.is_some() {
                further.extend(fit.side(side).stability().map(|all| exact(all[node])));
                further.extend((extra.cells)(side, node));
            }
            further.resize(width, String::new());
            let community = label.map(|label| label.to_string()).unwrap_or_default();
            let cells: [Cow<'_, str>; 3] = [tag(side).into(), name(side, node), community.into()];
            sheet.row(cells.into_iter().chain(further.into_iter().map(Cow::from)))?;
        }
    }
    sheet.finish()
}

/// Reads what [`write_labels`] writes, as the labels of `network`'s rows and of its columns. Use
/// them with [`refined_from`](crate::Pipeline::refined_from) or [`Model`](crate::Model).
///
/// Lines can be in any order. A node without a line is unassigned, and further columns are ignored.
///
/// # Errors
///
/// The header is wrong, a node is not in `network` or comes twice, a community is not a whole
/// number, or reading fails.
///
/// ```
/// use biscore::{io, nalgebra::{self, dmatrix}};
///
/// let file = "side,node,community\nrow,1,0\ncol,2,1\ncol,1,\n";
/// let [rows, cols] = io::read_labels(file.as_bytes(), &dmatrix![1.0, 2.0])?;
/// assert_eq!((rows, cols), (vec![Some(0)], vec![None, Some(1)]));
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn read_labels(
    input: impl Read,
    network: &(impl BipartiteNetwork + ?Sized),
) -> Result<[Vec<Option<usize>>; 2]> {
    let shape = Both::from(network.shape());
    let mut unread: Both<HashMap<_, _>> = Both::new(|side| {
        (0..shape[side]).map(|node| (node_name(network, side, node), Some(node))).collect()
    });
    let (mut labels, mut has_header) = (shape.map(|nodes| vec![None; nodes]), false);
    for (line, record) in read_records(input)? {
        let field = |i: usize| record.get(i).unwrap_or("");
        let expected = |i: usize, what: &str| {
            fault(Some(line), Some(i + 1), format!("expected {what}, found {}", quoted(field(i))))
        };
        if !std::mem::replace(&mut has_header, true) {
            match (0..HEADER.len()).find(|&i| !field(i).eq_ignore_ascii_case(HEADER[i])) {
                Some(i) => return Err(expected(i, &format!("the header {:?}", HEADER[i]))),
                None => continue,
            }
        }
        let side = Side::BOTH.into_iter().find(|&side| field(0).eq_ignore_ascii_case(tag(side)));
        let side = side.ok_or_else(|| expected(0, "row or col"))?;
        let node = unread[side].get_mut(&*unguard(field(1)));
        let node = node.ok_or_else(|| expected(1, &format!("a {side} of the network")))?.take();
        let node = node.ok_or_else(|| expected(1, &format!("a {side} that has no label yet")))?;
        if !field(2).is_empty() {
            labels[side][node] =
                Some(field(2).parse().map_err(|_| expected(2, "the number of a community"))?);
        }
    }
    if has_header { Ok([labels.rows, labels.cols]) } else { Err(refusal("the file has no data")) }
}
