//! A Bayesian ridge regression, coefficients integrated out, whose columns can be added and
//! removed.
//!
//! With A = B'WB + diag(ridge), it keeps a square root R of the inverse, R'R = A^-1. R need not be
//! triangular, so adding, replacing or removing a column is one rank-one update of O(J^2), and
//! scoring a candidate is one matrix-vector product with no chain of dependent divisions.

use crate::random::{self, Rng};
use crate::simd::{flat, flat_mut, padded, Line, Simd, WIDTH};
use crate::whole::CeilDiv;

use super::matrix::Matrix;

/// The weighted inner products of a candidate column b.
#[derive(Debug, Clone, Default)]
pub struct Products {
    /// B'Wb, against every current column.
    pub columns: Vec<f64>,
    /// b'Wb.
    pub square: f64,
    /// b'Wz.
    pub response: f64,
}

/// What one column adds, given all the others.
#[derive(Debug, Clone, Copy)]
pub struct Contribution {
    /// The Schur complement s = b'Wb + ridge - g'A^-1 g, where g = B'Wb.
    schur: f64,
    /// The product with the residual, t = b'Wz - g'A^-1 B'Wz.
    residual_product: f64,
    ridge: f64,
}

impl Contribution {
    /// The contribution of no column at all.
    pub const NONE: Self = Self {
        schur: 1.0,
        residual_product: 0.0,
        ridge: 1.0,
    };

    /// The sum of squares that the column explains, t^2 / s.
    #[inline]
    pub fn explained(self) -> f64 {
        self.residual_product * self.residual_product / self.schur
    }

    /// The posterior mean and standard deviation of the column's coefficient.
    #[inline]
    pub fn posterior(self, noise_variance: f64) -> [f64; 2] {
        [
            self.residual_product / self.schur,
            (noise_variance / self.schur).sqrt(),
        ]
    }

    /// The change in log marginal likelihood when this takes the other's
    /// place. A column is worth t^2 / (2 sigma^2 s) + log(ridge / s) / 2.
    #[inline]
    pub fn gain_over(self, other: Self, noise_variance: f64) -> f64 {
        let determinant_ratio = (self.ridge * other.schur) / (self.schur * other.ridge);
        0.5 * ((self.explained() - other.explained()) / noise_variance + determinant_ratio.ln())
    }
}

#[derive(Debug, Clone)]
pub struct Collapsed {
    simd: Simd,
    /// B'WB.
    gram: Matrix,
    /// B'Wz.
    cross: Vec<f64>,
    ridge: Vec<f64>,
    root: Matrix,
    /// R B'Wz. This and the vectors below span the lines in use.
    whitened: Vec<Line>,
    /// R g for the last candidate, less its part along a replaced column.
    candidate: Vec<Line>,
    axis: Vec<Line>,
    row: Vec<f64>,
}

impl Collapsed {
    pub fn new(simd: Simd) -> Self {
        Self {
            simd,
            gram: Matrix::default(),
            cross: Vec::new(),
            ridge: Vec::new(),
            root: Matrix::default(),
            whitened: Vec::new(),
            candidate: Vec::new(),
            axis: Vec::new(),
            row: Vec::new(),
        }
    }

    pub fn size(&self) -> usize {
        self.cross.len()
    }

    fn span(&mut self, size: usize) {
        self.root.reserve(size);
        for vector in [&mut self.whitened, &mut self.candidate, &mut self.axis] {
            vector.resize(size.ceil_div(WIDTH), Line::default());
        }
    }

    /// Records the products of column `j`, which may be one past the last.
    /// [`Self::factorise`] must follow before the next score.
    pub fn record(&mut self, j: usize, products: &Products) {
        if j == self.size() {
            self.gram.reserve(j + 1);
            self.cross.push(0.0);
            self.ridge.push(0.0);
        }
        for (i, &product) in products.columns.iter().enumerate() {
            self.gram.set(i, j, product);
            self.gram.set(j, i, product);
        }
        self.gram.set(j, j, products.square);
        self.cross[j] = products.response;
    }

