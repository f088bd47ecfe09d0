//! One function f: its terms, their columns and the regression on them.

use super::columns::Columns;
use super::guide::Guide;
use super::moves::Background;
use super::problem::Problem;
use super::tally::Tally;
use crate::basis::Factor;
use crate::error::Result;
use crate::family::{Latents, Working};
use crate::linalg::{Collapsed, Products};
use crate::prior::Gene;
use crate::random::Rng;
use crate::threads::Progress;

/// No ridge falls below this share of the total weight. That bounds the
/// condition number, and binds only when the response has next to no noise.
const LEAST_RIDGE: f64 = 1e-11;

#[derive(Debug, Clone, Default)]
pub(super) struct Term {
    pub component: usize,
    pub genes: Vec<Gene>,
    /// What each gene expresses.
    pub factors: Vec<Factor>,
    /// Its place among the kept terms, if it is unchanged since the last kept draw.
    pub kept: Option<usize>,
}

pub(super) struct Function<'a> {
    pub problem: &'a Problem<'a>,
    /// Term j is column `first + j`; column 0 is the intercept, if there is one.
    pub terms: Vec<Term>,
    pub first: usize,
    pub tallies: Vec<Tally<'a>>,
    pub background: Background,
    pub guide: Guide,
    pub columns: Columns<'a>,
    pub system: Collapsed,
    /// One a column. Stale while structural moves run, which integrate them out.
    pub coefficients: Vec<f64>,
    pub noise_variance: f64,
    total_weight: f64,
    /// The term on trial and its inner products.
    pub candidate: Term,
    pub products: Products,
    /// Whether a birth has been refused for want of room.
    pub capped: bool,
    #[cfg(test)]
    pub fault: Option<super::fault::Fault>,
}

impl<'a> Function<'a> {
    /// The function with no terms.
    pub fn new(
        problem: &'a Problem<'a>,
        working: &Working,
        half_range: Option<f64>,
        threads: usize,
    ) -> Self {
        let components = problem.prior.components.iter();
        let mut function = Self {
            problem,
            terms: Vec::new(),
            first: usize::from(problem.prior.intercept_sd.is_some()),
            tallies: components
                .map(|c| Tally::new(c, problem.geometry, c.spread.start(half_range)))
                .collect(),
            background: Background::default(),
            guide: Guide::default(),
            columns: Columns::new(problem, threads),
            system: Collapsed::new(problem.geometry.kernel),
            coefficients: Vec::new(),
            noise_variance: working.noise_variance,
            total_weight: 0.0,
            candidate: Term::default(),
            products: Products::default(),
            capped: false,
            #[cfg(test)]
            fault: None,
        };
        function.set_weights(&working.weights);
        function.columns.set_response(&working.response);
        if function.first == 1 {
            function.write_column(0);
            function.coefficients.push(0.0);
        }
        function
    }

    fn set_weights(&mut self, weights: &[f64]) {
        self.columns.set_weights(weights);
        self.total_weight = if weights.is_empty() {
            self.problem.rows as f64
        } else {
            weights.iter().sum()
        };
    }

    /// Evaluates a column afresh, outside a collapsed move.
    pub fn write_column(&mut self, column: usize) {
        let factors = column
            .checked_sub(self.first)
            .map_or(&[][..], |j| &self.terms[j].factors);
        self.columns.try_out(factors, &mut self.products);
        self.columns.keep(column);
        self.system.record(column, &self.products);
    }

    #[inline]
    pub fn express(&self, component: usize, gene: &Gene) -> Factor {
        let prior = self.problem.prior;
        gene.express(
            &prior.components[component].forms[gene.form],
            self.problem.geometry,
            prior.clamp,
        )
    }

    /// Adds a given term, outside a collapsed move.
    pub fn adopt(&mut self, component: usize, genes: Vec<Gene>, coefficient: f64) {
        self.tallies[component].add_term(&genes);
        let factors = genes
            .iter()
            .map(|gene| self.express(component, gene))
            .collect();
        self.terms.push(Term {
            component,
            genes,
            factors,
            kept: None,
        });
        self.write_column(self.coefficients.len());
        self.coefficients.push(coefficient);
    }

    /// sigma^2 / sd^2 for a coefficient of this prior standard deviation.
    #[inline]
    pub fn ridge(&self, sd: f64) -> f64 {
        (self.noise_variance / (sd * sd)).max(LEAST_RIDGE * self.total_weight)
    }

    /// Takes up what the family has changed, and readies the structural moves.
    pub fn load(&mut self, working: &Working, changed: Latents, progress: &Progress) -> Result<()> {
        self.noise_variance = working.noise_variance;
        if changed != Latents::None {
            let mut response = working.response.clone();
            self.background.add_to(-1.0, &mut response);
            self.columns.set_response(&response);
        }
        if changed == Latents::Response {
            self.columns.cross(&mut self.products);
            self.system
                .cross_mut()
                .copy_from_slice(&self.products.columns);
        } else if changed == Latents::ResponseAndWeights {
            self.set_weights(&working.weights);
            for column in 0..self.system.size() {
                progress.check()?;
                self.columns.products_of(column, &mut self.products);
                self.system.record(column, &self.products);
            }
        }
        let term_sds = self
            .terms
            .iter()
            .map(|term| self.tallies[term.component].phi);
        let sds = self.problem.prior.intercept_sd.into_iter().chain(term_sds);
        let ridges: Vec<f64> = sds.map(|sd| self.ridge(sd)).collect();
        self.system.factorise(&ridges);
        Ok(())
    }

    /// Draws the coefficients given the terms, and writes f at the rows.
    pub fn draw_coefficients(&mut self, fitted: &mut [f64], rng: &mut Rng) {
        self.system
            .draw(self.noise_variance.sqrt(), rng, &mut self.coefficients);
        self.write_fitted(fitted);
    }

    pub fn write_fitted(&mut self, fitted: &mut [f64]) {
        self.columns.combine(&self.coefficients, fitted);
        self.background.add_to(1.0, fitted);
    }

    /// Every acceptance ratio passes through here, so that tests can spoil one.
    #[cfg(not(test))]
    #[inline]
    pub fn log_ratio(&self, _: super::moves::Move, gain: f64, odds: f64) -> f64 {
        if odds == 1.0 {
            gain
        } else {
            gain + odds.ln()
        }
    }
}
