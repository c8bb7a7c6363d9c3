//! Joins what the first reading finds in every piece, on every process.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::OnceLock;

use super::piece::{Content, Piece};
use super::spelling::Spelling;
use super::{LEFT_OUT, Streamed};
use crate::error::{Error, Result, ensure};
use crate::io::delimited::edge_list::Skipped;
use crate::io::delimited::spellings;
use crate::io::formats::market::Tally;
use crate::io::{Dialect, Reader};
use crate::network::Interner;
use crate::side::{Both, Side};
use crate::team::{Crew, digest};

pub(super) fn open(reader: &Reader, paths: &[PathBuf], crew: Option<&Crew>) -> Result<Streamed> {
    crate::error::ensure!(
        reader.filled.is_none(),
        "a stream cannot be filled; read the file whole"
    );
    let (mut pieces, mut dialects, mut listed) = (Vec::new(), Vec::new(), Vec::new());
    let (mut tallies, mut skipped) = (vec![Tally::default(); paths.len()], [Skipped::default()]);
    let mut spelling = vec![Spelling::default(); paths.len()];
    for (file, share) in shares(reader, paths, crew)? {
        let mut dialect = Dialect::new();
        let mut piece = Piece::open(reader, &paths[file], share.clone(), &mut dialect)?;
        let found = piece.scan(reader, &mut dialect)?;
        skipped[0].add(found.skipped);
        (tallies[file], spelling[file]) = (found.tally, found.spelling);
        listed.push(found.names);
        pieces.push((file, share.start == 0, piece));
        dialects.push(dialect);
    }
    if let Some(crew) = crew {
        crew.meet()?;
        crew.combine(&mut tallies, Tally::add)?;
        crew.combine(&mut spelling, Spelling::add)?;
        crew.combine(&mut skipped, Skipped::add)?;
    }

    // Names are numbered as if one process had read the files end to end.
    let (mut known, mut notes, mut is_typed) =
        (Both::<Interner>::default(), Interner::default(), [0u8]);
    let mut comments = [0];
    for (((file, is_start, piece), listed), dialect) in pieces.iter().zip(listed).zip(&mut dialects)
    {
        spelling[*file].settle(dialect).map_err(|error| error.in_file(piece.path()))?;
        if let Content::Market(header) = piece.content {
            tallies[*file]
                .check(header, None, reader)
                .map_err(|error| error.in_file(piece.path()))?;
        }
        for side in Side::BOTH {
            listed[side].iter().for_each(|name| _ = known[side].number(name));
            if *is_start {
                for_names(piece, side, |name| _ = known[side].number(name));
            }
        }
        dialect.notes.iter().for_each(|note| _ = notes.number(note));
        comments[0] += if *is_start { dialect.comments } else { 0 };
        is_typed[0] |= u8::from(matches!(&piece.content, Content::EdgeList(plan) if !plan.is_ours));
    }
    if let Some(crew) = crew {
        crew.meet()?;
        crew.combine(&mut is_typed, |any, other| *any |= other)?;
        crew.combine(&mut comments, |sum, other| *sum += other)?;
        for all in [&mut known.rows, &mut known.cols, &mut notes] {
            *all = pooled(all, crew)?;
        }
    }

    let mut dialect = dialects.into_iter().next().unwrap_or_else(Dialect::new);
    (dialect.notes, dialect.comments) = (notes.into_names(), comments[0]);
    skipped[0].report(&mut dialect);
    let mut names: Both<Vec<String>> =
        Both::new(|side| known[side].iter().map(str::to_owned).collect());
    let merged = Both::new(|side| {
        (is_typed[0] > 0).then(|| spellings::tidy(side, &mut names[side], &mut dialect.notes))?
    });
    reader.conclude(|side| &names[side], &mut dialect)?;
    let nodes = Both::new(|side| {
        let kept = leave_out(&mut names[side], |name| reader.leaves_out(side, name));
        merged[side]
            .as_ref()
            .map(|merged| merged.iter().map(|&name| kept[name as usize]).collect())
            .unwrap_or(kept)
    });
    Side::BOTH
        .into_iter()
        .try_for_each(|side| reader.check_nodes(side, names[side].len(), None))?;

    let with_nodes = |(_, _, piece): (usize, bool, Piece)| {
        let of_side = |side| {
            let mut own = Vec::new();
            for_names(&piece, side, |name| {
                own.push(known[side].get(name).map_or(LEFT_OUT, |name| nodes[side][name as usize]))
            });
            own
        };
        let own = (!matches!(piece.content, Content::EdgeList(_))).then(|| Both::new(of_side));
        (piece, own)
    };
    let pieces = pieces.into_iter().map(with_nodes).collect();
    Ok(Streamed {
        reader: reader.clone(),
        pieces,
        known,
        nodes,
        names,
        dialect,
        totals: OnceLock::new(),
    })
}

/// The files in which this process has a share, and its bytes there.
fn shares(
    reader: &Reader,
    paths: &[PathBuf],
    crew: Option<&Crew>,
) -> Result<Vec<(usize, Range<u64>)>> {
    ensure!(!paths.is_empty(), "there is no file to stream");
    let size = |path: &PathBuf| {
        let about = path.metadata().map_err(|cause| Error::from(cause).in_file(path))?;
        ensure!(
            about.is_file() || about.is_dir(),
            "{} cannot be read twice; save it as a file first",
            path.display()
        );
        Ok(about.len().max(1))
    };
    let sizes = paths.iter().map(size).collect::<Result<Vec<u64>>>()?;
    let (mut process, mut processes) = (0, 1);
    if let Some(crew) = crew {
        crew.agree("the sizes of the files", digest(&sizes))?;
        crew.agree("the reader's options", digest(format!("{reader:?}")))?;
        (process, processes) = (crew.team.process() as u64, crew.team.size() as u64);
    }
    let each = sizes.iter().sum::<u64>().div_ceil(processes);
    let (mut shares, mut passed) = (Vec::new(), 0);
    for (file, size) in sizes.into_iter().enumerate() {
        let [start, end] =
            [process, process + 1].map(|process| (process * each).saturating_sub(passed).min(size));
        shares.extend((start < end).then_some((file, start..end)));
        passed += size;
    }
    Ok(shares)
}

/// The names of the nodes that a file numbers itself.
fn for_names(piece: &Piece, side: Side, mut visit: impl FnMut(&str)) {
    match &piece.content {
        Content::Market(header) => {
            (1..=side.pick(header.shape)).for_each(|node| visit(&node.to_string()))
        }
        Content::Loaded(Some(network)) => network.names(side).iter().for_each(|name| visit(name)),
        _ => {}
    }
}

/// The names of every process, in order.
fn pooled(own: &Interner, crew: &Crew) -> Result<Interner> {
    /// No text has this byte.
    const END: u8 = 0xff;
    let bytes: Vec<u8> = own.iter().flat_map(|name| name.bytes().chain([END])).collect();
    let mut all = Interner::default();
    for name in
        crew.gather(&bytes)?.iter().flat_map(|bytes| bytes.split_inclusive(|&byte| byte == END))
    {
        all.number(&String::from_utf8_lossy(&name[..name.len() - 1]));
    }
    Ok(all)
}

/// Drops the names that `test` picks. Returns each name's new number.
fn leave_out(names: &mut Vec<String>, test: impl Fn(&str) -> bool) -> Vec<u32> {
    let (mut numbers, mut kept) = (Vec::new(), 0);
    names.retain(|name| {
        let stays = !test(name);
        numbers.push(if stays { kept } else { LEFT_OUT });
        kept += u32::from(stays);
        stays
    });
    numbers
}
