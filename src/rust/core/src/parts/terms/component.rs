//! One component's current terms, as its prior sees them, and proposals from it.
//!
//! A proposal adds its labels to the Pólya urns and gives its prior over its proposal probability.
//! Withdrawing undoes that, in reverse order, and gives the same ratio. The ratio is 1 unless the
//! guide, an informed proposal of variables, is in use.

use super::guide::Guide;
use crate::design::Scale;
use crate::parts::terms::prior::{
    subset, Component, FactorSpec, Geometry, Urn, VariablePrior, Weights,
};
use crate::random::{self, Rng};

/// The probability that a variable is proposed by the guide, and not by the prior.
const GUIDED: f64 = 0.25;
pub(super) const SCALES: [Scale; 2] = [Scale::Raw, Scale::Even];

pub(crate) struct ComponentState<'a> {
    pub prior: &'a Component,
    geometry: &'a Geometry<'a>,
    pub count: usize,
    /// The standard deviation of the coefficients.
    pub phi: f64,
    pub orders: Urn,
    pub forms: Urn,
    pub scales: Urn,
    pub obliques: Urn,
    pub variables: Urn,
}

impl<'a> ComponentState<'a> {
    pub fn new(component: &'a Component, geometry: &'a Geometry<'a>, phi: f64) -> Self {
        let variables = geometry.variables.len();
        let concentration = match component.variables {
            VariablePrior::Distinct => f64::INFINITY,
            VariablePrior::Learned { .. } => (variables as f64).min(10.0),
        };
        Self {
            prior: component,
            geometry,
            count: 0,
            phi,
            orders: Urn::new(&component.order_weights),
            forms: Urn::new(&component.form_weights),
            scales: Urn::new(&component.scale_weights),
            obliques: Urn::new(&component.oblique_weights),
            variables: Urn::new(&Weights {
                shares: vec![1.0 / variables as f64; variables],
                concentration,
            }),
        }
    }

    /// Trades urns with another state of the same prior.
    pub fn swap_urns(&mut self, other: &mut Self) {
        std::mem::swap(self, other);
        std::mem::swap(&mut self.count, &mut other.count);
        std::mem::swap(&mut self.phi, &mut other.phi);
    }

    fn each_label(&mut self, spec: &FactorSpec, apply: impl Fn(&mut Urn, usize)) {
        apply(&mut self.forms, spec.form);
        apply(&mut self.scales, spec.scale as usize);
        apply(&mut self.obliques, usize::from(spec.partner.is_some()));
        apply(&mut self.variables, spec.variable);
        if let Some(partner) = spec.partner {
            apply(&mut self.variables, partner);
        }
    }

    pub fn add_spec(&mut self, spec: &FactorSpec) {
        self.each_label(spec, Urn::add);
    }

    pub fn remove_spec(&mut self, spec: &FactorSpec) {
        self.each_label(spec, Urn::remove);
    }

    /// Adds the spec to the urns. Gives the prior probability of its variable, and that of its
    /// form, scale and partner, which is 1 for a subset of levels.
    pub fn add_scoring(&mut self, spec: &FactorSpec) -> [f64; 2] {
        let variable = self.variables.probability(spec.variable);
        self.variables.add(spec.variable);
        let labels = self.forms.probability(spec.form)
            * self.scales.probability(spec.scale as usize)
            * self
                .obliques
                .probability(usize::from(spec.partner.is_some()))
            * spec
                .partner
                .map_or(1.0, |partner| self.variables.probability(partner));
        self.variables.remove(spec.variable);
        self.add_spec(spec);
        [variable, if spec.members.is_some() { 1.0 } else { labels }]
    }

    pub fn add_term(&mut self, specs: &[FactorSpec]) {
        self.count += 1;
        self.orders.add(specs.len() - 1);
        specs.iter().for_each(|spec| self.add_spec(spec));
    }

    pub fn remove_term(&mut self, specs: &[FactorSpec]) {
        self.count -= 1;
        self.orders.remove(specs.len() - 1);
        specs.iter().for_each(|spec| self.remove_spec(spec));
    }

