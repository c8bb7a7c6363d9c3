//! Edge lists with times.

use biscore::io::{Reader, Span};

use crate::common::assert_fails;
use crate::*;

/// Each period's name and weight, where the edges at `times` weigh 1, 2, 4, ….
fn periods(times: &str, span: Span) -> Result<String> {
    let lines =
        times.split(',').zip(0..).map(|(time, at)| format!("{time},a{},x,{}\n", at % 2, 1 << at));
    let periods = Reader::new().read_periods(
        format!("when,who,what,n\n{}", lines.collect::<String>()).as_bytes(),
        "when",
        span,
    )?;
    let weights = periods
        .times()
        .iter()
        .zip(periods.iter())
        .map(|(time, network)| format!("{time}: {}", size(network).3 + 0.0));
    Ok(weights.collect::<Vec<_>>().join("; "))
}

#[test]
fn periods_are_in_order_of_time() {
    for (times, span, expected) in [
        ("10,9,2.5,9.0", Span::Each, "2.5: 4; 9: 10; 10: 1"),
        ("2003,2001,2008", Span::Years(3), "2001 to 2003: 3; 2004 to 2006: 0; 2007 to 2008: 4"),
        ("2020-03-01,2020-02-29T23:59:00Z,2020/2/29", Span::Each, "2020-02-29: 6; 2020-03-01: 1"),
        ("2021-01-01,2020-12-31 08:00,2020", Span::Years(1), "2020: 6; 2021: 1"),
        (
            "2020-05-31,2020-07,2020-09-30",
            Span::Months(3),
            "2020-04 to 2020-06: 1; 2020-07 to 2020-09: 6",
        ),
        (
            "1900-02-28,1900-03-01,1900-03-02",
            Span::Days(2),
            "1900-02-28 to 1900-03-01: 3; 1900-03-02: 4",
        ),
        ("1000000000,951782400000", Span::Each, "2000-02-29: 2; 2001-09-09: 1"),
    ] {
        assert_eq!(periods(times, span).unwrap(), expected);
    }
}

#[test]
fn bad_times_are_refused() {
    for bad in ["2021-02-29", "2020-13", "03/04/2020", "spring"] {
        assert_fails(periods(&format!("2020,{bad}"), Span::Each), &["line 3, column 1", bad]);
    }
    assert_fails(periods("2020,2020-01-01", Span::Each), &["different kinds"]);
    assert_fails(periods("2020", Span::Months(1)), &["\"2020\"", "Months"]);
    assert_fails(periods("1,20000000", Span::Years(1)), &["100000 periods"]);
    assert_fails(periods("1", Span::Days(0)), &["length 0"]);
    assert_fails(Reader::new().read_periods(&b"0 1:2 2:3\n"[..], 0, Span::Each), &["edge list"]);
}

#[test]
fn the_other_options_apply_to_every_period() {
    let file = "from,to,year\nann,go,1\ngo,bo,2\nann,polo,NA\ncy,go,2\n";
    let reader = Reader::new().skip_missing().split_sides(true).leave_out_row("cy");
    let periods = reader.read_periods(file.as_bytes(), 2, Span::Each).unwrap();
    assert_eq!(periods[1], NamedNetwork::from_edges([("bo", "go", 1.0)]).unwrap());
}
