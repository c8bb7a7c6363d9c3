//! Edge lists with times.

use biscore::io::{Reader, Span};

use crate::advice::{checked, followed_by};
use crate::common::assert_fails;
use crate::*;

/// Each period's name and weight, where the edges at `times` weigh 1, 2, 4, ….
fn periods(times: &str, span: Span) -> Result<String> {
    checked(Reader::new(), &|reader| periods_by(reader, times, span))
}

fn periods_by(reader: &Reader, times: &str, span: Span) -> Result<String> {
    let line = |(time, at): (&str, i32)| {
        format!("\"{}\",a{},x,{}\n", time.replace('_', ","), at % 2, 1 << at)
    };
    let file =
        format!("when,who,what,n\n{}", times.split(',').zip(0..).map(line).collect::<String>());
    let periods = reader.read_periods(file.as_bytes(), "when", span)?;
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
        ("1000000000000,951782400000", Span::Each, "2000-02-29: 2; 2001-09-09: 1"),
    ] {
        assert_eq!(periods(times, span).unwrap(), expected);
    }
}

#[test]
fn dates_are_read_as_people_write_them() {
    let days = [
        "20210203,20201231",
        "20210203101500,20201231235959",
        "3.2.2021,31.12.2020 23:59",
        "2/3/2021 1:15 PM,12/31/2020",
        "03-Feb-2021,31Dec2020",
        "February 3rd_ 2021,Dec. 31_ 2020",
        "Wed Feb 03 10:15:00 +0000 2021,Thursday_ December 31 2020",
        "2021-02-03T10:15:00+01:00,2020 Dec 31",
        "03/Feb/2021:10:15:00 +0100,31/Dec/2020:23:59:59 -0800",
        "20210203T101500Z,20201231 2359",
        "2021-W05-3,2020-W53-4",
        "1612347300000000,1609459199000000",
        "1612347300000000000,1609459199000000000",
    ];
    let others = [
        ("202102,202012", "2020-12: 2; 2021-02: 1"),
        ("Feb 2021,Sept 2020", "2020-09: 2; 2021-02: 1"),
        ("02.2021,11.2020", "2020-11: 2; 2021-02: 1"),
        ("2021Q1,Q4 2020,2020-q4,3Q2020", "2020-Q3: 8; 2020-Q4: 6; 2021-Q1: 1"),
        ("2021-W01,2020W10,week 2 2020", "2020-W02: 4; 2020-W10: 2; 2021-W01: 1"),
        ("2020.5,2020", "2020: 2; 2020.5: 1"),
        ("wet,dry,wet,2019-20", "wet: 5; dry: 2; 2019-20: 8"),
    ];
    for (times, expected) in
        days.map(|times| (times, "2020-12-31: 2; 2021-02-03: 1")).iter().chain(&others)
    {
        assert_eq!(periods(times, Span::Each).unwrap(), *expected, "{times}");
    }
    assert_eq!(periods("2021Q1,2020Q4,2020Q1", Span::Years(1)).unwrap(), "2020: 6; 2021: 1");
    let loaded = Reader::new().read_periods(&b"from,to,day\na,x,31.12.2020\n"[..], 2, Span::Each);
    assert!(loaded.unwrap().dialect().to_string().contains("times read as dates, day first"));
}

#[test]
fn times_with_two_readings_are_a_choice() {
    for (times, readings) in [
        ("03/04/2020,03/05/2020", ["2020-04-03: 1; 2020-05-03: 2", "2020-03-04: 1; 2020-03-05: 2"]),
        ("43845,43846.5", ["2020-01-15: 1; 2020-01-16: 2", "43845: 1; 43846.5: 2"]),
        (
            "202001151030,202103010900",
            ["2020-01-15: 1; 2021-03-01: 2", "1976-05-26: 1; 1976-05-28: 2"],
        ),
        ("99,00", ["1999: 1; 2000: 2", "0: 2; 99: 1"]),
        ("2020.1,2020.10", ["2020-01: 1; 2020-10: 2", "2020.1: 3"]),
        ("1/15/65,1/16/75", ["2065-01-15: 1; 2075-01-16: 2", "1965-01-15: 1; 1975-01-16: 2"]),
    ] {
        assert_eq!(followed_by(&|reader| periods_by(reader, times, Span::Each)), readings);
    }
    let readings = |times| followed_by(&|reader| periods_by(reader, times, Span::Each));
    assert_eq!(
        readings("15-01-20"),
        ["2020-01-15: 1", "1920-01-15: 1", "2015-01-20: 1", "1915-01-20: 1"]
    );
    assert_eq!(readings("Nov-20"), ["2020-11: 1", "1920-11: 1", "Nov-20: 1"]);
    assert_eq!(
        readings("150132,141233"),
        ["2032-01-15: 1; 2033-12-14: 2", "1932-01-15: 1; 1933-12-14: 2", "141233: 2; 150132: 1"]
    );
    assert!(readings("12/31/99,1/13/00").contains(&"1999-12-31: 1; 2000-01-13: 2".to_owned()));
    // One impossible day does not turn the rest into Unix times.
    assert_fails(periods("2020013010,2020013110,2020013210", Span::Each), &["year first", "unix"]);
    let own = Reader::new().time_format("day %j of %Y");
    assert_eq!(periods_by(&own, "day 060 of 2020", Span::Each).unwrap(), "2020-02-29: 1");
}

