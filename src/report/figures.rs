//! The report's figures.

use std::collections::BTreeMap;

use super::result::Report;
use crate::citation::study::{Fields, Level};
use crate::error::Result;
use crate::network::BipartiteNetwork;
use crate::plot::{
    Words, capital, connectors, dendrogram, gains, histogram, links, map, short, sources, stacks,
};
use crate::side::Side;

/// Each figure's SVG, by the name of its file.
pub(super) type Figures = BTreeMap<&'static str, String>;

/// Shares, totals and roles count the weights that a threshold removed. Links do not, as in the tables.
pub(super) fn all(report: &Report) -> Result<Figures> {
    let (Level { network, fit }, words) = (report.shown(), &report.words);
    let Fields { whole: fitted, core, tree, .. } = &report.study.fields;
    let received = capital(&format!("{} received", words.weight));
    let totals = report.all.degrees(Side::Row)?;
    let mut figures = Figures::from([
        ("shares", sources::draw(network, fit, words, Some(&totals))?),
        ("counts", sources::draw(&fitted.network, &fitted.fit, words, None)?),
        ("map", map::draw(network, fit, words)?),
        ("network", links::draw(&fitted.network, &fitted.fit, words)?),
        ("received", histogram::draw(network, &received, words)?),
    ]);
    if report.has_roles() {
        figures.insert("roles", connectors::draw(network, fit, Side::Row, words)?);
    }
    if let Some(tree) = tree {
        figures.insert("tree", dendrogram::draw(tree, (&core.fit, Side::Col), words));
        figures.insert("gains", gains::draw(tree, words));
    }
    if let Some((field, Level { network, fit }, words)) = report.inner() {
        let words = Words { title: Some(format!("Within {field}")), ..words };
        figures.insert("subcommunities", sources::draw(network, fit, &words, None)?);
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
        figures.insert(
            "years",
            stacks::stacks(words, ("The fields over the years", about), &bars, key),
        );
    }
    Ok(figures)
}
