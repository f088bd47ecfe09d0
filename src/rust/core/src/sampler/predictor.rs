//! One predictor of one chain: its parts, and the regression in which they meet.

use super::problem::Problem;
use super::renewal::MeanWorking;
use crate::error::{Error, Result};
use crate::family::{Standardisation, Working};
use crate::parts::groups::{self, Groups};
use crate::parts::linear::{self, Linear};
use crate::parts::terms::moves::Move;
use crate::parts::terms::{self, Terms};
use crate::parts::{self, Integrated, Setting, Turn};
use crate::random::Rng;
use crate::record::{Record, Tag};
use crate::regression::Regression;

pub(crate) struct Predictor<'a> {
    /// Its place among the family's predictors.
    pub index: usize,
    pub units: Standardisation,
    pub working: Working,
    /// Over the kept draws, if the noise differs by row.
    pub mean_working: MeanWorking,
    pub regression: Regression<'a>,
    pub linear: Linear<'a>,
    pub terms: Terms<'a>,
    pub groups: Option<Groups<'a>>,
    pub integrated: Option<Box<dyn Integrated + 'a>>,
    integrated_tag: Option<Tag>,
}

impl<'a> Predictor<'a> {
    /// With every part at zero.
    pub fn new(
        problem: &'a Problem<'a>,
        index: usize,
        units: Standardisation,
        working: Working,
        follows_noise: bool,
        threads: usize,
    ) -> Result<Self> {
        let (prior, data) = (&problem.prior.predictors[index], &problem.data);
        let mut regression = Regression::new(data, &working, threads);
        let stated = &problem.prior.stated;
        let linear = Linear::new(prior.linear, stated, index, data.simd, &mut regression);
        let scales = stated
            .scales
            .get(index)
            .filter(|_| !stated.groupings.is_empty());
        let groups = scales.map(|own| Groups::new(&stated.groupings, own.groups, data));
        let (mut integrated, mut integrated_tag) = (None, None);
        if let Some(prior) = &prior.integrated {
            let entry = parts::entry(&prior.tag)
                .ok_or_else(|| Error::Input(format!("there is no part `{}`", prior.tag)))?;
            integrated = Some((entry.start)(
                prior,
                Setting {
                    data,
                    threads,
                    follows_noise,
                },
            )?);
            integrated_tag = Some(entry.tag);
        }
        Ok(Self {
            index,
            units,
            working,
            mean_working: MeanWorking::default(),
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
            integrated,
            integrated_tag,
        })
    }

    fn integrated_values(&self) -> &[f64] {
        self.integrated.as_ref().map_or(&[], |part| part.values())
    }

    /// Whether an integrated part is in play.
    pub fn is_whitened(&self) -> bool {
        !self.integrated_values().is_empty()
    }

    pub fn add_integrated(&self, sign: f64, fitted: &mut [f64]) {
        let values = self.integrated_values();
        fitted
            .iter_mut()
            .zip(values)
            .for_each(|(sum, value)| *sum += sign * value);
    }

    pub fn write_fitted(&mut self, fitted: &mut [f64]) {
        self.regression.combine(fitted);
        self.groups.iter().for_each(|own| own.add(fitted));
        self.add_integrated(1.0, fitted);
    }

    /// The sum of the columns and the groups, given the whole predictor.
    pub fn columns_sum(&self, fitted: &[f64]) -> Vec<f64> {
        let mut sum = fitted.to_vec();
        self.add_integrated(-1.0, &mut sum);
        sum
    }

    /// Updates every part given the working response, and keeps `fitted` up to date.
    pub fn update(
        &mut self,
        schedule: &[(Move, f64)],
        turn: Turn,
        fitted: &mut [f64],
        rng: &mut Rng,
    ) -> Result<()> {
        self.move_columns(schedule, turn, fitted, rng)?;
        if let Some(groups) = &mut self.groups {
            groups.update(&self.working, fitted, rng);
        }
        let (working, precision) = (&self.working, self.working.noise_variance.recip());
        let gain = |row: usize, from: f64, step: f64| {
            precision * working.weight(row) * step * (working.response[row] - from - 0.5 * step)
        };
        self.terms
            .sweep_levels(&mut self.regression, &gain, fitted, rng);
        self.terms.update_phi(&self.regression, rng);
        Ok(())
    }

