//! The covariance: a sum of Matérn functions of one distance, from rough to very smooth.

use crate::error::{intact, Result};
use crate::reader::Reader;
use crate::simd::{Polynomial, POWERS};

/// Each function's smoothness, less a half.
pub const ORDERS: [usize; 5] = [0, 1, 2, 4, 8];

#[derive(Debug, Clone, PartialEq)]
pub struct Covariance {
    /// The variance of each Matérn function.
    pub variances: [f64; ORDERS.len()],
    /// Each feature's weight in the squared distance; 0 if it has been switched off.
    pub relevances: Vec<f64>,
}

/// The Matérn correlation of this order is P(r) exp(-r).
pub fn matern(order: usize) -> Polynomial {
    let mut polynomial = [0.0; POWERS];
    polynomial[0] = 1.0;
    for k in 0..order {
        polynomial[k + 1] =
            polynomial[k] * (2 * (order - k)) as f64 / ((2 * order - k) * (k + 1)) as f64;
    }
    polynomial
}

impl Covariance {
    pub fn variance(&self) -> f64 {
        self.variances.iter().sum()
    }

    pub fn scale(&mut self, factor: f64) {
        self.variances
            .iter_mut()
            .for_each(|variance| *variance *= factor);
    }

    /// Of the covariance times `factor`.
    pub fn polynomial(&self, factor: f64) -> Polynomial {
        let mut sum = [0.0; POWERS];
        for (&order, variance) in ORDERS.iter().zip(self.variances) {
            sum.iter_mut()
                .zip(matern(order))
                .for_each(|(sum, own)| *sum += factor * variance * own);
        }
        sum
    }

    pub fn write(&self, out: &mut Vec<f64>) {
        out.extend(self.variances.iter().chain(&self.relevances));
    }

    pub fn read(reader: &mut Reader<f64>, features: usize) -> Result<Self> {
        let read = Self {
            variances: reader.array()?,
            relevances: reader.take(features)?.to_vec(),
        };
        let sound = |values: &[f64]| {
            values.iter().all(|x| (0.0..1e20).contains(x)) && values.iter().any(|&x| x > 0.0)
        };
        intact(
            sound(&read.variances) && sound(&read.relevances),
            "its process has no covariance",
        )?;
        Ok(read)
    }
}
