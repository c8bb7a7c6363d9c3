//! Finds the fields among the journals that eight statistics journals cite most.
//!
//! The 80 citation counts are from appendix B of Xie, Pan and Zhang (2025), arXiv:2508.21467.

use std::io::Write;

use biscore::{BiScore, Result, Side, io::Reader};

const COUNTS: &[u8] = include_bytes!("data/top10_references.csv");

fn main() -> Result<()> {
    let network = Reader::new().read(COUNTS)?.into_network();
    let fit = BiScore::new(4, 5).fit(&network)?;

    let mut lines = Vec::new();
    for (side, title) in
        [(Side::Col, "Fields of the cited journals"), (Side::Row, "Groups of citing journals")]
    {
        lines.push(title.to_owned());
        for community in 0..fit.side(side).community_count() {
            let mut names = fit.side(side).names_in(community);
            names.sort_by_key(|name| name.to_lowercase());
            lines.push(format!("  {community}: {}", names.join(", ")));
        }
    }
    // Unlike `println!`, this does not panic if the output has been closed.
    _ = writeln!(std::io::stdout(), "{}", lines.join("\n"));
    Ok(())
}