    /// Makes the structural moves, and then draws all that they integrate out. This
    /// must stay reversible under the working likelihood, as `correction` relies on it.
    pub fn move_columns(
        &mut self,
        schedule: &[(Move, f64)],
        turn: Turn,
        fitted: &mut [f64],
        rng: &mut Rng,
    ) -> Result<()> {
        self.add_integrated(-1.0, fitted);
        let Self {
            working,
            regression,
            terms,
            integrated,
            ..
        } = self;
        let whitener = match integrated {
            Some(part) => part.whitener(working, turn.changed, turn.progress)?,
            None => None,
        };
        let sds = self.linear.sds.iter().copied().chain(terms.sds());
        let groups = self.groups.as_ref();
        let held = groups.map(|own| own.hold(fitted, working, whitener.clone(), regression));
        let (seen, whitener) = match &held {
            Some(held) => (&held.working, Some(held.whitener())),
            None => (&*working, whitener),
        };
        regression.load(seen, turn.changed, whitener, sds, turn.progress)?;
        let has_terms = terms.prior.max_terms > 0;
        for _ in 0..if has_terms { turn.moves } else { 0 } {
            turn.progress.check()?;
            terms.step(regression, schedule, rng);
        }
        if turn.warmup.is_some() {
            terms.measure(regression);
        }
        regression.draw_coefficients(rng);
        if !regression.coefficients.iter().all(|beta| beta.is_finite()) {
            return Err(Error::Numerical("the coefficients overflowed; check the response, weights and offset for extreme values".into()));
        }
        regression.combine(fitted);
        if let Some((groups, held)) = self.groups.as_mut().zip(held) {
            groups.release(held, fitted);
        }
        if let Some(part) = integrated {
            part.draw(working, fitted, rng);
        }
        self.add_integrated(1.0, fitted);
        Ok(())
    }

    /// The records of the draws that the parts have kept.
    pub fn kept(&self, rng: &mut Rng) -> Vec<Record> {
        let Standardisation { center, scale, .. } = self.units;
        let mean = self.mean_working.mean(self.working.noise_variance);
        let working = mean.as_ref().unwrap_or(&self.working);
        let integrated = self
            .integrated
            .as_ref()
            .and_then(|part| part.kept(self.index, working, [center, scale], rng));
        let columns = [self.linear.kept(self.index), self.terms.kept(self.index)];
        let groups = self.groups.iter().map(|own| own.kept(self.index, scale));
        columns
            .into_iter()
            .chain(groups)
            .chain(integrated)
            .collect()
    }

    pub fn save(&self) -> Vec<Record> {
        let columns = [
            self.linear.save(self.index, &self.regression),
            self.terms.save(self.index, &self.regression),
        ];
        let integrated = self.integrated.as_ref().map(|part| part.save(self.index));
        let groups = self.groups.iter().map(|own| own.save(self.index));
        columns
            .into_iter()
            .chain(groups)
            .chain(integrated)
            .collect()
    }

    /// An integrated part that has no record starts afresh.
    pub fn restore(&mut self, records: &[Record]) -> Result<()> {
        let (index, regression) = (self.index, &mut self.regression);
        self.linear
            .restore(regression, linear::TAG.require(records, index)?)?;
        self.terms
            .restore(regression, terms::TAG.require(records, index)?)?;
        if let Some(own) = &mut self.groups {
            own.restore(groups::TAG.require(records, index)?)?;
        }
        let record = self.integrated_tag.and_then(|tag| tag.find(records, index));
        match (&mut self.integrated, record) {
            (Some(part), Some(record)) => part.restore(record),
            _ => Ok(()),
        }
    }
}
