//! Pajek, GML and GraphML.

use biscore::io::Reader;
use biscore::nalgebra::dmatrix;
use biscore::{NamedNetwork, Side};

use crate::advice::followed;
use crate::common::assert_fails;
use crate::*;

fn clubs() -> NamedNetwork {
    named(dmatrix![2.5, 1.0; 0.0, 3.0], &["Zoé \"Z\"", "bo"], &["go club", "polo"])
}

#[test]
fn pajek_has_edges_arcs_lists_and_matrices() {
    let nodes = "1 \"Zoé &#34;Z&#34;\" 0.1 0.2\n2 bo\n3 \"go club\" box ic Red\n4 \"polo\"\n";
    for (header, body) in [
        ("*Vertices 4 2", "*Edges\n1 3 2.5\n4 1\n2 4 3 c Blue"),
        (
            "% by hand\n*Network clubs\n*vertices 4 2",
            "*Arcs :1 \"joins\"\n3 1 2.5\n1 4 c Red\n*Edges\n2 4 3",
        ),
        ("*Vertices 4 2", "*Matrix\n2.5 1\n0\n3\n*Partition age\n*Vertices 4\n1\n1\n2\n2"),
        ("*Vertices 4", "*Arcs\n1 3 2.5\n*Arcslist\n1 4\n2 4 4 4\n*Edges"),
        ("*Vertices 4", "*Matrix\n0 0 2.5 1\n0 0 0 3\n0 0 0 0\n0 0 0 0"),
        ("*Vertices 4", "*Edges\n1 3 2.5\n4 1 1\n2 4 3"),
    ] {
        for file in disguises(&format!("{header}\n{nodes}{body}\n")) {
            assert_reads(file, &clubs());
        }
    }
    assert_size(Reader::new(), "*Vertices 5 2\n*Edgeslist\n1 3 4\n", (2, 3, 2, 2.), "two modes");
    assert_fails(read("*Vertices 2 1\n*Edges\n1 3\n"), &["line 3, column 2", "1 to 2"]);
    assert_fails(read("*Vertices 4 2\n*Matrix\n1 2 3\n"), &["2 x 2", "3 cells"]);
    assert_fails(read("*Vertices 2 1\n*Edges\n1 2 1,5\n"), &["line 3", "1,5"]);
    assert_fails(
        Reader::new().read(&b"*Vertices 90000000 45000000\n*Edges\n"[..]),
        &["line 1", "max_nodes"],
    );
    assert_eq!(followed("*Vertices 3 2\n*Arcs\n1 2\n1 3\n"), [(1, 2, 2, 2.)]);
}

/// With each node's further pairs, and the graph's.
fn gml(marks: [&str; 4], graph: &str) -> String {
    let labels = ["go club", "Zo&#233; &quot;Z&quot;", "bo", "polo"];
    let node = |id: usize| {
        format!(
            "node [ id {id} label \"{}\" {} graphics [ type \"oval\" ] ]\n",
            labels[id], marks[id]
        )
    };
    let edges = "edge [ source 1 target 0 value 2.5 ]\nedge [source 1 target 3]\nedge [ source 2 target 3 value 3 ]";
    format!(
        "# clubs\nCreator \"x\"\ngraph\n[\n{graph}\n{}{edges}\n]\n",
        (0..4).map(node).collect::<String>()
    )
}

#[test]
fn the_sides_come_from_an_attribute_or_the_direction_or_the_colours() {
    for (file, note) in [
        (
            gml(["bipartite 1", "bipartite 0", "bipartite 0", "bipartite 1"], ""),
            "attribute \"bipartite\"",
        ),
        (
            gml(["type \"True\"", "type \"False\"", "type \"False\"", "type \"True\""], ""),
            "attribute \"type\"",
        ),
        (
            gml(["type \"a\"", "type \"a\"", "type \"b\"", "type \"b\""], ""),
            "ignored the attribute",
        ),
        (gml([""; 4], "directed 1"), "direction"),
        (gml([""; 4], ""), "gave 1 to 1 edge without a weight; sides from two-colouring"),
    ] {
        assert_reads(&file, &clubs());
        assert_size(Reader::new(), file, (2, 2, 3, 6.5), note);
    }
    let turned =
        read(gml(["bipartite 0", "bipartite 1", "bipartite 1", "bipartite 0"], "directed 1"));
    assert_eq!(turned.unwrap().names(Side::Row), ["go club", "polo"]);

    let triangle = |graph| gml([""; 4], &format!("{graph} edge [ source 0 target 3 value 1 ]"));
    assert_size(Reader::new(), triangle("directed 1"), (3, 2, 4, 7.5), "send edges");
    assert_eq!(followed(triangle("")), [(4, 4, 8, 15.)]);
    assert_size(Reader::new(), gml([""; 4], "node [ id 9 ]"), (2, 2, 3, 6.5), "left out 1 node");
}

