//! A chain's state as plain numbers, so that it can go on later or on more rows.
//!
//! In order: the generator's position (two 40-bit halves), the sweep length,
//! the family's parameters, and then for each function its components' phi and
//! concentration, its background, its intercept and its terms.

use super::chain::Chain;
use super::function::Function;
use super::tally::SCALES;
use crate::error::{intact, Result};
use crate::prior::gene::COORDINATES;
use crate::prior::{Component, Gene};
use crate::reader::Reader;

const HALF: u32 = 40;

fn write_gene(gene: &Gene, out: &mut Vec<f64>) {
    let partner = gene.partner.map_or(0, |partner| partner + 1);
    out.extend([gene.variable, partner, gene.form, gene.scale as usize].map(|code| code as f64));
    out.extend(gene.point);
    out.extend(
        gene.members
            .iter()
            .flat_map(|members| members.iter())
            .map(|&member| f64::from(member)),
    );
}

impl Function<'_> {
    fn save(&self, out: &mut Vec<f64>) {
        for tally in &self.tallies {
            out.extend([tally.phi, tally.variables.concentration.min(f64::MAX)]);
        }
        out.extend([
            self.background.amplitude,
            self.background.loadings.len() as f64,
        ]);
        out.extend(&self.background.loadings);
        out.extend(&self.coefficients[..self.first]);
        out.push(self.terms.len() as f64);
        for (term, &coefficient) in self.terms.iter().zip(&self.coefficients[self.first..]) {
            out.extend([
                term.component as f64,
                coefficient,
                (term.genes.len() - 1) as f64,
            ]);
            term.genes.iter().for_each(|gene| write_gene(gene, out));
        }
    }

    fn read_gene(&self, component: &Component, reader: &mut Reader<f64>) -> Result<Gene> {
        let variables = self.problem.geometry.variables;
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
        Ok(Gene {
            variable,
            partner,
            form,
            scale,
            point,
            members,
        })
    }

    fn restore(&mut self, reader: &mut Reader<f64>) -> Result<()> {
        for tally in &mut self.tallies {
            let [phi, concentration] = reader.array()?;
            intact(
                phi > 0.0 && concentration > 0.0,
                "a chain's scales are not positive",
            )?;
            tally.phi = phi;
            if tally.variables.concentration.is_finite() {
                tally.variables.concentration = concentration;
            }
        }
        let (amplitude, modes) = (reader.number()?, self.problem.mode_columns.len());
        let stored = reader.index(usize::MAX)?;
        let mut loadings = reader.take(stored)?.to_vec();
        // Another kernel's rounding can move a mode across the cut-off.
        loadings.resize(modes, 0.0);
        self.set_background(amplitude.abs(), loadings);
        for intercept in &mut self.coefficients {
            *intercept = reader.number()?;
        }
        let prior = self.problem.prior;
        for _ in 0..reader.index(prior.max_terms + 1)? {
            let (index, coefficient) = (reader.index(prior.components.len())?, reader.number()?);
            let component = &prior.components[index];
            let order = reader.index(component.max_order())? + 1;
            let genes = (0..order)
                .map(|_| self.read_gene(component, reader))
                .collect::<Result<_>>()?;
            self.adopt(index, genes, coefficient);
        }
        Ok(())
    }
}

impl Chain<'_> {
    pub fn save(&self) -> Vec<f64> {
        let position = self.rng.get_word_pos();
        let mut out = vec![
            (position >> HALF) as f64,
            (position % (1 << HALF)) as f64,
            (self.sweep_length - 1) as f64,
        ];
        out.extend(self.family.parameters().iter().map(|parameter| parameter.1));
        self.functions
            .iter()
            .for_each(|function| function.save(&mut out));
        out
    }

    /// Puts a new chain in a saved state, trusting nothing in it.
    pub fn restore(&mut self, state: &[f64]) -> Result<()> {
        let reader = &mut Reader::new(state);
        let [high, low] = reader.array()?.map(|half| u128::from(half as u64));
        self.rng.set_word_pos(high << HALF | low);
        self.sweep_length = reader.index(1 << 24)? + 1;
        self.family
            .restore(reader.take(self.family.parameters().len())?)?;
        for (function, fitted) in self.functions.iter_mut().zip(&mut self.fitted) {
            function.restore(reader)?;
            function.write_fitted(fitted);
        }
        reader.finish()
    }
}
