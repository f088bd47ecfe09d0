//! New times to an event. A censored or late row has the likelihood of what was seen of it.

use super::curves::{Curves, Quantity};
use super::steps::{interval_of, HazardDraws};
use crate::error::Result;
use crate::family::outcome::{Observation, Outcome};
use crate::random::{exponential, Rng};

impl HazardDraws {
    /// For each draw, `read` of the cumulative hazard over the row and of the hazard at its end.
    fn map_draws(
        &self,
        link: &[f64],
        seen: Observation,
        read: impl Fn(f64, f64) -> f64,
    ) -> Vec<f64> {
        let (overlaps, mut rates) = (self.overlaps(seen.entry, seen.y), Vec::new());
        let last = interval_of(&self.cuts, seen.y);
        let of_draw = |draw| {
            self.rates(link, draw, &mut rates);
            let total = rates.iter().zip(&overlaps).map(|(rate, time)| rate * time);
            read(total.sum(), rates[last])
        };
        (0..self.count).map(of_draw).collect()
    }
}

impl Outcome for HazardDraws {
    fn log_densities(&self, link: &[f64], seen: Observation) -> Vec<f64> {
        self.map_draws(link, seen, |total, rate| {
            let event = if seen.upper == seen.y { rate.ln() } else { 0.0 };
            seen.weight * (event - total)
        })
    }

    fn chances_below(&self, link: &[f64], seen: Observation) -> Option<Vec<f64>> {
        (seen.upper == seen.y).then(|| self.map_draws(link, seen, |total, _| -(-total).exp_m1()))
    }

    fn simulate(&self, link: &[f64], _: f64, rng: &mut Rng) -> Vec<f64> {
        let curves = Curves::new(std::slice::from_ref(self), Quantity::Quantile, &[], 0.0);
        let totals = curves.totals(link);
        let each = totals.iter();
        each.map(|own| curves.time_of(own, exponential(rng)))
            .collect()
    }

    fn predictive_interval(
        &self,
        link: &[f64],
        _: f64,
        probs: [f64; 2],
        _: &mut Vec<f64>,
    ) -> Result<[f64; 2]> {
        let curves = Curves::new(std::slice::from_ref(self), Quantity::Quantile, &[], 0.0);
        let totals = curves.totals(link);
        Ok(probs.map(|p| curves.predictive_quantile(&totals, p)))
    }
}
