//! The report's figures.

use std::collections::BTreeMap;

use super::fields::Level;
use super::result::Report;
use crate::error::Result;
use crate::network::BipartiteNetwork;
use crate::plot::{
    Words, capital, connectors, dendrogram, histogram, links, map, short, sources, stacks,
};
use crate::side::Side;

/// Each figure's SVG, by the name of its file.
pub(super) type Figures = BTreeMap<&'static str, String>;

/// `inner` is the largest field, and its finer communities.
pub(super) fn all(report: &Report, inner: Option<&(usize, Level)>) -> Result<Figures> {
    let (Level { network, fit }, words) = (report.shown(), &report.words);
    let received = capital(&format!("{} received", words.weight));
    let mut figures = Figures::from([
        ("shares", sources::draw(network, fit, words, Some(&report.all.degrees(Side::Row)?))?),
        ("counts", sources::draw(network, fit, words, None)?),
        ("map", map::draw(network, fit, words)?),
        ("network", links::draw(network, fit, words)?),
        ("received", histogram::draw(network, &received, &words.nodes.cols)?),
    ]);
    if report.has_roles() {
        figures.insert("roles", connectors::draw(network, fit, Side::Row, words)?);
    }
    if let Some(tree) = &report.fields.tree {
        figures.insert("tree", dendrogram::draw(tree, Side::Col, words));
    } else if let Some((_, inner)) = inner.filter(|inner| inner.1.fit.cols().community_count() > 1)
    {
        let words = Words { names: Vec::new(), ..words.clone() };
        figures.insert("subcommunities", sources::draw(&inner.network, &inner.fit, &words, None)?);
    }
    if let Some(trend) = &report.trend {
        let bar = |(name, total, shares): &(String, usize, Vec<f64>)| {
            (format!("{name} ({})", short(*total as f64)), shares.clone())
        };
        let bars: Vec<_> = trend.periods.iter().map(bar).collect();
        let entries =
            report.findings().into_iter().map(|(c, _)| (c, words.label(fit, Side::Col, c)));
        let key = (&*words.communities(Side::Col), entries.collect());
        let about = "Shares of the citations made in each period, whose number is in brackets; white is in no field";
        figures.insert("years", stacks::stacks(("The fields over the years", about), &bars, key));
    }
    Ok(figures)
}
