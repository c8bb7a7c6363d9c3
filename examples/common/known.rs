//! The file of `--known`, whose communities are numbers or the user's own names.

use std::collections::HashSet;
use std::io::Write;
use std::path::Path;

use biscore::{BipartiteNetwork, Error, Result, io};

pub(crate) struct Known {
    /// Those of the rows and of the columns.
    pub(crate) labels: [Vec<Option<usize>>; 2],
    /// For each side, the name of each community, unless the labels are its numbers.
    names: [Vec<String>; 2],
}

fn custom(error: csv::Error) -> Error {
    Error::Custom(error.into())
}

/// The records of a table of labels, with the header, which a spreadsheet may have saved with another separator.
fn records(table: &[u8]) -> Result<Vec<Vec<String>>> {
    let separator = table.iter().copied().find(|byte| b",;\t".contains(byte)).unwrap_or(b',');
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(table);
    reader
        .into_records()
        .map(|record| Ok(record.map_err(custom)?.iter().map(str::to_owned).collect()))
        .collect()
}

fn written(records: &[Vec<String>]) -> Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    records.iter().try_for_each(|record| writer.write_record(record)).map_err(custom)?;
    Ok(writer.into_inner().map_err(|error| error.into_error())?)
}

/// The community of each record of the rows, or of the columns, that has one.
fn communities(records: &mut [Vec<String>], side: usize) -> impl Iterator<Item = &mut String> {
    let own = records
        .iter_mut()
        .filter(move |record| record[0].eq_ignore_ascii_case(["row", "col"][side]));
    own.filter_map(|record| record.get_mut(2)).filter(|cell| !cell.is_empty())
}

impl Known {
    /// Where K and L are not given, numbers with gaps between them are names too, as are labels from 1 or years.
    pub(crate) fn read(
        file: &Path,
        network: &dyn BipartiteNetwork,
        has_counts: bool,
    ) -> Result<Self> {
        let (mut table, mut names) = (std::fs::read(file)?, [Vec::new(), Vec::new()]);
        // What is not UTF-8 is left to the library, which knows other encodings.
        let mut records = records(&table).unwrap_or_default();
        for (side, names) in names.iter_mut().enumerate() {
            // That is how R writes a label that is not known.
            let missing = communities(&mut records, side)
                .filter(|cell| *cell == "NA")
                .map(String::clear)
                .count();
            let labels: HashSet<String> =
                communities(&mut records, side).map(|cell| cell.clone()).collect();
            let has_gaps = labels.len() > 1
                && (0..labels.len()).any(|label| !labels.contains(&label.to_string()));
            let are_numbers =
                labels.iter().all(|cell| cell.parse::<f64>().is_ok()) && (has_counts || !has_gaps);
            if are_numbers && missing == 0 {
                continue;
            }
            for cell in communities(&mut records, side).filter(|_| !are_numbers) {
                names.extend((!names.contains(cell)).then(|| cell.clone()));
                *cell = names.iter().take_while(|name| *name != cell).count().to_string();
            }
            table = written(&records)?;
        }
        Ok(Self { labels: io::read_labels(&table[..], network)?, names })
    }

    /// The communities that each side needs, if it has labels.
    pub(crate) fn counts(&self) -> [Option<usize>; 2] {
        self.labels.each_ref().map(|labels| Some(labels.iter().flatten().max()?.saturating_add(1)))
    }

    /// A line for each side that has names, with the number that each has in a summary.
    pub(crate) fn legend(&self) -> String {
        let line = |(names, side): (&Vec<String>, &str)| {
            let names: Vec<String> =
                names.iter().enumerate().map(|(c, name)| format!("{c} is {name:?}")).collect();
            if names.is_empty() {
                String::new()
            } else {
                format!("\n{side} community {}", names.join(", "))
            }
        };
        self.names.iter().zip(["row", "column"]).map(line).collect()
    }

    /// Writes a `table` of labels with the user's names. A community that the fit has added keeps its number.
    pub(crate) fn write_with_names(&self, mut output: impl Write, table: &[u8]) -> Result<()> {
        let mut records = records(table)?;
        for (side, names) in self.names.iter().enumerate() {
            for cell in communities(&mut records, side) {
                if let Some(name) = cell.parse().ok().and_then(|c: usize| names.get(c)) {
                    // A spreadsheet must not take a name for a formula.
                    let guard =
                        if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
                    *cell = format!("{guard}{name}");
                }
            }
        }
        Ok(output.write_all(&written(&records)?)?)
    }
}
