//! The citing x cited network, and the indicators of section 2.1.

use std::collections::BTreeMap;

use super::Corpus;
use super::identity::Identities;
use crate::error::{Result, ensure};
use crate::network::{BipartiteNetwork, NamedNetwork};
use crate::side::{Both, Side};

/// One citing journal, from [`Citations::journals`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Journal {
    name: String,
    title: String,
    publications: usize,
    times_cited: u64,
    references: usize,
    self_citations: usize,
}

impl Journal {
    /// Its name in the network: the abbreviation that references use, or an alias.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its full title.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The number of its records.
    pub fn publications(&self) -> usize {
        self.publications
    }

    /// The citations that its publications have received, from anywhere.
    pub fn times_cited(&self) -> u64 {
        self.times_cited
    }

    /// The references that its publications make, with or without a usable source.
    pub fn references(&self) -> usize {
        self.references
    }

    /// Its references to itself.
    pub fn self_citations(&self) -> usize {
        self.self_citations
    }

    /// Citations received per publication.
    pub fn average_citations(&self) -> f64 {
        self.times_cited as f64 / self.publications.max(1) as f64
    }

    /// References made per publication.
    pub fn average_references(&self) -> f64 {
        self.references as f64 / self.publications.max(1) as f64
    }

    /// Self-citations over references made, which is what the paper's table shows. `None` if it
    /// made none.
    pub fn self_citing_rate(&self) -> Option<f64> {
        (self.references > 0).then(|| self.self_citations as f64 / self.references as f64)
    }

    /// Self-citations over citations received, which is what the paper's text defines. `None` if
    /// it received none. References to its papers outside the corpus can take this above 1.
    pub fn self_cited_rate(&self) -> Option<f64> {
        (self.times_cited > 0).then(|| self.self_citations as f64 / self.times_cited as f64)
    }
}

/// Who cites whom in a [`Corpus`], which has an example.
#[derive(Clone, Debug, PartialEq)]
pub struct Citations {
    network: NamedNetwork,
    journals: Vec<Journal>,
    unusable: usize,
}

impl Citations {
    /// Citing journals x cited sources, each in order of name, weighted by references.
    pub fn network(&self) -> &NamedNetwork {
        &self.network
    }

    /// The citing journals, in the order of the network's rows.
    pub fn journals(&self) -> &[Journal] {
        &self.journals
    }

    /// The number of references in all.
    pub fn references(&self) -> usize {
        self.journals.iter().map(Journal::references).sum()
    }

    /// How many of those lack a year followed by a source, and so are not in the network.
    pub fn unusable_references(&self) -> usize {
        self.unusable
    }
}

impl Corpus {
    /// Counts the references from each journal to each source.
    ///
    /// A citing journal's title and its abbreviations are one journal, and so are names that differ
    /// only in letter case, spacing or punctuation. [`alias`](Self::alias) joins others.
    ///
    /// # Errors
    ///
    /// The corpus has no records.
    pub fn citations(&self) -> Result<Citations> {
        ensure!(!self.is_empty(), "there are no records to count citations in");
        let Identities { journal_of, names } = Identities::new(self);
        let spellings: Vec<&str> = self.spellings.iter().collect();
        let (mut journals, mut edges) = (BTreeMap::<u32, Journal>::new(), Vec::new());
        for record in &self.records {
            let (citing, title) =
                (journal_of[record.journal[0] as usize], spellings[record.journal[0] as usize]);
            let journal = journals.entry(citing).or_default();
            if journal.publications == 0 || title < journal.title.as_str() {
                (journal.name, journal.title) = (names[citing as usize].clone(), title.to_owned());
            }
            journal.publications += 1;
            journal.times_cited += u64::from(record.times_cited);
            journal.references += record.references;
            for cited in record.sources.iter().map(|&source| journal_of[source as usize]) {
                journal.self_citations += usize::from(cited == citing);
                edges.push((citing, cited, 1.0));
            }
        }
        let mut is_cited = vec![false; names.len()];
        edges.iter().for_each(|edge| is_cited[edge.1 as usize] = true);
        let usable = edges.len();
        let all =
            NamedNetwork::from_triplets(Both { rows: names.clone(), cols: names }, vec![edges])?;
        let network = all.subnetwork(
            journals.keys().map(|&row| row as usize),
            (0..is_cited.len()).filter(|&col| is_cited[col]),
        )?;
        let journals: Vec<Journal> = journals.into_values().collect();
        let unusable = journals.iter().map(Journal::references).sum::<usize>() - usable;
        Ok(Citations { network, journals, unusable })
    }
}

/// The `count` columns that a row has most weight to, heaviest first, as in the paper's appendix B.
///
/// # Errors
///
/// There is no such row.
///
/// ```
/// let network = biscore::io::read("examples/data/top10_references.csv")?;
/// let top = biscore::citation::top_references(&network, 0, 2)?;
/// assert_eq!(top, [("JASA", 4189.0), ("JRSS-B", 2125.0)]);
/// # Ok::<(), biscore::Error>(())
/// ```
pub fn top_references(
    network: &NamedNetwork,
    row: usize,
    count: usize,
) -> Result<Vec<(&str, f64)>> {
    ensure!(row < network.shape().0, "there is no row {row} among {} rows", network.shape().0);
    let (line, names) = (network.matrix().row(row), network.names(Side::Col));
    let mut edges: Vec<(&str, f64)> =
        line.col_indices().iter().zip(line.values()).map(|(&col, &w)| (&*names[col], w)).collect();
    edges.sort_by(|a, b| b.1.total_cmp(&a.1));
    edges.truncate(count);
    Ok(edges)
}
