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

/// Asks for `item` to be brought into cache, without waiting for it. Any address will do.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
#[allow(unsafe_code, reason = "a dense product otherwise waits for memory a third of the time")]
pub(crate) fn prefetch<T>(item: *const T) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..size_of::<T>() / CACHE_LINE {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 has SSE, and this hint neither reads nor faults.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(item.cast::<i8>().wrapping_add(line * CACHE_LINE)) };
    }
}

/// `len` default values. A large vector asks Linux for huge pages, which spares most page faults
/// and address-translation misses.
pub(crate) fn huge_vec<T: Clone + Default>(len: usize) -> Vec<T> {
    // Zeros come from the system untouched, so the advice is in time.
    let mut items = vec![T::default(); len];
    advise_huge_pages(&mut items);
    items
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "without huge pages, reading and packing take half as long again")]
fn advise_huge_pages<T>(items: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = items.as_mut_ptr().cast::<u8>();
    let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
    let len = size_of_val(items).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        // SAFETY: the range lies within `items`, and this advice changes neither its contents nor
        // its validity. If the kernel declines, the pages stay ordinary ones.
        unsafe { libc::madvise(start.wrapping_add(skipped).cast(), len, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn advise_huge_pages<T>(_: &mut [T]) {}

/// A fixed-length array that starts on a cache line.
pub(crate) struct Buffer<T> {
    bytes: Vec<u8>,
    start: usize,
    item: PhantomData<T>,
}

impl<T: Pod> Buffer<T> {
    pub(crate) fn zeroed(len: usize) -> Self {
        let mut bytes = huge_vec::<u8>(len * size_of::<T>() + CACHE_LINE);
        let start = bytes.as_ptr().addr().wrapping_neg() % CACHE_LINE;
        bytes.truncate(start + len * size_of::<T>());
        Self { bytes, start, item: PhantomData }
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.bytes[self.start..])
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.bytes[self.start..])
    }
}

impl<T: Pod> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::zeroed(self.len());
        copy.copy_from_slice(self);
        copy
    }
}