#[test]
fn a_format_that_is_given_is_obeyed_whole() {
    let read = |format, times| periods_by(&Reader::new().time_format(format), times, Span::Each);
    for (format, times, expected) in [
        ("%Y.%m", "2020.10,2020.01", "2020-01: 2; 2020-10: 1"),
        ("%d/%B/%Y", "15 January 2020", "2020-01-15: 1"),
        ("%Y%m%d", "16660902", "1666-09-02: 1"),
        ("%d.%m.%y", "15.01.68,15.01.69", "1969-01-15: 2; 2068-01-15: 1"),
        ("%d.%m.%y from 1850", "15.01.68,15.01.49", "1868-01-15: 1; 1949-01-15: 2"),
        ("%G-W%V", "2020-W10,2020-W02", "2020-W02: 2; 2020-W10: 1"),
        ("%Y-%W", "2020-10,2020-00", "2020-01-01: 2; 2020-03-09: 1"),
        ("%H:%M", "14:30,09:00", "09:00:00: 2; 14:30:00: 1"),
        ("unix", "63072000,-1", "1969-12-31: 2; 1972-01-01: 1"),
        ("excel", "18264,1,61", "1900-01-01: 2; 1900-03-01: 4; 1950-01-01: 1"),
    ] {
        assert_eq!(read(format, times).unwrap(), expected, "{format}");
    }
    // A day or an hour without its month would be lost.
    assert_fails(read("%Y-%d", "2020-15"), &["line 2", "2020-15"]);
    assert_fails(read("%Y %H", "2020 15"), &["line 2"]);
    assert_fails(read("excel", "soon"), &["Excel's serial days"]);
}

#[test]
fn bad_times_are_refused() {
    for bad in ["2021-02-29", "2020-13", "03/04/2020", "spring"] {
        assert_fails(periods(&format!("2020,2021,{bad}"), Span::Each), &["line 4, column 1", bad]);
    }
    assert_fails(periods("2020,2020-01-01", Span::Each), &["different kinds"]);
    assert_fails(periods("2020", Span::Months(1)), &["\"2020\"", "periods of 1 month"]);
    assert_fails(periods("2020-W01", Span::Days(7)), &["periods of 7 days"]);
    assert_fails(periods("2020Q1", Span::Months(2)), &["periods of 2 months"]);
    assert_fails(periods("wet,dry", Span::Years(1)), &["\"wet\"", "1 year"]);
    assert_fails(periods("20200130,20200131,20200132", Span::Each), &["line 4", "20200132"]);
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

#[test]
fn an_end_is_no_time() {
    let file = "source,target,date\nann,go,2021-05-01\nbo,polo,2020-12-31\n";
    let error = Reader::new().read_periods(file.as_bytes(), "source", Span::Each).unwrap_err();
    assert!(error.to_string().contains("cannot also be an end"), "{error}");
}

#[test]
fn a_column_has_one_unit_and_its_periods_have_true_names() {
    let times = |reader: Reader, times: [&str; 2]| {
        let file = format!("who,what,time\na,x,{}\nb,y,{}\n", times[0], times[1]);
        reader.read_periods(file.as_bytes(), "time", Span::Each).unwrap().times().to_vec()
    };
    assert_eq!(times(Reader::new(), ["864000000000", "8640000000"]), ["1970-04-11", "1997-05-19"]);
    assert_eq!(times(Reader::new(), ["2021W021", "2021W012"]), ["2021-01-05", "2021-01-11"]);
    let weeks = ["2021-01-11/2021-01-17", "2021-01-04/2021-01-10"];
    assert_eq!(times(Reader::new(), weeks), ["2021-01-04", "2021-01-11"]);
    let reader = Reader::new().time_format("%d/%m/%-y from 1900");
    assert_eq!(times(reader, ["01/02/61", "01/02/81"]), ["1961-02-01", "1981-02-01"]);
}
