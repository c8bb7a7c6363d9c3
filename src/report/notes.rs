//! What the report says in words about its data and its method.

use crate::citation::study::heaviest;
use crate::citation::study::{ENOUGH, Fields, Level, Study};
use crate::citation::{Citations, Corpus, Threshold};
use crate::error::Result;
use crate::fit::{Fit, how_well};
use crate::io::write::graph::is_forbidden_in_xml;
use crate::network::{BipartiteNetwork, NamedNetwork};
use crate::plot::{Words, capital, percent, short};
use crate::side::{Both, Side};
use crate::support::plural;

/// Whether the fields beat chance, and how well the runs agree.
pub(super) fn verdict(Study { fields, significance, .. }: &Study) -> String {
    let fit = &fields.whole.fit;
    if fit.cols().community_count() < 2 {
        return format!("{}.", capital(&significance.to_string()));
    }
    format!("{}. {}", capital(&significance.beside_communities()), agreement(fit))
}

pub(super) fn agreement(fit: &Fit) -> String {
    let Some((runs, index)) = fit.details().consensus else {
        return "They come from a single run, so try other seeds.".to_owned();
    };
    let how = how_well(index);
    format!(
        "They are the consensus of {runs} runs, which agree {how}. Each sees the data under other random weights, and two have an adjusted \
         Rand index of {index:.2}, where 1 is the same and 0 is chance."
    )
}

pub(super) fn method(fields: &Fields, words: &Words) -> Vec<String> {
    let (Fields { method, whole: Level { network, fit }, .. }, nodes) = (fields, &words.nodes);
    let count = |side| {
        format!("{} of {}", plural(fit.requested()[side], words.community[side]), nodes[side])
    };
    let name =
        if method.is_refined() { "Bi-SCORE with likelihood refinement" } else { "plain Bi-SCORE" };
    let origin = match &fields.selection {
        _ if fields.tree.is_some() => "the main level of its tree, up to ten a side",
        None => "as given",
        Some(selection) if selection.is_at_edge() => "the best tried, but on the edge of the range",
        Some(_) => "the best tried",
    };
    let ((rows, cols), seed) = (Both::new(count).pair(), method.seed);
    let mut notes = vec![format!(
        "The method is {name}, with {cols} and {rows}, {origin}. The seed is {seed}."
    )];
    let (core, all) = (fields.core.network.shape().1, network.shape().1);
    if core < all {
        notes.push(format!(
            "They were found from the {} {} that several {} link to, or one {ENOUGH} times. Each of the other {} \
             has the {} that its one citer favours.",
            number(core), nodes.cols, nodes.rows, number(all - core), words.community.cols
        ));
    }
    if fields.is_by_votes {
        notes.push("The search counted a paper once for each source that it cites.".to_owned());
    }
    notes.extend(fit.notes().take(1).map(|note| format!("It was fitted with the {note}.")));
    for side in Side::BOTH.into_iter().filter(|&side| !fit.side(side).unassigned().is_empty()) {
        notes.push(format!("Of the {}:{}.", nodes[side], &fit.side(side).left_out()[1..]));
    }
    notes
}

/// What a reader should know before trusting the fields.
pub(super) fn warnings(
    Study { fields: found, significance, .. }: &Study,
    words: &Words,
) -> Result<Vec<String>> {
    /// The heaviest columns that are looked at for a lopsided result.
    const TOP: usize = 50;
    let Fields { method, whole: Level { network, fit }, .. } = found;
    let (Both { rows, cols }, fields) = (&words.nodes, words.plural(Side::Col));
    let (count, mut warnings) = (fit.cols().community_count(), Vec::new());
    warnings.extend(found.pieces.map(|pieces| {
        format!(
            "The network falls into {pieces} large components, so only the largest is labelled."
        )
    }));
    if fit.rows().sizes().iter().sum::<usize>() == 1 {
        let row = rows.strip_suffix('s').unwrap_or(rows);
        warnings.push(format!(
            "One {row} cannot give communities: {fields} show only where several {rows} differ."
        ));
    } else if count > 1 && significance.is_significant() == Some(false) {
        warnings.push(format!("These {fields} do not stand out from noise at the threshold of 0.01, so chance could give them."));
    } else if count == 1
        && (method.counts.cols.is_none() || significance.is_significant() == Some(false))
    {
        warnings.push(format!("No {fields} stand out from noise: as far as this data can tell, all {rows} draw on the same {cols}."));
    } else if found.is_unstable.contains(&true) {
        warnings.push(format!("The {fields} that are marked \"not stable\" break up or mix with others when the data is resampled. Do not build on their borders."));
    }
    if method.refined.is_none() && !method.is_refined() {
        let top: Vec<_> = heaviest(network, Side::Col)?.into_iter().take(TOP).collect();
        let within =
            |field| top.iter().filter(|&&col| fit.cols().labels()[col] == Some(field)).count();
        let (most, top) = ((0..count).map(within).max().unwrap_or(0), top.len());
        warnings.push(format!(
            "Both K and L were given, so this is the paper's plain method. It puts {most} of the leading {top} {cols} together. \
             On sparse data, `--refined true` (in Rust, `Analysis::refined`) is usually far more accurate."
        ));
    }
    if Side::BOTH
        .iter()
        .flat_map(|&side| network.names(side))
        .any(|n| n.contains(is_forbidden_in_xml))
    {
        warnings.push(
            "A name has a control character, so the network cannot be written as GraphML."
                .to_owned(),
        );
    }
    Ok(warnings)
}

