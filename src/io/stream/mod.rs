//! A network that stays in its files.
//!
//! The files are cut into a `piece` for each process, and each is read once to check it and to learn its
//! names. `pool` joins what all have found, such as their `spelling`. Every later reading gives the edges.

mod piece;
mod pool;
mod spelling;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::{Dialect, Reader};
use crate::error::Result;
use crate::network::{BipartiteNetwork, Interner, NetworkView};
use crate::side::{Both, Side};
use crate::team::{Crew, Team};
use piece::{Content, Piece};

/// The number of a node that is left out.
const LEFT_OUT: u32 = u32::MAX;

/// A network that is read from its files whenever it is needed, from [`Reader::stream`].
///
/// It holds only the names. A fit reads it twice and keeps 8 bytes an edge, where a network that is
/// [loaded](Reader::read_path) and fitted takes up to 32. The files must not change meanwhile.
pub struct Streamed {
    reader: Reader,
    /// Each with the node of each of its own numbers, unless those are numbers among `known`.
    pieces: Vec<(Piece, Option<Both<Vec<u32>>>)>,
    /// Every name in the files, and its node.
    known: Both<Interner>,
    nodes: Both<Vec<u32>>,
    names: Both<Vec<String>>,
    dialect: Dialect,
    totals: OnceLock<(u64, f64)>,
}

impl Reader {
    /// Opens a network that is too large to load, in one file or in several whose edges are added up. Nodes are
    /// matched by name.
    ///
    /// Edge lists and Matrix Market's coordinates are streamed, gzipped or not. Any other file is loaded, and
    /// so is an edge list whose [sides](Self::split_sides) have to be found. Whether an edge list could be read
    /// another way is judged by its first 8 MB.
    ///
    /// # Errors
    ///
    /// As for [`read_path`](Self::read_path), since every line is checked now. A pipe cannot be streamed.
    ///
    /// ```
    /// use biscore::{BiScore, io::Reader};
    ///
    /// let network = Reader::new().stream(["examples/data/top10_references.csv"])?;
    /// let fit = BiScore::new(4, 5).fit(&network)?;
    /// assert_eq!(fit.cols().community_count(), 5);
    /// assert_eq!(network.totals()?.0, 80);
    /// # Ok::<(), biscore::Error>(())
    /// ```
    pub fn stream(&self, paths: impl IntoIterator<Item: AsRef<Path>>) -> Result<Streamed> {
        pool::open(self, &owned(paths), None)
    }

    /// As [`stream`](Self::stream), for a fit [across](crate::Pipeline::across) a team. All its processes
    /// give the same files, and each gets all the names and its own part of the edges.
    ///
    /// The parts have about as many bytes each. A file is not cut if it is gzipped, loaded, or in an encoding
    /// such as UTF-16.
    ///
    /// # Errors
    ///
    /// As for `stream`, and the same on every process. A cut that falls on a line break within quotes is an error.
    pub fn stream_across(
        &self,
        team: impl Team + 'static,
        paths: impl IntoIterator<Item: AsRef<Path>>,
    ) -> Result<Streamed> {
        let team: Arc<dyn Team> = Arc::new(team);
        Crew::run(Some(&team), |crew| pool::open(self, &owned(paths), crew.map(Arc::as_ref)))
    }
}

fn owned(paths: impl IntoIterator<Item: AsRef<Path>>) -> Vec<PathBuf> {
    paths.into_iter().map(|path| path.as_ref().to_owned()).collect()
}

impl Streamed {
    /// How this process's first file was read, with the notes of all.
    pub fn dialect(&self) -> &Dialect {
        &self.dialect
    }

    /// The edges that this process reads, with every repeat counted, and their total weight.
    ///
    /// # Errors
    ///
    /// The files have not been read through yet, as a fit does, and now cannot be.
    pub fn totals(&self) -> Result<(u64, f64)> {
        if self.totals.get().is_none() {
            self.try_for_each_edge(&mut |_, _, _| {})?;
        }
        Ok(self.totals.get().copied().unwrap_or_default())
    }
}

impl BipartiteNetwork for Streamed {
    fn shape(&self) -> (usize, usize) {
        (self.names.rows.len(), self.names.cols.len())
    }

    /// Stops early if a file cannot be read, which only [`try_for_each_edge`](Self::try_for_each_edge) tells.
    fn for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        _ = self.try_for_each_edge(visit);
    }

    fn try_for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, f64)) -> Result<()> {
        let mut totals = (0, 0.0);
        for (piece, own) in &self.pieces {
            let nodes = own.as_ref().unwrap_or(&self.nodes);
            piece.read(&self.reader, &self.known, |(row, col, weight)| {
                let (row, col) = (nodes.rows[row as usize], nodes.cols[col as usize]);
                if row != LEFT_OUT && col != LEFT_OUT && weight != 0.0 {
                    totals = (totals.0 + 1, totals.1 + weight);
                    visit(row as usize, col as usize, weight);
                }
            })?;
        }
        self.totals.get_or_init(|| totals);
        Ok(())
    }

    fn names(&self, side: Side) -> Option<&[String]> {
        Some(&self.names[side])
    }

    fn as_view(&self) -> Option<NetworkView<'_>> {
        let [(Piece { content: Content::Loaded(Some(network)), .. }, _)] = &self.pieces[..] else {
            return None;
        };
        network
            .as_view()
            .filter(|_| Side::BOTH.iter().all(|&side| network.names(side) == self.names[side]))
    }
}

impl fmt::Debug for Streamed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Streamed")
            .field("shape", &self.shape())
            .field("dialect", &self.dialect)
            .finish_non_exhaustive()
    }
}
