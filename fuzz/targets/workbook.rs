//! The XML of a sheet or the records of an `.xls` file, in a sound container. Checksums and tables of sectors
//! would stop any change to the container itself.
#![no_main]

use std::io::{Cursor, Write};

use biscore_fuzz::{check, reader};

const OFFICE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

fn link(kind: &str, target: &str) -> Vec<u8> {
    let link = format!(r#"<Relationship Id="a" Type="{OFFICE}/{kind}" Target="{target}"/>"#);
    format!("<Relationships>{link}</Relationships>").into_bytes()
}

libfuzzer_sys::fuzz_target!(
    init: {
        // The reader turns calamine's panics into errors, so only ours should end the run.
        let abort = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !panic.location().is_some_and(|place| place.file().contains("calamine")) {
                abort(panic);
            }
        }));
    },
    |input: &[u8]| {
        if input.starts_with(b"\x09\x08") {
            let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
            file.create_stream("Workbook").unwrap().write_all(input).unwrap();
            return check(reader(input).read(&file.into_inner().into_inner()[..]));
        }
        let book = format!(r#"<workbook xmlns:r="{OFFICE}"><sheets><sheet name="S" r:id="a"/></sheets></workbook>"#);
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let options = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        for (name, part) in [
            ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
            ("xl/workbook.xml", book.into_bytes()),
            ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/a.xml")),
            ("xl/worksheets/a.xml", [b"<worksheet>", input, b"</worksheet>"].concat()),
        ] {
            zip.start_file(name, options).unwrap();
            zip.write_all(&part).unwrap();
        }
        check(reader(input).read(&zip.finish().unwrap().into_inner()[..]));
    }
);
