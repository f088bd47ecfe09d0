//! One Markov chain: sweeps of the family's update and of each predictor's.

use super::approximation::Approximation;
use super::predictor::{Predictor, Sweep};
use super::problem::Problem;
use super::scales::rescale;
use super::sharing::share;
use crate::error::Result;
use crate::family::{Cadence, Family, Latents};
use crate::parts::terms::moves::{Move, SCHEDULE};
use crate::parts::terms::Terms;
use crate::random::Rng;
use crate::threads::Progress;
use crate::whole::CeilDiv;
use std::ops::Range;

/// The more expensive updates of a sweep run only once in this many.
const SLOW_PERIOD: u64 = 4;
/// In each sweep. Latent variables pin the scale of all classes more firmly than that of one.
const SHARED_RESCALINGS: usize = 2;
/// The structural moves from one periodic update to the next. New weights cost a pass over all the
/// terms, and with a process a new Cholesky factor, for which the period is doubled.
const PERIOD: usize = 200;
/// The structural moves of a periodic predictor that are accepted or refused together.
const PERIODIC_MOVES: usize = 20;
/// Even a short warm-up has this many sweeps, and as many periodic updates, or half with a process.
const WARMUP_SWEEPS: f64 = 40.0;

pub(crate) struct Chain<'a> {
    pub problem: &'a Problem<'a>,
    pub family: Box<dyn Family>,
    pub predictors: Vec<Predictor<'a>>,
    /// For each predictor that has no exact working response.
    pub approximations: Vec<Option<Approximation>>,
    /// Each predictor at each row, standardised.
    pub fitted: Vec<Vec<f64>>,
    pub rng: Rng,
    pub schedule: &'a [(Move, f64)],
    /// Structural moves a sweep.
    pub sweep_length: usize,
    /// The share of a whole warm-up that a warm start needs.
    pub effort: f64,
    /// Since the working responses were last replaced.
    pub sweeps: u64,
    /// The moves since the last periodic update.
    since_periodic: usize,
}

