//! Draws of the effects and their covariances, given the other parts.

use super::covariance::Covariance;
use super::current::{Groups, Step};
use super::layout::Members;
use super::small;
use crate::fault::log_ratio;
use crate::random::{self, Rng};
use crate::regression::Working;

/// The longest Newton step, in standardised effects. Far from the mode a log link overshoots.
const MAX_NEWTON_STEP: f64 = 1.5;
/// In warm-up, a proposal that gains this many nats of log posterior per effect is always accepted.
const WARMUP_GAIN: f64 = 4.0;

/// Gives a row's log likelihood at a value of the predictor, its gradient, and minus its Hessian.
pub trait Likelihood: Fn(usize, f64) -> [f64; 3] {}
impl<F: Fn(usize, f64) -> [f64; 3]> Likelihood for F {}

/// The same three for each level, as functions of its effects.
struct LevelLikelihoods {
    values: Vec<f64>,
    gradients: Vec<f64>,
    curvatures: Vec<f64>,
}

impl LevelLikelihoods {
    fn new(members: &Members, likelihood: &impl Likelihood, fitted: &[f64]) -> Self {
        let (mut values, mut gradients) = (vec![0.0; members.count], vec![0.0; members.size()]);
        let rows = fitted.iter().zip(&members.levels).enumerate();
        let at_row = |(row, (&f, &level)): (usize, (&f64, &u32))| {
            let [value, gradient, curvature] = likelihood(row, f);
            values[level as usize] += value;
            (gradient, curvature)
        };
        let (row_gradients, curvatures): (Vec<f64>, Vec<f64>) = rows.map(at_row).unzip();
        members.sum(row_gradients.iter().copied(), &mut gradients);
        Self {
            values,
            gradients,
            curvatures: members.grams(&curvatures),
        }
    }

    /// Writes the normal that a Newton step from `from` proposes for a level: its mean, and the
    /// Cholesky factor of its precision. It gives the log determinant of the Cholesky factor.
    fn newton(
        &self,
        level: usize,
        precision: &[f64],
        from: &[f64],
        mean: &mut [f64],
        cholesky: &mut [f64],
    ) -> f64 {
        let k = from.len();
        let curvature = &self.curvatures[level * k * k..][..k * k];
        let determinant = small::factorise(curvature, precision, k, cholesky);
        for (c, row) in precision.chunks(k).enumerate() {
            mean[c] = self.gradients[level * k + c] - small::dot(row, from);
        }
        small::forward(cholesky, mean);
        small::backward(cholesky, mean);
        let share = (MAX_NEWTON_STEP / small::dot(mean, mean).sqrt()).min(1.0);
        mean.iter_mut()
            .zip(from)
            .for_each(|(step, from)| *step = from + share * *step);
        determinant.ln()
    }
}

/// The squared length of L'(x - mean).
fn squared_mahalanobis(cholesky: &[f64], x: &[f64], mean: &[f64]) -> f64 {
    let k = x.len();
    let entry = |j: usize| -> f64 { (j..k).map(|i| cholesky[i * k + j] * (x[i] - mean[i])).sum() };
    (0..k).map(|j| entry(j).powi(2)).sum()
}

/// Draws a grouping's covariance with its effects integrated out, and then the effects, given what
/// the other parts leave of each row and its precision.
///
/// With H = Z'WZ, s = Z'Wr and the prior precision Q, a level's effects have precision M = H + Q
/// and mean M^-1 s. With them integrated out, it adds (s'M^-1 s - log |M| + log |Q|) / 2 to the log
/// likelihood of the covariance.
fn draw_grouping(
    members: &Members,
    covariance: &mut Covariance,
    effects: &mut [f64],
    residuals: impl Iterator<Item = f64> + Clone,
    weights: &[f64],
    rng: &mut Rng,
) {
    let (k, grams) = (members.width(), members.grams(weights));
    members.sum(residuals.zip(weights).map(|(r, w)| w * r), effects);
    covariance.update(rng, |precision, log_root| {
        let (mut cholesky, mut solved) = (vec![0.0; k * k], vec![0.0; k]);
        let mut total = members.count as f64 * log_root;
        small::by_width!(k, {
            let solved = &mut solved[..k];
            for (gram, sums) in grams.chunks_exact(k * k).zip(effects.chunks_exact(k)) {
                let determinant = small::factorise(gram, precision, k, &mut cholesky);
                solved.copy_from_slice(sums);
                small::forward(&cholesky, solved);
                total += 0.5 * small::dot(solved, solved) - determinant.ln();
            }
        });
        log_ratio(Step::MarginalCovariance, total, 1.0)
    });
    let ((precision, _), mut cholesky) = (covariance.precision(), vec![0.0; k * k]);
    for (gram, own) in grams.chunks(k * k).zip(effects.chunks_mut(k)) {
        small::factorise(gram, &precision, k, &mut cholesky);
        small::forward(&cholesky, own);
        for value in own.iter_mut() {
            *value += log_ratio(Step::Effects, random::normal(rng), 1.0);
        }
        small::backward(&cholesky, own);
    }
}

