//! Kept terms as flat vectors: the part of a saved fit that holds the draws.
//!
//! `codes` has, for each term: its function, first draw, number of draws and
//! number of factors. Each factor follows as its variable and then
//! - for a categorical variable, its members, 30 to a word;
//! - otherwise its partner + 1 (0 for none), whether the two are tied, its scale,
//!   shape and degree, and whether it has a value for gaps.
//!
//! `numbers` has, for each term, its coefficients; then for each spline its
//! knots, its plane if it is oblique, and its value for gaps if it has one.

use super::KeptTerm;
use crate::basis::{Curve, Factor, Oblique, Shape, Spline};
use crate::design::{Scale, Variable};
use crate::error::{intact, Result};
use crate::reader::Reader;
use crate::whole::CeilDiv;

const WORD: usize = 30;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Packed {
    pub codes: Vec<i32>,
    pub numbers: Vec<f64>,
    /// See [`super::Background`].
    pub background: Vec<f64>,
    /// Whether inputs are held within the training range.
    pub clamp: bool,
}

struct Unpacker<'a> {
    codes: Reader<'a, i32>,
    numbers: Reader<'a, f64>,
    variables: &'a [Variable],
    clamp: bool,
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
        let scale = [Scale::Raw, Scale::Rank][self.codes.index(2)?];
        let (shape, degree) = (
            Shape::ALL[self.codes.index(Shape::ALL.len())?],
            self.codes.index(4)?,
        );
        let (stored, mut knots) = (self.numbers.take(shape.knot_count(degree))?, [0.0; 5]);
        intact(
            stored.windows(2).all(|pair| pair[0] <= pair[1])
                && stored.iter().all(|knot| knot.abs() < 1e6),
            "a spline's knots are out of order",
        )?;
        knots[..stored.len()].copy_from_slice(stored);
        let mut oblique = None;
        if let Some(partner) = partner {
            intact(
                self.variables[partner].levels == 0,
                "a spline reads a categorical variable",
            )?;
            oblique = Some(Oblique {
                partner,
                plane: self.numbers.array()?,
                tied,
            });
        }
        let missing = if self.codes.index(2)? == 1 {
            Some(self.numbers.number()?)
        } else {
            None
        };
        Ok(Factor::Spline(Spline::new(
            variable,
            oblique,
            scale,
            Curve::new(shape, degree, knots),
            missing,
            self.clamp,
        )))
    }
}

impl Packed {
    pub fn new(terms: &[KeptTerm], clamp: bool) -> Self {
        let mut packed = Self {
            clamp,
            ..Self::default()
        };
        for term in terms {
            packed.push_codes([
                term.function,
                term.first_draw,
                term.coefficients.len(),
                term.factors.len(),
            ]);
            packed.numbers.extend(&term.coefficients);
            term.factors
                .iter()
                .for_each(|factor| packed.push_factor(factor));
        }
        packed
    }

    fn push_codes<const N: usize>(&mut self, codes: [usize; N]) {
        self.codes.extend(codes.map(|code| code as i32));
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
                self.codes.extend(members.chunks(WORD).map(word));
            }
            Factor::Spline(Spline {
                variable,
                oblique,
                scale,
                curve,
                missing,
                ..
            }) => {
                let partner = oblique.map_or(0, |oblique| oblique.partner + 1);
                self.push_codes([
                    *variable,
                    partner,
                    usize::from(oblique.is_some_and(|oblique| oblique.tied)),
                    *scale as usize,
                    curve.shape as usize,
                    curve.degree,
                    usize::from(missing.is_some()),
                ]);
                self.numbers
                    .extend(&curve.knots[..curve.shape.knot_count(curve.degree)]);
                self.numbers
                    .extend(oblique.iter().flat_map(|oblique| oblique.plane));
                self.numbers.extend(missing);
            }
        }
    }

    /// Reads the terms back, trusting nothing. They must fit within `draws`.
    pub fn unpack(
        &self,
        variables: &[Variable],
        functions: usize,
        draws: usize,
    ) -> Result<Vec<KeptTerm>> {
        let mut from = Unpacker {
            codes: Reader::new(&self.codes),
            numbers: Reader::new(&self.numbers),
            variables,
            clamp: self.clamp,
        };
        let mut terms = Vec::new();
        while !from.codes.is_empty() {
            let (function, first_draw) = (from.codes.index(functions)?, from.codes.index(draws)?);
            let coefficients = from
                .numbers
                .take(from.codes.index(draws - first_draw + 1)?)?
                .to_vec();
            let order = from.codes.index(64)?;
            let mut factors = Vec::with_capacity(order);
            for _ in 0..order {
                factors.push(from.factor()?);
            }
            terms.push(KeptTerm {
                function,
                first_draw,
                coefficients,
                factors,
            });
        }
        from.numbers.finish()?;
        Ok(terms)
    }
}
