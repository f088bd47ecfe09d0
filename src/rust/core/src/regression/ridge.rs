//! The regression with its coefficients integrated out.

use super::columns::{Column, Columns};
use super::judge::{Coefficient, Judge};
use super::pilot::Pilot;
use super::whitener::Whitener;
use super::working::{Latents, Working};
use crate::design::Data;
use crate::error::Result;
use crate::linalg::{Collapsed, Contribution, Products};
use crate::random::Rng;
use crate::simd::padded;
use crate::threads::Progress;
use std::sync::Arc;

/// No ridge falls below this share of the total weight. That bounds the
/// condition number, and binds only when the response has next to no noise.
const LEAST_RIDGE: f64 = 1e-11;

pub struct Regression<'a> {
    /// One a column. Stale while structural moves run, which integrate them out.
    pub coefficients: Vec<f64>,
    pub(super) columns: Columns<'a>,
    pub(super) system: Collapsed,
    pub(super) pilot: Option<Pilot>,
    pub(super) noise_variance: f64,
    /// Of the column on trial.
    products: Products,
}

impl<'a> Regression<'a> {
    /// With no columns. With several threads, passes run on the current rayon pool.
    pub fn new(data: &'a Data, working: &Working, threads: usize) -> Self {
        let mut columns = Columns::new(data, threads);
        columns.set_noise(&working.weights, None);
        columns.set_response(&working.response);
        Self {
            coefficients: Vec::new(),
            pilot: columns.has_pilot().then(|| Pilot::new(data.simd)),
            columns,
            system: Collapsed::new(data.simd),
            noise_variance: working.noise_variance,
            products: Products::default(),
        }
    }

    /// Evaluates column `j` afresh, outside a structural move.
    pub fn write_column(&mut self, j: usize, column: &impl Column) {
        self.columns.try_out(column, &mut self.products);
        self.columns.keep(j);
        self.record(j);
    }

    /// Of all the rows, and of any pilot.
    pub(super) fn systems(&mut self) -> impl Iterator<Item = &mut Collapsed> {
        std::iter::once(&mut self.system).chain(self.pilot.as_mut().map(|own| &mut own.system))
    }

    fn record(&mut self, j: usize) {
        self.system.record(j, &self.products);
        if let Some(pilot) = &mut self.pilot {
            pilot.system.record(j, &self.columns.pilot);
        }
    }

    /// Frees the values of the columns from `first` on, and keeps their products. Until each has
    /// been given to [`Self::refill`] in turn, nothing may read the rows.
    pub fn vacate(&mut self, first: usize) {
        self.columns.vacate(first);
    }

    pub fn refill(&mut self, j: usize, column: &impl Column) {
        if j == self.columns.count() {
            self.columns.write_candidate(column);
            self.columns.keep(j);
        }
    }

    /// Adds a given column, outside a structural move.
    pub fn adopt(&mut self, column: &impl Column, coefficient: f64) {
        self.write_column(self.coefficients.len(), column);
        self.coefficients.push(coefficient);
    }

    /// Keeps the first columns, outside a structural move.
    pub fn truncate(&mut self, count: usize) {
        (count..self.system.size())
            .rev()
            .for_each(|j| self.columns.swap_remove(j));
        self.systems().for_each(|own| own.truncate(count));
    }

    /// sigma^2 / sd^2 for a coefficient of this prior standard deviation.
    #[inline]
    fn ridge(&self, sd: f64) -> f64 {
        (self.noise_variance / (sd * sd)).max(LEAST_RIDGE * self.columns.total_weight())
    }

    /// The response at the rows that the next whitener adds.
    pub fn set_extra_response(&mut self, response: &[f64]) {
        self.columns.extra.response = padded(response);
    }

