//! One predictor of one chain: its parts, and the regression in which they meet.

use super::problem::Problem;
use crate::error::{Error, Result};
use crate::family::{Family, Latents, Standardisation, Working};
use crate::parts::groups::{self, Groups};
use crate::parts::linear::{self, Linear};
use crate::parts::process::{self, Process};
use crate::parts::series::{self, Order, Series};
use crate::parts::terms::moves::Move;
use crate::parts::terms::{self, Terms};
use crate::random::Rng;
use crate::record::Record;
use crate::regression::{Conditional, Outcomes, Regression, Whitener};
use crate::threads::Progress;
use std::sync::Arc;

/// What a predictor is told of one sweep.
#[derive(Clone, Copy)]
pub(crate) struct Sweep<'a> {
    /// The share of the warm-up that is done; `None` after it.
    pub warmup: Option<f64>,
    /// The structural moves to make.
    pub moves: usize,
    /// What the family has rewritten.
    pub changed: Latents,
    pub progress: &'a Progress,
}

pub(crate) struct Predictor<'a> {
    /// Its place among the family's predictors.
    pub index: usize,
    pub units: Standardisation,
    pub working: Working,
    pub regression: Regression<'a>,
    pub linear: Linear<'a>,
    pub terms: Terms<'a>,
    pub groups: Option<Groups<'a>>,
    pub process: Process<'a>,
    /// Never beside a process that is on.
    pub series: Option<Series>,
    /// Whether the chain draws phi, for all its predictors at once.
    shares_phi: bool,
}

impl<'a> Predictor<'a> {
    /// With every part at zero.
    pub fn new(
        problem: &'a Problem<'a>,
        index: usize,
        family: &dyn Family,
        threads: usize,
    ) -> Result<Self> {
        let (prior, data) = (&problem.prior.predictors[index], &problem.data);
        let (units, working) = (family.standardisation(index), family.working(index));
        let mut regression = Regression::new(data, &working, threads);
        let stated = &problem.prior.stated;
        let linear = Linear::new(prior.linear, stated, index, data.simd, &mut regression);
        let scales = stated
            .scales
            .get(index)
            .filter(|_| !stated.groupings.is_empty());
        let groups = scales.map(|own| Groups::new(&stated.groupings, own.groups, data));
        let (follows_noise, noise) = (family.latents(index) == Latents::None, problem.prior.noise);
        let timing = stated
            .timing
            .as_ref()
            .zip(stated.scales.first())
            .filter(|_| index == 0);
        let noise = follows_noise.then_some([noise.df, noise.variance]);
        Ok(Self {
            series: timing.map(|(own, scales)| Series::new(own, data, scales.groups, noise)),
            index,
            units,
            working,
            regression,
            terms: Terms::new(
                &prior.terms,
                data,
                &problem.shared,
                linear.sds.len(),
                units.half_range,
            ),
            linear,
            groups: groups.transpose()?,
            shares_phi: problem.prior.is_shared,
            process: Process::off(data, follows_noise, threads),
        })
    }

    /// Whether it has a process that is on, or a series.
    pub fn is_whitened(&self) -> bool {
        self.process.vecchia().is_some() || self.series.is_some()
    }

    /// Whether it has terms to move given their coefficients, and a column that stays.
    pub fn can_hold(&self) -> bool {
        self.terms.first > 0 && self.terms.prior.max_terms > 0
    }

    /// Whether it has no part but its intercept and its terms.
    pub fn is_terms_alone(&self) -> bool {
        self.terms.first == 1 && self.groups.is_none() && !self.is_whitened()
    }

    /// For whichever of the two it has, plus the working noise.
    pub fn whitener(&mut self, sweep: Sweep) -> Result<Option<Arc<dyn Whitener>>> {
        match &self.series {
            Some(own) => Ok(Some(Arc::new(own.innovations(&self.working)))),
            None => self
                .process
                .whitener(&self.working, sweep.changed, sweep.progress),
        }
    }

    /// Adds the values of the process, or of the series.
    pub fn add_process(&self, sign: f64, fitted: &mut [f64]) {
        fitted
            .iter_mut()
            .zip(
                self.series
                    .as_ref()
                    .map_or(&self.process.values, |own| &own.values),
            )
            .for_each(|(sum, value)| *sum += sign * value);
    }

    pub fn write_fitted(&mut self, fitted: &mut [f64]) {
        self.regression.combine(fitted);
        self.groups.iter().for_each(|own| own.add(fitted));
        self.add_process(1.0, fitted);
    }

    /// The sum of the columns and the groups, given the whole predictor.
    pub fn columns_sum(&self, fitted: &[f64]) -> Vec<f64> {
        let mut sum = fitted.to_vec();
        self.add_process(-1.0, &mut sum);
        sum
    }

    /// Updates every part given the working response, and keeps `fitted` up to date.
    pub fn update(
        &mut self,
        schedule: &[(Move, f64)],
        sweep: Sweep,
        fitted: &mut [f64],
        rng: &mut Rng,
    ) -> Result<()> {
        self.update_groups_of_series(fitted, rng);
        self.move_columns(schedule, sweep, fitted, rng)?;
        if let Some(groups) = &mut self.groups {
            groups.update(&self.working, fitted, rng);
        }
        let (working, precision) = (&self.working, self.working.noise_variance.recip());
        let gain = |row: usize, from: f64, step: f64| {
            precision * working.weight(row) * step * (working.response[row] - from - 0.5 * step)
        };
        self.terms
            .sweep_levels(&mut self.regression, &gain, fitted, rng);
        if !self.shares_phi {
            self.terms.update_phi(&self.regression, rng);
        }
        Ok(())
    }

