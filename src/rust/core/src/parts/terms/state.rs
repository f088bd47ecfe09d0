//! The terms' state as plain numbers: each component's phi and concentration,
//! the number of terms, and then each term.

use super::component::SCALES;
use super::current::{product, Terms};
use super::prior::spec::COORDINATES;
use super::prior::{Component, FactorSpec};
use super::tag::TAG;
use crate::design::{Encoding, Variable};
use crate::error::{intact, Result};
use crate::reader::Reader;
use crate::record::Record;
use crate::regression::Regression;

fn write_spec(spec: &FactorSpec, out: &mut Vec<f64>) {
    let partner = spec.partner.map_or(0, |partner| partner + 1);
    out.extend([spec.variable, partner, spec.form, spec.scale as usize].map(|code| code as f64));
    out.extend(spec.point);
    out.extend(
        spec.members
            .iter()
            .flat_map(|members| members.iter())
            .map(|&member| f64::from(member)),
    );
}

impl Terms<'_> {
    pub fn save(&self, predictor: usize, regression: &Regression) -> Record {
        let mut out = Vec::new();
        for state in &self.components {
            out.extend([state.phi, state.variables.concentration.min(f64::MAX)]);
        }
        out.push(self.terms.len() as f64);
        for (term, &coefficient) in self
            .terms
            .iter()
            .zip(&regression.coefficients[self.first..])
        {
            out.extend([
                term.component as f64,
                coefficient,
                (term.specs.len() - 1) as f64,
            ]);
            term.specs
                .iter()
                .for_each(|spec| write_spec(spec, &mut out));
        }
        TAG.record(predictor, out)
    }

    /// A state that was saved under an earlier encoding, without the terms whose variables have
    /// changed their kind.
    pub fn carry(&self, record: &Record, earlier: &Encoding) -> Result<Record> {
        let (reader, present) = (&mut TAG.read(record)?, self.geometry.variables);
        intact(
            earlier.variables.len() == present.len(),
            "its predictors have changed",
        )?;
        let mut out = reader.take(2 * self.components.len())?.to_vec();
        let place = out.len();
        out.push(0.0);
        for _ in 0..reader.index(usize::MAX)? {
            let (index, coefficient) = (reader.index(self.components.len())?, reader.number()?);
            let component = &self.prior.components[index];
            let order = reader.index(component.max_order())?;
            let (mut term, mut lasts) = (vec![index as f64, coefficient, order as f64], true);
            for _ in 0..=order {
                let mut spec = Self::read_spec(&earlier.variables, component, reader)?;
                let (old, new) = (&earlier.variables[spec.variable], &present[spec.variable]);
                lasts &= (old.levels == 0) == (new.levels == 0) && old.levels <= new.levels;
                lasts &= old.shape.cycles.len() == new.shape.cycles.len();
                spec.members = spec.members.map(|members| {
                    let is_member = |state: usize| match state < new.levels {
                        true => state < old.levels && members[state],
                        false => old.gaps && members[old.levels],
                    };
                    (0..new.states()).map(is_member).collect()
                });
                write_spec(&spec, &mut term);
            }
            if lasts {
                out[place] += 1.0;
                out.extend(term);
            }
        }
        Ok(TAG.record(record.predictor, out))
    }

    fn read_spec(
        variables: &[Variable],
        component: &Component,
        reader: &mut Reader<f64>,
    ) -> Result<FactorSpec> {
        let variable = reader.index(variables.len())?;
        let partner = reader.index(variables.len() + 1)?.checked_sub(1);
        let (form, scale) = (
            reader.index(component.forms.len())?,
            SCALES[reader.index(2)?],
        );
        let point: [f64; COORDINATES] = reader.array()?;
        intact(
            point.iter().all(|x| (0.0..=1.0).contains(x)),
            "a chain's knots are out of range",
        )?;
        let mut members = None;
        if variables[variable].levels > 0 {
            members = Some(
                reader
                    .take(variables[variable].states())?
                    .iter()
                    .map(|&member| member != 0.0)
                    .collect(),
            );
        }
        Ok(FactorSpec {
            variable,
            partner,
            form,
            scale,
            point,
            members,
        })
    }

    /// Evaluates again the columns that the regression has vacated.
    pub fn refill(&self, regression: &mut Regression) {
        for (j, term) in (self.first..).zip(&self.terms) {
            regression.refill(j, &product(&term.factors, self.data.simd));
        }
    }

    /// Validates and restores a saved state. There must be no terms yet.
    pub fn restore(&mut self, regression: &mut Regression, record: &Record) -> Result<()> {
        let reader = &mut TAG.read(record)?;
        for state in &mut self.components {
            let [phi, concentration] = reader.array()?;
            intact(
                phi > 0.0 && concentration > 0.0,
                "a chain's scales are not positive",
            )?;
            state.phi = phi;
            if state.variables.concentration.is_finite() {
                state.variables.concentration = concentration;
            }
        }
        let prior = self.prior;
        for _ in 0..reader.index(prior.max_terms + 1)? {
            let (index, coefficient) = (reader.index(prior.components.len())?, reader.number()?);
            let component = &prior.components[index];
            let order = reader.index(component.max_order())? + 1;
            let specs = (0..order)
                .map(|_| Self::read_spec(self.geometry.variables, component, reader))
                .collect::<Result<_>>()?;
            self.adopt(regression, index, specs, coefficient);
        }
        reader.finish()
    }
}
