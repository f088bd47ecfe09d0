//! Ordered probit. The link plus standard normal noise falls between two cut points, which give the
//! category (a grade). One cut point is 0, and the others are learned. Weights count rows.
//! Any predictors after the first stretch the inner grades, row by row.

mod outcome;
mod widths;

use super::math::metropolis::Step;
use super::math::normal::{self, log_mass};
use super::math::truncated;
use super::parameters::Parameter;
use super::response::{is_count, unless_all_one, Response};
use super::settings::{GammaPrior, Settings, Standardisation};
use super::traits::{Cadence, Entry, Family, Local, Smooth};
use crate::error::{intact, require, Result};
use crate::random::{self, Rng};
use crate::regression::{Latents, Working};
use outcome::Grades;
use widths::{are_increasing, with_ends, Stretches, MOST_BANDS};

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| Ok(Box::new(Ordinal::new(response, settings)?)),
    link: |draws| Ok(Box::new(Grades::new(draws)?)),
    outcome: |draws| Ok(Box::new(Grades::new(draws)?)),
};

const MAX_GRADES: usize = 1000;
const STRETCHED_STEPS: f64 = 3.0;

struct Row {
    index: usize,
    count: f64,
    /// The link where f is 0.
    baseline: f64,
}

struct Ordinal {
    /// The rows of each grade, and their total count.
    grades: Vec<Vec<Row>>,
    totals: Vec<f64>,
    /// Each row's grade, and its place there.
    places: Vec<[usize; 2]>,
    bands: usize,
    /// Grade k lies from `edges[k]` to `edges[k + 1]`. The first and the last are infinite.
    edges: Vec<f64>,
    /// The index of the edge that is fixed at 0, to identify the intercept.
    anchor: usize,
    standardisation: Standardisation,
    prior: GammaPrior,
}

#[inline]
fn stretches(fitted: &[Vec<f64>], row: usize) -> Stretches {
    Stretches::new(fitted[1..].iter().map(|values| values[row]))
}

/// Whether all rows have the same edges.
fn is_flat(fitted: &[Vec<f64>]) -> bool {
    fitted[1..].iter().flatten().all(|&value| value == 0.0)
}

impl Ordinal {
    /// The response's form is the cut point that is 0, counted from 0.
    fn new(response: &Response, settings: &Settings) -> Result<Self> {
        let (classes, anchor) = (response.classes, response.form + 1);
        require(
            classes <= MAX_GRADES && anchor < classes,
            &format!("an ordinal response needs from 2 to {MAX_GRADES} grades"),
        )?;
        let bands = settings
            .predictors
            .saturating_sub(1)
            .min(classes - 2)
            .min(MOST_BANDS);
        let is_grade = |&y: &f64| is_count(y) && y < classes as f64;
        require(
            response.y.iter().all(is_grade),
            "a row's grade is not among the grades",
        )?;
        let (counts, mut totals) = (response.positive_weights()?, vec![0.0; classes]);
        for (&y, count) in response.y.iter().zip(&counts) {
            totals[y as usize] += count;
        }
        // A pseudo-count of 1/2 keeps the cut points apart around an empty grade.
        let (total, rows) = (totals.iter().sum::<f64>(), response.rows() as f64);
        let below = totals[..classes - 1].iter().scan(0.0, |sum, own| {
            *sum += (own / total * rows + 0.5) / (rows + 0.5 * classes as f64);
            Some(normal::quantile(*sum))
        });
        let mut edges = with_ends(below);
        let shift = edges[anchor];
        edges.iter_mut().for_each(|edge| *edge -= shift);
        let offset = response.offset.iter().sum::<f64>() / rows;
        let standardisation = settings.centered_at(0, -shift - offset);
        let mut grades: Vec<Vec<Row>> = (0..classes).map(|_| Vec::new()).collect();
        let baselines = response.baseline(standardisation.center);
        let mut places = Vec::with_capacity(baselines.len());
        for (index, baseline) in baselines.into_iter().enumerate() {
            let grade = response.y[index] as usize;
            places.push([grade, grades[grade].len()]);
            grades[grade].push(Row {
                index,
                count: counts[index],
                baseline,
            });
        }
        Ok(Self {
            grades,
            totals,
            places,
            bands,
            edges,
            anchor,
            standardisation,
            prior: settings.gaps,
        })
    }