    /// With the series integrated out, so its values must be drawn next.
    fn update_groups_of_series(&mut self, fitted: &mut [f64], rng: &mut Rng) {
        let series = self.series.as_ref().filter(|_| self.groups.is_some());
        let Some(own) = series.map(|own| own.innovations(&self.working)) else {
            return;
        };
        self.add_process(-1.0, fitted);
        if let Some(groups) = &mut self.groups {
            groups.update_whitened(
                &self.working,
                |levels| own.lies_within(levels),
                |column| own.apply(column),
                fitted,
                rng,
            );
        }
        self.add_process(1.0, fitted);
    }

    /// A series that follows the noise is updated along with it instead.
    fn update_series(&mut self, sum: &[f64], order: Order, rng: &mut Rng) {
        if let Some(own) = self.series.as_mut().filter(|own| !own.follows_noise()) {
            own.update(&self.working, sum, order, rng);
        }
    }

    /// Makes the structural moves, and then draws all that they integrate out. This
    /// must stay reversible under the working likelihood, as `correction` relies on it.
    pub fn move_columns(
        &mut self,
        schedule: &[(Move, f64)],
        sweep: Sweep,
        fitted: &mut [f64],
        rng: &mut Rng,
    ) -> Result<()> {
        self.add_process(-1.0, fitted);
        self.update_series(fitted, Order::Forward, rng);
        let whitener = self.whitener(sweep)?;
        let Self {
            working,
            regression,
            terms,
            ..
        } = self;
        let sds = self.linear.sds.iter().copied().chain(terms.sds());
        let groups = self.groups.as_ref();
        let held = groups.map(|own| own.hold(fitted, working, whitener.clone(), regression));
        let (seen, whitener) = match &held {
            Some(held) => (&held.working, Some(held.whitener())),
            None => (&*working, whitener),
        };
        regression.load(seen, sweep.changed, whitener, sds, sweep.progress)?;
        terms.step_and_draw(regression, schedule, sweep.moves, sweep.progress, rng)?;
        if sweep.warmup.is_some() {
            terms.measure(regression);
        }
        if !regression.coefficients.iter().all(|beta| beta.is_finite()) {
            return Err(Error::Numerical("the coefficients overflowed; check the response, weights and offset for extreme values".into()));
        }
        regression.combine(fitted);
        if let Some((groups, held)) = self.groups.as_mut().zip(held) {
            groups.release(held, fitted);
        }
        self.update_series(fitted, Order::Backward, rng);
        match &mut self.series {
            Some(own) => own.draw(&self.working, fitted, rng),
            None => self.process.draw(&self.working, fitted, rng),
        }
        self.add_process(1.0, fitted);
        Ok(())
    }

    /// Makes moves given the coefficients, under the exact likelihood of the `outcomes`.
    pub fn move_conditional(
        &mut self,
        outcomes: Outcomes,
        schedule: &[(Move, f64)],
        sweep: Sweep,
        fitted: &mut [f64],
        rng: &mut Rng,
    ) -> Result<()> {
        let judge = &mut Conditional::new(&mut self.regression, outcomes, self.terms.data.simd);
        for _ in 0..sweep.moves {
            sweep.progress.check()?;
            self.terms.step_conditional(judge, schedule, rng);
        }
        self.write_fitted(fitted);
        Ok(())
    }

    /// The records of the draws that the parts have kept.
    pub fn kept(&self, batch: u32) -> Vec<Record> {
        let Standardisation { center, scale, .. } = self.units;
        let process = self.process.kept(self.index, center, scale, batch);
        let columns = [self.linear.kept(self.index), self.terms.kept(self.index)];
        let groups = self.groups.iter().map(|own| own.kept(self.index, scale));
        let series = self
            .series
            .iter()
            .map(|own| own.kept(self.index, center, scale));
        columns
            .into_iter()
            .chain(groups)
            .chain(process)
            .chain(series)
            .collect()
    }

    pub fn save(&self) -> Vec<Record> {
        let columns = [
            self.linear.save(self.index, &self.regression),
            self.terms.save(self.index, &self.regression),
        ];
        let groups = self.groups.iter().map(|own| own.save(self.index));
        columns
            .into_iter()
            .chain(groups)
            .chain([self.process.save(self.index)])
            .chain(self.series.iter().map(|own| own.save(self.index)))
            .collect()
    }

    /// A process that has no record stays off.
    pub fn restore(
        &mut self,
        records: &[Record],
        problem: &Problem,
        progress: &Progress,
    ) -> Result<()> {
        let (index, regression) = (self.index, &mut self.regression);
        self.linear
            .restore(regression, linear::TAG.require(records, index)?)?;
        self.terms
            .restore(regression, terms::TAG.require(records, index)?)?;
        if let Some(own) = &mut self.groups {
            own.restore(groups::TAG.require(records, index)?)?;
        }
        if let Some(own) = &mut self.series {
            own.restore(series::TAG.require(records, index)?)?;
        }
        match process::TAG.find(records, index) {
            Some(record) => self.process.restore(record, &problem.vecchias, progress),
            None => Ok(()),
        }
    }
}