    fn is_guided(&self, guide: &Guide) -> bool {
        self.prior.variables != VariablePrior::Distinct && !guide.is_empty()
    }

    fn variable_ratio(&self, variable: usize, guide: &Guide) -> f64 {
        if !self.is_guided(guide) {
            return 1.0;
        }
        let prior = self.variables.probability(variable);
        prior / ((1.0 - GUIDED) * prior + GUIDED * guide.probability(variable))
    }

    /// `siblings` are the term's other factors.
    pub fn propose_variable(
        &mut self,
        siblings: &[FactorSpec],
        guide: &Guide,
        rng: &mut Rng,
    ) -> (usize, f64) {
        let guided = self.is_guided(guide) && random::uniform(rng) < GUIDED;
        let mut variable = if guided {
            guide.draw(rng)
        } else {
            self.variables.peek(rng)
        };
        while self.prior.variables == VariablePrior::Distinct
            && siblings.iter().any(|spec| spec.variable == variable)
        {
            variable = self.variables.peek(rng);
        }
        let ratio = self.variable_ratio(variable, guide);
        self.variables.add(variable);
        (variable, ratio)
    }

    pub fn withdraw_variable(&mut self, variable: usize, guide: &Guide) -> f64 {
        self.variables.remove(variable);
        self.variable_ratio(variable, guide)
    }

    /// Partners come from the urn alone, which favours variables in use.
    pub fn propose_partner(&mut self, rng: &mut Rng) -> Option<usize> {
        (self.obliques.draw(rng) == 1).then(|| self.variables.draw(rng))
    }

    pub fn withdraw_partner(&mut self, partner: Option<usize>) {
        self.obliques.remove(usize::from(partner.is_some()));
        if let Some(partner) = partner {
            self.variables.remove(partner);
        }
    }

    /// Gives the spec a variable, and a fresh subset if that is categorical.
    pub fn assign(&self, spec: &mut FactorSpec, variable: usize, rng: &mut Rng) {
        let table = &self.geometry.variables[variable];
        spec.variable = variable;
        spec.members = (table.levels > 0).then(|| subset::draw(table.states(), rng));
    }

    /// Draws the rest of a factor whose variable is already in the urn.
    pub fn complete_spec(&mut self, variable: usize, rng: &mut Rng) -> FactorSpec {
        let mut spec = FactorSpec {
            variable,
            partner: self.propose_partner(rng),
            form: self.forms.draw(rng),
            scale: SCALES[self.scales.draw(rng)],
            point: std::array::from_fn(|_| random::uniform(rng)),
            members: None,
        };
        self.assign(&mut spec, variable, rng);
        spec
    }

    pub fn propose_spec(
        &mut self,
        siblings: &[FactorSpec],
        guide: &Guide,
        rng: &mut Rng,
    ) -> (FactorSpec, f64) {
        let (variable, ratio) = self.propose_variable(siblings, guide, rng);
        (self.complete_spec(variable, rng), ratio)
    }

    pub fn withdraw_spec(&mut self, spec: &FactorSpec, guide: &Guide) -> f64 {
        self.forms.remove(spec.form);
        self.scales.remove(spec.scale as usize);
        self.withdraw_partner(spec.partner);
        self.withdraw_variable(spec.variable, guide)
    }

    pub fn propose_term(
        &mut self,
        specs: &mut Vec<FactorSpec>,
        guide: &Guide,
        rng: &mut Rng,
    ) -> f64 {
        self.count += 1;
        specs.clear();
        (0..self.orders.draw(rng) + 1)
            .map(|_| {
                let (spec, ratio) = self.propose_spec(specs, guide, rng);
                specs.push(spec);
                ratio
            })
            .product()
    }

    pub fn withdraw_term(&mut self, specs: &[FactorSpec], guide: &Guide) -> f64 {
        self.count -= 1;
        self.orders.remove(specs.len() - 1);
        specs
            .iter()
            .rev()
            .map(|spec| self.withdraw_spec(spec, guide))
            .product()
    }
}
