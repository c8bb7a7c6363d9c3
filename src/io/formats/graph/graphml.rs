//! Reads GraphML (Brandes, Eiglsperger and Lerner, *GraphML Primer*). Nested graphs are flattened.

use std::collections::HashMap;
use std::fmt::Display;

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

use super::{DEEPEST, Graph};
use crate::error::{Error, Result};
use crate::io::text::{Chunk, quoted};
use crate::io::{Dialect, Reader};
use crate::network::NamedNetwork;

/// An open element.
enum Element {
    /// Whether its edges are undirected by default.
    Graph(bool),
    Node(u32),
    Edge(usize),
    /// An attribute's name, and what it is for.
    Key(String, String),
    /// Holds the value of the attribute with this name.
    Value(String),
    Other,
}

struct Parser<'a> {
    text: &'a Chunk,
    reader: &'a Reader,
    graph: Graph,
    path: Vec<Element>,
    /// Each key's attribute, by its id, and the nodes' defaults.
    keys: HashMap<String, String>,
    defaults: Vec<(String, String)>,
    /// The text of the open value.
    value: String,
    offset: usize,
    graphs: usize,
}

pub(crate) fn read(text: &Chunk, reader: &Reader, dialect: &mut Dialect) -> Result<NamedNetwork> {
    let (mut xml, graph) = (quick_xml::Reader::from_str(&text.text), Graph::default());
    xml.config_mut().expand_empty_elements = true;
    let (path, keys, defaults, value) = Default::default();
    let mut parser =
        Parser { text, reader, graph, path, keys, defaults, value, offset: 0, graphs: 0 };
    loop {
        parser.offset = xml.buffer_position() as usize;
        match xml.read_event().map_err(|cause| parser.malformed(cause))? {
            Event::Start(tag) => parser.open(&tag)?,
            Event::End(_) => parser.close(),
            Event::Text(part) => parser.append(&part.xml10_content()),
            Event::CData(part) => parser.append(&part.xml10_content()),
            Event::GeneralRef(name) => {
                match name.resolve_char_ref().map_err(|cause| parser.malformed(cause))? {
                    Some(character) => parser.append(character.encode_utf8(&mut [0; 4])),
                    // Entities that a file defines for itself can multiply its size without bound.
                    None => parser.append(
                        resolve_xml_entity(&name)
                            .ok_or_else(|| parser.malformed(format!("&{};", &*name)))?,
                    ),
                }
            }
            Event::Eof if parser.path.is_empty() && parser.graphs > 0 => break,
            Event::Eof => return Err(parser.fault("the file ends before its graph does")),
            _ => {}
        }
    }
    let mut graph = parser.graph;
    graph.check_declared(text)?;
    // networkx has the names as ids, and a label may then be anything.
    let is_made_up = |id: &str| {
        id.trim_start_matches(|c: char| c.is_ascii_digit() || c == ':' || c == 'n').is_empty()
            || id.get(1..).is_some_and(|digits| digits.parse::<u64>().is_ok())
    };
    if !graph.ids.iter().all(is_made_up) {
        graph.nodes.iter_mut().for_each(|node| node.name = None);
    }
    graph.into_network(text, reader, &mut dialect.notes)
}