fn number(count: usize) -> String {
    short(count as f64)
}

pub(super) fn corpus(corpus: &Corpus, citations: &Citations) -> Vec<String> {
    let (journals, tally) = (citations.journals(), citations.tally());
    let times_cited = short(journals.iter().map(|j| j.times_cited()).sum::<u64>() as f64);
    let cited = match journals.iter().filter(|journal| journal.has_times_cited()).count() {
        known if known == journals.len() => {
            format!("cited {times_cited} time{}", if times_cited == "1" { "" } else { "s" })
        }
        _ if times_cited == "0" => "whose times cited are unknown".to_owned(),
        _ => format!("cited at least {times_cited} times (for some it is unknown)"),
    };
    let (records, journals) =
        (plural(corpus.len(), "record"), plural(journals.len(), "citing journal"));
    let duplicates = plural(corpus.duplicates(), "duplicate record");
    let (all, unusable) = (citations.references(), citations.unusable_references() - tally.undated);
    let [all, usable, undated, unusable] = [all, tally.usable, tally.undated, unusable].map(number);
    let mut notes = vec![
        format!("{records} in {journals}, {cited}; {duplicates} counted once."),
        format!(
            "{all} references: {usable} have a year and a source, {undated} more name a known source without a year, and {unusable} without a usable source are left out."
        ),
    ];
    let placeholders = "theses, patents, personal communications and the like are left out; `--keep-placeholders` keeps them";
    for (count, what) in [
        (tally.placeholders, placeholders),
        (tally.excluded, "excluded sources are left out"),
        (tally.without_volumes, "books and other sources without volumes are left out"),
    ] {
        notes.extend((count > 0).then(|| format!("{} to {what}.", plural(count, "reference"))));
    }
    notes.extend((!citations.joined.is_empty()).then(|| {
        let names = plural(citations.joined.len(), "name");
        format!("joined_names.csv has the {names} counted as another, with the evidence. To undo a join, give the name itself as its alias.")
    }));
    notes.extend(citations.likely_aliases().first().map(|(name, journal)| {
        let names = plural(citations.likely_aliases().len(), "name");
        format!("likely_aliases.csv has {names} that may be another journal, such as {name:?} for {journal:?}. Delete the wrong lines, and pass it back with `--aliases`.")
    }));
    notes
}

/// The nodes that have edges, the edges, and their weight.
pub(super) fn size(network: &NamedNetwork, Words { nodes, weight, .. }: &Words) -> String {
    let (matrix, mut has_edge) = (network.matrix(), vec![0; network.shape().1]);
    matrix.col_indices().iter().for_each(|&col| has_edge[col] = 1);
    let rows = matrix.row_iter().filter(|row| row.nnz() > 0).count();
    let [rows, cols, links] = [rows, has_edge.iter().sum(), matrix.nnz()].map(number);
    let total = short(matrix.values().iter().sum());
    format!(
        "{rows} {}, {cols} {} and {links} links, with {total} {weight} in all",
        nodes.rows, nodes.cols
    )
}

pub(super) fn removed(
    threshold: Threshold,
    all: &NamedNetwork,
    kept: &NamedNetwork,
    words: &Words,
) -> String {
    let what = if matches!(threshold, Threshold::Edges(_)) { "links" } else { &words.nodes.cols };
    let lost = percent((1.0 - share_kept(all)(kept)).max(0.0));
    let (least, size, weight) = (short(threshold.least()), size(kept, words), &words.weight);
    format!(
        "Keeping the {what} with {least} {weight} or more leaves {size}. That removes {lost} of the {weight} from the fit; the totals and shares shown still count them."
    )
}

/// A line that suggests a lower `threshold`, if this one removes most of the weight or leaves under three fields.
pub(super) fn too_high(
    threshold: Threshold,
    all: &NamedNetwork,
    fields: &Fields,
    words: &Words,
) -> Result<Option<String>> {
    let kept = share_kept(all);
    let (own, count) = (kept(&fields.whole.network), fields.whole.fit.cols().community_count());
    let cause = match own {
        ..0.5 => format!("removes {} of the {}", percent(1.0 - own), words.weight),
        ..0.995 if count < 3 && fields.method.counts.cols.is_none() => {
            format!("leaves only {}", plural(count, words.community.cols))
        }
        _ => return Ok(None),
    };
    let mut lower = threshold.halved();
    while kept(&lower.apply(all)?) < 0.5 && lower.least() > 0.0 {
        lower = lower.halved();
    }
    let other = if kept(&lower.apply(all)?) < 0.995 {
        format!("a lower one, such as {}, or ", short(lower.least()))
    } else {
        String::new()
    };
    Ok(Some(format!("The threshold {cause}. Try {other}none at all.")))
}

/// Takes what a threshold has left of `all` to its share of the weight.
fn share_kept(all: &NamedNetwork) -> impl Fn(&NamedNetwork) -> f64 {
    let share = share_of(all);
    move |kept| kept.matrix().values().iter().map(|&weight| share(weight)).sum()
}

/// Takes a weight to its share of all in `network`, without overflow.
pub(super) fn share_of(network: &NamedNetwork) -> impl Fn(f64) -> f64 + use<> {
    let weights = network.matrix().values();
    let top = weights.iter().fold(f64::MIN_POSITIVE, |top, weight| top.max(weight.abs()));
    let total: f64 = weights.iter().map(|weight| weight / top).sum();
    move |weight| weight / top / total
}
