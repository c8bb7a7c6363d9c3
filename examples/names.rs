//! Finds the communities in a named edge list with no K, looks a node up, and stores the result.
//!
//! `cargo run --release --features serde --example names`

use std::io::{Write, stdout};

use biscore::{BiScore, Fit, io};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let network = io::read("examples/data/top10_references.csv")?;
    _ = writeln!(stdout(), "{network}");
    let fit = BiScore::hierarchy().fit(&network)?.into_main();

    let cited = fit.cols();
    for field in 0..cited.community_count() {
        let typical: Vec<&str> = cited.names_in(field).into_iter().take(5).collect();
        _ = writeln!(stdout(), "field {field}: {}", typical.join(", "));
    }
    let field = cited.label_of("Econometrica").ok_or("Econometrica has no field")?;
    _ = writeln!(stdout(), "Econometrica is in field {field}");

    let path = std::env::temp_dir().join(format!("fields-{}.json", std::process::id()));
    std::fs::write(&path, serde_json::to_string(&fit)?)?;
    let loaded: Fit = serde_json::from_str(&std::fs::read_to_string(&path)?)?;
    assert_eq!(loaded.cols().names_in(field), cited.names_in(field));
    _ = writeln!(stdout(), "stored in {}, and loaded again", path.display());
    Ok(())
}
