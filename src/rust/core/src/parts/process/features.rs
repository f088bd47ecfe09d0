//! What the process can measure distances in. Each feature has a relevance of its own.
//!
//! A stored relevance means nothing without these rules, so changing them needs a new
//! version of the part's records.

use crate::design::{Block, Encoding, Scale, Variable, Warp};
use crate::random;
use crate::simd::flat;

/// Levels are equally far apart up to this many, and nearly so beyond.
const MOST_AXES: usize = 16;
/// The least standard deviation, as a share of the range, by which a feature is divided.
const LEAST_SD: f64 = 0.1;

#[derive(Debug, Clone)]
enum Reading {
    Number {
        warp: Option<Warp>,
        center: f64,
        sd: f64,
    },
    /// A point on the circle of one of the variable's cycles.
    Cycle(usize),
    Gap,
    /// The coordinates of each level.
    Levels(Vec<f32>),
}

/// One or more coordinates. The squared distance of two random rows is about 2 or less.
#[derive(Debug, Clone)]
pub struct Feature {
    pub variable: usize,
    pub width: usize,
    reading: Reading,
}

fn warped(warp: Option<Warp>, raw: f64) -> f64 {
    warp.map_or(raw, |warp| warp.at(raw))
}

fn number(variable: &Variable, reference: &[f64], warp: Option<Warp>) -> Reading {
    let seen = reference.iter().filter(|x| !x.is_nan());
    let values: Vec<f64> = seen
        .map(|&x| warped(warp, variable.scaled(x, Scale::Raw)))
        .collect();
    let count = values.len().max(1) as f64;
    let center = values.iter().sum::<f64>() / count;
    let variance = values
        .iter()
        .map(|value| (value - center).powi(2))
        .sum::<f64>()
        / count;
    let sd = variance
        .sqrt()
        .max(LEAST_SD * (warped(warp, 1.0) - warped(warp, 0.0)));
    Reading::Number { warp, center, sd }
}

fn levels(variable: usize, count: usize) -> Feature {
    let width = if count == 2 { 1 } else { count.min(MOST_AXES) };
    let rng = &mut random::stream([0; 32], 0);
    let mut table = Vec::with_capacity(count * width);
    for level in 0..count {
        if count == 2 {
            table.push(2.0 * level as f32 - 1.0);
        } else if level < width {
            table.extend((0..width).map(|axis| f32::from(axis == level)));
        } else {
            let side = (width as f32).sqrt().recip();
            table.extend((0..width).map(|_| {
                if random::uniform(rng) < 0.5 {
                    side
                } else {
                    -side
                }
            }));
        }
    }
    Feature {
        variable,
        width,
        reading: Reading::Levels(table),
    }
}

/// A number is a feature as it is, again warped if it has a long tail, by its gaps, and in
/// each of its cycles. The process would break the direction of a monotone one, and never reads it.
pub fn features(encoding: &Encoding) -> Vec<Feature> {
    let mut all = Vec::new();
    for (v, variable) in encoding.variables.iter().enumerate() {
        if variable.levels > 0 {
            all.extend((variable.states() > 1).then(|| levels(v, variable.states())));
            continue;
        }
        if variable.shape.is_monotone() {
            continue;
        }
        let has_trend = !variable.shape.is_periodic;
        let reading = |warp| number(variable, encoding.reference().column(v), warp);
        let readings = [
            (variable.values.len() > 1 && has_trend).then(|| reading(None)),
            variable.warp().filter(|_| has_trend).map(Some).map(reading),
            (variable.gaps && !variable.values.is_empty()).then_some(Reading::Gap),
        ];
        all.extend(readings.into_iter().flatten().map(|reading| Feature {
            variable: v,
            width: 1,
            reading,
        }));
        all.extend((0..variable.shape.cycles.len()).map(|cycle| Feature {
            variable: v,
            width: 2,
            reading: Reading::Cycle(cycle),
        }));
    }
    all
}

impl Feature {
    /// What it reads of its variable: `value`, `warped`, `cycle` or `missing`.
    pub fn kind(&self) -> &'static str {
        match self.reading {
            Reading::Number { warp: Some(_), .. } => "warped",
            Reading::Cycle(_) => "cycle",
            Reading::Gap => "missing",
            _ => "value",
        }
    }

    /// Writes each row's coordinates at the start of its `stride` places, which hold zeros.
    pub fn write(&self, block: &Block, out: &mut [f32], stride: usize) {
        match &self.reading {
            Reading::Number { warp, center, sd } => {
                let raw = &flat(block.column(self.variable, Scale::Raw))[..block.rows()];
                for (out, &raw) in out.iter_mut().step_by(stride).zip(raw) {
                    *out = ((warped(*warp, raw) - center) / sd) as f32;
                }
            }
            Reading::Cycle(cycle) => {
                for (axis, values) in block.circle(self.variable, *cycle).into_iter().enumerate() {
                    for (out, &value) in out[axis..]
                        .iter_mut()
                        .step_by(stride)
                        .zip(&flat(values)[..block.rows()])
                    {
                        *out = value as f32;
                    }
                }
            }
            Reading::Gap => block
                .gaps(self.variable)
                .iter()
                .for_each(|row| out[row * stride] = 2.0),
            Reading::Levels(table) => {
                for (out, &level) in out.chunks_mut(stride).zip(block.levels(self.variable)) {
                    out[..self.width]
                        .copy_from_slice(&table[level as usize * self.width..][..self.width]);
                }
            }
        }
    }
}