    /// Keeps the first columns. [`Self::factorise`] must follow before the next score.
    pub fn truncate(&mut self, size: usize) {
        self.cross.truncate(size);
        self.ridge.truncate(size);
        self.root.lines.fill(Line::default());
        self.span(size);
    }

    /// B'Wz, to rewrite when the response changes. [`Self::factorise`] must follow.
    pub fn cross_mut(&mut self) -> &mut [f64] {
        &mut self.cross
    }

    /// Rebuilds the root for new ridges, which also clears rounding drift.
    pub fn factorise(&mut self, ridges: &[f64]) {
        let used = self.size() * self.root.stride;
        self.root
            .lines
            .iter_mut()
            .take(used)
            .for_each(|line| *line = Line::default());
        self.whitened.clear();
        self.ridge.copy_from_slice(ridges);
        for j in 0..self.size() {
            self.span(j);

            let products = &flat(self.gram.column(j))[..j];
            self.simd.times(
                &self.root.lines,
                self.root.stride,
                products,
                &mut self.candidate,
            );
            let contribution = self.contribution(self.gram.get(j, j), self.cross[j], self.ridge[j]);
            self.extend_root(j, contribution);
        }
    }

    #[inline]
    fn contribution(&self, square: f64, response: f64, ridge: f64) -> Contribution {
        let explained = self.simd.dot(&self.candidate, &self.candidate);
        Contribution {
            schur: (square - explained).max(0.0) + ridge,
            residual_product: response - self.simd.dot(&self.candidate, &self.whitened),
            ridge,
        }
    }

    /// The contribution of the current column `j`.
    #[inline]
    pub fn held(&self, j: usize) -> Contribution {
        let column = &self.root.column(j)[..self.whitened.len()];
        let schur = 1.0 / self.simd.dot(column, column);
        let residual_product = self.simd.dot(column, &self.whitened) * schur;
        Contribution {
            schur,
            residual_product,
            ridge: self.ridge[j],
        }
    }

    /// The contribution of a candidate beside every column but `without`.
    ///
    /// Leaving out column j projects R's column j out of every whitened vector.
    #[inline]
    pub fn score(
        &mut self,
        products: &Products,
        ridge: f64,
        without: Option<(usize, Contribution)>,
    ) -> Contribution {
        self.simd.times(
            &self.root.lines,
            self.root.stride,
            &products.columns,
            &mut self.candidate,
        );
        if let Some((j, held)) = without {
            let column = self.root.column(j);
            let along = self.simd.dot(column, &self.candidate) * held.schur;
            self.simd.add_scaled(-along, column, &mut self.candidate);
        }
        self.contribution(products.square, products.response, ridge)
    }

    /// The new row of R is (-(A^-1 g)', 1) / sqrt(s).
    fn extend_root(&mut self, j: usize, new: Contribution) {
        let scale = new.schur.sqrt().recip();
        self.row.resize(j, 0.0);
        self.simd.transposed_times(
            &self.root.lines,
            self.root.stride,
            &self.candidate,
            &mut self.row,
        );
        self.span(j + 1);
        for (k, &entry) in self.row.iter().enumerate() {
            self.root.set(j, k, -entry * scale);
        }
        self.root.set(j, j, scale);
        flat_mut(&mut self.whitened)[j] = new.residual_product * scale;
    }

    /// Adds the candidate that was last scored beside all columns.
    pub fn push(&mut self, products: &Products, new: Contribution) {
        let j = self.size();
        self.record(j, products);
        self.ridge[j] = new.ridge;
        self.extend_root(j, new);
    }

    /// Sets `axis` to the unit vector along R's column `j`.
    fn set_axis(&mut self, j: usize) {
        let length = self.held(j).schur.sqrt();
        self.axis.fill(Line::default());
        self.simd
            .add_scaled(length, self.root.column(j), &mut self.axis);
    }

    /// R -= axis * candidate' R.
    fn update_root(&mut self) {
        self.row.resize(self.size(), 0.0);
        let Matrix { lines, stride } = &mut self.root;
        self.simd
            .transposed_times(lines, *stride, &self.candidate, &mut self.row);
        self.simd
            .subtract_outer(lines, *stride, &self.axis, &self.row);
    }