    /// Each row of a grade, with the bounds of its noise.
    fn bounds<'a>(
        &'a self,
        grade: usize,
        edges: &'a [f64],
        fitted: &'a [Vec<f64>],
    ) -> impl Iterator<Item = (&'a Row, f64, f64)> {
        self.grades[grade].iter().map(move |row| {
            let (link, own) = (
                row.baseline + fitted[0][row.index],
                stretches(fitted, row.index),
            );
            let [lower, upper] = [grade, grade + 1].map(|edge| own.edge(edges, edge));
            (row, lower - link, upper - link)
        })
    }

    fn grade_likelihood(&self, grade: usize, edges: &[f64], fitted: &[Vec<f64>]) -> f64 {
        let rows = self.bounds(grade, edges, fitted);
        rows.map(|(row, lower, upper)| row.count * log_mass(lower, upper))
            .sum()
    }

    fn log_prior(&self, edges: &[f64]) -> f64 {
        let gaps = edges[1..edges.len() - 1].windows(2);
        gaps.map(|pair| (pair[1] - pair[0]).ln())
            .map(|log_gap| self.prior.log_density_of_log(log_gap) - log_gap)
            .sum()
    }

    /// A Metropolis step to `edges`. `kept` caches each grade's log likelihood.
    fn try_edges(
        &mut self,
        (step, log_jacobian): (Step, f64),
        edges: Vec<f64>,
        kept: &mut Vec<f64>,
        fitted: &[Vec<f64>],
        rng: &mut Rng,
    ) {
        if !are_increasing(&edges) {
            return;
        }
        let is_flat = is_flat(fitted);
        let likelihood = |k: usize| match is_flat && edges[k..k + 2] == self.edges[k..k + 2] {
            true => kept[k],
            false => self.grade_likelihood(k, &edges, fitted),
        };
        let found: Vec<f64> = (0..kept.len()).map(likelihood).collect();
        let gain = found.iter().zip(&*kept).map(|(new, old)| new - old).sum();
        let log_odds = self.log_prior(&edges) - self.log_prior(&self.edges) + log_jacobian;
        if step.is_accepted(gain, log_odds, rng) {
            (self.edges, *kept) = (edges, found);
        }
    }

    /// A rough posterior standard deviation of an edge, from its neighbours alone.
    fn proposal_sd(&self, edge: usize) -> f64 {
        let [below, above] = [edge - 1, edge].map(|grade| self.totals[grade] + 1.0);
        let width = self.edges[edge + 1] - self.edges[edge - 1];
        let between = width * (below * above / (below + above).powi(3)).sqrt();
        between.min(below.min(above).sqrt().recip())
    }

    /// Updates the cut points singly or scales them all, with the latent variables integrated out.
    fn update_cuts(&mut self, fitted: &[Vec<f64>], rng: &mut Rng) {
        let classes = self.grades.len();
        if classes == 2 {
            return;
        }
        let likelihood = |grade| self.grade_likelihood(grade, &self.edges, fitted);
        let mut kept: Vec<f64> = (0..classes).map(likelihood).collect();
        if random::uniform(rng) < 0.5 {
            let size = 2.0 / (1.0 + self.totals.iter().sum::<f64>()).sqrt();
            let log_stretch = size * random::normal(rng);
            let edges = self.edges.iter().map(|e| e * log_stretch.exp()).collect();
            let step = (Step::Stretch, (classes - 2) as f64 * log_stretch);
            return self.try_edges(step, edges, &mut kept, fitted, rng);
        }
        let anchor = self.anchor;
        // Under stretches each step reads all the rows, so many cut points take turns.
        let share = if is_flat(fitted) {
            1.0
        } else {
            STRETCHED_STEPS / classes as f64
        };
        for edge in (1..classes).filter(|&edge| edge != anchor) {
            if share < 1.0 && random::uniform(rng) > share {
                continue;
            }
            let mut edges = self.edges.clone();
            edges[edge] += 2.4 * self.proposal_sd(edge) * random::normal(rng);
            self.try_edges((Step::Cut, 0.0), edges, &mut kept, fitted, rng);
        }
    }

    /// Applies `value` to each row and the bounds of its noise, in the order of the rows.
    fn by_row(
        &self,
        fitted: &[Vec<f64>],
        mut value: impl FnMut(&Row, f64, f64) -> f64,
    ) -> Vec<f64> {
        let mut values = vec![0.0; self.places.len()];
        for grade in 0..self.grades.len() {
            for (row, lower, upper) in self.bounds(grade, &self.edges, fitted) {
                values[row.index] = value(row, lower, upper);
            }
        }
        values
    }
}

