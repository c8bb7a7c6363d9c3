//! The types that can be weights, indices and edges.

use std::fmt::Display;

pub(super) mod sealed {
    use std::fmt::Display;

    pub trait Number: bytemuck::Pod {
        fn widened(self) -> f64;
    }

    pub trait Integer: Number + TryInto<usize> {}

    pub trait Edge {
        fn parts(&self) -> (&dyn Display, &dyn Display, f64);
    }

    /// A number, or a reference to one.
    pub trait Value {
        fn value(&self) -> f64;
    }

    pub trait Entry {
        fn entry(&self) -> (String, f64);
    }
}

/// A type of weight: `f32`, `f64`, or an integer of up to 64 bits.
pub trait Number: sealed::Number {}

/// A type of offset or index: an integer of up to 64 bits.
pub trait Integer: sealed::Integer {}

/// (row name, column name, weight), or (row name, column name) for a weight of 1, or a reference to
/// either. Anything that prints is a name.
pub trait Edge: sealed::Edge {}

/// (name, number), as a list or a map gives it: the pair and its number may each be a reference. Anything that prints is
/// a name.
pub trait Entry: sealed::Entry {}

macro_rules! numbers {
    ($($type:ty),*) => {$(
        impl Number for $type {}
        impl sealed::Number for $type {
            #[inline]
            fn widened(self) -> f64 {
                self as f64
            }
        }
        impl sealed::Value for $type {
            fn value(&self) -> f64 {
                *self as f64
            }
        }
    )*};
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        numbers!($type);
        impl Integer for $type {}
        impl sealed::Integer for $type {}
    )*};
}

numbers!(f32, f64);
integers!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);

impl<R: Display, C: Display, W: Number> Edge for (R, C, W) {}
impl<R: Display, C: Display, W: Number> sealed::Edge for (R, C, W) {
    fn parts(&self) -> (&dyn Display, &dyn Display, f64) {
        (&self.0, &self.1, self.2.widened())
    }
}

impl<R: Display, C: Display> Edge for (R, C) {}
impl<R: Display, C: Display> sealed::Edge for (R, C) {
    fn parts(&self) -> (&dyn Display, &dyn Display, f64) {
        (&self.0, &self.1, 1.0)
    }
}

impl<E: Edge> Edge for &E {}
impl<E: Edge> sealed::Edge for &E {
    fn parts(&self) -> (&dyn Display, &dyn Display, f64) {
        (**self).parts()
    }
}

impl<V: sealed::Value> sealed::Value for &V {
    fn value(&self) -> f64 {
        (**self).value()
    }
}

impl<N: Display, V: sealed::Value> Entry for (N, V) {}
impl<N: Display, V: sealed::Value> sealed::Entry for (N, V) {
    fn entry(&self) -> (String, f64) {
        (self.0.to_string(), self.1.value())
    }
}

impl<E: Entry> Entry for &E {}
impl<E: Entry> sealed::Entry for &E {
    fn entry(&self) -> (String, f64) {
        (**self).entry()
    }
}
