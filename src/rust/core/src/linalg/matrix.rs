//! A square matrix that grows, with columns laid out for vector loops.

use crate::simd::{flat, flat_mut, Line, WIDTH};
use crate::whole::CeilDiv;

/// Entries beyond the rows and columns in use are kept at zero.
#[derive(Debug, Clone, Default)]
pub(super) struct Matrix {
    pub lines: Vec<Line>,
    /// Lines from one column to the next.
    pub stride: usize,
}

impl Matrix {
    pub fn reserve(&mut self, size: usize) {
        if size <= self.stride * WIDTH {
            return;
        }
        // An odd stride spreads a row over the cache's sets.
        let stride = (size + size / 4).ceil_div(WIDTH) | 1;
        let mut lines = vec![Line::default(); stride * stride * WIDTH];
        for (new, old) in lines
            .chunks_mut(stride)
            .zip(self.lines.chunks(self.stride.max(1)))
        {
            new[..old.len()].copy_from_slice(old);
        }
        *self = Self { lines, stride };
    }

    #[inline]
    pub fn column(&self, j: usize) -> &[Line] {
        &self.lines[j * self.stride..][..self.stride]
    }

    #[inline]
    pub fn column_mut(&mut self, j: usize) -> &mut [Line] {
        &mut self.lines[j * self.stride..][..self.stride]
    }

    #[inline]
    pub fn get(&self, i: usize, j: usize) -> f64 {
        flat(&self.lines)[j * self.stride * WIDTH + i]
    }

    #[inline]
    pub fn set(&mut self, i: usize, j: usize, value: f64) {
        flat_mut(&mut self.lines)[j * self.stride * WIDTH + i] = value;
    }

    /// Moves column `from` onto column `to`, and leaves zeros behind.
    pub fn move_column(&mut self, from: usize, to: usize) {
        self.lines.copy_within(
            from * self.stride..(from + 1) * self.stride,
            to * self.stride,
        );
        self.column_mut(from).fill(Line::default());
    }
}
