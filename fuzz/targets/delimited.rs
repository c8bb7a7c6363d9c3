//! Edge lists, tables and labels, in any encoding and gzipped or not.
#![no_main]

use biscore::io::Span;
use biscore::nalgebra::DMatrix;
use biscore_fuzz::{check, check_error, reader};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    check(reader(input).read(input));
    let span = [Span::Each, Span::Years(2), Span::Months(3), Span::Days(400)][input.len() % 4];
    reader(input).read_periods(input, 2, span).err().iter().for_each(check_error);
    biscore::io::read_labels(input, &DMatrix::repeat(2, 2, 1.0)).err().iter().for_each(check_error);
});
