//! The file of `--known`, whose communities are numbers or the user's own names.

use std::collections::HashSet;
use std::io::Write;
use std::path::Path;

use biscore::{BipartiteNetwork, Error, Result, Side, io};

pub(crate) struct Known {
    /// Those of the rows and of the columns.
    pub(crate) labels: [Vec<Option<usize>>; 2],
    /// For each side, the name of each community, unless the labels are its numbers.
    names: [Vec<String>; 2],
    /// The lines whose node is not in the network, and those whose label says that it is not known.
    skipped: [usize; 2],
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

fn is_on(record: &[String], side: usize) -> bool {
    record[0].eq_ignore_ascii_case(["row", "col"][side])
}

/// The community of each record of the rows, or of the columns, that has one.
fn communities(records: &mut [Vec<String>], side: usize) -> impl Iterator<Item = &mut String> {
    let own = records.iter_mut().filter(move |record| is_on(record, side));
    own.filter_map(|record| record.get_mut(2)).filter(|cell| !cell.is_empty())
}

impl Known {
    /// Where K and L are not given, numbers with gaps between them are names too, as are labels from 1 or years. It
    /// `skips_absent` nodes, or else refuses them.
    pub(crate) fn read(
        file: &Path,
        network: &dyn BipartiteNetwork,
        has_counts: bool,
        skips_absent: bool,
    ) -> Result<Self> {
        /// That is how R and Python write a label that is not known.
        const UNKNOWN: [&str; 7] = ["NA", "<NA>", "NaN", "nan", "None", "null", "-1"];
        let (mut table, mut names) = (std::fs::read(file)?, [Vec::new(), Vec::new()]);
        // What is not UTF-8 is left to the library, which knows other encodings.
        let (mut records, mut skipped) = (records(&table).unwrap_or_default(), [0; 2]);
        for (side, names) in names.iter_mut().enumerate() {
            if let Some(nodes) = network.names(Side::BOTH[side]).filter(|_| skips_absent) {
                let (nodes, before): (HashSet<&str>, _) =
                    (nodes.iter().map(|name| &**name).collect(), records.len());
                let is_absent = |name: &String| {
                    !nodes.contains(&**name) && !nodes.contains(name.trim_start_matches('\''))
                };
                records.retain(|record| {
                    !(is_on(record, side) && record.get(1).is_some_and(is_absent))
                });
                skipped[0] += before - records.len();
            }
            for cell in communities(&mut records, side) {
                // pandas writes whole numbers with a point once a column has a gap.
                if let Some(whole) =
                    cell.strip_suffix(".0").filter(|whole| whole.parse::<i64>().is_ok())
                {
                    cell.truncate(whole.len());
                }
                if UNKNOWN.contains(&&**cell) {
                    cell.clear();
                    skipped[1] += 1;
                }
            }
            let labels: HashSet<String> =
                communities(&mut records, side).map(|cell| cell.clone()).collect();
            let has_gaps = labels.len() > 1
                && (0..labels.len()).any(|label| !labels.contains(&label.to_string()));
            let are_numbers =
                labels.iter().all(|cell| cell.parse::<f64>().is_ok()) && (has_counts || !has_gaps);
            for cell in communities(&mut records, side).filter(|_| !are_numbers) {
                names.extend((!names.contains(cell)).then(|| cell.clone()));
                *cell = names.iter().take_while(|name| *name != cell).count().to_string();
            }
        }
        if !records.is_empty() {
            table = written(&records)?;
        }
        let labels =
            io::read_labels(&table[..], network).map_err(|error| match error.to_string() {
                message if message.contains("of the network") => Error::Custom(
                    format!("{message}; skip such lines with `--skip-missing`").into(),
                ),
                _ => error,
            })?;
        Ok(Self { labels, names, skipped })
    }

    /// The communities that each side needs, if it has labels.
    pub(crate) fn counts(&self) -> [Option<usize>; 2] {
        self.labels.each_ref().map(|labels| Some(labels.iter().flatten().max()?.saturating_add(1)))
    }

    /// A line for each side that has names, with the number that each has in a summary, and one on the lines skipped.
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
        let reasons = [
            "whose node is not in the network",
            "whose label, such as NA or -1, stands for unknown",
        ];
        let skipped = self.skipped.iter().zip(reasons).filter(|lines| *lines.0 > 0);
        let skipped = skipped.map(|(count, why)| format!("\nknown lines {why}: {count} skipped"));
        self.names.iter().zip(["row", "column"]).map(line).chain(skipped).collect()
    }

    /// Writes a `table` of labels with the user's names. A community that the fit has added keeps its number, with a
    /// `+` after it if that is one of the names.
    pub(crate) fn write_with_names(&self, mut output: impl Write, table: &[u8]) -> Result<()> {
        let mut records = records(table)?;
        for (side, names) in self.names.iter().enumerate() {
            for cell in communities(&mut records, side) {
                if let Some(name) = cell.parse().ok().and_then(|c: usize| names.get(c)) {
                    // A spreadsheet must not take a name for a formula.
                    let guard =
                        if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
                    *cell = format!("{guard}{name}");
                    continue;
                }
                while names.contains(cell) {
                    cell.push('+');
                }
            }
        }
        Ok(output.write_all(&written(&records)?)?)
    }
}
