//! What the targets share. Beyond these checks, libFuzzer reports any panic, slow input or large
//! allocation.

use biscore::io::{self, Format, Loaded, Reader};
use biscore::{BipartiteNetwork, Error, Fit, NamedNetwork, Result, Side};

/// A reader with small limits, and with options that the input's length picks.
pub fn reader(input: &[u8]) -> Reader {
    let reader = Reader::new().max_nodes(10_000).max_bytes(1 << 20);
    match input.len() % 16 {
        0 => reader.skip_missing().sum_repeats(),
        1 => reader.split_sides(true),
        2 => reader.split_sides(false).unweighted(),
        3 => reader.format(Format::Table),
        4 => reader.names(1, 0).comments(false),
        5 => reader.header(true).leave_out_row("a").leave_out_col("x"),
        6 => reader.separator("é,").header(false),
        _ => reader,
    }
}

pub fn check_error(error: &Error) {
    assert!(!error.to_string().contains(['\n', '\r']), "{error}");
}

/// An error is one line, and a network comes back from every writer.
pub fn check(result: Result<Loaded>) {
    let network = match result {
        Ok(loaded) => loaded.into_network(),
        Err(error) => return check_error(&error),
    };
    assert!(network.matrix().values().iter().all(|weight| weight.is_finite()));
    assert!(!network.to_string().contains(['\n', '\r']));
    let (rows, cols) = network.shape();
    if rows + cols > 100 {
        return;
    }
    assert_eq!(
        again(|file| io::write_matrix_market(file, &network)).unwrap().matrix(),
        network.matrix()
    );
    assert!(again(|file| io::write_edge_list(file, &network)).is_none_or(|back| back == network));
    let Ok(fit) = Fit::from_labels(&network, &vec![0; rows], &vec![0; cols]) else { return };
    let has_names =
        Side::BOTH.iter().all(|&side| network.names(side).iter().all(|n| !n.is_empty()));
    assert!(
        again(|file| io::write_graphml(file, &network, &fit))
            .is_none_or(|back| back == network || !has_names)
    );
    assert_eq!(
        again(|file| io::write_pajek(file, &network, &fit)).unwrap().matrix(),
        network.matrix()
    );
}

/// `None` if the writer refuses.
fn again(write: impl FnOnce(&mut Vec<u8>) -> Result<()>) -> Option<NamedNetwork> {
    let mut file = Vec::new();
    write(&mut file).ok()?;
    Some(Reader::new().read(&file[..]).unwrap().into_network())
}
