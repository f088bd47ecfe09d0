//! The terms that one predictor of one chain has now.

use super::basis::{evaluate, Factor};
use super::component::ComponentState;
use super::guide::{Guide, Screen};
use super::kept::{pack, KeptTerm};
use super::prior::{FactorSpec, Geometry, Monotonicity, TermsPrior};
use crate::design::{Block, Data, Scratch};
use crate::record::Record;
use crate::regression::{Column, Judge, Regression, Working};
use crate::simd::{Line, Simd};

/// What the terms of all chains know of the rows.
pub(crate) struct Shared<'a> {
    geometry: Geometry<'a>,
    /// Present where there are enough variables for guidance to pay.
    screen: Option<Screen>,
}

impl<'a> Shared<'a> {
    /// `guided` says whether any prior selects variables.
    pub fn new(data: &Data<'a>, guided: bool) -> Self {
        Self {
            geometry: Geometry::new(data.encoding, data.simd),
            screen: guided.then(|| Screen::new(data)).flatten(),
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Term {
    pub component: usize,
    pub specs: Vec<FactorSpec>,
    /// What each spec describes.
    pub factors: Vec<Factor>,
    /// Its place among the kept terms, if it is unchanged since the last kept draw.
    pub kept: Option<usize>,
}

pub(crate) struct Terms<'a> {
    pub prior: &'a TermsPrior,
    pub data: &'a Data<'a>,
    pub geometry: &'a Geometry<'a>,
    screen: Option<&'a Screen>,
    /// Term j is column `first + j` of the regression.
    pub terms: Vec<Term>,
    pub first: usize,
    /// Whether some coefficients may have to keep a sign.
    pub is_constrained: bool,
    pub components: Vec<ComponentState<'a>>,
    pub guide: Guide,
    /// The term on trial.
    pub candidate: Term,
    /// Whether a birth has been refused for want of room.
    pub capped: bool,
    /// The sum of the accepted moves' gains.
    pub gained: f64,
    /// The sum over the terms of log(1 + z^2 / 4), for their z-scores: their information, in nats.
    pub information: f64,
    kept: Vec<KeptTerm>,
}

/// The product of the factors, as a column of the regression.
#[inline]
pub(super) fn product(factors: &[Factor], simd: Simd) -> impl Column + '_ {
    move |block: &Block, scratch: &mut Scratch, out: &mut [Line]| {
        evaluate(simd, factors, block, scratch, out);
    }
}

impl<'a> Terms<'a> {
    /// No terms, after the `first` columns of other parts.
    pub fn new(
        prior: &'a TermsPrior,
        data: &'a Data<'a>,
        shared: &'a Shared<'a>,
        first: usize,
        half_range: Option<f64>,
    ) -> Self {
        let state = |own| ComponentState::new(own, &shared.geometry, own.phi.start(half_range));
        Self {
            prior,
            data,
            geometry: &shared.geometry,
            screen: shared.screen.as_ref(),
            terms: Vec::new(),
            first,
            is_constrained: prior.monotonicity != Monotonicity::Ignored
                && shared
                    .geometry
                    .variables
                    .iter()
                    .any(|own| own.shape.is_monotone()),
            components: prior.components.iter().map(state).collect(),
            guide: Guide::default(),
            candidate: Term::default(),
            capped: false,
            gained: 0.0,
            information: 0.0,
            kept: Vec::new(),
        }
    }

    #[inline]
    pub fn express(&self, component: usize, spec: &FactorSpec) -> Factor {
        let form = &self.prior.components[component].forms[spec.form];
        spec.express(form, self.geometry, self.data.clamp)
    }

    /// Adds a given term, outside a structural move.
    pub fn adopt(
        &mut self,
        regression: &mut Regression,
        component: usize,
        specs: Vec<FactorSpec>,
        coefficient: f64,
    ) {
        self.components[component].add_term(&specs);
        let factors: Vec<Factor> = specs
            .iter()
            .map(|spec| self.express(component, spec))
            .collect();
        regression.adopt(&product(&factors, self.data.simd), coefficient);
        self.terms.push(Term {
            component,
            specs,
            factors,
            kept: None,
        });
    }

    /// Components whose urns hold the terms of all these predictors, with the first's concentrations.
    pub fn pooled<'t>(all: impl Iterator<Item = &'t Self> + Clone) -> Vec<ComponentState<'a>>
    where
        'a: 't,
    {
        let empty = |(own, state): (&Self, &ComponentState<'a>)| {
            let mut new = ComponentState::new(state.prior, own.geometry, state.phi);
            new.variables.concentration = state.variables.concentration;
            new
        };
        let first = all.clone().take(1);
        let states = first.flat_map(|own| own.components.iter().map(move |state| (own, state)));
        let mut pooled = Vec::from_iter(states.map(empty));
        for term in all.flat_map(|own| &own.terms) {
            pooled[term.component].add_term(&term.specs);
        }
        pooled
    }

    /// Takes up the urns of [`Self::pooled`], or hands them back.
    pub fn swap_urns(&mut self, pooled: &mut [ComponentState<'a>]) {
        for (own, other) in self.components.iter_mut().zip(pooled) {
            own.swap_urns(other);
        }
    }

    /// The prior standard deviation of each term's coefficient.
    pub fn sds(&self) -> impl Iterator<Item = f64> + '_ {
        self.terms
            .iter()
            .map(|term| self.components[term.component].phi)
    }

    /// How many factors read each variable.
    pub fn usage(&self) -> Vec<f64> {
        let mut counts = vec![0.0; self.geometry.variables.len()];
        let factors = self.terms.iter().flat_map(|term| &term.factors);
        factors
            .flat_map(Factor::variables)
            .for_each(|v| counts[v] += 1.0);
        counts
    }

    /// Brings [`Self::information`] up to date, while the regression is ready for moves.
    pub fn measure(&mut self, regression: &Regression) {
        let columns = self.first..self.first + self.terms.len();
        self.information = columns.map(|j| (0.25 * regression.signal(j)).ln_1p()).sum();
    }

    /// Points the guide at the residual, if it has no direction yet or `again`.
    pub fn aim_guide(&mut self, working: &Working, fitted: &[f64], again: bool) {
        if let Some(screen) = self.screen.filter(|_| again || self.guide.is_empty()) {
            self.guide.refresh(screen, self.data.simd, working, fitted);
        }
    }

    /// The log prior odds of multiplying every phi and coefficient by `factor`, which
    /// leaves their ratios alone; `None` if a phi is fixed.
    pub fn log_odds_of_scaling(&self, factor: f64) -> Option<f64> {
        let each = |state: &ComponentState| {
            let prior = state.prior.phi;
            Some(prior.log_density(factor * state.phi)? - prior.log_density(state.phi)?)
        };
        self.components.iter().map(each).sum()
    }

    /// Records the draw with this index, its coefficients times `scale`.
    pub fn keep(&mut self, regression: &Regression, predictor: usize, draw: usize, scale: f64) {
        for (term, coefficient) in self
            .terms
            .iter_mut()
            .zip(&regression.coefficients[self.first..])
        {
            let place = *term.kept.get_or_insert_with(|| {
                self.kept.push(KeptTerm {
                    predictor,
                    first_draw: draw,
                    coefficients: Vec::new(),
                    factors: term.factors.clone(),
                });
                self.kept.len() - 1
            });
            self.kept[place].coefficients.push(scale * coefficient);
        }
    }

    pub fn kept(&self, predictor: usize) -> Record {
        pack(predictor, &self.kept)
    }
}
