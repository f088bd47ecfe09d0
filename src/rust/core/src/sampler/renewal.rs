//! The renewal of a noise that differs by row.
//!
//! New weights cost the mean a pass over all its terms, and perhaps a new whitener. So they last
//! for several sweeps, in which the mean is updated as if the family were Gaussian.

use super::approximation::Approximation;
use super::chain::Chain;
use super::predictor::Predictor;
use crate::error::Result;
use crate::family::{Latents, Phase, Working};
use crate::parts::Turn;
use crate::threads::Progress;

/// The mean's moves from one renewal to the next, without a whitener and with one.
const PERIODS: [usize; 2] = [200, 400];
/// A short warm-up still has this many renewals.
const LEAST_RENEWALS: u64 = 40;
/// The structural moves of the spread that are accepted or refused together.
const SPREAD_MOVES: usize = 20;
const SPREAD: usize = 1;

impl Chain<'_> {
    /// Comes before a sweep, and says whether the mean has a new working response and weights.
    pub(super) fn renew_noise(&mut self, turn: Turn, first: bool) -> Result<bool> {
        let Some(noise) = self.family.row_noise() else {
            return Ok(false);
        };
        let whitened = usize::from(self.predictors[0].is_whitened());
        if first {
            // A restored mean lacks its integrated part until it has had a sweep.
            self.until_renewal = 0;
        } else if self.restarting {
            self.until_renewal = self.until_renewal.saturating_sub(turn.moves);
            if self.until_renewal > 0 || !noise.is_skewed() {
                return Ok(false);
            }
            self.until_renewal = PERIODS[whitened];
        } else {
            let before = noise.phase();
            // A trial does not outlast its warm-up.
            let overdue = before == Phase::OnTrial && turn.warmup.is_none();
            self.until_renewal = self.until_renewal.saturating_sub(turn.moves);
            if self.until_renewal > 0 && !overdue {
                return Ok(false);
            }
            self.until_renewal = PERIODS[whitened];
            match turn.warmup {
                Some([done, total]) => {
                    self.until_renewal = self.until_renewal.min((total / LEAST_RENEWALS) as usize);
                    noise.review(&self.fitted, done as f64 / total as f64);
                }
                None if overdue => noise.review(&self.fitted, 1.0),
                None => {}
            }
            match noise.phase() {
                Phase::Plain if before == Phase::Plain => {}
                Phase::Plain => self.clear_spread()?,
                phase => {
                    if phase == Phase::Learned && turn.warmup.is_some() {
                        self.drop_spikes();
                    }
                    (0..=whitened).try_for_each(|_| self.draw_noise(turn.warmup, turn.progress))?
                }
            }
        }
        let learned = self
            .family
            .row_noise()
            .filter(|noise| noise.phase() == Phase::Learned);
        let mean = &mut self.predictors[0];
        Ok(learned
            .map(|noise| noise.write_working(&self.fitted, &mut mean.working))
            .is_some())
    }

    /// Under plain noise a far row gets a term of its own. It then has no error to be doubted for.
    fn drop_spikes(&mut self) {
        let mean = &mut self.predictors[0];
        if mean.terms.drop_spikes(&mut mean.regression) {
            mean.write_fitted(&mut self.fitted[0]);
        }
    }

    /// The spread moves with the family's latent variables integrated out, so they come after it.
    fn draw_noise(&mut self, warmup: Option<[u64; 2]>, progress: &Progress) -> Result<()> {
        let (spread, rng) = (&mut self.predictors[SPREAD], &mut self.rng);
        if let Some((smooth, own)) = self
            .family
            .smooth(SPREAD)
            .zip(self.approximations[SPREAD].as_mut())
        {
            let turn = Turn {
                warmup,
                moves: SPREAD_MOVES,
                changed: Latents::ResponseAndWeights,
                progress,
            };
            let mut fitted = std::mem::take(&mut self.fitted[SPREAD]);
            let curve = |row, value| smooth.local(SPREAD, &self.fitted, row, value);
            spread.update_corrected(own, &curve, self.schedule, turn, &mut fitted, rng)?;
            spread.terms.update_concentrations(rng);
            if warmup.is_some() {
                spread.terms.aim_guide(&spread.working, &fitted, true);
            }
            self.fitted[SPREAD] = fitted;
        }
        if let Some(noise) = self.family.row_noise() {
            noise.draw(&self.fitted, warmup.is_some(), rng);
        }
        Ok(())
    }

    fn clear_spread(&mut self) -> Result<()> {
        let (units, working) = (self.predictors[SPREAD].units, self.family.working(SPREAD));
        self.approximations[SPREAD] = Some(Approximation::new(&working));
        self.predictors[SPREAD] = Predictor::new(self.problem, SPREAD, units, working, false, 1)?;
        self.fitted[SPREAD].fill(0.0);
        Ok(())
    }
}

/// One working response that stands for those of all the kept draws, for an integrated part to be
/// predicted from. A row has its mean weight, and pulls on the mean predictor with its mean force.
#[derive(Default)]
pub(crate) struct MeanWorking {
    count: f64,
    /// Sums of the predictor, the force and the weight.
    rows: Vec<[f64; 3]>,
}

impl MeanWorking {
    pub fn add(&mut self, working: &Working, fitted: &[f64]) {
        self.count += 1.0;
        self.rows.resize(fitted.len(), [0.0; 3]);
        for (row, (sums, &f)) in self.rows.iter_mut().zip(fitted).enumerate() {
            let weight = working.weight(row);
            *sums = [
                sums[0] + f,
                sums[1] + weight * (working.response[row] - f),
                sums[2] + weight,
            ];
        }
    }

    /// `None` if none was added.
    pub fn mean(&self, noise_variance: f64) -> Option<Working> {
        let row =
            |[f, force, weight]: &[f64; 3]| (f / self.count + force / weight, weight / self.count);
        let (response, weights) = self.rows.iter().map(row).unzip();
        (self.count > 0.0).then_some(Working {
            response,
            weights,
            noise_variance,
        })
    }
}
