//! Analysing files, whichever kind they are.

use std::ops::RangeInclusive;
use std::path::Path;

use super::{Analysis, Report};
use crate::citation::Corpus;
use crate::error::{Result, ensure, invalid};
use crate::io::text::Text;
use crate::io::{Reader, is_export, with_file};
use crate::network::{BipartiteNetwork, NamedNetwork};
use crate::side::Side;

impl Analysis {
    /// Sets how [`of_files`](Self::of_files) reads network files.
    #[must_use]
    pub fn reader(mut self, reader: Reader) -> Self {
        self.reader = reader;
        self
    }

    /// Has [`of_files`](Self::of_files) call [`Corpus::retain_years`] on exports.
    #[must_use]
    pub fn years(mut self, years: RangeInclusive<u16>) -> Self {
        self.years = Some(years);
        self
    }

    /// Has [`of_files`](Self::of_files) call [`Corpus::alias`] on exports.
    #[must_use]
    pub fn alias(mut self, name: impl Into<String>, journal: impl Into<String>) -> Self {
        self.aliases.push((name.into(), journal.into()));
        self
    }

    /// Analyses Web of Science exports, or network files, whose edges are summed by name.
    ///
    /// # Errors
    ///
    /// There is no file; the files are of both kinds; one cannot be read; years or aliases are set
    /// for network files; or as for [`of_network`](Self::of_network).
    pub fn of_files(&self, paths: impl IntoIterator<Item: AsRef<Path>>) -> Result<Report> {
        let paths: Vec<_> = paths.into_iter().collect();
        let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
        let first = paths.first().ok_or_else(|| invalid!("there are no files to analyse"))?;
        let start = with_file(first, |file| Text::open(file, &self.reader.text)?.next_chunk());
        // Whatever is not text is left to the reader of networks.
        let start = start.ok().flatten();
        let (notes, mut report) = if start.is_some_and(|start| is_export(&start.text)) {
            self.of_exports(&paths)
        } else {
            self.of_networks(&paths)
        }?;
        report.notes.splice(..0, notes);
        Ok(report)
    }

    fn of_exports(&self, paths: &[&Path]) -> Result<(Vec<String>, Report)> {
        let mut corpus = Corpus::read(paths)?;
        self.aliases.iter().for_each(|(name, journal)| corpus.alias(name, journal));
        let mut notes = Vec::new();
        if let Some(years) = &self.years {
            let (removed, first, last) =
                (corpus.retain_years(years.clone()), years.start(), years.end());
            ensure!(!corpus.is_empty(), "none of the {removed} records is from {first} to {last}");
            notes.push(format!(
                "{removed} records that are not from {first} to {last} are left out."
            ));
        }
        Ok((notes, self.of_corpus(&corpus)?))
    }

    fn of_networks(&self, paths: &[&Path]) -> Result<(Vec<String>, Report)> {
        ensure!(
            self.years.is_none() && self.aliases.is_empty(),
            "years and aliases apply to Web of Science exports, and {} is not one",
            paths[0].display()
        );
        let (mut notes, mut networks) = (Vec::new(), Vec::new());
        for path in paths {
            let loaded = self.reader.read_path(path)?;
            notes.push(format!(
                "{}: {}.",
                path.file_name().unwrap_or_default().display(),
                loaded.dialect()
            ));
            networks.push(loaded.into_network());
        }
        let network = if networks.len() == 1 { networks.swap_remove(0) } else { sum(&networks)? };
        Ok((notes, self.of_network(&network)?))
    }
}

fn sum(networks: &[NamedNetwork]) -> Result<NamedNetwork> {
    let mut edges = Vec::new();
    for network in networks {
        let [rows, cols] = Side::BOTH.map(|side| network.names(side));
        // A weight of zero brings in each node, whether or not it has an edge.
        edges.extend(rows.iter().flat_map(|row| cols.first().map(|col| (row, col, 0.0))));
        edges.extend(cols.iter().flat_map(|col| rows.first().map(|row| (row, col, 0.0))));
        network.for_each_edge(&mut |row, col, weight| edges.push((&rows[row], &cols[col], weight)));
    }
    NamedNetwork::from_edges(edges)
}
