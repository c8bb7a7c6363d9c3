//! Finds the fields that eight statistics journals cite, and how much each journal draws on each field.
//!
//! The 80 citation counts are from appendix B of Xie, Pan and Zhang (2025), arXiv:2508.21467.

use std::io::Write;

use biscore::{BiScore, Result, Side, citation::KnowledgeSources, io::Reader};

const COUNTS: &[u8] = include_bytes!("data/top10_references.csv");

/// The names of five of the paper's fields, each with a journal by which to recognise it.
const FIELDS: [(&str, &str); 5] = [
    ("methodology", "JASA"),
    ("applied", "AOAS"),
    ("mathematical", "AMS"),
    ("computation", "JCGS"),
    ("econometrics", "JBES"),
];

const OPENING: &str = "\
The data: how often 8 statistics journals cited their 10 most cited journals from 2001 to 2023,
from Xie, Pan and Zhang (2025). The method: their Bi-SCORE, as BiScore::new(4, 5).fit(&network).";

const CLOSING: &str = "\
The paper has six fields, from 334 cited journals whose counts are not public. Its sixth, \"others\",
is missing here, since no journal that it names for it is in a top ten. Two journals lie elsewhere
in the paper: AOS in mathematical statistics, and Econometrica in methodology.

Next, try your own edge list or table:  cargo run --release --example cluster -- FILE
or read the tutorial, docs/tutorial.md.";

fn main() -> Result<()> {
    let network = Reader::new().read(COUNTS)?.into_network();
    let fit = BiScore::new(4, 5).fit(&network)?;
    let fields: Vec<(&str, usize)> = (FIELDS.into_iter())
        .filter_map(|(name, journal)| Some((name, fit.cols().label_of(journal)?)))
        .collect();

    let mut text = format!("{OPENING}\n\nThe cited journals fall into five fields:\n");
    for &(name, field) in &fields {
        let mut journals = fit.cols().names_in(field);
        journals.sort_by_key(|journal| journal.to_lowercase());
        text += &format!("{name:>14}: {}\n", journals.join(", "));
    }

    text += "\nThe share of these citations that each citing journal gives to each field:\n";
    text += &format!("{:12}", "");
    text.extend(fields.iter().map(|(name, _)| format!("{name:>14}")));
    let sources = KnowledgeSources::new(&network, &fit)?;
    for (journal, counts) in network.names(Side::Row).iter().zip(sources.weights().row_iter()) {
        let share = |field: usize| 100.0 * counts[field] / counts.sum();
        text += &format!("\n{journal:>12}");
        text.extend(fields.iter().map(|&(_, field)| format!("{:13.0}%", share(field))));
    }
    // Unlike `println!`, this does not panic if the output has been closed.
    _ = writeln!(std::io::stdout(), "{text}\n\n{CLOSING}");
    Ok(())
}
