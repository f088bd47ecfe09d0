//! Division that rounds up, which the standard library has only from Rust 1.73.

pub trait CeilDiv {
    fn ceil_div(self, divisor: Self) -> Self;
}

macro_rules! ceil_div {
    ($($type:ty),*) => {$(
        impl CeilDiv for $type {
            #[inline]
            fn ceil_div(self, divisor: Self) -> Self {
                self / divisor + Self::from(self % divisor != 0)
            }
        }
    )*};
}

ceil_div!(usize, u64);
