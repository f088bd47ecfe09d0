//! Estimates the distribution of new responses when the noise is skewed.
//!
//! The chains' three normals weigh the rows well enough, but have no hard edge, so their low
//! quantiles are wrong. Here more normals are fitted to the errors about the posterior mean, on the
//! response's own scale or on the log scale. The uncertainty of that mean blurs the errors, and
//! would blur predictions a second time, so it is deconvolved (Bovy, Hogg and Roweis, 2011).

use super::normals::{Component, Normals};
use super::predictive::{LogScale, Moments, Predictive, Standardiser};
use crate::family::noise_model::{NoiseKind, NoiseModel};
use crate::family::response::Response;
use crate::quantile::quantile;

/// The most rows that are read.
const ROWS: usize = 4000;
/// The components start as these slices of the errors, from the short tail to the long one.
const SLICES: [f64; 7] = [0.0, 0.1, 0.3, 0.55, 0.78, 0.93, 1.0];
/// Each keeps this many rows' worth of the share and the width with which it starts.
const PRIOR_ROWS: f64 = 2.0;
/// The least standard deviation of a component, over that of the errors' middle half.
const LEAST_WIDTH: f64 = 0.02;
/// The steps of EM for every scale, and then for the best.
const STEPS: [usize; 2] = [12, 40];
/// The powers of the modelled coefficient of variation that are tried on the log scale.
const POWERS: [f64; 3] = [0.0, 0.5, 1.0];
/// The quantile of that coefficient at which it is capped.
const CAP_LEVEL: f64 = 0.99;
/// If more than this share of the errors' variance is uncertainty, their shape is lost in it.
const MOST_BLUR: f64 = 0.35;

/// The standardised errors on one scale, and the mixture that is being fitted to them.
struct Candidate {
    log: Option<LogScale>,
    /// Each row's error as if the row had been left out, and the variance that blurs it.
    errors: Vec<[f64; 2]>,
    log_jacobian: f64,
    start: Normals,
    noise: Normals,
    log_likelihood: f64,
}