#[test]
fn names_and_weights_of_a_graph_follow_the_options() {
    let twins = gml(["", "", "", "name \"go club\""], "");
    assert_eq!(read(&twins).unwrap().names(Side::Col), ["go club (0)", "go club (3)"]);
    assert_size(Reader::new().sum_repeats(), twins, (2, 1, 2, 6.5), "added up 2 columns");
    assert_size(Reader::new().unweighted(), gml([""; 4], ""), (2, 2, 3, 3.), "all 1");
    let two = gml([""; 4], "edge [ source 2 target 0 count 7 ]");
    assert_eq!(followed(two), [(2, 2, 4, 10.), (2, 2, 4, 7.5)]);
    assert_eq!(followed(gml([""; 4], "edge [ source 2 target 0 value NAN ]")), [(2, 2, 3, 6.5)]);
}

#[test]
fn faulty_gml_is_refused_with_its_line() {
    assert_fails(read(gml([""; 4], "edge [ source 1 target 7 ]")), &["line 5", "\"7\""]);
    assert_fails(read(gml([""; 4], "node [ id 1 ]")), &["line 7", "second node"]);
    assert_fails(read(gml([""; 4], "").strip_suffix("]\n").unwrap()), &["line 3", "never closes"]);
    assert_fails(read(format!("graph [ {}", "a [ ".repeat(1000))), &["nested"]);
}

const GRAPHML: &str = r#"<?xml version="1.0"?>
<g:graphml xmlns:g="http://graphml.graphdrawing.org/xmlns">
<g:key id="w" for="edge" attr.name="Weight"><g:default>1</g:default></g:key>
<g:key id="t" for="node" attr.name="type"><g:default>true</g:default></g:key>
<g:key id="l" for="node" attr.name="label"/>
<g:graph edgedefault="undirected">
<g:edge source="n0" target="n1"><g:data key="w"> 2.5 </g:data></g:edge>
<g:node id="n0"><g:data key="l">go <![CDATA[club]]></g:data></g:node>
<g:node id="n1"><g:data key="l">Zo&#233; &quot;Z"</g:data><g:data key="t">false</g:data></g:node>
<g:node id="n2"><g:data key="t">false</g:data><g:data key="y"><Shape><NodeLabel>bo</NodeLabel></Shape></g:data>
<g:graph><g:node id="n2::n0"><g:data key="l">polo</g:data></g:node></g:graph></g:node>
<g:edge source="n2::n0" target="n1"/><!-- a note -->
<g:edge source="n2" target="n2::n0"><g:data key="w">3</g:data></g:edge>
</g:graph></g:graphml>"#;

#[cfg(feature = "graphml")]
#[test]
fn graphml_has_keys_defaults_and_nested_graphs() {
    assert_reads(GRAPHML, &clubs());
    let by_id = read(GRAPHML.replace("n0", "go").replace("n1", "zoe")).unwrap();
    assert_eq!(by_id.names(Side::Row), ["zoe", "n2"]);
    assert_fails(read(GRAPHML.replace(">3<", ">many<")), &["line 13", "many"]);
    assert_fails(read(&GRAPHML[..GRAPHML.len() - 12]), &["ends before"]);
    assert_fails(read(GRAPHML.replace("&quot;", "&bomb;")), &["line 9", "&bomb;"]);
    assert_fails(
        read(GRAPHML.replace("<!-- a note -->", "<hyperedge/>")),
        &["line 12", "hyperedge"],
    );
    assert_fails(read(format!("<graphml>{}", "<a>".repeat(1000))), &["nested"]);
    assert_fails(read_with(Reader::new().max_nodes(1), GRAPHML), &["`max_nodes`"]);
}

#[cfg(not(feature = "graphml"))]
#[test]
fn graphml_names_its_feature() {
    assert_fails(read(GRAPHML), &["`graphml` feature"]);
}
