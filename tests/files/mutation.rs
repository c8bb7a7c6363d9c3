//! Damaged files never cause a panic.

use biscore::citation::Corpus;
use biscore::io::{Format, Reader};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::common::{clean, seeded};
use crate::*;

const FILES: [&str; 10] = [
    "source,target,weight\n\"a, b\",x,1.5\nc,y,2\nc,x,3\n",
    "sep=;\nTitle\n\n;x;y;z\na;1,5;;2\nb;0;1.250;4\nTotal;1,5;1.250;6\n",
    "% bip\n1 1\n1 2\n2 2\n",
    "\"x\" \"y\"\n\"é\" 1 2\n\"b\" 3 4\n",
    "#a\tb\tc\td\nr\t1\t2\t3\n",
    "%%MatrixMarket matrix coordinate real symmetric\n% c\n3 3 3\n1 1 1.5\n2 1 2\n3 2 1e3\n",
    "%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1\n2\n3\n",
    "side,node,community\nrow,1,0\ncol,2,\n",
    "FN Web of Science\nVR 1.0\nPT J\nSO A J\nJ9 A\nCR X, 2001, B, V1\n   Y, 2002, A\nNR 2\nTC 3\nPY 2005\nUT 1\nER\n\nEF\n",
    "PT\tSO\tJ9\tCR\tNR\tTC\tPY\tUT\nJ\tA J\tA\tX, 2001, B; Y, 2002, A\t2\t3\t2005\t1\t\n",
];

const SPLINTERS: [&[u8]; 20] = [
    b"",
    b"",
    b",",
    b";",
    b"\t",
    b" ",
    b"\"",
    b"\\",
    b"\n",
    b"\r",
    b"#",
    b"%",
    b".",
    b"-",
    b"0",
    b"e999",
    b"99999999999999999999",
    b"\xe9",
    "é".as_bytes(),
    b"\xff\xfe",
];

proptest! {
    #![proptest_config(seeded(30_000))]

    #[test]
    fn a_mutated_file_gives_finite_weights_or_a_one_line_error(
        file in select(&FILES[..]),
        edits in prop::collection::vec((any::<Index>(), select(&[0, 0, 1, 1, 3, 12, 200][..]), select(&SPLINTERS[..])), 1..6),
        format in prop::option::of(select(&[Format::EdgeList, Format::Table, Format::MatrixMarket][..])),
        header in prop::option::weighted(0.3, any::<bool>()),
    ) {
        let mut bytes = file.as_bytes().to_vec();
        for (at, removed, inserted) in edits {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + removed), inserted.iter().copied());
        }
        let reader = format.into_iter().fold(Reader::new(), Reader::format);
        let network = read_with(header.into_iter().fold(reader, Reader::header), &bytes);
        prop_assert!(network.iter().all(|network| network.matrix().values().iter().all(|w| w.is_finite())));
        let mut corpus = Corpus::new();
let citations = corpus.add(&bytes[..]).and_then(|()| corpus.citations());
        let errors = [network.err(), citations.err(), biscore::io::read_labels(&bytes[..], &clean()).err()];
        prop_assert!(errors.iter().flatten().all(|error| !error.to_string().contains(['\n', '\r'])));
    }
}
