//! Networks that count a corpus's papers.

use crate::citation::Paper;
use crate::error::Result;
use crate::io::Reader;
use crate::io::formats::graph::distinct;
use crate::network::{NamedNetwork, Roster};
use crate::side::{Both, Side};

/// Papers x the sources of `journals`, in order of title. Each paper gets its new row.
pub(crate) fn of_papers(papers: &mut [Paper<'_>], journals: &NamedNetwork) -> Result<NamedNetwork> {
    let name = |paper: &Paper<'_>| {
        let title = if paper.title.is_empty() { "untitled" } else { paper.title };
        paper.year.map_or(title.to_owned(), |year| format!("{title} ({year})"))
    };
    papers.sort_by_cached_key(|paper| (name(paper), paper.cited.clone()));
    papers.iter_mut().zip(0..).for_each(|(paper, row)| paper.row = row);
    let edges = papers.iter().flat_map(|p| p.cited.iter().map(|&col| (p.row, col, 1.0))).collect();
    let (titles, number) = (papers.iter().map(name).collect(), |row: usize| (row + 1).to_string());
    let rows = distinct(titles, number, Side::Row, &Reader::new(), &mut Vec::new());
    let names = Both { rows, cols: journals.names(Side::Col).to_vec() };
    NamedNetwork::from_triplets(names, vec![edges])
}

/// The edges of `kept`, weighted by the papers that make them. One that cites a source 30 times has one vote.
pub(crate) fn votes(
    papers: &[Paper<'_>],
    all: &NamedNetwork,
    kept: &NamedNetwork,
) -> Result<NamedNetwork> {
    let names = Both::new(|side| kept.names(side).to_vec());
    let nodes = Both::new(|side| {
        let roster = Roster::new(names[side].clone());
        all.names(side).iter().map(|name| roster.node(name)).collect::<Vec<_>>()
    });
    let mut edges = Vec::new();
    for paper in papers {
        let Some(row) = nodes.rows[paper.row as usize] else { continue };
        let mut cols: Vec<_> = paper.cited.iter().flat_map(|&c| nodes.cols[c as usize]).collect();
        cols.retain(|col| kept.matrix().row(row).col_indices().binary_search(col).is_ok());
        cols.sort_unstable();
        cols.dedup();
        edges.extend(cols.into_iter().map(|col| (row as u32, col as u32, 1.0)));
    }
    NamedNetwork::from_triplets(names, vec![edges])
}
