//! Stored draws of f, and what is computed from them.

mod background;
mod draws;
mod effects;
mod halton;
mod importance;
mod packed;
mod predict;
mod samples;
mod summary;

use crate::basis::Factor;
use crate::design::{Encoder, Encoding};
use crate::error::{intact, Result};
use crate::kernel::Kernel;
pub use background::{Background, BackgroundDraw};
pub use effects::EffectsRequest;
pub use importance::{Importance, ImportanceRequest, Index};
pub use packed::Packed;
pub use summary::{Interval, Request, Summary};

/// A term over the consecutive draws in which it did not change. It is stored
/// and evaluated once for them all. The intercept is a term with no factors.
#[derive(Debug, Clone, PartialEq)]
pub struct KeptTerm {
    pub function: usize,
    pub first_draw: usize,
    /// One for each draw from the first, in the user's units.
    pub coefficients: Vec<f64>,
    pub factors: Vec<Factor>,
}

/// One run of one chain. Chains lie side by side, and shards on top of each other.
#[derive(Debug, Clone)]
pub struct Run {
    pub terms: Packed,
    pub first_draw: usize,
    pub weight: f64,
}

pub struct Model {
    pub encoding: Encoding,
    pub terms: Vec<KeptTerm>,
    pub background: Option<Background>,
    pub draws: usize,
    pub functions: usize,
    pub kernel: Kernel,
    /// Whether a term or the background reads each variable.
    pub used: Vec<bool>,
    clamp: bool,
}

impl Model {
    pub fn new(encoding: Encoding, runs: &[Run], draws: usize, functions: usize) -> Result<Self> {
        let stored: usize = runs.iter().map(|run| run.terms.numbers.len()).sum();
        intact(
            (1..=stored).contains(&draws.saturating_mul(functions)),
            "its count of draws is wrong",
        )?;
        let mut terms = Vec::new();
        // Every draw must have intercepts of total weight 1.
        let mut cover = vec![0.0; draws * functions];
        let mut used = vec![false; encoding.variables.len()];
        for run in runs {
            intact(
                run.first_draw < draws && run.terms.clamp == runs[0].terms.clamp,
                "its chains do not match",
            )?;
            for mut term in
                run.terms
                    .unpack(&encoding.variables, functions, draws - run.first_draw)?
            {
                term.first_draw += run.first_draw;
                term.coefficients
                    .iter_mut()
                    .for_each(|coefficient| *coefficient *= run.weight);
                term.factors
                    .iter()
                    .flat_map(Factor::variables)
                    .for_each(|v| used[v] = true);
                if term.factors.is_empty() {
                    let covered = &mut cover[term.function * draws + term.first_draw..]
                        [..term.coefficients.len()];
                    covered.iter_mut().for_each(|weight| *weight += run.weight);
                }
                terms.push(term);
            }
        }
        intact(
            cover.iter().all(|weight| (weight - 1.0).abs() < 1e-9),
            "some of its draws are missing",
        )?;
        let kernel = Kernel::detect()?;
        let background = Background::unpack(runs, &encoding, functions, draws, kernel)?;
        if background.is_some() {
            used.fill(true);
        }
        Ok(Self {
            encoding,
            terms,
            background,
            draws,
            functions,
            kernel,
            used,
            clamp: runs[0].terms.clamp,
        })
    }

    /// Encodes the variables that the terms read.
    pub fn encoder(&self) -> Encoder<'_> {
        Encoder::new(&self.encoding, Some(&self.used), self.clamp)
    }
}
