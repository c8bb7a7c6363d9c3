//! Reading a file: which format it has, and what every format is held to.

use std::io::Read;
use std::path::Path;

use super::formats::graph::{gml, networkx, pajek};
use super::formats::{bibliography, foreign, market, svmlight, tenx};
use super::text::{Chunk, Source, Text, fault, listed, quoted, refusal, with_file};
use super::{Dialect, Format, Reader, delimited};
use crate::error::{Result, ensure};
use crate::network::NamedNetwork;
use crate::side::{Both, Side};
use crate::support::plural;

impl Reader {
    /// Reads a file, or a folder from 10x Genomics. A file whose name ends in `.mtx` or `.mtx.gz` must
    /// be Matrix Market, unless a [`format`](Self::format) is set.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read), with the path in the message.
    pub fn read_path(&self, path: impl AsRef<Path>) -> Result<Loaded> {
        let (path, mut dialect) = (path.as_ref(), Dialect::new());
        let network = self.decode_path(path, &mut dialect);
        network
            .and_then(|network| self.finish(network, dialect))
            .map_err(|error| error.in_file(path))
    }

    pub(super) fn decode_path(&self, path: &Path, dialect: &mut Dialect) -> Result<NamedNetwork> {
        if path.is_dir() {
            return tenx::read(path, self, dialect);
        }
        with_file(path, |mut file| self.decode(&mut file, self.format_of(path), dialect))
    }

    /// The format that is set, or that a file's name demands.
    pub(super) fn format_of(&self, path: &Path) -> Option<Format> {
        let name = path.to_string_lossy().to_lowercase();
        self.format
            .or(name.trim_end_matches(".gz").ends_with(".mtx").then_some(Format::MatrixMarket))
    }

    /// Reads any stream. It needs no buffering.
    ///
    /// # Errors
    ///
    /// [`Error::Io`](crate::Error::Io) if the stream fails, and
    /// [`Error::Parse`](crate::Error::Parse) if its content is malformed,
    /// ambiguous or past a limit.
    pub fn read(&self, mut input: impl Read) -> Result<Loaded> {
        let mut dialect = Dialect::new();
        let network = self.decode(&mut input, self.format, &mut dialect)?;
        self.finish(network, dialect)
    }

    pub(super) fn decode(
        &self,
        input: &mut dyn Read,
        format: Option<Format>,
        dialect: &mut Dialect,
    ) -> Result<NamedNetwork> {
        let source = Source::open(input)?;
        dialect.is_gzip = source.is_gzip;
        #[cfg(feature = "excel")]
        if super::text::binary::is_container(&source.start) {
            return super::formats::workbook::read(source, self, dialect);
        }
        let (mut text, head) = self.open(source, format, dialect)?;
        let network = match dialect.format {
            Format::MatrixMarket => market::read(&mut text, head, self),
            Format::SvmLight => svmlight::read(&mut text, head, self, dialect),
            Format::Pajek => pajek::read(&text.rest(head)?, self, dialect),
            Format::Gml => gml::read(&text.rest(head)?, self, dialect),
            #[cfg(feature = "graphml")]
            Format::GraphMl => {
                super::formats::graph::graphml::read(&text.rest(head)?, self, dialect)
            }
            #[cfg(not(feature = "graphml"))]
            Format::GraphMl => Err(refusal("this is GraphML, which needs the `graphml` feature")),
            Format::EdgeList if self.is_from_networkx(&head) => {
                networkx::read(&text.rest(head)?, self, dialect)
            }
            Format::EdgeList | Format::Table => delimited::read(&mut text, head, self, dialect),
        }?;
        Self::note_encoding(&text, dialect);
        Ok(network)
    }

