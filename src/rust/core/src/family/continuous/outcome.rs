//! New responses under the stored draws of the spread and the shape.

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
    /// Each of variance 1.
    shapes: Vec<Density>,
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
        let own = shapes.clone();
        Ok(Self {
            spread: Spread::new(draws)?,
            shapes,
            sign: draws.number(".sign", |_| true)?.iter().sum(),
            strata: Strata::new(draws.count, move |draw, [level, _]| {
                own[draw].quantile(level)
            }),
        })
    }

    /// Each draw's mean, standard deviation and shape.
    fn each<'a>(
        &'a self,
        link: &'a [f64],
        weight: f64,
    ) -> impl ExactSizeIterator<Item = (f64, f64, &'a Density)> {
        let (draws, root) = (self.shapes.len(), weight.sqrt());
        let shapes = self.shapes.iter().zip(link).enumerate();
        shapes.map(move |(draw, (shape, &mean))| {
            (mean, self.spread.at(link, draws, draw, draw) / root, shape)
        })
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
        self.each(link, seen.weight)
            .map(|(mean, sd, shape)| shape.log_density((seen.y - mean) / sd) - sd.ln())
            .collect()
    }

    fn chances_below(&self, link: &[f64], seen: Observation) -> Option<Vec<f64>> {
        let each = self.each(link, seen.weight);
        Some(
            each.map(|(mean, sd, shape)| shape.cdf((seen.y - mean) / sd))
                .collect(),
        )
    }

    fn simulate(&self, link: &[f64], weight: f64, rng: &mut Rng) -> Vec<f64> {
        self.each(link, weight)
            .map(|(mean, sd, shape)| self.stopped(mean + sd * shape.draw(rng)))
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
        let respond = |(mean, sd, _), noise: &f64| self.stopped(mean + sd * noise);
        self.strata.interval(
            self.each(link, weight),
            respond,
            probs,
            Reading::Interpolated,
            scratch,
        )
    }
}
