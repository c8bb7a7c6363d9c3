//! A column of times, one a line. After a `!`, the first line is their format.
#![no_main]

use biscore::io::{Reader, Span};
use biscore_fuzz::check_error;

libfuzzer_sys::fuzz_target!(|input: &str| {
    let given = input.strip_prefix('!').and_then(|rest| rest.split_once('\n'));
    let reader = given.iter().fold(Reader::new(), |reader, given| reader.time_format(given.0));
    let times = given.map_or(input, |given| given.1).lines();
    let lines = times.map(|time| format!("a,x,\"{}\"\n", time.replace('"', "\"\"")));
    let file = format!("from,to,when\n{}", lines.collect::<String>());
    let span = [Span::Each, Span::Years(20), Span::Months(300), Span::Days(4000)][input.len() % 4];
    match reader.read_periods(file.as_bytes(), 2, span) {
        Ok(periods) => assert_eq!(periods.len(), periods.times().len()),
        Err(error) => check_error(&error),
    }
});
