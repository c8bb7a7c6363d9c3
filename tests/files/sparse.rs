//! SVMlight files and 10x folders.

use std::path::Path;

use biscore::io::{self, Reader};
use biscore::nalgebra::dmatrix;

use crate::common::assert_fails;
use crate::*;

#[test]
fn svmlight_counts_from_one_or_from_zero() {
    let matrix = dmatrix![1.5, 0.0, 2.0; 0.0, 0.0, 0.0; 0.0, 0.0, 4.0];
    for (file, cols) in [
        ("+1 cost:2.0 1:1.5 3:2\n-1\n+1 3:4e0 # last\n", ["1", "2", "3"]),
        ("# made by a tool\n0,2 qid:7 0:1.5 2:2\n1 qid:7\n 2:4\n", ["0", "1", "2"]),
    ] {
        disguises(file)
            .into_iter()
            .for_each(|file| assert_reads(file, &named(matrix.clone(), &["1", "2", "3"], &cols)));
    }
    assert_fails(read("0 1:1 2:2\n".repeat(60) + "1 1:1 2:x\n"), &["line 61, column 3", "2:x"]);
    assert_fails(read("0 1:1 2200000:2\n"), &["`.max_nodes(2200000)`"]);
}

#[test]
fn a_10x_folder_has_its_features_and_barcodes_as_names() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("10x");
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    assert_fails(io::read(&folder), &["10x", "matrix.mtx"]);
    let write =
        |name: &str, text: &str| std::fs::write(folder.join(name), gzip(text.as_bytes())).unwrap();
    write(
        "S1_matrix.mtx.gz",
        "%%MatrixMarket matrix coordinate integer general\n3 2 3\n1 1 4\n2 2 1\n3 2 6\n",
    );
    write(
        "S1_features.tsv.gz",
        "E1\tCD4\tGene Expression\nE2\tTBCE\tGene Expression\nE3\tTBCE\tGene Expression\n",
    );
    write("S1_barcodes.tsv.gz", "AAC-1\nGGT-1\n");
    let expected = named(
        dmatrix![4., 0.; 0., 1.; 0., 6.],
        &["CD4", "TBCE (E2)", "TBCE (E3)"],
        &["AAC-1", "GGT-1"],
    );
    assert_eq!(io::read(&folder).unwrap(), expected);
    assert_eq!(
        size(Reader::new().sum_repeats().read_path(&folder).unwrap().network()),
        (2, 2, 2, 11.)
    );
    let rows = |reader: Reader| {
        reader.read_path(&folder).unwrap().network().names(biscore::Side::Row).to_vec()
    };
    write(
        "S1_features.tsv.gz",
        "E1\tCD4\tGene Expression\nH1\t1\tAntibody Capture\nH2\t2\tAntibody Capture\n",
    );
    assert_eq!(rows(Reader::new().layer("Antibody Capture")), ["1", "2"]);
    std::fs::remove_file(folder.join("S1_features.tsv.gz")).unwrap();
    write("S1_peaks.bed.gz", "# a comment\nchr1\t10\t20\nchr1\t30\t40\nchrX\t10\t20\n");
    assert_eq!(rows(Reader::new()), ["chr1:10-20", "chr1:30-40", "chrX:10-20"]);
    write("S1_barcodes.tsv.gz", "AAC-1\n");
    assert_fails(io::read(&folder), &["S1_barcodes", "2 columns, found 1"]);
    write("S2_matrix.mtx.gz", "");
    assert_fails(io::read(&folder), &["several samples"]);
}
