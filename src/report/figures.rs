//! The report's figures.

use std::collections::BTreeMap;

use super::result::Report;
use crate::citation::study::{Fields, Level};
use crate::error::Result;
use crate::network::BipartiteNetwork;
use crate::plot::{
    Words, capital, dendrogram, gains, histogram, links, map, short, sources, stacks,
};
use crate::side::Side;

/// Each figure's SVG, by the name of its file.
pub(super) type Figures = BTreeMap<&'static str, String>;

/// Shares and totals count the weights that a threshold removed. Links do not, as in the tables.
pub(super) fn all(report: &Report) -> Result<Figures> {
    let (Level { network, fit }, words) = (report.shown(), &report.words);
    let Fields { whole: fitted, core, tree, .. } = &report.study.fields;
    let received = capital(&format!("{} received", words.weight));
    let totals = report.all.degrees(Side::Row)?;
    let with_note = |words: &Words, note| {
        let mut words = words.clone();
        words.caption.note = if report.restored.is_some() { note } else { "" };
        words
    };
    const LINKS: &str = "; only the links that the threshold left";
    let (of_links, of_nodes) =
        (with_note(words, LINKS), with_note(words, "; only those that the threshold left"));
    let of_shares = with_note(words, "; the rest goes to those under the threshold");
    let mut figures = Figures::from([
        ("shares", sources::draw(network, fit, &of_shares, Some(&totals))?),
        ("counts", sources::draw(&fitted.network, &fitted.fit, &of_links, None)?),
        ("map", map::draw(network, fit, &of_nodes)?),
        ("network", links::draw(&fitted.network, &fitted.fit, &of_links)?),
        ("received", histogram::draw(network, &received, &of_nodes)?),
    ]);
    if let Some(tree) = tree {
        figures.insert("tree", dendrogram::draw(tree, (&core.fit, Side::Col), words));
        figures.insert("gains", gains::draw(tree, words));
    }
    if let Some((field, Level { network, fit }, words)) = report.inner() {
        let mut words = with_note(&words, LINKS);
        words.caption.title = Some(format!("Within {field}"));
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
