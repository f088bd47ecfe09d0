//! The recorded draws of the terms.
//!
//! `codes` has, for each term: its first draw, number of draws and number of
//! factors. Each factor follows as its variable and then
//! - for a categorical variable, its members, 30 to a word;
//! - otherwise its partner + 1 (0 for none), whether the two are tied, its scale or else 2 + its
//!   cycle, its curve's two codes, and whether it has a value at missing inputs.
//!
//! `numbers` has, for each term, its coefficients; then for each numeric factor its curve's
//! numbers, its plane if it is oblique or its two weights on a cycle, and its value at missing inputs if it has one.

use super::basis::{Curve, Factor, Numeric, Oblique, Turn};
use super::tag::TAG;
use crate::design::{Scale, Variable};
use crate::error::{intact, Result};
use crate::reader::Reader;
use crate::record::Record;
use crate::whole::CeilDiv;

const WORD: usize = 30;

/// A term over the consecutive draws in which it did not change. It is stored
/// and evaluated once for them all.
#[derive(Debug, Clone, PartialEq)]
pub struct KeptTerm {
    pub predictor: usize,
    pub first_draw: usize,
    /// One for each draw from the first, in the user's units.
    pub coefficients: Vec<f64>,
    pub factors: Vec<Factor>,
}

/// Reads and validates stored terms.
pub struct Unpacker<'a> {
    pub codes: Reader<'a, i32>,
    pub numbers: Reader<'a, f64>,
    pub variables: &'a [Variable],
    /// Whether inputs are held within the training range.
    pub clamp: bool,
}

impl Unpacker<'_> {
    fn factor(&mut self) -> Result<Factor> {
        let variable = self.codes.index(self.variables.len())?;
        if self.variables[variable].levels > 0 {
            let states = self.variables[variable].states();
            let words = self.codes.take(states.ceil_div(WORD))?;
            let members = (0..states)
                .map(|level| words[level / WORD] >> (level % WORD) & 1 == 1)
                .collect();
            return Ok(Factor::Levels { variable, members });
        }
        let partner = self.codes.index(self.variables.len() + 1)?.checked_sub(1);
        let tied = self.codes.index(2)? == 1;
        let reading = self
            .codes
            .index(2 + self.variables[variable].shape.cycles.len())?;
        let scale = if reading == 1 {
            Scale::Even
        } else {
            Scale::Raw
        };
        let curve = Curve::read(&mut self.codes, &mut self.numbers)?;
        let mut oblique = None;
        if let Some(partner) = partner {
            intact(
                self.variables[partner].levels == 0,
                "a curve reads a categorical variable",
            )?;
            oblique = Some(Oblique {
                partner,
                plane: self.numbers.array()?,
                tied,
            });
        }
        let mut turn = None;
        if let Some(cycle) = reading.checked_sub(2) {
            turn = Some(Turn {
                cycle,
                weights: self.numbers.array()?,
            });
        }
        let missing = if self.codes.index(2)? == 1 {
            Some(self.numbers.number()?)
        } else {
            None
        };
        Ok(Factor::Numeric(
            Numeric::new(variable, oblique, scale, curve, missing, self.clamp).on(turn),
        ))
    }

    /// The next term, which must end within `draws`.
    pub fn term(&mut self, predictor: usize, draws: usize) -> Result<KeptTerm> {
        let first_draw = self.codes.index(draws)?;
        let count = self.codes.index(draws - first_draw + 1)?;
        let coefficients = self.numbers.take(count)?.to_vec();
        let order = self.codes.index(usize::MAX)?;
        let factors = (0..order).map(|_| self.factor()).collect::<Result<_>>()?;
        Ok(KeptTerm {
            predictor,
            first_draw,
            coefficients,
            factors,
        })
    }
}

struct Packer(Record);

impl Packer {
    fn push_codes<const N: usize>(&mut self, codes: [usize; N]) {
        self.0.codes.extend(codes.map(|code| code as i32));
    }

    fn push_factor(&mut self, factor: &Factor) {
        match factor {
            Factor::Levels { variable, members } => {
                self.push_codes([*variable]);
                let word = |bits: &[bool]| {
                    bits.iter()
                        .rev()
                        .fold(0, |word, &bit| word << 1 | i32::from(bit))
                };
                self.0.codes.extend(members.chunks(WORD).map(word));
            }
            Factor::Numeric(Numeric {
                variable,
                oblique,
                turn,
                scale,
                curve,
                missing,
                ..
            }) => {
                let partner = oblique.map_or(0, |oblique| oblique.partner + 1);
                let [kind, detail] = curve.write(&mut self.0.numbers);
                self.push_codes([
                    *variable,
                    partner,
                    usize::from(oblique.is_some_and(|oblique| oblique.tied)),
                    turn.map_or(*scale as usize, |own| 2 + own.cycle),
                    kind,
                    detail,
                    usize::from(missing.is_some()),
                ]);
                self.0
                    .numbers
                    .extend(oblique.iter().flat_map(|oblique| oblique.plane));
                self.0
                    .numbers
                    .extend(turn.iter().flat_map(|own| own.weights));
                self.0.numbers.extend(missing);
            }
            Factor::Plain(_) => unreachable!("a sampled term has no plain factor"),
        }
    }
}

/// The record of one predictor's terms.
pub fn pack<'a>(predictor: usize, terms: impl IntoIterator<Item = &'a KeptTerm>) -> Record {
    let mut packer = Packer(TAG.record(predictor, Vec::new()));
    for term in terms {
        packer.push_codes([term.first_draw, term.coefficients.len(), term.factors.len()]);
        packer.0.numbers.extend(&term.coefficients);
        term.factors
            .iter()
            .for_each(|factor| packer.push_factor(factor));
    }
    packer.0
}

/// The terms of a record, which must end within `draws`.
pub fn unpack(
    record: &Record,
    variables: &[Variable],
    clamp: bool,
    draws: usize,
) -> Result<Vec<KeptTerm>> {
    let mut from = Unpacker {
        codes: Reader::new(&record.codes),
        numbers: TAG.read(record)?,
        variables,
        clamp,
    };
    let mut terms = Vec::new();
    while !from.codes.is_empty() {
        terms.push(from.term(record.predictor, draws)?);
    }
    from.numbers.finish()?;
    Ok(terms)
}