impl Smooth for Ordinal {
    /// The curvature is that in the edges, which is never negative.
    fn local(&self, predictor: usize, fitted: &[Vec<f64>], row: usize, value: f64) -> Local {
        let ([grade, place], band) = (self.places[row], predictor - 1);
        let at = |k: usize| {
            if k == predictor {
                value
            } else {
                fitted[k][row]
            }
        };
        let (own, row) = (
            Stretches::new((1..=self.bands).map(at)),
            &self.grades[grade][place],
        );
        let slopes = [grade, grade + 1].map(|edge| own.slope(&self.edges, edge, band));
        if slopes == [0.0; 2] {
            return Local::default();
        }
        let bounds =
            [grade, grade + 1].map(|edge| own.edge(&self.edges, edge) - row.baseline - at(0));
        let (height, mut gradient, mut curvature) = (log_mass(bounds[0], bounds[1]), 0.0, 0.0);
        for (side, sign) in [-1.0, 1.0].into_iter().enumerate() {
            if bounds[side].is_finite() {
                let pull = sign * slopes[side] * (normal::log_density(bounds[side]) - height).exp();
                gradient += pull;
                curvature += pull * slopes[side] * bounds[side];
            }
        }
        Local {
            value: row.count * height,
            gradient: row.count * gradient,
            curvature: row.count * (curvature + gradient * gradient).max(0.0),
        }
    }
}

impl Family for Ordinal {
    fn predictors(&self) -> usize {
        1 + self.bands
    }

    fn standardisation(&self, predictor: usize) -> Standardisation {
        let center = if predictor == 0 {
            self.standardisation.center
        } else {
            0.0
        };
        Standardisation {
            center,
            ..self.standardisation
        }
    }

    fn latents(&self, _: usize) -> Latents {
        Latents::Response
    }

    fn smooth(&self, predictor: usize) -> Option<&dyn Smooth> {
        (predictor > 0).then_some(self)
    }

    fn cadence(&self, predictor: usize) -> Cadence {
        if predictor == 0 {
            Cadence::EverySweep
        } else {
            Cadence::Periodic
        }
    }

    fn working(&self, predictor: usize) -> Working {
        let flat = [vec![0.0; self.places.len()]];
        let weights = self.by_row(&flat, |row, _, _| row.count.ceil());
        Working {
            response: self.by_row(&flat, |_, lower, upper| lower.max(0.0) + upper.min(0.0)),
            weights: if predictor == 0 {
                unless_all_one(weights.into_iter())
            } else {
                weights
            },
            noise_variance: 1.0,
        }
    }

    fn update(&mut self, k: usize, fitted: &[Vec<f64>], working: &mut Working, rng: &mut Rng) {
        if k > 0 {
            return;
        }
        self.update_cuts(fitted, rng);
        working.response = self.by_row(fitted, |row, lower, upper| {
            let errors = truncated::sum_between(rng, lower, upper, row.count);
            fitted[0][row.index] + errors / row.count.ceil()
        });
    }

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        self.by_row(fitted, |row, lower, upper| {
            row.count * log_mass(lower, upper)
        })
    }

    fn parameters(&self) -> Vec<Parameter> {
        let cuts = &self.edges[1..self.grades.len()];
        vec![Parameter::Vector("cut", cuts.to_vec())]
    }

    /// `cut` is at the mean stretch of each band, and `.cut` at none.
    fn traced(&self, fitted: &[Vec<f64>]) -> Vec<Parameter> {
        let mean = |values: &Vec<f64>| values.iter().sum::<f64>() / values.len() as f64;
        let (typical, cuts) = (
            Stretches::new(fitted[1..].iter().map(mean)),
            1..self.grades.len(),
        );
        let plain = Parameter::Vector(".cut", self.edges[cuts.clone()].to_vec());
        let cuts = Parameter::Vector(
            "cut",
            cuts.map(|cut| typical.edge(&self.edges, cut)).collect(),
        );
        [cuts]
            .into_iter()
            .chain((self.bands > 0).then_some(plain))
            .collect()
    }

    fn restore(&mut self, values: &[f64]) -> Result<()> {
        let edges = with_ends(values.iter().copied());
        let suit = edges.len() == self.edges.len() && edges[self.anchor] == 0.0;
        intact(
            suit && are_increasing(&edges),
            "a chain's cut points do not suit its grades",
        )?;
        self.edges = edges;
        Ok(())
    }
}
