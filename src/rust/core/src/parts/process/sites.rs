//! Rows at one point are one site: the process has one value there, and sees their weighted mean.
//!
//! A site's rows are rotated into that mean and weighted Helmert contrasts. The contrasts are
//! independent noise, so only the means need the process's covariance.

use super::points::Points;
use crate::fault::log_ratio;

/// Sites are numbered as they first appear.
pub(crate) struct Sites {
    pub of_row: Vec<u32>,
    /// The first row of each site.
    firsts: Vec<u32>,
}

/// A row that is not its site's first.
struct Contrast {
    row: u32,
    first: u32,
    /// Its share of the weight of the site's rows so far.
    share: f32,
    /// One over the standard deviation of its difference from the mean of those before it.
    scale: f32,
}

/// The rotation, under some noise variances of the rows.
pub(crate) struct Rotation {
    firsts: Vec<u32>,
    contrasts: Vec<Contrast>,
    /// The noise variance of each site's mean.
    pub noise: Vec<f64>,
}

/// Names the ingredients of the rotation, for a planted fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pooling {
    Noise,
    Contrast,
}

impl Sites {
    /// Leaves one point for each site.
    pub(super) fn merge(points: &mut Points) -> Self {
        let (mut of_row, mut firsts) = (points.first_equal(), Vec::new());
        for row in 0..of_row.len() {
            let first = of_row[row] as usize;
            of_row[row] = if first == row {
                firsts.push(row as u32);
                firsts.len() as u32 - 1
            } else {
                of_row[first]
            };
        }
        points.retain(&firsts);
        Self { of_row, firsts }
    }

    /// Each row is a site of its own.
    pub fn apart(rows: usize) -> Self {
        Self {
            of_row: (0..rows as u32).collect(),
            firsts: (0..rows as u32).collect(),
        }
    }

    pub fn count(&self) -> usize {
        self.firsts.len()
    }

    pub fn rotation(&self, row_noise: &[f64]) -> Rotation {
        let first_noise = self.firsts.iter().map(|&row| row_noise[row as usize]);
        let (mut noise, mut contrasts) = (Vec::from_iter(first_noise), Vec::new());
        for ((row, &site), &own) in (0..).zip(&self.of_row).zip(row_noise) {
            let (first, pooled) = (self.firsts[site as usize], &mut noise[site as usize]);
            if row != first {
                let share = *pooled / (*pooled + own);
                contrasts.push(Contrast {
                    row,
                    first,
                    share: share as f32,
                    scale: log_ratio(Pooling::Contrast, (*pooled + own).sqrt().recip(), 1.0) as f32,
                });
                *pooled = log_ratio(Pooling::Noise, share * own, 1.0);
            }
        }
        Rotation {
            firsts: self.firsts.clone(),
            contrasts,
            noise,
        }
    }
}

impl Rotation {
    /// Turns a value for each row into each site's mean, and then the contrasts, of variance 1.
    pub fn apply<T>(&self, column: &mut Vec<T>)
    where
        T: Copy + From<f32> + std::ops::AddAssign,
        T: std::ops::Sub<Output = T> + std::ops::Mul<Output = T>,
    {
        if self.contrasts.is_empty() {
            return;
        }
        let rows = column.len();
        for contrast in &self.contrasts {
            let gap = column[contrast.row as usize] - column[contrast.first as usize];
            column[contrast.first as usize] += T::from(contrast.share) * gap;
            column.push(T::from(contrast.scale) * gap);
        }
        for (site, &first) in self.firsts.iter().enumerate() {
            column[site] = column[first as usize];
        }
        column.drain(self.firsts.len()..rows);
    }

    /// The sum of the squares of the contrasts' weights on their own rows.
    pub fn contrast_weight(&self) -> f64 {
        let scales = self.contrasts.iter().map(|own| f64::from(own.scale));
        scales.map(|scale| scale * scale).sum()
    }
}