    /// Takes up what has changed, and readies the structural moves. A whitener
    /// stands in for the weights, and `sds` are the coefficients' prior scales.
    pub fn load(
        &mut self,
        working: &Working,
        changed: Latents,
        whitener: Option<Arc<dyn Whitener>>,
        sds: impl Iterator<Item = f64>,
        progress: &Progress,
    ) -> Result<()> {
        self.noise_variance = working.noise_variance;
        if changed == Latents::ResponseAndWeights || !self.columns.whitens_by(&whitener) {
            self.columns.set_noise(&working.weights, whitener);
            self.columns.set_response(&working.response);
            for j in 0..self.system.size() {
                progress.check()?;
                self.columns.reweigh(j, &mut self.products);
                self.record(j);
            }
        } else if changed == Latents::Response {
            self.columns.set_response(&working.response);
            self.columns.cross(&mut self.products);
            self.system
                .cross_mut()
                .copy_from_slice(&self.products.columns);
            if let Some(pilot) = &mut self.pilot {
                let cross = pilot.system.cross_mut();
                cross.copy_from_slice(&self.columns.pilot.columns);
            }
        }
        let ridges: Vec<f64> = sds.map(|sd| self.ridge(sd)).collect();
        self.systems().for_each(|own| own.factorise(&ridges));
        Ok(())
    }

    pub fn draw_coefficients(&mut self, rng: &mut Rng) {
        self.system
            .draw(self.noise_variance.sqrt(), rng, &mut self.coefficients);
    }

    /// Writes the columns times their coefficients.
    pub fn combine(&mut self, fitted: &mut [f64]) {
        self.columns.combine(&self.coefficients, fitted);
    }
}

/// The coefficients are integrated out. A removal or a signal needs no pass over the rows.
impl Judge for Regression<'_> {
    type Trial = Contribution;

    #[inline]
    fn try_adding(&mut self, column: &impl Column, prior: Coefficient) -> (Contribution, f64) {
        self.columns.try_out(column, &mut self.products);
        let ridge = self.ridge(prior.sd);
        self.pilot.iter_mut().for_each(|own| own.ridge = ridge);
        let new = self.system.score(&self.products, ridge, None);
        (new, new.gain_over(Contribution::NONE, self.noise_variance))
    }

    fn add(&mut self, new: Contribution) {
        self.columns.keep(self.system.size());
        self.system.push(&self.products, new);
        if let Some(pilot) = &mut self.pilot {
            pilot.add(&self.columns.pilot);
        }
    }

    #[inline]
    fn try_replacing(
        &mut self,
        j: usize,
        column: &impl Column,
        prior: Coefficient,
    ) -> (Contribution, f64) {
        let (ridge, variance) = (self.ridge(prior.sd), self.noise_variance);
        let refuses = |products: &Products| {
            self.pilot.as_mut().is_some_and(|own| {
                own.ridge = ridge;
                own.refuses(j, products, variance)
            })
        };
        if self
            .columns
            .try_out_unless(column, &mut self.products, refuses)
        {
            return (Contribution::NONE, f64::NEG_INFINITY);
        }
        let held = self.system.held(j);
        let new = self.system.score(&self.products, ridge, Some((j, held)));
        (new, new.gain_over(held, self.noise_variance))
    }

    fn replace(&mut self, j: usize, new: Contribution) {
        self.system.replace(j, &self.products, new);
        if let Some(pilot) = &mut self.pilot {
            pilot.replace(j, &self.columns.pilot);
        }
        self.columns.keep(j);
    }

    #[inline]
    fn try_removing(&mut self, j: usize) -> f64 {
        Contribution::NONE.gain_over(self.system.held(j), self.noise_variance)
    }

    #[inline]
    fn signal(&self, j: usize) -> f64 {
        self.signal_of(self.system.held(j))
    }

    #[inline]
    fn signal_of(&self, new: Contribution) -> f64 {
        new.explained() / self.noise_variance
    }

    fn remove(&mut self, j: usize) {
        self.systems().for_each(|own| own.swap_remove(j));
        self.columns.swap_remove(j);
    }
}
