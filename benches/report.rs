//! From a synthetic export to a written report: `cargo bench --all-features --bench report`.

use std::cell::LazyCell;
use std::fmt::Write;
use std::path::Path;

use biscore::citation::Threshold;
use biscore::report::Analysis;
use criterion::{Criterion, SamplingMode};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Zipf};

/// The size of the paper's corpus.
const RECORDS: usize = 16_119;
const JOURNALS: usize = 8;
const FIELDS: usize = 6;

/// A plain-text export with 37 references a record. Each journal favours one field, and within a
/// field the sources follow Zipf's law.
fn export(records: usize) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let sources = Zipf::new(10_000.0, 1.2).unwrap();
    let summary = "We study a question and report what we find. ".repeat(25);
    let mut text = "FN Clarivate Analytics Web of Science\nVR 1.0\n".to_owned();
    for record in 0..records {
        let journal = record % JOURNALS;
        writeln!(text, "PT J\nTI Paper {record}\nSO JOURNAL NUMBER {journal}\nAB {summary}")
            .unwrap();
        for reference in 0..37 {
            let field = if random.random_bool(0.5) {
                journal % FIELDS
            } else {
                random.random_range(0..FIELDS)
            };
            let (tag, source): (_, f64) =
                (if reference == 0 { "CR" } else { "  " }, sources.sample(&mut random));
            writeln!(text, "{tag} Author A, 1999, FIELD {field} SOURCE {source}, V12, P345, DOI 10.1000/{reference}").unwrap();
        }
        let (cited, year) = (random.random_range(0..100), 2001 + record % 23);
        writeln!(
            text,
            "NR 37\nTC {cited}\nJ9 J NUM {journal}\nPY {year}\nUT WOS:{record:015}\nER\n"
        )
        .unwrap();
    }
    text + "EF\n"
}

fn reports(criterion: &mut Criterion) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("report");
    std::fs::create_dir_all(&folder).unwrap();
    let analyses = [
        ("with a threshold of 40", Analysis::new().threshold(Threshold::Edges(40.0))),
        ("without a threshold", Analysis::new()),
    ];
    for records in [RECORDS, 10 * RECORDS] {
        let file = LazyCell::new(|| {
            let file = folder.join("export.txt");
            std::fs::write(&file, export(records)).unwrap();
            file
        });
        let mut group = criterion.benchmark_group(format!("{records} records"));
        group.sample_size(10).sampling_mode(SamplingMode::Flat);
        for (name, analysis) in &analyses {
            group.bench_function(*name, |b| {
                let file = &*file;
                b.iter(|| analysis.of_files([file]).unwrap().write(&folder).unwrap());
            });
        }
        group.finish();
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    reports(&mut criterion);
    criterion.final_summary();
}
