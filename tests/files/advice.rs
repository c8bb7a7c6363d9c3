//! Every option that a refusal gives is followed, as the flags that the examples print.

#[path = "../../examples/common/flags.rs"]
mod flags;
#[path = "../../examples/common/reading.rs"]
mod reading;

use clap::Parser;

use crate::*;

#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    reading: reading::Reading,
}

/// Splits as a shell does, for single quotes and backslashes.
fn words(line: &str) -> Vec<String> {
    let (mut words, mut is_quoted, mut characters) = (vec![String::new()], false, line.chars());
    while let Some(character) = characters.next() {
        match character {
            '\'' => is_quoted = !is_quoted,
            ' ' if !is_quoted => words.push(String::new()),
            '\\' if !is_quoted => words.last_mut().unwrap().extend(characters.next()),
            other => words.last_mut().unwrap().push(other),
        }
    }
    words
}

/// `reader` under each piece of advice in `error`, as flags. One that leaves its value open gets a likely one.
fn advised(reader: &Reader, error: &biscore::Error) -> Vec<(String, Reader)> {
    let message = flags::with_flags(&error.to_string());
    assert!(!message.contains("`."), "{message}");
    let follow = |flags: &str| {
        let value = match flags {
            "--max-bytes" | "--max-line-length" | "--max-nodes" => " 2000000000",
            "--encoding" => " windows-1251",
            "--separator" => " :",
            "--decimal" => " point",
            // These are named as the cause, not as a remedy.
            "--sheet" | "--names" | "--weights" => return None,
            _ => "",
        };
        let arguments = Arguments::try_parse_from(words(&format!("cluster {flags}{value}")));
        Some((format!("{flags}{value}"), arguments.unwrap().reading.apply(reader.clone())))
    };
    message.split('`').filter(|part| part.starts_with("--")).filter_map(follow).collect()
}

/// The result of `read`. If that is a refusal, each piece of its advice must put an end to that refusal.
pub(crate) fn checked<T>(reader: Reader, read: &dyn Fn(&Reader) -> Result<T>) -> Result<T> {
    read(&reader).inspect_err(|error| {
        for (flags, reader) in advised(&reader, error) {
            let again = read(&reader).err().map(|error| error.to_string());
            assert_ne!(again, Some(error.to_string()), "with {flags}");
        }
    })
}

/// The result under each option that a refusal gives. All must read.
#[track_caller]
pub(crate) fn followed_by<T: std::fmt::Debug>(read: &dyn Fn(&Reader) -> Result<T>) -> Vec<T> {
    let options = advised(&Reader::new(), &read(&Reader::new()).unwrap_err());
    let follow =
        |(flags, reader)| read(&reader).unwrap_or_else(|error| panic!("{flags} gave: {error}"));
    options.into_iter().map(follow).collect()
}

/// The same for the size of the network in a `file`.
#[track_caller]
pub(crate) fn followed(file: impl AsRef<[u8]>) -> Vec<(usize, usize, usize, f64)> {
    followed_by(&|reader| Ok(size(reader.read(file.as_ref())?.network())))
}

