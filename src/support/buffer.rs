//! Zeroed, cache-line-aligned storage for the kernels.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;

pub(crate) const CACHE_LINE: usize = 64;

/// Reads `items` into cache in order, which memory does several times faster than at random.
#[inline(always)]
pub(crate) fn warm<T: Pod>(items: &[T]) {
    for line in bytemuck::cast_slice::<T, u8>(items).as_chunks::<CACHE_LINE>().0 {
        std::hint::black_box(line[0]);
    }
}

/// A fixed-length array. Large ones ask Linux for huge pages, which spares most page faults
/// and address-translation misses.
pub(crate) struct Buffer<T> {
    memory: Memory,
    start: usize,
    bytes: usize,
    item: PhantomData<T>,
}

enum Memory {
    Heap(Vec<u8>),
    #[cfg(target_os = "linux")]
    Mapped(memmap2::MmapMut),
}

impl<T: Pod> Buffer<T> {
    pub(crate) fn zeroed(len: usize) -> Self {
        let bytes = len * size_of::<T>();
        let (memory, start) = huge_pages(bytes).unwrap_or_else(|| {
            let heap = vec![0u8; bytes + CACHE_LINE];
            let start = heap.as_ptr().addr().wrapping_neg() % CACHE_LINE;
            (Memory::Heap(heap), start)
        });
        Self { memory, start, bytes, item: PhantomData }
    }
}

#[cfg(target_os = "linux")]
fn huge_pages(bytes: usize) -> Option<(Memory, usize)> {
    const HUGE_PAGE: usize = 2 << 20;
    if bytes < HUGE_PAGE {
        return None;
    }
    let map = memmap2::MmapMut::map_anon(bytes + HUGE_PAGE).ok()?;
    // Only advice: a kernel without huge pages gives ordinary ones.
    let _ = map.advise(memmap2::Advice::HugePage);
    let start = map.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
    Some((Memory::Mapped(map), start))
}

#[cfg(not(target_os = "linux"))]
fn huge_pages(_bytes: usize) -> Option<(Memory, usize)> {
    None
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        let all: &[u8] = match &self.memory {
            Memory::Heap(heap) => heap,
            #[cfg(target_os = "linux")]
            Memory::Mapped(map) => map,
        };
        bytemuck::cast_slice(&all[self.start..][..self.bytes])
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        let all: &mut [u8] = match &mut self.memory {
            Memory::Heap(heap) => heap,
            #[cfg(target_os = "linux")]
            Memory::Mapped(map) => map,
        };
        bytemuck::cast_slice_mut(&mut all[self.start..][..self.bytes])
    }
}

impl<T: Pod> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::zeroed(self.len());
        copy.copy_from_slice(self);
        copy
    }
}
