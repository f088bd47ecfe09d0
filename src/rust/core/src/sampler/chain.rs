//! One Markov chain: sweeps of family updates and structural moves.

use super::function::Function;
use super::moves::{rescale, Move, SCHEDULE};
use super::problem::Problem;
use crate::error::{Error, Result};
use crate::family::{Family, Latents, Working};
use crate::random::Rng;
use crate::threads::Progress;
use crate::whole::CeilDiv;

/// The dearer updates of a sweep run only once in this many.
const SLOW_PERIOD: u64 = 4;
/// A background of more modes than this waits a sweep for each further lot.
const MODES_PER_SWEEP: usize = 192;

pub(super) struct Chain<'a> {
    pub family: Box<dyn Family>,
    pub functions: Vec<Function<'a>>,
    /// Each function at each row, standardised.
    pub fitted: Vec<Vec<f64>>,
    pub rng: Rng,
    pub schedule: &'a [(Move, f64)],
    /// Structural moves a sweep. It follows the number of terms during
    /// warm-up only: afterwards that would bias the chain.
    pub sweep_length: usize,
    with_background: bool,
    workings: Vec<Working>,
    sweeps: u64,
}

impl<'a> Chain<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        family: Box<dyn Family>,
        rng: Rng,
        threads: usize,
    ) -> Self {
        let workings: Vec<Working> = (0..family.functions()).map(|k| family.working(k)).collect();
        let half_range = family.standardisation().half_range;
        Self {
            functions: workings
                .iter()
                .map(|working| Function::new(problem, working, half_range, threads))
                .collect(),
            fitted: vec![vec![0.0; problem.rows]; workings.len()],
            family,
            rng,
            schedule: &SCHEDULE,
            with_background: true,
            sweep_length: 10,
            workings,
            sweeps: 0,
        }
    }

    /// Updates each function in turn with `moves` structural moves.
    pub fn sweep(&mut self, moves: usize, warming: bool, progress: &Progress) -> Result<()> {
        let slow = self.sweeps % SLOW_PERIOD == 0;
        // The first sweep loads everything, whatever the family usually changes.
        let changed = if self.sweeps == 0 {
            Latents::ResponseAndWeights
        } else {
            self.family.latents()
        };
        self.sweeps += 1;
        let rng = &mut self.rng;
        for (k, (function, working)) in self
            .functions
            .iter_mut()
            .zip(&mut self.workings)
            .enumerate()
        {
            self.family.update(k, &self.fitted, working, rng);
            if let Some(screen) = &function.problem.screen {
                if function.guide.is_empty() || (warming && self.sweeps % (2 * SLOW_PERIOD) == 0) {
                    function.guide.refresh(
                        screen,
                        function.problem.geometry.kernel,
                        working,
                        &self.fitted[k],
                    );
                }
            }
            let period = function
                .problem
                .mode_columns
                .len()
                .ceil_div(MODES_PER_SWEEP)
                .max(1) as u64;
            let moved = self.with_background
                && self.sweeps % period == 0
                && function.update_background(working, &mut self.fitted[k], rng);
            function.load(
                working,
                if moved && changed == Latents::None {
                    Latents::Response
                } else {
                    changed
                },
                progress,
            )?;
            for _ in 0..moves {
                progress.check()?;
                function.step(self.schedule, rng);
            }
            function.draw_coefficients(&mut self.fitted[k], rng);
            if !function.coefficients.iter().all(|beta| beta.is_finite()) {
                return Err(Error::Numerical("the coefficients overflowed; check the response, weights and offset for extreme values".into()));
            }
            function.sweep_levels(working, &mut self.fitted[k], rng);
            function.update_spreads(rng);
            if slow {
                function.update_concentrations(rng);
                if self.family.latents() != Latents::None {
                    rescale(function, k, self.family.as_ref(), &mut self.fitted, rng);
                }
            }
        }
        if warming {
            self.adapt_sweep_length();
        }
        Ok(())
    }

    /// Swaps in a new response.
    #[cfg(test)]
    pub fn set_family(&mut self, family: Box<dyn Family>) {
        self.workings = (0..family.functions()).map(|k| family.working(k)).collect();
        self.family = family;
        self.sweeps = 0;
    }

    pub fn terms(&self) -> usize {
        self.functions
            .iter()
            .map(|function| function.terms.len())
            .sum()
    }

    /// Balances a sweep's fixed cost against that of its moves.
    fn adapt_sweep_length(&mut self) {
        let terms = self.terms() / self.functions.len();
        self.sweep_length = match self.family.latents() {
            Latents::None => 20 + 2 * terms,
            Latents::Response => 10 + terms / 2,
            Latents::ResponseAndWeights => 15 + terms,
        };
    }

    /// Warms up a chain that has no terms yet. The terms get a head start, longer
    /// the less likely the background is, so that it cannot take up what they would fit better.
    pub fn start(&mut self, moves: u64, progress: &Progress) -> Result<()> {
        let share = 0.5 * (1.0 - self.functions[0].problem.prior.background.probability);
        let head_start = (moves as f64 * share) as u64;
        self.with_background = false;
        self.advance(head_start, true, progress)?;
        self.with_background = true;
        for function in &mut self.functions {
            let modes = function.problem.mode_columns.len();
            if modes > 0 {
                function.set_background(
                    function.problem.prior.background.scale
                        * self.workings[0].noise_variance.sqrt(),
                    vec![0.0; modes],
                );
            }
        }
        self.advance(moves - head_start, true, progress)
    }

    /// Runs this many structural moves, in whole sweeps.
    pub fn advance(&mut self, mut moves: u64, warming: bool, progress: &Progress) -> Result<()> {
        let rows = self.fitted[0].len() as u64;
        while moves > 0 {
            let length = moves / moves.ceil_div(self.sweep_length as u64);
            self.sweep(length as usize, warming, progress)?;
            progress.advance(length * rows);
            moves -= length;
        }
        Ok(())
    }
}