impl<'a> Chain<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        family: Box<dyn Family>,
        rng: Rng,
        threads: usize,
    ) -> Result<Self> {
        let predictor = |k| Predictor::new(problem, k, family.as_ref(), threads);
        let predictors = (0..family.predictors())
            .map(predictor)
            .collect::<Result<Vec<_>>>()?;
        let approximation = |predictor: &Predictor| {
            let smooth = family.smooth(predictor.index);
            smooth.map(|_| Approximation::new(&predictor.working))
        };
        Ok(Self {
            approximations: predictors.iter().map(approximation).collect(),
            fitted: vec![vec![0.0; problem.data.rows]; predictors.len()],
            predictors,
            family,
            rng,
            schedule: &SCHEDULE,
            sweep_length: 10,
            effort: 1.0,
            sweeps: 0,
            since_periodic: 0,
            problem,
        })
    }

    /// The predictors that have this cadence at present.
    pub fn with_cadence(&self, cadence: Cadence) -> Vec<usize> {
        let all = 0..self.predictors.len();
        all.filter(|&k| self.family.cadence(k) == cadence).collect()
    }

    /// Makes the moves in whole sweeps. If they take a warm-up through some shares of its length,
    /// proposals are tuned meanwhile.
    pub fn advance(
        &mut self,
        moves: u64,
        warmup: Option<Range<f64>>,
        progress: &Progress,
    ) -> Result<()> {
        let sweeps = WARMUP_SWEEPS * self.effort;
        let longest = |done: &Range<f64>| moves as f64 / (sweeps * (done.end - done.start));
        let longest = warmup
            .as_ref()
            .map_or(usize::MAX, |done| longest(done).ceil() as usize);
        let mut left = moves;
        while left > 0 {
            let length = left / left.ceil_div(longest.min(self.sweep_length) as u64);
            let done =
                |all: &Range<f64>| all.end - (all.end - all.start) * left as f64 / moves as f64;
            let sweep = Sweep {
                warmup: warmup.as_ref().map(done),
                moves: length as usize,
                changed: Latents::None,
                progress,
            };
            self.sweep(sweep, longest)?;
            left -= length;
        }
        Ok(())
    }

    fn sweep(&mut self, mut sweep: Sweep, longest_period: usize) -> Result<()> {
        let (first, slow) = (self.sweeps == 0, self.sweeps % SLOW_PERIOD == 0);
        self.sweeps += 1;
        self.since_periodic += sweep.moves;
        let rounds = 1 + usize::from(self.predictors[0].is_whitened());
        // A restored predictor may lack its process's values until it has had a sweep.
        if first || self.since_periodic >= rounds * PERIOD.min(longest_period) {
            self.since_periodic = if first { rounds * PERIOD } else { 0 };
            for k in self.with_cadence(Cadence::Periodic) {
                for _ in 0..if first { 0 } else { rounds } {
                    self.update_periodic(k, sweep)?;
                }
            }
            let working = &mut self.predictors[0].working;
            sweep.changed = self.family.reweigh(&self.fitted, working);
        }
        if first {
            sweep.changed = Latents::ResponseAndWeights;
        }
        let (is_shared, count) = (self.problem.prior.is_shared, self.predictors.len());
        let sharing = self.predictors.iter().filter(|_| is_shared);
        let mut pooled = Terms::pooled(sharing.map(|own| &own.terms));
        for k in self.with_cadence(Cadence::EverySweep) {
            self.predictors[k].terms.swap_urns(&mut pooled);
            match self.family.is_relative() && self.predictors[k].can_hold() {
                true => self.update_class(k, sweep, slow)?,
                false => self.update(k, sweep)?,
            }
            let terms = &mut self.predictors[k].terms;
            if slow {
                terms.update_concentrations(&mut self.rng);
            }
            terms.swap_urns(&mut pooled);
            if slow && !is_shared && self.family.latents(k) != Latents::None {
                self.rescale(k..k + 1);
            }
        }
        if is_shared {
            share(&mut self.predictors, &pooled, &mut self.rng);
            (0..SHARED_RESCALINGS).for_each(|_| self.rescale(0..count));
        }
        self.redraw_linear();
        Ok(())
    }

    fn rescale(&mut self, chosen: Range<usize>) {
        let (family, rng) = (self.family.as_ref(), &mut self.rng);
        rescale(family, &mut self.predictors, &mut self.fitted, chosen, rng);
    }

    fn redraw_linear(&mut self) {
        let step = self.problem.least_squares.as_ref();
        if let Some((step, response)) = step.zip(self.family.least_squares_response()) {
            let (predictor, fitted) = (&mut self.predictors[0], &mut self.fitted[0]);
            let errors = response.iter().zip(&*fitted).map(|(y, f)| y - f);
            let coefficients = &mut predictor.regression.coefficients;
            step.draw(errors, &predictor.working, coefficients, &mut self.rng);
            predictor.write_fitted(fitted);
        }
    }

    /// The family's parameters and latent variables, and then predictor `k` given them.
    fn update(&mut self, k: usize, mut sweep: Sweep) -> Result<()> {
        let (family, rng) = (self.family.as_mut(), &mut self.rng);
        let (predictor, latents) = (&mut self.predictors[k], family.latents(k));
        sweep.changed = sweep.changed.max(latents);
        if latents != Latents::None
            || !predictor.update_whitened_noise(family, &self.fitted[k], &mut sweep, rng)?
        {
            family.update(k, &self.fitted, &mut predictor.working, rng);
        }
        let lifted = match latents {
            Latents::ResponseAndWeights => predictor.lift_negligible_weights(&self.fitted[k], rng),
            _ => Vec::new(),
        };
        let again = sweep.warmup.is_some() && self.sweeps % (2 * SLOW_PERIOD) == 0;
        predictor
            .terms
            .aim_guide(&predictor.working, &self.fitted[k], again);
        self.move_predictor(k, sweep)?;
        self.predictors[k].restore_negligible_weights(lifted);
        Ok(())
    }

    /// A class's move is half a collapsed one, and one and a half conditional ones. Collapsed moves
    /// need new latent variables and all the columns' products, so they are saved up for a `slow`
    /// sweep unless other parts need those too.
    fn update_class(&mut self, k: usize, sweep: Sweep, slow: bool) -> Result<()> {
        let share = |halves: usize| Sweep {
            moves: (halves * sweep.moves).ceil_div(2),
            ..sweep
        };
        match self.predictors[k].is_terms_alone() {
            true if slow => self.update(k, share(SLOW_PERIOD as usize))?,
            true => self.family.focus(k, &self.fitted),
            false => self.update(k, share(1))?,
        }
        let (predictor, fitted) = (&mut self.predictors[k], &mut self.fitted[k]);
        self.family.outcomes(k, fitted).map_or(Ok(()), |own| {
            predictor.move_conditional(own, self.schedule, share(3), fitted, &mut self.rng)
        })
    }

    /// The predictor moves with the family's latent variables integrated out, so they come after it.
    fn update_periodic(&mut self, k: usize, sweep: Sweep) -> Result<()> {
        let sweep = Sweep {
            moves: PERIODIC_MOVES,
            changed: Latents::ResponseAndWeights,
            ..sweep
        };
        self.move_predictor(k, sweep)?;
        let (predictor, rng) = (&mut self.predictors[k], &mut self.rng);
        predictor.terms.update_concentrations(rng);
        let again = sweep.warmup.is_some();
        predictor
            .terms
            .aim_guide(&predictor.working, &self.fitted[k], again);
        self.family
            .update(k, &self.fitted, &mut predictor.working, rng);
        Ok(())
    }

    fn move_predictor(&mut self, k: usize, sweep: Sweep) -> Result<()> {
        let (predictor, rng) = (&mut self.predictors[k], &mut self.rng);
        let mut fitted = std::mem::take(&mut self.fitted[k]);
        if let Some((smooth, own)) = self.family.smooth(k).zip(self.approximations[k].as_mut()) {
            let curve = |row, value| smooth.local(k, &self.fitted, row, value);
            predictor.update_corrected(own, &curve, self.schedule, sweep, &mut fitted, rng)?;
        } else {
            predictor.update(self.schedule, sweep, &mut fitted, rng)?;
        }
        self.fitted[k] = fitted;
        Ok(())
    }

    /// Frees the terms' columns while other chains run. [`Self::refill`] must precede the next move.
    pub fn vacate(&mut self) {
        for own in &mut self.predictors {
            own.regression.vacate(own.terms.first);
        }
    }

    pub fn refill(&mut self) {
        for own in &mut self.predictors {
            own.terms.refill(&mut own.regression);
        }
    }

    /// Puts predictor `k` back to zero.
    pub fn reset(&mut self, k: usize) -> Result<()> {
        self.predictors[k] = Predictor::new(self.problem, k, self.family.as_ref(), 1)?;
        if let Some(own) = &mut self.approximations[k] {
            *own = Approximation::new(&self.predictors[k].working);
        }
        self.fitted[k].fill(0.0);
        Ok(())
    }

    pub fn terms(&self) -> usize {
        let predictors = self.predictors.iter();
        predictors.map(|own| own.terms.terms.len()).sum()
    }

    /// Swaps in a new response.
    #[cfg(test)]
    pub fn set_family(&mut self, family: Box<dyn Family>) {
        for (predictor, own) in self.predictors.iter_mut().zip(&mut self.approximations) {
            predictor.working = family.working(predictor.index);
            *own = own
                .as_ref()
                .map(|_| Approximation::fixed(&predictor.working));
        }
        self.family = family;
        self.sweeps = 0;
    }
}
