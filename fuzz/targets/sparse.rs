//! Matrix Market, SVMlight, and a 10x folder whose three files are parted by `~`.
#![no_main]

use biscore::io::Format;
use biscore_fuzz::{check, reader};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let parts: Vec<&[u8]> = input.split(|&byte| byte == b'~').collect();
    if parts.len() == 3 {
        let folder = std::env::temp_dir().join("biscore-fuzz");
        std::fs::create_dir_all(&folder).unwrap();
        for (name, part) in ["matrix.mtx", "features.tsv", "barcodes.tsv"].into_iter().zip(parts) {
            std::fs::write(folder.join(name), part).unwrap();
        }
        return check(reader(input).read_path(folder));
    }
    let format = if input.starts_with(b"%") { Format::MatrixMarket } else { Format::SvmLight };
    check(reader(input).format(format).read(input));
});