fn mean_of(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

fn mean_and_variance(values: &[f64]) -> [f64; 2] {
    let mean = mean_of(values.iter().copied());
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    [mean, squares / (values.len() as f64 - 1.0).max(1.0)]
}

fn slices(mut values: Vec<f64>) -> Normals {
    let [low, middle, high] = [0.25, 0.5, 0.75].map(|level| quantile(&mut values, level));
    let direction = (mean_of(values.iter().copied()) - middle).signum();
    values.sort_by(|a, b| (direction * a).total_cmp(&(direction * b)));
    let least = LEAST_WIDTH * (high - low).max(0.1 * mean_and_variance(&values)[1].sqrt());
    let component = |ends: &[f64]| {
        let rows = values.len() as f64;
        let own = &values[(ends[0] * rows) as usize..(ends[1] * rows).ceil() as usize];
        let [mean, variance] = mean_and_variance(own);
        Component {
            share: ends[1] - ends[0],
            mean,
            sd: (1.5 * variance.sqrt()).max(least),
        }
    };
    Normals(SLICES.windows(2).map(component).collect())
}

impl Candidate {
    fn new(y: &[f64], draws: &[Vec<Moments>], log: Option<LogScale>) -> Option<Self> {
        let (mut errors, mut log_jacobian, mut own) = (Vec::new(), 0.0, Vec::new());
        for (row, &y) in y.iter().enumerate() {
            own.clear();
            for map in draws.iter().map(|draw| Standardiser::new(draw[row], log)) {
                own.push(map.noise(y));
                log_jacobian += map.log_slope(y) / draws.len() as f64;
            }
            errors.push(mean_and_variance(&own));
        }
        let [center, between] = mean_and_variance(&Vec::from_iter(errors.iter().map(|own| own[0])));
        let within = mean_of(errors.iter().map(|own| own[1]));
        // The share that is uncertainty is also the mean leverage, by which a fit shrinks its errors.
        let leverage = within / (within + between);
        let stretch = (1.0 - leverage).recip();
        for [error, blur] in &mut errors {
            (*error, *blur) = (center + stretch * (*error - center), stretch * *blur);
        }
        (leverage < MOST_BLUR && log_jacobian.is_finite()).then(|| {
            let start = slices(errors.iter().map(|own| own[0]).collect());
            Self {
                log,
                log_jacobian: log_jacobian + y.len() as f64 * stretch.ln(),
                errors,
                noise: start.clone(),
                start,
                log_likelihood: f64::NEG_INFINITY,
            }
        })
    }

    /// One step of EM.
    fn step(&mut self) {
        const COUNT: usize = SLICES.len() - 1;
        let (mut sums, components) = ([[0.0; 3]; COUNT], &mut self.noise.0);
        self.log_likelihood = self.log_jacobian;
        for &[error, blur] in &self.errors {
            let precisions: [f64; COUNT] =
                std::array::from_fn(|k| (components[k].sd.powi(2) + blur).recip());
            let scores: [f64; COUNT] =
                std::array::from_fn(|k| 0.5 * precisions[k] * (error - components[k].mean).powi(2));
            let least = scores.into_iter().fold(f64::INFINITY, f64::min);
            let odds: [f64; COUNT] = std::array::from_fn(|k| {
                components[k].share * precisions[k].sqrt() * (least - scores[k]).exp()
            });
            let total: f64 = odds.iter().sum();
            self.log_likelihood += total.ln() - least;
            for (k, own) in components.iter().enumerate() {
                let (chance, kept) = (odds[k] / total, own.sd.powi(2) * precisions[k]);
                let shift = kept * (error - own.mean);
                sums[k][0] += chance;
                sums[k][1] += chance * shift;
                sums[k][2] += chance * (shift * shift + kept * blur);
            }
        }
        let all = self.errors.len() as f64 + PRIOR_ROWS;
        for ((own, start), [rows, sum, squares]) in
            components.iter_mut().zip(&self.start.0).zip(sums)
        {
            let shift = sum / rows.max(f64::MIN_POSITIVE);
            let squares = (squares - shift * sum).max(0.0) + PRIOR_ROWS * start.sd.powi(2);
            *own = Component {
                share: (rows + PRIOR_ROWS * start.share) / all,
                mean: own.mean + shift,
                sd: (squares / (rows + PRIOR_ROWS)).sqrt(),
            };
        }
    }
}

/// The log scales to try: none unless all responses are positive.
fn log_scales(y: &[f64], draws: &[Vec<Moments>]) -> Vec<LogScale> {
    let positive = draws.iter().flatten().filter(|own| own.mean > 0.0);
    let mut logs = Vec::from_iter(positive.map(|own| (own.sd / own.mean).ln()));
    if logs.is_empty() || y.iter().any(|&y| y <= 0.0) {
        return Vec::new();
    }
    let [pivot, most] = [0.5, CAP_LEVEL].map(|level| quantile(&mut logs, level));
    let most = most.exp();
    POWERS.map(|power| LogScale { power, pivot, most }).to_vec()
}

/// From some `draws` of the moments of the responses `y`; `None` if they do not show the shape.
fn fit_predictive(y: &[f64], draws: &[Vec<Moments>]) -> Option<Predictive> {
    if draws.len() < 2 {
        return None;
    }
    let scales = log_scales(y, draws).into_iter().map(Some).chain([None]);
    let mut all = Vec::from_iter(scales.filter_map(|log| Candidate::new(y, draws, log)));
    for own in &mut all {
        (0..STEPS[0]).for_each(|_| own.step());
    }
    let finite = all.into_iter().filter(|own| own.log_likelihood.is_finite());
    let mut best = finite.max_by(|a, b| a.log_likelihood.total_cmp(&b.log_likelihood))?;
    (0..STEPS[1]).for_each(|_| best.step());
    Some(Predictive {
        log: best.log,
        noise: best.noise,
    })
}

/// Some of a chain's draws of the first rows' means and standard deviations, if its noise is skewed.
#[derive(Default)]
pub struct SkewedDraws(Vec<Vec<[f64; 2]>>);

impl SkewedDraws {
    pub fn add(&mut self, model: &dyn NoiseModel, fitted: &[Vec<f64>]) {
        if model.chosen().0 == NoiseKind::Skewed {
            self.0.push(model.moments(fitted, ROWS));
        }
    }

    pub fn predictive(&self, response: &Response) -> Option<Predictive> {
        let of_row = |(row, &[mean, sd]): (usize, &[f64; 2])| Moments {
            mean,
            sd,
            root: response.weights.get(row).map_or(1.0, |own| own.sqrt()),
        };
        let of_draw = |own: &Vec<_>| own.iter().enumerate().map(of_row).collect();
        let draws = Vec::from_iter(self.0.iter().map(of_draw));
        fit_predictive(&response.y[..response.rows().min(ROWS)], &draws)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{normal, test_stream};

    const COUNT: usize = 3000;

    /// Log-normal amounts times the `sign`, and draws of their moments that err by 5%.
    fn fitted(sign: f64) -> (Predictive, Vec<f64>, Vec<Moments>) {
        let rng = &mut test_stream(92, 0);
        let moments = |mean: f64| Moments {
            mean,
            sd: 1.31 * mean.abs(),
            root: 1.0,
        };
        let means = Vec::from_iter((0..COUNT).map(|row| sign * (1 + row % 7) as f64));
        let y = Vec::from_iter(means.iter().map(|mean| mean * (normal(rng) - 0.5).exp()));
        let mut draw = |_| {
            let own = means.iter().map(|mean| mean * (1.0 + 0.05 * normal(rng)));
            Vec::from_iter(own.map(moments))
        };
        let found = fit_predictive(&y, &Vec::from_iter((0..8).map(&mut draw))).unwrap();
        (found, y, means.into_iter().map(moments).collect())
    }

    #[test]
    fn quantiles_hold_their_share_in_both_tails() {
        for sign in [1.0, -1.0] {
            let (found, y, moments) = fitted(sign);
            assert!(sign > 0.0 || found.log.is_none());
            assert_eq!(Predictive::unpack(&found.pack()).unwrap().unwrap(), found);
            for level in [0.02, 0.1, 0.5, 0.9, 0.98] {
                let noise = found.noise.quantile(level);
                let is_below = |(y, own): &(&f64, &Moments)| {
                    **y < Standardiser::new(**own, found.log).response(noise)
                };
                let share = y.iter().zip(&moments).filter(is_below).count() as f64 / COUNT as f64;
                let error = (level * (1.0 - level) / COUNT as f64).sqrt();
                assert!((share - level).abs() < 4.5 * error, "{share} for {level}");
            }
        }
    }
}
