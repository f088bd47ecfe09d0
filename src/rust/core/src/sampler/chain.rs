//! One Markov chain: sweeps of the family's update and of each predictor's.

use super::approximation::Approximation;
use super::pace::{Finding, Pace};
use super::predictor::Predictor;
use super::problem::Problem;
use crate::error::Result;
use crate::family::{Family, Latents};
use crate::parts::terms::moves::{Move, SCHEDULE};
use crate::parts::Turn;
use crate::random::Rng;
use crate::threads::Progress;
use crate::whole::CeilDiv;

/// The dearer updates of a sweep run only once in this many.
const SLOW_PERIOD: u64 = 4;

/// What some moves are for. The two kinds of warm-up say which leg this is, and of how many.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Warmup([u64; 2]),
    Restart([u64; 2]),
    Sampling,
}

/// Some structural moves, and the units of progress that they are worth.
#[derive(Debug, Clone, Copy)]
pub(super) struct Span {
    pub moves: u64,
    pub units: u64,
}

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
    /// Structural moves a sweep. It follows the number of terms during
    /// warm-up only: afterwards that would bias the chain.
    pub sweep_length: usize,
    sweeps: u64,
    /// The moves left before a noise that differs by row is drawn again.
    pub until_renewal: usize,
    /// While it restarts, a chain learns nothing of its noise or its integrated parts.
    pub restarting: bool,
    /// The greatest length that the warm-up has been expected to have.
    expected: u64,
}

impl<'a> Chain<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        family: Box<dyn Family>,
        rng: Rng,
        threads: usize,
    ) -> Result<Self> {
        let predictor = |k| {
            Predictor::new(
                problem,
                k,
                family.standardisation(k),
                family.working(k),
                family.latents(k) == Latents::None,
                threads,
            )
        };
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
            sweeps: 0,
            until_renewal: 0,
            restarting: false,
            expected: 0,
            problem,
        })
    }

    /// Updates each predictor in turn with `moves` structural moves. `warmup` has
    /// the moves of the warm-up that are done, and all of them.
    pub fn sweep(
        &mut self,
        moves: usize,
        warmup: Option<[u64; 2]>,
        progress: &Progress,
    ) -> Result<()> {
        let (first, slow) = (self.sweeps == 0, self.sweeps % SLOW_PERIOD == 0);
        self.sweeps += 1;
        let turn = Turn {
            warmup,
            moves,
            changed: Latents::ResponseAndWeights,
            progress,
        };
        let learning = warmup.is_some() && !self.restarting;
        let renewed = self.renew_noise(turn, first)?;
        let swept = self.swept();
        let (family, rng) = (self.family.as_mut(), &mut self.rng);
        for (k, predictor) in self.predictors[..swept].iter_mut().enumerate() {
            let latents = family.latents(k);
            // The first sweep loads everything, whatever the family usually changes.
            let mut turn = if first || renewed {
                turn
            } else {
                Turn {
                    changed: latents,
                    ..turn
                }
            };
            if latents != Latents::None {
                if predictor
                    .integrated
                    .as_ref()
                    .is_some_and(|part| learning && part.is_due(turn))
                {
                    predictor.rescale_integrated(family, &mut self.fitted, rng);
                }
                family.update(k, &self.fitted, &mut predictor.working, rng);
            }
            let faint = match latents {
                Latents::ResponseAndWeights => predictor.lift_faint_rows(&self.fitted[k], rng),
                _ => Vec::new(),
            };
            if learning || first {
                predictor
                    .show(family, &self.fitted, |part, view| {
                        part.learn(view, turn, rng)
                    })
                    .transpose()?;
            }
            if latents == Latents::None
                && !predictor.update_whitened_noise(family, &self.fitted[k], &mut turn, rng)?
            {
                family.update(k, &self.fitted, &mut predictor.working, rng);
            }
            let again = warmup.is_some() && self.sweeps % (2 * SLOW_PERIOD) == 0;
            predictor
                .terms
                .aim_guide(&predictor.working, &self.fitted[k], again);
            if let Some((smooth, own)) = family.smooth(k).zip(self.approximations[k].as_mut()) {
                let mut fitted = std::mem::take(&mut self.fitted[k]);
                let curve = |row, value| smooth.local(k, &self.fitted, row, value);
                predictor.update_corrected(own, &curve, self.schedule, turn, &mut fitted, rng)?;
                self.fitted[k] = fitted;
            } else {
                predictor.update(self.schedule, turn, &mut self.fitted[k], rng)?;
            }
            predictor.restore_faint_rows(faint);
            if slow {
                predictor.terms.update_concentrations(rng);
            }
            if slow && latents != Latents::None {
                predictor.rescale(family, &mut self.fitted, rng);
            }
        }
        if warmup.is_some() {
            self.adapt_sweep_length();
        }
        Ok(())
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

    pub fn terms(&self) -> usize {
        self.predictors
            .iter()
            .map(|predictor| predictor.terms.terms.len())
            .sum()
    }

    /// How many predictors, from the first, every sweep updates. A spread waits for a renewal.
    pub(super) fn swept(&mut self) -> usize {
        self.predictors.len() - usize::from(self.family.row_noise().is_some())
    }

    /// Balances a sweep's fixed cost against that of its moves.
    fn adapt_sweep_length(&mut self) {
        let terms = self.terms() / self.swept();
        let whitened = self.predictors.iter().any(Predictor::is_whitened);
        self.sweep_length = match self.family.latents(0) {
            Latents::None if whitened => 60 + 2 * terms,
            Latents::None => 20 + 2 * terms,
            Latents::Response => (10 + terms / 2) * self.family.update_cost(),
            Latents::ResponseAndWeights if whitened => 100 + 2 * terms,
            Latents::ResponseAndWeights => 15 + terms,
        };
    }

    pub(super) fn pace(&self) -> Pace {
        let data = &self.problem.data;
        Pace::new(
            data.rows,
            data.encoding.variables.len(),
            self.family.latents(0) != Latents::None,
        )
    }

    /// The terms and their information are those of the predictor that has the most.
    pub(super) fn finding(&self) -> Finding {
        let mut found = Finding {
            log_likelihood: self.family.log_likelihood(&self.fitted),
            ..Finding::default()
        };
        for predictor in &self.predictors {
            let terms = &predictor.terms;
            found.terms = found.terms.max(terms.terms.len());
            found.information = found.information.max(terms.information);
            found.gained += terms.gained;
            found.is_whitened |= predictor.is_whitened();
        }
        found
    }

    /// Makes the moves in whole sweeps. Legs differ in length, so a warm-up's clock runs by them.
    pub(super) fn advance(&mut self, span: Span, mode: Mode, progress: &Progress) -> Result<()> {
        self.restarting = matches!(mode, Mode::Restart(_));
        let (Span { moves, mut units }, mut left) = (span, span.moves);
        while left > 0 {
            let length = left / left.ceil_div(self.sweep_length as u64);
            let clock = match mode {
                Mode::Warmup([leg, legs]) | Mode::Restart([leg, legs]) => {
                    self.expected = self.expected.max(moves * legs);
                    let share = (leg as f64 + (moves - left) as f64 / moves as f64) / legs as f64;
                    Some([(share * self.expected as f64) as u64, self.expected])
                }
                Mode::Sampling => None,
            };
            self.sweep(length as usize, clock, progress)?;
            let worth = units / left.ceil_div(length);
            progress.advance(worth);
            (left, units) = (left - length, units - worth);
        }
        Ok(())
    }
}
