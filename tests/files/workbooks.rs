//! Excel workbooks, with the least that ECMA-376 demands. `tests/tools` has those of openpyxl.

use std::io::{Cursor, Write};

use biscore::io::Reader;
use biscore::nalgebra::dmatrix;

use crate::advice::followed;
use crate::common::assert_fails;
use crate::*;

/// Each sheet has a name, and cells such as `B2=oak C2=3 D2==1+1=2`, or for a date, `E2=@43845`. One without a value is an area to merge.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    const OFFICE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, text: String| {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    };
    let (mut list, mut links) = (String::new(), String::new());
    for (id, (name, cells)) in sheets.iter().enumerate() {
        list += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="s{id}"/>"#);
        links += &format!(
            r#"<Relationship Id="s{id}" Type="{OFFICE}/worksheet" Target="worksheets/{id}.xml"/>"#
        );
        let (mut data, mut merged) = (String::new(), String::new());
        for cell in cells.split(' ') {
            match cell.split_once('=') {
                None => merged += &format!(r#"<mergeCell ref="{cell}"/>"#),
                Some((at, value)) if value.starts_with('=') => {
                    let (formula, value) = value[1..].split_once('=').unwrap_or((&value[1..], ""));
                    data += &format!(r#"<c r="{at}"><f>{formula}</f><v>{value}</v></c>"#)
                }
                Some((at, days)) if days.starts_with('@') => {
                    data += &format!(r#"<c r="{at}" s="1"><v>{}</v></c>"#, &days[1..])
                }
                Some((at, "long")) => data += &format!(r#"<c r="{at}" t="s"><v>0</v></c>"#),
                Some((at, "blank")) => {
                    data += &format!(r#"<c r="{at}" t="str"><f>""</f><v></v></c>"#)
                }
                Some((at, value)) if value.parse::<f64>().is_ok() => {
                    data += &format!(r#"<c r="{at}"><v>{value}</v></c>"#)
                }
                Some((at, value)) => {
                    data += &format!(r#"<c r="{at}" t="inlineStr"><is><t>{value}</t></is></c>"#)
                }
            }
        }
        let sheet = format!(
            "<worksheet><sheetData><row>{data}</row></sheetData><mergeCells>{merged}</mergeCells></worksheet>"
        );
        add(&format!("xl/worksheets/{id}.xml"), sheet);
    }
    add(
        "_rels/.rels",
        format!(
            r#"<Relationships><Relationship Id="b" Type="{OFFICE}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#
        ),
    );
    let fresh = if sheets[0].0 == "Fresh" { r#"<calcPr fullCalcOnLoad="1"/>"# } else { "" };
    let epoch = if sheets[0].0 == "Mac" { r#"<workbookPr date1904="1"/>"# } else { "" };
    add(
        "xl/styles.xml",
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>"#
            .to_owned(),
    );
    let book =
        format!(r#"<workbook xmlns:r="{OFFICE}">{epoch}<sheets>{list}</sheets>{fresh}</workbook>"#);
    add("xl/workbook.xml", book);
    add("xl/sharedStrings.xml", format!("<sst><si><t>{}</t></si></sst>", "w".repeat(30_000)));
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    zip.finish().unwrap().into_inner()
}

const TABLE: &str = "A1=Visits D4=x E4=y,z C5=a D5=1.125 E5=2 C6=#b E6=4";
const EDGES: &str = "B2=from C2=to D2=n B3=a C3=x D3=1.125 C4=y,z D4=2 B5=#b C5=y,z D5=4 B3:B4";

#[test]
fn a_sheet_is_a_table_or_an_edge_list_wherever_it_starts() {
    let expected = named(dmatrix![1.125, 2.0; 0.0, 4.0], &["a", "#b"], &["x", "y,z"]);
    for cells in [TABLE, EDGES] {
        let file = workbook(&[("About", "A1=Notes A2=none"), ("Data", cells)]);
        assert_reads(&file, &expected);
        assert_size(Reader::new(), gzip(&file), (2, 2, 3, 7.125), "sheet \"Data\", not \"About\"");
    }
}

#[test]
fn several_sheets_are_a_choice() {
    let file = workbook(&[("Year 1", TABLE), ("Year 2", "B1=x A2=a B2=9 A3=b B3=1")]);
    assert_eq!(followed(&file), [(2, 2, 3, 7.125), (2, 1, 2, 10.)]);
    assert_fails(read_with(Reader::new().sheet("Year 3"), &file), &["\"Year 3\"", "\"Year 2\""]);
    assert_fails(read_with(Reader::new().sheet("Year 1"), "a,x\n"), &["not one"]);
}

#[test]
fn a_formula_needs_its_value() {
    let with = |name, cells: &str| workbook(&[(name, &format!("{TABLE} {cells}"))]);
    for (name, cells, cell) in [
        ("S", "C7=c D7==D5+D6 E7=1", "D7"),
        ("S", "C7==C5 D7=1 E7=1", "C7"),
        ("Fresh", "C7=c D7=1 E7==2+2=0", "E7"),
    ] {
        assert_fails(read(with(name, cells)), &["line 7", cell, "no stored value", "save"]);
    }
    assert_size(Reader::new(), with("S", "C7=c D7==1-1=0 E7=blank"), (3, 2, 3, 7.125), "");
    assert_size(Reader::new(), with("Fresh", "C7=c D7==1-1=0 E7==2+2=4"), (3, 2, 4, 11.125), "");
    let without = Reader::new().leave_out_row("c");
    assert_size(without, with("S", "C7=c D7==D5+D6 E7=1"), (2, 2, 3, 7.125), "");
}

#[test]
fn text_that_may_have_a_thousands_separator_is_a_choice() {
    let file = workbook(&[("S", "B1=x C1=y A2=a B2=&#49;.250 C2=2 A3=b B3=3")]);
    assert_eq!(followed(file), [(2, 2, 3, 6.25), (2, 2, 3, 1255.)]);
}

#[test]
fn a_small_file_cannot_stand_for_gigabytes() {
    let rows = (2..5000).map(|row| format!(" A{row}=long B{row}=long"));
    let file = workbook(&[("S", &format!("A1=from B1=to{}", rows.collect::<String>()))]);
    assert_fails(Reader::new().read(&file[..]), &["`max_bytes`"]);
}

#[test]
fn faults_give_the_cell_and_limits_hold() {
    let with = |cells: &str| workbook(&[("S", &format!("{TABLE} {cells}"))]);
    assert_fails(read(with("C7=c D7=1 E7=oops")), &["line 7, column 5", "\"S\"", "oops"]);
    assert_fails(read(with("XFD1048576=1")), &["line 1048576"]);
    let long = with(&format!("C7={}", "c".repeat(300_000)));
    assert_fails(read_with(Reader::new().max_bytes(100_000), &long), &["`max_bytes`"]);
    assert_fails(read_with(Reader::new().max_line_length(100_000), &long), &["`max_line_length`"]);
    assert_fails(read(&with("A9=end")[..300]), &["not an Excel workbook that can be read"]);
}

#[test]
fn dates_keep_their_epoch_their_time_of_day_and_early_years() {
    let times = |reader: Reader, name, [first, second]: [&str; 2]| {
        let cells = format!("A1=from B1=to C1=when A2=a B2=x C2={first} A3=b B3=x C3={second}");
        let periods =
            reader.read_periods(&*workbook(&[(name, &cells)]), "when", biscore::io::Span::Each);
        periods.unwrap().times().to_vec()
    };
    // These are Python's date(1899, 12, 30) and date(1904, 1, 1), plus that many days.
    assert_eq!(times(Reader::new(), "S", ["@-5325", "@43845.5"]), ["1885-06-01", "2020-01-15"]);
    assert_eq!(times(Reader::new(), "Mac", ["@-1", "@42383"]), ["1903-12-31", "2020-01-15"]);
    assert_eq!(
        times(Reader::new().time_format("excel"), "Mac", ["42383", "42794"]),
        ["2020-01-15", "2021-03-01"]
    );
    assert_eq!(times(Reader::new(), "S", ["@0.375", "@0.75"]), ["09:00:00", "18:00:00"]);
}

#[test]
fn a_part_may_have_two_timestamps() {
    let mut file = workbook(&[("S", TABLE)]);
    file[10] ^= 1;
    assert_size(Reader::new(), file, (2, 2, 3, 7.125), "");
}

#[test]
fn binary_and_locked_workbooks_are_named() {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("xl/workbook.bin", zip::write::SimpleFileOptions::default()).unwrap();
    assert_fails(read(zip.finish().unwrap().into_inner()), &[".xlsb", "save"]);
    let mut locked = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    locked.create_stream("EncryptedPackage").unwrap();
    assert_fails(read(locked.into_inner().into_inner()), &["password"]);
}
