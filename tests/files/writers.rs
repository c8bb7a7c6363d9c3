//! Files as their usual writers leave them.

use biscore::io::{self, Reader};
use biscore::nalgebra::dmatrix;
use biscore::{Fit, Side};

use crate::advice::followed;
use crate::common::assert_fails;
use crate::*;

#[test]
fn the_index_line_of_a_pandas_pivot_is_no_row() {
    let table = |cols| named(dmatrix![7., 5., 0.; 0., 4., 1.], &["a", "b"], cols);
    for (head, cols) in [
        (",n,n,n\nkind,x,y,z", &["x", "y", "z"]),
        (",n,,\nyear,2019,2020,2021", &["2019", "2020", "2021"]),
        ("genus,P,P,Q\nkind,x,y,x", &["P x", "P y", "Q x"]),
    ] {
        assert_reads(format!("{head}\nplant,,,\na,7,5,0\nb,0,4,1\n"), &table(cols));
    }
    let two = ",,n,n\nyear,,1,2\nsite,plant,,\nN,a,7,5\nS,a,0,4\n".replace("year,,", ",year,");
    assert_reads(two, &named(dmatrix![7., 5.; 0., 4.], &["N a", "S a"], &["1", "2"]));
    // A row without edges stays a row.
    assert_size(Reader::new(), ",x,y,z\na,7,5,0\nb,,,\nc,0,4,1\n", (3, 3, 4, 17.), "");
}

#[test]
fn true_and_false_are_weights_unless_they_stand_beside_counts() {
    let logical = ",x,y\na,TRUE,FALSE\nb,True,true\nc,FALSE,TRUE\n";
    assert_size(Reader::new(), logical, (3, 2, 4, 4.), "TRUE as 1");
    let described = ",x,y,z,native\na,1,0,2,TRUE\nb,0,3,0,FALSE\nc,4,0,0,TRUE\n";
    assert_size(Reader::new(), described, (3, 3, 4, 10.), "\"native\"");
    let listed = "from,to,seen\na,x,TRUE\nb,x,FALSE\nb,y,TRUE\n";
    assert_size(Reader::new().weights("seen"), listed, (2, 2, 2, 2.), "");
    assert_fails(read(",x,y\na,1,2\nb,3,TRUE\nc,1,1\n"), &["line 3", "TRUE"]);
}

#[test]
fn a_note_beside_the_data_is_reported_and_left_out() {
    for file in [
        ",x,y,,\na,1,2,,\nb,3,4,,in the rain\nc,5,0,,\n",
        ",x,y,\na,1,2,\nb,3,4,in the rain\nc,5,0,\n",
        ",x,y,,in the rain\na,1,2,,\nb,3,4,,\nc,5,0,,\n",
        ",x,y\na,1,2\nb,3,4\nc,5,0,,in the rain\n",
        "from,to,n,\na,x,1,\na,y,2,in the rain\nb,x,3,\nb,y,4,\nc,x,5,\n",
    ] {
        assert_size(Reader::new(), file, (3, 2, 5, 15.), "\"in the rain\" on line");
    }
    assert_fails(read("from,to\na,x\nSmith, J,x\nb,y\nb,x\nc,y\n"), &["line 3"]);
}

#[test]
fn from_and_to_can_be_words_of_an_r_table() {
    let file = "\"from\" \"to\" \"wood\"\n\"d1\" 5 0 1\n\"d2\" 0 4 2\n";
    assert_reads(
        file,
        &named(dmatrix![5., 0., 1.; 0., 4., 2.], &["d1", "d2"], &["from", "to", "wood"]),
    );
}

const NODES: &str = "1 \"a\"\n2 \"b\"\n3 \"x\"\n4 \"y\"\n";

#[test]
fn pajek_and_infomap_follow_their_manuals() {
    let expected = named(dmatrix![7., 1.; 0., 2.], &["a", "b"], &["x", "y"]);
    for (top, section) in [
        ("*Network n\n*Description seen: twice\nand more\n*Vertices 4 2", "*Edges"),
        ("# made by Infomap\n*Vertices 4", "*Bipartite 3"),
        ("*Vertices", "*Links 3"),
        ("*Vertices 4 2", "*Arcs :1 \"visits\""),
    ] {
        assert_reads(format!("{top}\n{NODES}{section}\n1 3 7\n1 4\n2 4 2\n"), &expected);
    }
    assert_size(Reader::new(), "*Bipartite 5\n0 5 2\n6 1 3\n0 6\n", (2, 2, 3, 6.), "");
    let signed = format!("*Vertices 4 2\n{NODES}*Arcslist\n1 3 -4\n2 -4\n");
    assert_size(Reader::new(), signed, (2, 2, 3, 3.), "2 minus signs");
}

#[test]
fn several_relations_are_a_choice() {
    let sections = "*Arcs :1 \"feeds on\"\n1 3 7\n2 4 2\n*Arcs :2 \"robs\"\n1 4 5\n";
    let prefixes = "*Arcs\n1: 1 3 7\n2: 1 4 5\n1: 2 4 2\n";
    for edges in [sections, prefixes] {
        let file = format!("*Vertices 4 2\n{NODES}{edges}");
        assert_eq!(followed(&file), [(2, 2, 2, 9.), (2, 2, 1, 5.)]);
        assert_size(Reader::new().layer("1").layer("2"), &file, (2, 2, 3, 14.), "of 2 relations");
        assert_fails(Reader::new().layer("3").read(file.as_bytes()), &["\"3\"", "layer"]);
    }
}