    /// Reads the first lines, and sets the format. All delimited text is an edge list for now.
    pub(super) fn open<'a>(
        &'a self,
        source: Source<'a>,
        format: Option<Format>,
        dialect: &mut Dialect,
    ) -> Result<(Text<'a>, Chunk)> {
        let mut text = Text::new(source, &self.text)?;
        ensure!(self.sheet.is_none(), "`sheet` is for workbooks, and this file is not one");
        let head = text.head(self.skip_lines)?;
        let format = if format.is_some() { format } else { self.recognize(&head)? };
        dialect.format = format.unwrap_or(Format::EdgeList);
        Ok((text, head))
    }

    pub(super) fn is_from_networkx(&self, head: &Chunk) -> bool {
        self.names.is_none() && networkx::is_marked(head)
    }

    pub(super) fn note_encoding(text: &Text<'_>, dialect: &mut Dialect) {
        dialect.encoding = text.encoding();
        if text.decoder.evidence()[1] {
            dialect.notes.push("the encoding is a guess, so set it if names look wrong".to_owned());
        }
    }

    /// The format that text is marked as. `None` is delimited text.
    fn recognize(&self, head: &Chunk) -> Result<Option<Format>> {
        if market::is_marked(head) {
            return Ok(Some(Format::MatrixMarket));
        }
        if self.names.is_some() {
            return Ok(None);
        }
        if bibliography::recognize(head)?.is_some() {
            let message = "this is an export from the Web of Science or Scopus, not a network; read it with \
                           `citation::Corpus` or the knowledge_sources example";
            return Err(refusal(message));
        }
        let is_xml = head.text.trim_start().starts_with('<');
        let marks = [
            (Format::Pajek, pajek::is_marked(head)),
            (Format::Gml, gml::is_marked(head)),
            (
                Format::GraphMl,
                is_xml && ["<graphml", ":graphml "].iter().any(|tag| head.text.contains(tag)),
            ),
            (Format::SvmLight, self.separator.is_none() && svmlight::is_marked(head)?),
        ];
        match marks.into_iter().find(|mark| mark.1) {
            Some((format, _)) => Ok(Some(format)),
            None => foreign::check_text(head).map(|()| None),
        }
    }

    /// Leaves out the nodes that the user named, and hands the notes to the network.
    pub(super) fn finish(&self, mut network: NamedNetwork, mut dialect: Dialect) -> Result<Loaded> {
        self.conclude(|side| network.names(side), &mut dialect)?;
        if Side::BOTH.iter().any(|&side| !self.left_out[side].is_empty()) {
            network = network.without(|side, name| self.leaves_out(side, name))?;
        }
        let gaps = std::mem::take(&mut dialect.gaps);
        if let Some(missing) = self.filled {
            network = gaps.fill(&network, missing)?;
            dialect.notes.extend_from_slice(network.notes());
        }
        Ok(Loaded { network: network.with_notes(dialect.notes.clone()), dialect })
    }

    /// Checks that the nodes to leave out are among the `names`, and adds the last notes.
    pub(super) fn conclude<'a>(
        &self,
        names: impl Fn(Side) -> &'a [String],
        dialect: &mut Dialect,
    ) -> Result<()> {
        for side in Side::BOTH.into_iter().filter(|&side| !self.left_out[side].is_empty()) {
            let (wanted, names) = (&self.left_out[side], names(side));
            if let Some(name) = wanted.iter().find(|name| !names.contains(name)) {
                let message = format!("there is no {side} named {} to leave out", quoted(name));
                return Err(refusal(message));
            }
            let shown = listed(wanted.iter().map(|name| quoted(name)));
            dialect
                .notes
                .push(format!("left out {} as asked: {shown}", plural(wanted.len(), side)));
        }
        if dialect.comments > 0 {
            dialect.notes.push(format!("skipped {}", plural(dialect.comments, "comment line")));
        }
        Ok(())
    }

    pub(super) fn check_nodes(&self, side: Side, nodes: usize, line: Option<u64>) -> Result<()> {
        let limit = self.max_nodes.unwrap_or(50_000_000).min(i32::MAX as usize);
        if nodes <= limit {
            return Ok(());
        }
        let message = format!(
            "expected at most {limit} {side}s, found {nodes}; raise `max_nodes` if that is right"
        );
        Err(fault(line, None, message))
    }

    /// Every node takes memory, whether or not it has an edge, so a few bytes must not be able to
    /// claim millions.
    pub(super) fn check_claim(
        &self,
        shape: Both<usize>,
        entries: usize,
        line: Option<u64>,
    ) -> Result<()> {
        /// The nodes that any file may claim, and those that each entry adds. Unfiltered single-cell
        /// data, the emptiest in use, has about one for each entry.
        const FREE: usize = 1 << 21;
        const PER_ENTRY: usize = 16;
        Side::BOTH.into_iter().try_for_each(|side| self.check_nodes(side, shape[side], line))?;
        let (rows, cols) = shape.pair();
        if self.max_nodes.is_some() || rows + cols <= FREE + PER_ENTRY.saturating_mul(entries) {
            return Ok(());
        }
        let message = format!(
            "this claims {} nodes for {entries} entries, and nodes without edges take memory too; \
             if that is right, allow it with `.max_nodes({})`",
            rows + cols,
            rows.max(cols)
        );
        Err(fault(line, None, message))
    }
}

/// A network, and how its file was read.
#[derive(Clone, Debug, PartialEq)]
pub struct Loaded {
    pub(super) network: NamedNetwork,
    pub(super) dialect: Dialect,
}

impl Loaded {
    /// The network.
    pub fn network(&self) -> &NamedNetwork {
        &self.network
    }

    /// The network, which keeps the [notes](NamedNetwork::notes).
    pub fn into_network(self) -> NamedNetwork {
        self.network
    }

    /// What was detected, and what was left out.
    pub fn dialect(&self) -> &Dialect {
        &self.dialect
    }
}