impl Groups<'_> {
    /// The Gibbs update under an exact working response. It keeps `fitted` up to date.
    pub fn update(&mut self, working: &Working, fitted: &mut [f64], rng: &mut Rng) {
        let weights = (0..fitted.len()).map(|row| working.weight(row) / working.noise_variance);
        let weights: Vec<f64> = weights.collect();
        let groupings = self.layout.members.iter().zip(&mut self.covariances);
        for ((members, covariance), effects) in groupings.zip(&mut self.effects) {
            members.add(-1.0, effects, fitted);
            let residuals = working.response.iter().zip(&*fitted).map(|(z, f)| z - f);
            draw_grouping(members, covariance, effects, residuals, &weights, rng);
            members.add(1.0, effects, fitted);
        }
        self.trade(rng);
    }

    /// The same under correlated noise, for each grouping whose levels that noise keeps apart. Given
    /// the noise's values, their effects could hardly move.
    pub fn update_whitened(
        &mut self,
        working: &Working,
        keeps_apart: impl Fn(&[u32]) -> bool,
        whiten: impl Fn(&[f64]) -> Vec<f64>,
        sum: &mut [f64],
        rng: &mut Rng,
    ) {
        let weights = vec![working.noise_variance.recip(); sum.len()];
        let groupings = self
            .layout
            .members
            .iter()
            .zip(&mut self.covariances)
            .zip(&mut self.effects);
        for ((members, covariance), effects) in
            groupings.filter(|own| keeps_apart(&own.0 .0.levels))
        {
            members.add(-1.0, effects, sum);
            let residuals = Vec::from_iter(working.response.iter().zip(&*sum).map(|(z, f)| z - f));
            let whitened = Members {
                count: members.count,
                levels: members.levels.clone(),
                slopes: members.slopes.iter().map(|slope| whiten(slope)).collect(),
            };
            draw_grouping(
                &whitened,
                covariance,
                effects,
                whiten(&residuals).into_iter(),
                &weights,
                rng,
            );
            members.add(1.0, effects, sum);
        }
    }

    /// The update under any likelihood. It interweaves the centred and non-centred updates of the
    /// covariance, since one mixes slowly where the other is fast (Yu and Meng, 2011).
    pub fn update_corrected(
        &mut self,
        likelihood: &impl Likelihood,
        tuning: bool,
        fitted: &mut [f64],
        rng: &mut Rng,
    ) {
        for g in 0..self.effects.len() {
            let mut total = self.step_effects(g, likelihood, tuning, fitted, rng);
            self.draw_covariance(g, rng);
            for column in 0..self.layout.members[g].width() {
                total = self.scale_column([g, column], likelihood, total, fitted, rng);
            }
        }
        self.trade(rng);
    }

    fn trade(&mut self, rng: &mut Rng) {
        let precisions = Vec::from_iter(self.covariances.iter().map(|own| own.precision().0));
        for overlap in &self.layout.overlaps {
            let noise = || log_ratio(Step::Trade, random::normal(rng), 1.0);
            overlap.trade(&precisions, &mut self.effects, noise);
        }
    }

    /// Levels share no row, so each accepts or rejects its own proposal. Gives the log likelihood.
    fn step_effects(
        &mut self,
        g: usize,
        likelihood: &impl Likelihood,
        tuning: bool,
        fitted: &mut [f64],
        rng: &mut Rng,
    ) -> f64 {
        let (members, effects) = (&self.layout.members[g], &mut self.effects[g]);
        let (k, (precision, _)) = (members.width(), self.covariances[g].precision());
        let (mut mean, mut cholesky) = (vec![0.0; k], vec![0.0; k * k]);
        let before = LevelLikelihoods::new(members, likelihood, fitted);
        let (mut proposed, mut log_forward) = (effects.clone(), Vec::with_capacity(members.count));
        for (level, (old, new)) in effects.chunks(k).zip(proposed.chunks_mut(k)).enumerate() {
            let log_root = before.newton(level, &precision, old, &mut mean, &mut cholesky);
            new.fill_with(|| random::normal(rng));
            log_forward.push(log_root - 0.5 * small::dot(new, new));
            small::backward(&cholesky, new);
            new.iter_mut()
                .zip(&mean)
                .for_each(|(new, mean)| *new += mean);
        }
        members.add(-1.0, effects, fitted);
        let mut moved = fitted.to_vec();
        members.add(1.0, &proposed, &mut moved);
        let (after, mut total) = (LevelLikelihoods::new(members, likelihood, &moved), 0.0);
        for (level, (old, new)) in effects.chunks_mut(k).zip(proposed.chunks(k)).enumerate() {
            let log_root = after.newton(level, &precision, new, &mut mean, &mut cholesky);
            let log_reverse = log_root - 0.5 * squared_mahalanobis(&cholesky, old, &mean);
            let prior = small::quadratic(&precision, old) - small::quadratic(&precision, new);
            let gain = after.values[level] - before.values[level] + 0.5 * prior;
            let ratio = gain + log_ratio(Step::Newton, log_reverse - log_forward[level], 1.0);
            if (tuning && gain > WARMUP_GAIN * k as f64) || random::accept(rng, ratio) {
                old.copy_from_slice(new);
                total += after.values[level];
            } else {
                total += before.values[level];
            }
        }
        members.add(1.0, effects, fitted);
        total
    }

    fn draw_covariance(&mut self, g: usize, rng: &mut Rng) {
        let members = &self.layout.members[g];
        let (k, count) = (members.width(), members.count as f64);
        let levels = || self.effects[g].chunks(k);
        let entry = |at: usize| -> f64 { levels().map(|own| own[at / k] * own[at % k]).sum() };
        let scatter: Vec<f64> = (0..k * k).map(entry).collect();
        self.covariances[g].update(rng, |precision, log_root| {
            let total = count * log_root - 0.5 * small::dot(precision, &scatter);
            log_ratio(Step::Covariance, total, 1.0)
        });
    }

    /// The non-centred update: scales one column's effects and their standard deviation together.
    /// It takes and gives the log likelihood.
    fn scale_column(
        &mut self,
        [g, column]: [usize; 2],
        likelihood: &impl Likelihood,
        before: f64,
        fitted: &mut [f64],
        rng: &mut Rng,
    ) -> f64 {
        let members = &self.layout.members[g];
        let size = 2.0 * (members.count as f64).powf(-0.5 * random::uniform(rng));
        let (multiplier, k) = ((size * random::normal(rng)).exp(), members.width());
        let mut changes = vec![0.0; members.size()];
        for at in (column..changes.len()).step_by(k) {
            changes[at] = (multiplier - 1.0) * self.effects[g][at];
        }
        let mut moved = fitted.to_vec();
        members.add(1.0, &changes, &mut moved);
        let after: f64 = moved
            .iter()
            .enumerate()
            .map(|(row, &f)| likelihood(row, f)[0])
            .sum();
        let new = self.covariances[g].scaled(column..column + 1, multiplier);
        let odds = (new.log_prior() - self.covariances[g].log_prior()).exp();
        if !random::accept(rng, log_ratio(Step::Scale, after - before, odds)) {
            return before;
        }
        self.covariances[g] = new;
        let effects = self.effects[g].iter_mut().zip(changes);
        effects.for_each(|(value, change)| *value += change);
        fitted.copy_from_slice(&moved);
        after
    }
}
