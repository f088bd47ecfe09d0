//! The chances of the grades, and new grades, from stored draws.

use super::widths::{are_increasing, with_ends, Stretches, MOST_BANDS};
use crate::error::{intact, Result};
use crate::family::link::Link;
use crate::family::math::normal::{cdf, log_mass};
use crate::family::outcome::{Observation, Outcome};
use crate::family::parameters::Draws;
use crate::random::{self, Rng};

/// Each draw's edges. An observed grade counts from 0, and a new one from 1, as classes do.
pub(super) struct Grades(Vec<Vec<f64>>);

impl Grades {
    pub fn new(draws: &Draws) -> Result<Self> {
        let cuts = draws.vector(if draws.has(".cut") { ".cut" } else { "cut" }, |_| true)?;
        let edges = |draw: usize| with_ends(cuts.iter().map(|cut| cut[draw]));
        let edges: Vec<Vec<f64>> = (0..draws.count).map(edges).collect();
        intact(
            edges.iter().all(|edges| are_increasing(edges)),
            "its cut points are out of order",
        )?;
        Ok(Self(edges))
    }

    fn count(&self) -> usize {
        self.0[0].len() - 1
    }

    /// The link and the edges of a cell, where `values` has so many `cells` of each predictor.
    fn at(
        &self,
        values: &[f64],
        cells: usize,
        cell: usize,
        draw: usize,
    ) -> (f64, impl Fn(usize) -> f64 + '_) {
        let widths = values[cell..]
            .iter()
            .step_by(cells)
            .skip(1)
            .take(MOST_BANDS);
        let (stretches, edges) = (Stretches::new(widths.copied()), &self.0[draw]);
        (values[cell], move |edge| stretches.edge(edges, edge))
    }

    /// The same for each draw of one row.
    fn each<'a>(
        &'a self,
        link: &'a [f64],
    ) -> impl Iterator<Item = (f64, impl Fn(usize) -> f64 + 'a)> + 'a {
        let draws = self.0.len();
        (0..draws).map(move |draw| self.at(link, draws, draw, draw))
    }
}

impl Link for Grades {
    fn outputs(&self, _: usize) -> usize {
        self.count()
    }

    fn to_response(&self, values: &mut Vec<f64>, cells: usize, draw_of: &dyn Fn(usize) -> usize) {
        let given = values.len();
        values.resize(given.max(cells * self.count()), 0.0);
        for cell in 0..cells {
            let (link, edge) = self.at(&values[..given], cells, cell, draw_of(cell));
            let mut last = [0.0, 1.0];
            for (grade, edge) in (1..=self.count()).map(edge).enumerate() {
                // The probabilities below and above the edge. The smaller one keeps its precision.
                let tail = match edge.is_finite() || link.is_nan() {
                    true => cdf(-(edge - link).abs()),
                    false => 0.0,
                };
                let (sides, chance) = if edge < link {
                    ([tail, 1.0 - tail], tail - last[0])
                } else {
                    ([1.0 - tail, tail], last[1] - tail)
                };
                (values[grade * cells + cell], last) = (chance.abs(), sides);
            }
        }
        values.truncate(cells * self.count());
    }
}

impl Outcome for Grades {
    fn log_densities(&self, link: &[f64], seen: Observation) -> Vec<f64> {
        let grade = seen.y as usize;
        let densities = self
            .each(link)
            .map(|(link, edge)| match grade < self.count() {
                true => seen.weight * log_mass(edge(grade) - link, edge(grade + 1) - link),
                false => f64::NAN,
            });
        densities.collect()
    }

    fn simulate(&self, link: &[f64], _: f64, rng: &mut Rng) -> Vec<f64> {
        let cuts = Vec::from_iter(1..self.count());
        let grades = self
            .each(link)
            .map(|(link, edge)| match link + random::normal(rng) {
                latent if latent.is_nan() => latent,
                latent => 1.0 + cuts.partition_point(|&cut| edge(cut) < latent) as f64,
            });
        grades.collect()
    }

    fn predictive_interval(
        &self,
        link: &[f64],
        _: f64,
        probs: [f64; 2],
        _: &mut Vec<f64>,
    ) -> Result<[f64; 2]> {
        let up_to = |grade: usize| {
            let chances = self.each(link).map(|(link, edge)| cdf(edge(grade) - link));
            chances.sum::<f64>() / self.0.len() as f64
        };
        let grades: Vec<usize> = (1..self.count()).collect();
        Ok(probs.map(|p| 1.0 + grades.partition_point(|&grade| up_to(grade) < p) as f64))
    }
}
