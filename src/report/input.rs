//! Analysing files, whichever kind they are.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::analysis::Analysis;
use super::result::Report;
use crate::citation::Corpus;
use crate::error::{Result, ensure, invalid};
use crate::io::Reader;
use crate::io::formats::bibliography;
use crate::io::text::{Text, with_file};
use crate::network::{BipartiteNetwork, NamedNetwork};
use crate::plot::Words;
use crate::side::Side;
use crate::support::words::{plural, plural_of};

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

    /// Has [`of_files`](Self::of_files) call [`Corpus::add_aliases`] with this file. [`Report::write`] does not
    /// write over it.
    #[must_use]
    pub fn aliases(mut self, path: impl Into<PathBuf>) -> Self {
        self.alias_files.push(path.into());
        self
    }

    /// Has [`of_files`](Self::of_files) call [`Corpus::keep_placeholders`] on exports.
    #[must_use]
    pub fn keep_placeholders(mut self) -> Self {
        self.keeps_placeholders = true;
        self
    }

    /// Has [`of_files`](Self::of_files) call [`Corpus::journals_only`] on exports.
    #[must_use]
    pub fn journals_only(mut self) -> Self {
        self.is_journals_only = true;
        self
    }

    /// Analyses exports of the Web of Science and Scopus, or network files, whose edges are summed by name.
    ///
    /// # Errors
    ///
    /// There is no file; the files are of both kinds; one cannot be read; years or aliases are set
    /// for network files; or as for [`of_network`](Self::of_network).
    pub fn of_files(&self, paths: impl IntoIterator<Item: AsRef<Path>>) -> Result<Report> {
        let paths: Vec<_> = paths.into_iter().collect();
        let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
        let first = paths.first().ok_or_else(|| invalid!("there are no files to analyse"))?;
        let start = with_file(first, |file| Text::open(file, &self.reader.text)?.head(0));
        // Whatever is not text is left to the reader of networks.
        let export = start.ok().map(|head| bibliography::recognize(&head)).transpose();
        let (notes, mut report) =
            if export.map_err(|error| error.in_file(first))?.flatten().is_some() {
                self.of_exports(&paths)
            } else {
                self.of_networks(&paths)
            }?;
        report.data.splice(..0, notes);
        let names: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
        report.method.push(format!("Read from {}.", names.join(", ")));
        Ok(report)
    }

    fn of_exports(&self, paths: &[&Path]) -> Result<(Vec<String>, Report)> {
        let mut corpus = Corpus::read(paths)?;
        self.aliases.iter().for_each(|(name, journal)| corpus.alias(name, journal));
        for path in &self.alias_files {
            with_file(path, |file| corpus.add_aliases(file))?;
        }
        if self.keeps_placeholders {
            corpus.keep_placeholders();
        }
        if self.is_journals_only {
            corpus.journals_only();
        }
        let mut notes = Vec::new();
        if let Some(years) = &self.years {
            let (removed, first, last) =
                (corpus.retain_years(years.clone()), years.start(), years.end());
            ensure!(!corpus.is_empty(), "none of the {removed} records is from {first} to {last}");
            let removed = plural(removed, "record");
            notes.push(format!(
                "Only the years {first} to {last} count, which leaves out {removed}."
            ));
        }
        Ok((notes, self.of_corpus(&corpus)?))
    }

    fn of_networks(&self, paths: &[&Path]) -> Result<(Vec<String>, Report)> {
        ensure!(
            self.years.is_none()
                && self.aliases.is_empty()
                && self.alias_files.is_empty()
                && !self.is_journals_only,
            "years, aliases and leaving out books apply to exports of the Web of Science and Scopus, and {} is not one",
            paths[0].display()
        );
        let (mut notes, mut networks, mut words) = (Vec::new(), Vec::new(), self.words.clone());
        for path in paths {
            let loaded = self.reader.read_path(path)?;
            let name = path.file_name().unwrap_or_default().display();
            notes.push(format!("{name}: {}.", loaded.dialect()));
            words.get_or_insert_with(|| words_of(&loaded.dialect().titles));
            networks.push(loaded.into_network());
        }
        let network = if networks.len() == 1 { networks.swap_remove(0) } else { sum(&networks)? };
        Ok((notes, self.analyse(network, words.unwrap_or_default())?))
    }
}

/// From the headers of the rows, the columns and the weights, of which any may be empty.
fn words_of([rows, cols, weight]: &[String; 3]) -> Words {
    let word = |header: &str| {
        let word = header.to_lowercase().replace(['_', '.'], " ");
        word.trim_end_matches(" id").trim_end_matches(" name").trim().to_owned()
    };
    let (rows, cols, weight, plain) = (word(rows), word(cols), word(weight), Words::default());
    if rows.starts_with("citing") && cols.starts_with("cited") {
        return Words::of_journals();
    }
    let is_noun = |word: &&String| {
        (3..30).contains(&word.len()) && !["from", "col", "src", "dst"].contains(&&***word)
    };
    if !is_noun(&&rows) || !is_noun(&&cols) || rows == cols {
        return plain;
    }
    let [rows, cols] =
        [rows, cols].map(|word| if word.ends_with('s') { word } else { plural_of(&word) });
    Words::new(&rows, &cols, Some(&weight).filter(is_noun).unwrap_or(&plain.weight))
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
