//! What the report says in words about its data and its method.

use super::analysis::runs;
use super::{Analysis, Level, largest_weight, spans};
use crate::citation::{Citations, Corpus, Threshold};
use crate::error::Result;
use crate::fit::Fit;
use crate::network::{BipartiteNetwork, NamedNetwork};
use crate::plot::{Words, percent, short};
use crate::select::Selection;
use crate::side::{Both, Side};
use crate::support::plural;

impl Analysis {
    pub(super) fn method(
        &self,
        fit: &Fit,
        has_tree: bool,
        selection: Option<&Selection>,
        words: &Words,
    ) -> Vec<String> {
        let counts = Both::new(|side| {
            format!(
                "{} of {}",
                plural(fit.requested[side], words.community[side]),
                words.nodes[side]
            )
        });
        let method = if self.is_refined() {
            "Bi-SCORE with likelihood refinement"
        } else {
            "plain Bi-SCORE"
        };
        let origin = match selection {
            _ if has_tree => "the main level of its tree",
            None => "as given",
            Some(selection) if selection.is_at_edge() => {
                "the best tried, but on the edge of the range"
            }
            Some(_) => "the best tried",
        };
        let mut notes = vec![format!(
            "The method is {method}, with {} and {}, {origin}. The seed is {}.",
            counts.cols, counts.rows, self.seed
        )];
        notes.extend(fit.agreement().map(|agreement| {
            let runs = runs((fit.rows().labels().len(), fit.cols().labels().len()));
 format!("They are the consensus of {runs} runs. Two single runs agree at an adjusted Rand index of {agreement:.2}, where 1 is the same and 0 is chance.")
        }));
        notes.extend(fit.notes().take(1).map(|note| format!("The fit took the {note}.")));
        for side in Side::BOTH.into_iter().filter(|&side| !fit.side(side).unassigned().is_empty()) {
            notes.push(format!(
                "Of the {}{}.",
                words.nodes[side],
                fit.side(side).left_out().replacen(';', ":", 1)
            ));
        }
        notes
    }

    /// What a reader should know before trusting the fields.
    pub(super) fn doubts(
        &self,
        Level { network, fit }: &Level,
        words: &Words,
    ) -> Result<Vec<String>> {
        /// The heaviest columns that are looked at for a lopsided result.
        const TOP: usize = 50;
        let (Words { nodes, .. }, fields, mut doubts) =
            (words, words.plural(Side::Col), Vec::new());
        if fit.rows().sizes().iter().sum::<usize>() == 1 {
            let row = nodes.rows.strip_suffix('s').unwrap_or(&nodes.rows);
            doubts.push(format!(
                "One {row} cannot give communities: {fields} show only where several {} differ.",
                nodes.rows
            ));
        } else if fit.cols().community_count() == 1 && self.counts.cols.is_none() {
            doubts.push(format!("No {fields} stand out from noise: as far as this data can tell, all {} draw on the same {}.", nodes.rows, nodes.cols));
        }
        if self.refined.is_none() && !self.is_refined() {
            let top: Vec<usize> =
                spans::leading(&network.degrees(Side::Col)?).into_iter().take(TOP).collect();
            let within = |field: usize| {
                top.iter().filter(|&&node| fit.cols().labels()[node] == Some(field)).count()
            };
            let most = (0..fit.cols().community_count()).map(within).max().unwrap_or(0);
            doubts.push(format!(
                "Both K and L were given, so this is the paper's plain method. It puts {most} of the leading {} {} together. \
                 On sparse data, `--refined true` (in Rust, `Analysis::refined`) is usually far more accurate.",
                top.len(), nodes.cols
            ));
        }
        if Side::BOTH
            .iter()
            .flat_map(|&side| network.names(side))
            .any(|name| name.contains(crate::io::write::graph::is_forbidden_in_xml))
        {
            doubts.push(
                "A name has a control character, so the network cannot be written as GraphML."
                    .to_owned(),
            );
        }
        Ok(doubts)
    }
}

fn count(count: usize) -> String {
    short(count as f64)
}

pub(super) fn describe(corpus: &Corpus, citations: &Citations) -> Vec<String> {
    let (journals, tally) = (citations.journals(), citations.tally());
    let times_cited =
        short(journals.iter().map(|journal| journal.times_cited()).sum::<u64>() as f64);
    let cited = match journals.iter().filter(|journal| journal.has_times_cited()).count() {
        known if known == journals.len() => format!("cited {times_cited} times"),
        _ if times_cited == "0" => "whose times cited are unknown".to_owned(),
        _ => format!("cited at least {times_cited} times (for some it is unknown)"),
    };
    let mut notes = vec![
        format!(
            "{} in {}, {cited}; {} counted once.",
            plural(corpus.len(), "record"),
            plural(journals.len(), "citing journal"),
            plural(corpus.duplicates(), "duplicate record")
        ),
        format!(
            "{} references: {} have a year and a source, {} more name a known source without a year, and {} without a usable source are left out.",
            count(citations.references()),
            count(tally.usable),
            count(tally.undated),
            count(citations.unusable_references() - tally.undated)
        ),
    ];
    notes.extend((tally.placeholders > 0).then(|| {
        format!("{} to theses, patents, personal communications and the like are left out; `--keep-placeholders` keeps them.", plural(tally.placeholders, "reference"))
    }));
    notes.extend((tally.excluded > 0).then(|| {
        format!("{} to excluded sources are left out.", plural(tally.excluded, "reference"))
    }));
    notes.extend(citations.likely_aliases().first().map(|(name, journal)| {
        let names = plural(citations.likely_aliases().len(), "name");
        format!("likely_aliases.csv has {names} that may be another journal, such as {name:?} for {journal:?}. Delete the wrong lines, and pass it back with `--aliases`.")
    }));
    notes
}

/// The nodes that have edges, the edges, and their weight.
pub(super) fn size(network: &NamedNetwork, words: &Words) -> String {
    let matrix = network.matrix();
    let mut has_edge = vec![false; matrix.ncols()];
    matrix.col_indices().iter().for_each(|&col| has_edge[col] = true);
    let nodes = Both {
        rows: matrix.row_iter().filter(|row| row.nnz() > 0).count(),
        cols: has_edge.iter().filter(|&&has| has).count(),
    };
    let (rows, cols) =
        Both::new(|side| format!("{} {}", count(nodes[side]), words.nodes[side])).pair();
    format!(
        "{rows}, {cols} and {} links, with {} {} in all",
        count(matrix.nnz()),
        short(matrix.values().iter().sum()),
        words.weight
    )
}

pub(super) fn removed(
    threshold: Threshold,
    all: &NamedNetwork,
    kept: &NamedNetwork,
    words: &Words,
) -> String {
    let (what, least) = match threshold {
        Threshold::Edges(least) => ("links", least),
        Threshold::ColumnTotals(least) => (&*words.nodes.cols, least),
    };
    let top = largest_weight(all);
    let total = |network: &NamedNetwork| {
        network.matrix().values().iter().map(|weight| weight / top).sum::<f64>()
    };
    format!(
        "Keeping the {what} with {} {} or more leaves {}. That removes {} of the {1} from the fit; the totals and shares shown still count them.",
        short(least),
        words.weight,
        size(kept, words),
        percent(1.0 - total(kept) / total(all))
    )
}
