//! Pajek, GML and GraphML.
#![no_main]

use biscore::io::Format;
use biscore_fuzz::{check, reader};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let format = match input.first() {
        Some(b'*') => Format::Pajek,
        Some(b'<') => Format::GraphMl,
        _ => Format::Gml,
    };
    check(reader(input).format(format).read(input));
});
