//! Parallel loops that run in place when the job is small or the `parallel` feature is off.
//!
//! Callers cut their work by its size, never by the number of threads, and combine the results
//! in order. That is why every result is the same at any thread count.

#[cfg(feature = "parallel")]
use rayon::prelude::*;

/// About 20 microseconds of simple operations, which is what waking a thread costs.
#[cfg(feature = "parallel")]
const WORTH_A_THREAD: usize = 40_000;

/// Maps `items` in order. `work` is a rough count of the simple operations in the whole loop.
#[cfg_attr(not(feature = "parallel"), allow(unused_variables))]
pub(crate) fn map<T: Send, R: Send>(
    work: usize,
    items: impl IntoIterator<Item = T>,
    f: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    #[cfg(feature = "parallel")]
    if work >= WORTH_A_THREAD {
        let items: Vec<T> = items.into_iter().collect();
        return items.into_par_iter().with_max_len(1).map(&f).collect();
    }
    items.into_iter().map(f).collect()
}

/// Runs both closures, side by side if `work` is worth it.
#[cfg_attr(not(feature = "parallel"), allow(unused_variables))]
pub(crate) fn join<A: Send, B: Send>(
    work: usize,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    #[cfg(feature = "parallel")]
    if work >= WORTH_A_THREAD {
        return rayon::join(a, b);
    }
    (a(), b())
}

/// Runs `f` inside the thread pool, where its many short loops need not wake a thread each.
pub(crate) fn enter<R: Send>(work: usize, f: impl FnOnce() -> R + Send) -> R {
    join(work, f, || ()).0
}

/// Calls `f(index, item)` on every item of a long slice, at a cost of about `cost` each.
pub(crate) fn update<T: Send>(cost: usize, items: &mut [T], f: impl Fn(usize, &mut T) + Sync) {
    const CHUNK: usize = 4096;
    let work = items.len().saturating_mul(cost);
    map(work, items.chunks_mut(CHUNK).enumerate(), |(c, chunk)| {
        for (i, item) in chunk.iter_mut().enumerate() {
            f(c * CHUNK + i, item);
        }
    });
}

/// The values `f(0), …, f(len - 1)`, at a cost of about `cost` each.
pub(crate) fn tabulate<T: Send>(cost: usize, len: usize, f: impl Fn(usize) -> T + Sync) -> Vec<T> {
    #[cfg(feature = "parallel")]
    if len.saturating_mul(cost) >= WORTH_A_THREAD {
        return (0..len).into_par_iter().with_min_len(1024).map(&f).collect();
    }
    let _ = cost;
    (0..len).map(f).collect()
}

/// Cuts `0..len` into consecutive ranges of `size`.
pub(crate) fn ranges(len: usize, size: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    (0..len).step_by(size).map(move |start| start..len.min(start + size))
}

/// Cuts `slice` into consecutive pieces of the given lengths.
pub(crate) fn split<T>(mut slice: &mut [T], lengths: impl Iterator<Item = usize>) -> Vec<&mut [T]> {
    lengths
        .map(|len| {
            let (piece, rest) = std::mem::take(&mut slice).split_at_mut(len);
            slice = rest;
            piece
        })
        .collect()
}
