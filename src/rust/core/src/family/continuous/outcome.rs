//! New responses under the stored draws of the spread and the shape.

use super::predictive::{Moments, Predictive, Standardiser};
use super::shape::{Density, Mixture};
use super::state::bounded;
use super::trend::Trend;
use crate::error::{intact, require, Error, Result};
use crate::family::link::Link;
use crate::family::outcome::{Observation, Outcome, Reading, Strata};
use crate::family::parameters::Draws;
use crate::random::Rng;

/// Each draw of a parameter that has `N` elements.
fn arrays<const N: usize>(draws: &Draws, name: &str) -> Result<Vec<[f64; N]>> {
    let elements = <[Vec<f64>; N]>::try_from(draws.vector(name, |_| true)?)
        .map_err(|_| Error::Damaged(format!("its draws of {name} are not valid")))?;
    Ok((0..draws.count)
        .map(|draw| std::array::from_fn(|k| elements[k][draw]))
        .collect())
}

/// The standard deviation of the noise in a row of weight 1, in place of the fitted value.
pub struct Spread(Vec<Trend>);

impl Spread {
    pub fn new(draws: &Draws) -> Result<Self> {
        let both = arrays(draws, ".knots")?
            .into_iter()
            .zip(arrays(draws, ".heights")?);
        Ok(Self(
            both.map(|(knots, heights)| Trend { knots, heights })
                .collect(),
        ))
    }

    /// `values` holds `cells` of the mean, and then as many of the spread's own predictor.
    fn at(&self, values: &[f64], cells: usize, cell: usize, draw: usize) -> f64 {
        let own = values.get(cells + cell).copied().unwrap_or(f64::NAN);
        (self.0[draw].at(values[cell]) + bounded(own)).exp()
    }
}

impl Link for Spread {
    fn to_response(&self, values: &mut Vec<f64>, cells: usize, draw_of: &dyn Fn(usize) -> usize) {
        for cell in 0..cells {
            values[cell] = self.at(values, cells, cell, draw_of(cell));
        }
        values.truncate(cells);
    }
}

pub struct Responses {
    spread: Spread,
    /// Those of the likelihood, each of variance 1.
    shapes: Vec<Density>,
    /// Those of new responses: the same, unless the draw's run estimated a skewed one.
    predictives: Vec<Predictive>,
    /// 1 or -1 if responses stop at zero and have this sign.
    sign: f64,
    strata: Strata<f64>,
}

impl Responses {
    pub fn new(draws: &Draws) -> Result<Self> {
        let (shifts, widths) = (arrays(draws, ".shifts")?, arrays(draws, ".widths")?);
        let mut shapes = Vec::new();
        for ((shares, shifts), widths) in arrays(draws, ".shares")?
            .into_iter()
            .zip(shifts)
            .zip(widths)
        {
            let mixture = Mixture {
                shares,
                shifts,
                widths,
            };
            intact(
                mixture.is_valid(),
                "its draws of the noise's shape are not valid",
            )?;
            // An average over shards does not keep the variance.
            shapes.push(mixture.at(1.0).standardised().at(1.0));
        }
        let skewed = match draws.has(".skewed") {
            true => draws.vector(".skewed", |_| true)?,
            false => Vec::new(),
        };
        let predictive = |(draw, shape): (usize, &Density)| {
            let own = Predictive::unpack(&Vec::from_iter(skewed.iter().map(|own| own[draw])))?;
            Ok(own.unwrap_or_else(|| Predictive {
                log: None,
                noise: shape.normals(),
            }))
        };
        let predictives = shapes.iter().enumerate().map(predictive);
        let predictives = predictives.collect::<Result<Vec<_>>>()?;
        let own = predictives.clone();
        Ok(Self {
            spread: Spread::new(draws)?,
            shapes,
            predictives,
            sign: draws.number(".sign", |_| true)?.iter().sum(),
            strata: Strata::new(draws.count, move |draw, [level, _]| {
                own[draw].noise.quantile(level)
            }),
        })
    }

    fn moments<'a>(
        &'a self,
        link: &'a [f64],
        weight: f64,
    ) -> impl ExactSizeIterator<Item = Moments> + 'a {
        let (draws, root) = (self.shapes.len(), weight.sqrt());
        let means = link.iter().take(draws).enumerate();
        means.map(move |(draw, &mean)| Moments {
            mean,
            sd: self.spread.at(link, draws, draw, draw),
            root,
        })
    }

    fn each<'a>(
        &'a self,
        link: &'a [f64],
        weight: f64,
    ) -> impl ExactSizeIterator<Item = (Standardiser, &'a Predictive)> {
        let both = self.moments(link, weight).zip(&self.predictives);
        both.map(|(moments, own)| (Standardiser::new(moments, own.log), own))
    }

    fn stopped(&self, response: f64) -> f64 {
        if self.sign * response < 0.0 {
            0.0
        } else {
            response
        }
    }
}

impl Outcome for Responses {
    fn log_densities(&self, link: &[f64], seen: Observation) -> Vec<f64> {
        let density = |(own, shape): (Moments, &Density)| {
            let map = Standardiser::new(own, None);
            shape.log_density(map.noise(seen.y)) + map.log_slope(seen.y)
        };
        let moments = self.moments(link, seen.weight);
        moments.zip(&self.shapes).map(density).collect()
    }

    fn chances_below(&self, link: &[f64], seen: Observation) -> Option<Vec<f64>> {
        let each = self.each(link, seen.weight);
        Some(
            each.map(|(map, own)| own.noise.cdf(map.noise(seen.y)))
                .collect(),
        )
    }

    fn simulate(&self, link: &[f64], weight: f64, rng: &mut Rng) -> Vec<f64> {
        self.each(link, weight)
            .map(|(map, own)| self.stopped(map.response(own.noise.draw(rng))))
            .collect()
    }

    fn predictive_interval(
        &self,
        link: &[f64],
        weight: f64,
        probs: [f64; 2],
        scratch: &mut Vec<f64>,
    ) -> Result<[f64; 2]> {
        require(weight > 0.0, "a prediction interval needs positive weights")?;
        let respond = |map: Standardiser, noise: &f64| self.stopped(map.response(*noise));
        self.strata.interval(
            self.each(link, weight).map(|own| own.0),
            respond,
            probs,
            Reading::Interpolated,
            scratch,
        )
    }
}
