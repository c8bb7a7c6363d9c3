//! Borrowed slices of any number type, which are converted a line at a time.

use std::ops::Range;

use bytemuck::Pod;

/// A slice of some other type, seen as one of `T`.
#[derive(Clone, Copy)]
pub(crate) struct Foreign<'a, T> {
    bytes: &'a [u8],
    width: usize,
    /// Fills its second argument from as many items.
    convert: fn(&[u8], &mut [T]),
}

impl<'a, T: Copy + Default> Foreign<'a, T> {
    pub(crate) fn new<S: Pod>(items: &'a [S], convert: fn(&[u8], &mut [T])) -> Self {
        Self { bytes: bytemuck::cast_slice(items), width: size_of::<S>(), convert }
    }

    pub(super) fn len(&self) -> usize {
        self.bytes.len() / self.width
    }

    pub(super) fn get(&self, at: usize) -> T {
        let mut item = [T::default()];
        (self.convert)(&self.bytes[at * self.width..][..self.width], &mut item);
        item[0]
    }

    /// Some of the items, written to `buffer`.
    pub(super) fn read<'b>(&self, range: Range<usize>, buffer: &'b mut Vec<T>) -> &'b [T] {
        buffer.resize(range.len(), T::default());
        (self.convert)(&self.bytes[range.start * self.width..range.end * self.width], buffer);
        buffer
    }
}

/// Room for one line. It stays empty unless the line has to be converted.
#[derive(Default)]
pub(crate) struct Scratch {
    pub(super) indices: Vec<usize>,
    pub(super) weights: Vec<f64>,
}