    /// Puts the candidate that was last scored without `j` in its place. The
    /// axis that column `j` frees takes the new row of R.
    pub fn replace(&mut self, j: usize, products: &Products, new: Contribution) {
        let scale = new.schur.sqrt().recip();
        self.set_axis(j);
        for (entry, along) in flat_mut(&mut self.candidate)
            .iter_mut()
            .zip(flat(&self.axis))
        {
            *entry = *entry * scale + along;
        }
        self.update_root();
        self.root.column_mut(j).fill(Line::default());
        self.simd
            .add_scaled(scale, &self.axis, self.root.column_mut(j));
        let shift = new.residual_product * scale - self.simd.dot(&self.axis, &self.whitened);
        self.simd.add_scaled(shift, &self.axis, &mut self.whitened);
        self.record(j, products);
        self.ridge[j] = new.ridge;
    }

    /// Removes column `j` and moves the last into its place. A Householder reflection turns the
    /// freed axis onto the last row of R, which is then dropped.
    pub fn swap_remove(&mut self, j: usize) {
        let last = self.size() - 1;
        self.set_axis(j);
        let corner = &mut flat_mut(&mut self.axis)[last];
        *corner += 1.0_f64.copysign(*corner);
        let scale = corner.abs().recip();
        self.candidate.fill(Line::default());
        self.simd.add_scaled(scale, &self.axis, &mut self.candidate);
        self.update_root();
        let shift = self.simd.dot(&self.candidate, &self.whitened);
        self.simd.add_scaled(-shift, &self.axis, &mut self.whitened);
        flat_mut(&mut self.whitened)[last] = 0.0;
        self.root.move_column(last, j);
        self.gram.move_column(last, j);
        for k in 0..last {
            self.root.set(last, k, 0.0);
            self.gram.set(j, k, self.gram.get(last, k));
        }
        self.cross.swap_remove(j);
        self.ridge.swap_remove(j);
        self.span(last);
    }

    /// Draws the coefficients: R'(R B'Wz + sigma e) for standard normal e.
    pub fn draw(&mut self, noise_sd: f64, rng: &mut Rng, out: &mut Vec<f64>) {
        let size = self.size();
        self.candidate.copy_from_slice(&self.whitened);
        for entry in &mut flat_mut(&mut self.candidate)[..size] {
            *entry += noise_sd * random::normal(rng);
        }
        self.unwhiten(&self.candidate, out);
    }

    /// R' times a vector.
    fn unwhiten(&self, vector: &[Line], out: &mut Vec<f64>) {
        out.resize(self.size(), 0.0);
        self.simd
            .transposed_times(&self.root.lines, self.root.stride, vector, out);
    }

    /// The coefficients' posterior mean.
    pub fn mean(&self, out: &mut Vec<f64>) {
        self.unwhiten(&self.whitened, out);
    }

    /// Column `j` of A^-1.
    pub fn covariance(&self, j: usize, out: &mut Vec<f64>) {
        self.unwhiten(&self.root.column(j)[..self.whitened.len()], out);
    }

    /// -A^-1 g: how the other coefficients move for a unit of the candidate that was last scored.
    pub fn displacement(&self, out: &mut Vec<f64>) {
        self.unwhiten(&self.candidate, out);
        out.iter_mut().for_each(|value| *value = -*value);
    }
}

/// The rows of an R with R'R = (matrix + ridge I)^-1. Both matrices are `size`
/// vectors, each padded to whole lines.
pub fn inverse_root(simd: Simd, matrix: &[Line], size: usize, ridge: f64) -> Vec<Line> {
    let mut system = Collapsed::new(simd);
    system.gram.reserve(size);
    system.root.reserve(size);
    for (j, column) in matrix.chunks(size.ceil_div(WIDTH)).map(flat).enumerate() {
        system.record(
            j,
            &Products {
                columns: column[..j].to_vec(),
                square: column[j],
                response: 0.0,
            },
        );
    }
    system.factorise(&vec![ridge; size]);
    let row = |i: usize| padded(&(0..size).map(|j| system.root.get(i, j)).collect::<Vec<_>>());
    (0..size).flat_map(row).collect()
}