#[test]
fn each_reading_of_a_doubtful_file_has_options_that_work() {
    type Sizes = &'static [(usize, usize, usize, f64)];
    let cases: [(&str, Sizes); 14] = [
        ("site,p,q\na,1,2\nb,3,4\n", &[(2, 2, 4, 10.), (2, 2, 2, 6.)]),
        ("oak,ash,elm\n5,4,1\n4,5,1\n1,2,5\n5,5,2\n", &[(4, 3, 12, 40.), (3, 3, 4, 9.)]),
        (
            "plot_id,\"it's a \"\"taxon\"\"\",-family,n\nP,a,F,2\nP,b,F,3\nQ,b,F,4\n",
            &[(2, 2, 3, 9.), (2, 1, 2, 9.), (2, 1, 2, 9.)],
        ),
        ("a,b,when\nu,x,1500000000\nu,y,1500000001\n", &[(1, 2, 2, 3000000001.), (1, 2, 2, 2.)]),
        ("u x 2001\nu y 2002\nv x 2001\n", &[(2, 2, 3, 6004.), (2, 2, 3, 3.)]),
        ("3,2,9\n0,0,1\n0,1,2\n1,1,3\n2,0,4\n", &[(3, 2, 4, 10.), (4, 3, 5, 19.)]),
        ("3 2 4\n1 1 1\n1 2 2\n2 2 3\n3 1 4\n", &[(3, 2, 4, 10.), (3, 2, 5, 14.)]),
        ("tag,user,n\ngo,ann,1\n#☕,ann,2\n%,bo,4\n", &[(3, 2, 3, 7.), (1, 1, 1, 1.)]),
        ("Pflanze,Gast\na,x\na,y\nb,x\n", &[(2, 2, 3, 3.), (3, 3, 4, 4.)]),
        ("a;x;7\nb;x;1,250\n", &[(2, 1, 2, 1257.), (2, 1, 2, 8.25)]),
        ("from,to,kg\na,x,1\n,y,3\nb,y,2\n", &[(2, 2, 2, 3.)]),
        ("Visits,,All\nplant,visitor,count\na,x,1\nb,y,2\n", &[(2, 2, 2, 3.)]),
        (",x,y\na,1,2\nb,3,4\nc,1,1\nshare,5%,7%\n", &[(3, 2, 6, 12.)]),
        ("otu,s1,s2,s2\na,1,2,3\nb,3,4,5\n", &[(2, 2, 4, 18.), (2, 3, 6, 18.)]),
    ];
    for (file, sizes) in cases {
        assert_eq!(followed(file), sizes, "{file}");
    }
    assert_eq!(
        followed("gene,s1,s2\na,5,1\n1-Mar,4,2\n1-Mar,1,5\n"),
        [(2, 2, 4, 18.), (3, 2, 6, 18.)]
    );
    assert_eq!(followed("Source,Target,Weight\na,x,\"<[2019.0, 3]>\"\n"), [(1, 1, 1, 1.)]);
    assert_eq!(followed(b"caf\xc3\xa9 \xc3\xa9 \xe9,x,1\nb,x,2\n"), [(2, 1, 2, 3.)]);
    let claim = "%%MatrixMarket matrix coordinate real general\n3000000 2 1\n1 1 5\n";
    assert_eq!(followed(claim), [(3_000_000, 2, 1, 5.)]);
}

#[test]
fn an_undirected_list_is_split_only_when_asked() {
    let file = "ann chess\nann go\nchess bo\ngo bo\nbo polo\nchess cy\npolo cy\nann polo\n";
    assert_eq!(followed(file), [(3, 3, 8, 8.), (5, 5, 8, 8.)]);
    // A chain of citations has two sides by chance.
    assert_size(Reader::new(), "a,b,1\nb,c,1\nc,d,1\n", (3, 3, 3, 3.), "occur on both sides");
    let triangle = read_with(Reader::new().split_sides(true), "a,b,1\nb,c,1\nc,a,1\n");
    crate::common::assert_fails(triangle, &["odd cycle"]);
}

#[test]
fn calls_become_flags() {
    for (calls, flags) in [
        ("`.components(Components::Giant)`", "`--giant`"),
        ("`.rank(2)` or raise `max_bytes`", "`--rank 2` or raise `--max-bytes`"),
        ("`.format(Format::EdgeList).names(\"a b\", 1)`", "`--format edge-list --names 'a b' 1`"),
        ("\"a`.b(\" and `other`", "\"a`.b(\" and `other`"),
    ] {
        assert_eq!(flags::with_flags(calls), flags);
    }
}

#[test]
fn many_possible_names_are_listed() {
    let file = "place,walk,sky,degrees,wind,flower,visitor\nwest,2,sun,28,light,broom,bee\nwest,1,cloud,20,none,sage,fly\n\
        east,2,sun,21,light,sage,bee\n";
    crate::common::assert_fails(
        read(file),
        &["the names could be in \"place\"", "\"flower\", \"visitor\""],
    );
    assert!(followed(file).contains(&(2, 2, 3, 3.)));
}

#[test]
fn the_first_advice_gives_the_right_network() {
    let header: String = "abcdefgh".chars().map(|worm| format!(",worm_{worm}")).collect();
    let host = |row: usize| {
        format!("{},{},0,25,0,{},0,0,5,0\n", row + 1, ["goat", "sheep"][row / 4], 10 + row % 2)
    };
    let table = format!("\"\",host{header}\n{}", (0..8).map(host).collect::<String>());
    assert_eq!(followed(table)[0], (8, 8, 24, 324.));
    assert_eq!(followed("from,to,kg\na,x,1\na,y,#DIV/0!\nb,y,2\n")[0], (2, 2, 2, 3.));
    let missing = followed(",x,y\na,1,2\nb,3,NA\nc,2,4\n");
    assert!(
        missing[0].2 == 6 && (missing[0].3 - 18.0).abs() < 1e-3 && missing[1] == (3, 2, 5, 12.)
    );
}
