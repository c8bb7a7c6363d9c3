//! The report's figures.

use std::collections::BTreeMap;

use super::{Level, Report};
use crate::error::Result;
use crate::network::BipartiteNetwork;
use crate::plot::{capital, dendrogram, histogram, links, map, named, short, sources, stacks};
use crate::side::Side;

/// Each figure's SVG, by the name of its file.
pub(super) type Figures = BTreeMap<&'static str, String>;

pub(super) fn all(report: &Report) -> Result<Figures> {
    let (Level { network, fit }, words) = (report.shown(), &report.words);
    let mut figures = Figures::from([
        ("shares", sources::draw(network, fit, words, Some(&report.all.degrees(Side::Row)?))?),
        ("counts", sources::draw(network, fit, words, None)?),
        ("map", map::draw(network, fit, words)?),
        ("network", links::draw(network, fit, words)?),
        (
            "received",
            histogram::draw(
                network,
                &capital(&format!("{} received", words.weight)),
                &words.nodes.cols,
            )?,
        ),
    ]);
    match (&report.tree, &report.inner) {
        (Some(tree), _) => figures.extend([("tree", dendrogram::draw(tree, Side::Col, words))]),
        (None, Some((_, inner))) if inner.fit.cols().community_count() > 1 => {
            figures.extend([(
                "subcommunities",
                sources::draw(&inner.network, &inner.fit, words, None)?,
            )]);
        }
        _ => {}
    }
    if let Some(trend) = &report.trend {
        let bars = trend.periods.iter().map(|(name, total, shares)| {
            (format!("{name} ({})", short(*total as f64)), shares.clone())
        });
        let entries =
            (0..fit.cols().community_count()).map(|c| (c, named(c, &fit.cols().names_in(c))));
        let titles = (
            "The fields over the years",
            "Shares of the citations made in each period, whose number is in brackets; white is in no field",
        );
        figures.insert(
            "years",
            stacks::stacks(
                titles,
                &bars.collect::<Vec<_>>(),
                (&words.communities(Side::Col), entries.collect()),
            ),
        );
    }
    Ok(figures)
}
