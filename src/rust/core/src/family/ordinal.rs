//! Ordered probit. The link plus standard normal noise falls between two cut points, which give the
//! category (a grade). One cut point is 0, and the others are learned. Weights count rows.

use super::link::Link;
use super::math::metropolis::Step;
use super::math::normal::{self, cdf, log_mass};
use super::math::truncated;
use super::outcome::{Observation, Outcome};
use super::parameters::{Draws, Parameter};
use super::response::{is_count, unless_all_one, Response};
use super::settings::{GammaPrior, Settings, Standardisation};
use super::traits::{Entry, Family};
use crate::error::{intact, require, Result};
use crate::random::{self, Rng};
use crate::regression::{Latents, Working};

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| Ok(Box::new(Ordinal::new(response, settings)?)),
    link: |draws| Ok(Box::new(Grades::new(draws)?)),
    outcome: |draws| Ok(Box::new(Grades::new(draws)?)),
};

const MAX_GRADES: usize = 1000;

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
    /// Grade k lies from `edges[k]` to `edges[k + 1]`. The first and the last are infinite.
    edges: Vec<f64>,
    /// The index of the edge that is fixed at 0, to identify the intercept.
    anchor: usize,
    standardisation: Standardisation,
    prior: GammaPrior,
}

fn with_ends(cuts: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let below = [f64::NEG_INFINITY].into_iter();
    below.chain(cuts).chain([f64::INFINITY]).collect()
}

fn are_increasing(edges: &[f64]) -> bool {
    edges.windows(2).all(|pair| pair[0] < pair[1])
}

impl Ordinal {
    /// The response's form is the cut point that is 0, counted from 0.
    fn new(response: &Response, settings: &Settings) -> Result<Self> {
        let (classes, anchor) = (response.classes, response.form + 1);
        require(
            classes <= MAX_GRADES && anchor < classes,
            &format!("an ordinal response needs from 2 to {MAX_GRADES} grades"),
        )?;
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
        for (index, baseline) in baselines.into_iter().enumerate() {
            grades[response.y[index] as usize].push(Row {
                index,
                count: counts[index],
                baseline,
            });
        }
        Ok(Self {
            grades,
            totals,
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
        edges: &[f64],
        fitted: &'a [f64],
    ) -> impl Iterator<Item = (&'a Row, f64, f64)> {
        let (lower, upper) = (edges[grade], edges[grade + 1]);
        self.grades[grade].iter().map(move |row| {
            let link = row.baseline + fitted[row.index];
            (row, lower - link, upper - link)
        })
    }

    fn grade_likelihood(&self, grade: usize, edges: &[f64], fitted: &[f64]) -> f64 {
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
        fitted: &[f64],
        rng: &mut Rng,
    ) {
        if !are_increasing(&edges) {
            return;
        }
        let likelihood = |k: usize| match edges[k..k + 2] == self.edges[k..k + 2] {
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
    fn update_cuts(&mut self, fitted: &[f64], rng: &mut Rng) {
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
        for edge in (1..classes).filter(|&edge| edge != anchor) {
            let mut edges = self.edges.clone();
            edges[edge] += 2.4 * self.proposal_sd(edge) * random::normal(rng);
            self.try_edges((Step::Cut, 0.0), edges, &mut kept, fitted, rng);
        }
    }

    /// Applies `value` to each row and the bounds of its noise, in the order of the rows.
    fn by_row(&self, fitted: &[f64], mut value: impl FnMut(&Row, f64, f64) -> f64) -> Vec<f64> {
        let mut values = vec![0.0; fitted.len()];
        for grade in 0..self.grades.len() {
            for (row, lower, upper) in self.bounds(grade, &self.edges, fitted) {
                values[row.index] = value(row, lower, upper);
            }
        }
        values
    }
}

impl Family for Ordinal {
    fn standardisation(&self, _: usize) -> Standardisation {
        self.standardisation
    }

    fn latents(&self, _: usize) -> Latents {
        Latents::Response
    }

    fn working(&self, _: usize) -> Working {
        let flat = vec![0.0; self.grades.iter().map(Vec::len).sum()];
        Working {
            response: self.by_row(&flat, |_, lower, upper| lower.max(0.0) + upper.min(0.0)),
            weights: unless_all_one(self.by_row(&flat, |row, _, _| row.count.ceil()).into_iter()),
            noise_variance: 1.0,
        }
    }

    fn update(&mut self, _: usize, fitted: &[Vec<f64>], working: &mut Working, rng: &mut Rng) {
        let fitted = &fitted[0];
        self.update_cuts(fitted, rng);
        working.response = self.by_row(fitted, |row, lower, upper| {
            let errors = truncated::sum_between(rng, lower, upper, row.count);
            fitted[row.index] + errors / row.count.ceil()
        });
    }

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        self.by_row(&fitted[0], |row, lower, upper| {
            row.count * log_mass(lower, upper)
        })
    }

    fn parameters(&self) -> Vec<Parameter> {
        let cuts = &self.edges[1..self.grades.len()];
        vec![Parameter::Vector("cut", cuts.to_vec())]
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

/// Each draw's edges. An observed grade counts from 0, and a new one from 1, as classes do.
struct Grades(Vec<Vec<f64>>);

impl Grades {
    fn new(draws: &Draws) -> Result<Self> {
        let cuts = draws.vector("cut", |_| true)?;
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
}

impl Link for Grades {
    fn outputs(&self, _: usize) -> usize {
        self.count()
    }

    fn to_response(&self, values: &mut Vec<f64>, cells: usize, draw_of: &dyn Fn(usize) -> usize) {
        values.resize(cells * self.count(), 0.0);
        for cell in 0..cells {
            let (link, mut last) = (values[cell], [0.0, 1.0]);
            for (grade, &edge) in self.0[draw_of(cell)][1..].iter().enumerate() {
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
    }
}

impl Outcome for Grades {
    fn log_densities(&self, link: &[f64], seen: Observation) -> Vec<f64> {
        let density = |(link, edges): (&f64, &Vec<f64>)| {
            let own = edges.windows(2).nth(seen.y as usize);
            own.map_or(f64::NAN, |own| {
                seen.weight * log_mass(own[0] - link, own[1] - link)
            })
        };
        link.iter().zip(&self.0).map(density).collect()
    }

    fn simulate(&self, link: &[f64], _: f64, rng: &mut Rng) -> Vec<f64> {
        let grade = |(link, edges): (&f64, &Vec<f64>)| match link + random::normal(rng) {
            latent if latent.is_nan() => latent,
            latent => edges.partition_point(|&edge| edge < latent).max(1) as f64,
        };
        link.iter().zip(&self.0).map(grade).collect()
    }

    fn predictive_interval(
        &self,
        link: &[f64],
        _: f64,
        probs: [f64; 2],
        _: &mut Vec<f64>,
    ) -> Result<[f64; 2]> {
        let up_to = |grade: usize| {
            let draws = link.iter().zip(&self.0);
            let chances = draws.map(|(link, edges)| cdf(edges[grade] - link));
            chances.sum::<f64>() / link.len() as f64
        };
        let grades: Vec<usize> = (1..self.count()).collect();
        Ok(probs.map(|p| 1.0 + grades.partition_point(|&grade| up_to(grade) < p) as f64))
    }
}