impl Parser<'_> {
    fn fault(&self, message: impl Into<String>) -> Error {
        self.text.fault_at(self.offset, message)
    }

    fn malformed(&self, cause: impl Display) -> Error {
        self.fault(format!("this XML cannot be read: {}", quoted(&cause.to_string())))
    }

    fn attribute(&self, tag: &BytesStart<'_>, name: &str) -> Result<Option<String>> {
        let Some(attribute) = tag.try_get_attribute(name).map_err(|cause| self.malformed(cause))?
        else {
            return Ok(None);
        };
        let value = attribute
            .normalized_value(XmlVersion::Implicit1_0)
            .map_err(|cause| self.malformed(cause))?;
        Ok(Some(value.into_owned()))
    }

    fn required(&self, tag: &BytesStart<'_>, name: &str) -> Result<String> {
        self.attribute(tag, name)?
            .ok_or_else(|| self.fault(format!("expected the attribute {name} in {}", quoted(tag))))
    }

    fn open(&mut self, tag: &BytesStart<'_>) -> Result<()> {
        if self.path.len() == DEEPEST {
            return Err(self.fault(format!("the elements are nested more than {DEEPEST} deep")));
        }
        let (name, parent) = (tag.local_name().into_inner(), self.path.last());
        let element = match (name, parent) {
            ("key", _) if self.path.len() == 1 => {
                let id = self.required(tag, "id")?;
                // yEd keeps a node's label inside its drawing.
                let name = self
                    .attribute(tag, "attr.name")?
                    .or(self.attribute(tag, "yfiles.type")?)
                    .unwrap_or(id.clone());
                self.keys.insert(id, name.clone());
                Element::Key(name, self.attribute(tag, "for")?.unwrap_or("all".to_owned()))
            }
            ("default", Some(Element::Key(name, _))) => Element::Value(name.clone()),
            ("data", Some(Element::Node(_) | Element::Edge(_))) => {
                let key = self.required(tag, "key")?;
                Element::Value(self.keys.get(&key).cloned().unwrap_or(key))
            }
            ("NodeLabel", _) => Element::Value("label".to_owned()),
            ("graph", parent)
                if self.path.len() == 1
                    || matches!(parent, Some(Element::Node(_) | Element::Edge(_))) =>
            {
                self.graphs += usize::from(self.path.len() == 1);
                if self.graphs > 1 {
                    return Err(
                        self.fault("a second graph starts here; give each a file of its own")
                    );
                }
                Element::Graph(self.attribute(tag, "edgedefault")?.as_deref() != Some("directed"))
            }
            ("node", Some(Element::Graph(_))) => {
                let node = self.graph.declare(
                    &self.required(tag, "id")?,
                    (self.text, self.offset),
                    self.reader,
                )?;
                self.defaults.iter().for_each(|(key, value)| self.graph.describe(node, key, value));
                Element::Node(node)
            }
            ("edge", Some(&Element::Graph(is_undirected))) => {
                let [source, target] =
                    [self.required(tag, "source")?, self.required(tag, "target")?];
                let [source, target] =
                    [source, target].map(|id| self.graph.node(&id, self.offset, self.reader));
                let directed = self.attribute(tag, "directed")?;
                self.graph.is_undirected |= directed
                    .map_or(is_undirected, |directed| !matches!(directed.trim(), "true" | "1"));
                self.graph.edges.push((source?, target?));
                Element::Edge(self.graph.edges.len() - 1)
            }
            ("hyperedge", _) => {
                return Err(self.fault("hyperedges cannot be read; make each a node of its own"));
            }
            _ => Element::Other,
        };
        if matches!(element, Element::Value(_)) {
            self.value.clear();
        }
        self.path.push(element);
        Ok(())
    }

    fn append(&mut self, text: &str) {
        if let Some(Element::Value(_)) = self.path.last() {
            self.value.push_str(text);
        }
    }

    fn close(&mut self) {
        let Some(Element::Value(key)) = self.path.pop() else { return };
        let value = std::mem::take(&mut self.value);
        match self
            .path
            .iter()
            .rfind(|element| !matches!(element, Element::Other | Element::Value(_)))
        {
            Some(&Element::Node(node)) => self.graph.describe(node, &key, &value),
            Some(&Element::Edge(edge)) => {
                self.graph.attributes.set(Some(edge), &key, &value, self.offset)
            }
            Some(Element::Key(_, domain)) if domain == "edge" => {
                self.graph.attributes.set(None, &key, &value, self.offset)
            }
            Some(Element::Key(_, domain))
                if domain != "graph" && super::MARKS.contains(&&*key) && value.len() < 100 =>
            {
                self.defaults.retain(|default| default.0 != key);
                self.defaults.push((key, value));
            }
            Some(Element::Key(_, domain)) if domain == "all" => {
                self.graph.attributes.set(None, &key, &value, self.offset)
            }
            _ => {}
        }
    }
}