#[test]
fn gml_has_named_entities() {
    let file = "graph [ node [ id 0 label \"&Auml;hre &amp; &#233;\" ] node [ id 1 ] edge [ source 0 target 1 ] ]";
    assert_eq!(read(file).unwrap().names(Side::Row), ["Ähre & é"]);
}

#[cfg(feature = "graphml")]
#[test]
fn graphml_follows_its_schema() {
    let file = |name: &str, second: &str| {
        let key = format!("<key id='w' for='edge' attr.name='{name}'><default>NaN</default></key>");
        let edge = |a, b, data: &str| {
            format!("<edge source='{a}' target='{b}' directed='1'>{data}</edge>")
        };
        let data = "<data key='w'>2</data>";
        let edges =
            [edge("\u{b3}a", "b", data), edge("b", "c", second), edge("c", "\u{b3}a", data)]
                .concat();
        let graph =
            format!("<graph><node id='\u{b3}a'/><node id='b'/><node id='c'/>{edges}</graph>");
        let text =
            format!("<?xml version='1.0' encoding='ISO-8859-2'?><graphml>{key}{graph}</graphml>");
        text.chars().map(|c| c as u8).collect::<Vec<u8>>()
    };
    for name in ["weight", "Edge Weight", "link_weight"] {
        let network = read(file(name, "<data key='w'>5</data>")).unwrap();
        assert_eq!((size(&network), &*network.names(Side::Row)[0]), ((3, 3, 3, 9.), "ła"));
    }
    assert_eq!(followed(file("weight", "")), [(3, 3, 2, 4.)]);
}

#[test]
fn svmlight_can_have_a_line_of_sizes_or_one_pair_a_line() {
    assert_size(Reader::new(), "2 3 2\n0,1 0:7 2:1\n1 1:4\n", (2, 3, 3, 12.), "line of sizes");
    assert_eq!(followed("1 1:7\n1 2:5\n2 2:4\n"), [(3, 2, 3, 16.), (2, 3, 3, 3.)]);
    assert_size(Reader::new(), "1 10:30\n1 9:15\n2 9:15\n", (2, 2, 3, 3.), "");
}

#[test]
fn a_10x_folder_can_be_transposed_and_have_several_types() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("tenx_types");
    std::fs::create_dir_all(&folder).unwrap();
    for (name, text) in [
        (
            "features.tsv",
            "G1\tAbc\tGene Expression\nT1\tTag\tAntibody Capture\nG2\tDef\tGene Expression\n",
        ),
        ("barcodes.tsv", "AA-1\nCC-1\n"),
        (
            "matrix.mtx",
            "%%MatrixMarket matrix coordinate integer general\n2 3 3\n1 1 7\n1 2 900\n2 3 4\n",
        ),
    ] {
        std::fs::write(folder.join(name), text).unwrap();
    }
    let all = io::read(&folder).unwrap().to_string();
    assert!(
        all.starts_with("3 x 2") && all.contains("transposed") && all.contains("layer"),
        "{all}"
    );
    let genes = Reader::new().layer("Gene Expression").read_path(&folder).unwrap();
    assert_eq!(
        *genes.network(),
        named(dmatrix![7., 0.; 0., 4.], &["Abc", "Def"], &["AA-1", "CC-1"])
    );
    assert_fails(Reader::new().layer("Peaks").read_path(&folder), &["Peaks", "Antibody Capture"]);
}

#[test]
fn no_written_name_can_run_however_the_line_is_split() {
    let names = ["a;=1+1;", "＝1+1", "+44", "b;\"@x", "c\n-2+3", "d\t=1", "e;'=1", "-5"];
    let network = NamedNetwork::from_edges(names.map(|name| (name, "x", 0.1))).unwrap();
    let fit = Fit::from_labels(&network, &[0; 8], &[0]).unwrap();
    let (mut edges, mut labels) = (Vec::new(), Vec::new());
    io::write_edge_list(&mut edges, &network).unwrap();
    io::write_labels(&mut labels, &network, &fit).unwrap();
    for cell in
        str::from_utf8(&[&edges[..], &labels].concat()).unwrap().split([',', ';', '\t', '\n'])
    {
        assert!(
            cell == "-5" || !cell.trim_matches('"').starts_with(['=', '+', '-', '@', '＝']),
            "{cell}"
        );
    }
    assert_reads(edges, &network);
    assert_eq!(io::read_labels(&labels[..], &network).unwrap()[0], [Some(0); 8]);
    assert!(network.to_string().ends_with("total weight 0.8"));
}

#[test]
fn each_column_of_levels_is_the_cut_with_that_many_communities() {
    use biscore::dcbm::HeavyTailed;
    let piece = |seed| {
        let family = HeavyTailed::new((60, 50), (5, 4)).mean_degree(150.0);
        biscore::nalgebra::DMatrix::from(&family.model(seed).unwrap().sample(seed))
    };
    let rows: Vec<usize> = (0..120).map(|row| row * 7 % 120).collect();
    let adj = crate::common::block_diagonal(&[piece(1), piece(2)]).select_rows(&rows);
    let (tree, mut csv) = (biscore::BiScore::hierarchy().fit(&adj).unwrap(), Vec::new());
    biscore::io::write_levels(&mut csv, &adj, &tree).unwrap();
    let csv = String::from_utf8(csv).unwrap();
    let finest = tree.finest().rows().community_count();
    assert!(finest >= 8);
    for count in 2..=finest {
        let cells = csv.lines().skip(1).take(120).map(|line| line.split(',').nth(count + 1));
        let found: Vec<Option<usize>> = cells.map(|cell| cell.unwrap().parse().ok()).collect();
        assert_eq!(found, tree.cut(count, 1).unwrap().rows().labels());
    }
}
