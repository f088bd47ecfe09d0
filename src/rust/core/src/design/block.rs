//! A block of rows, encoded as the factors of a term read them.

pub(super) mod edge;
mod mix;

use super::donors::Donors;
use super::encoding::Encoding;
use super::table::Table;
use super::variable::Scale;
use crate::simd::{flat, flat_mut, lines, Line, WIDTH};
use crate::whole::CeilDiv;
use std::f64::consts::TAU;
use std::sync::OnceLock;

/// Bound on an unclamped input, in training ranges, which keeps its polynomials finite.
const MAX_UNCLAMPED: f64 = 1e6;

#[derive(Debug, Clone, Default)]
struct Column {
    /// Indexed by [`Scale`]; empty for a categorical or unused variable.
    scaled: [Vec<Line>; 2],
    /// The cosine and then the sine of the place in each cycle.
    circles: Vec<Vec<Line>>,
    /// Level codes from 0, with missing as the last; empty for a numeric or unused variable.
    levels: Vec<u32>,
    /// The rows where a numeric variable was missing and has been imputed.
    gaps: Vec<usize>,
    /// The raw values before clamping; empty if it changed none.
    unclamped: Vec<f64>,
    /// The training median, on the raw scale.
    median: f64,
}

impl Column {
    /// Every number that it has for each row.
    fn numbers(&self) -> impl Iterator<Item = &Vec<Line>> {
        self.scaled.iter().chain(&self.circles)
    }

    /// The places for the numbers of another column.
    fn places_for(&mut self, other: &Self) -> impl Iterator<Item = &mut Vec<Line>> {
        self.circles.resize(other.circles.len(), Vec::new());
        self.scaled.iter_mut().chain(&mut self.circles)
    }
}

#[derive(Debug, Clone)]
pub struct Block {
    rows: usize,
    columns: Vec<Column>,
}

impl Block {
    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn lines(&self) -> usize {
        self.rows.ceil_div(WIDTH)
    }

    #[inline]
    pub fn column(&self, variable: usize, scale: Scale) -> &[Line] {
        &self.columns[variable].scaled[scale as usize]
    }

    /// The cosine and the sine of a variable's place in one of its cycles.
    #[inline]
    pub fn circle(&self, variable: usize, cycle: usize) -> [&[Line]; 2] {
        [0, 1].map(|k| &self.columns[variable].circles[2 * cycle + k][..])
    }

    /// A number on the raw scale, also beyond the training range.
    pub fn unclamped(&self, variable: usize) -> &[f64] {
        match &self.columns[variable].unclamped[..] {
            [] => &flat(self.column(variable, Scale::Raw))[..self.rows],
            values => values,
        }
    }

    #[inline]
    pub fn levels(&self, variable: usize) -> &[u32] {
        &self.columns[variable].levels
    }

    #[inline]
    pub fn gaps(&self, variable: usize) -> &[usize] {
        &self.columns[variable].gaps
    }

    /// The rows where either raw value was clamped, each with the pair clamped jointly instead:
    /// moved straight towards its medians until both are in range.
    pub fn clamp_pair(&self, pair: [usize; 2]) -> impl Iterator<Item = (usize, [f64; 2])> + '_ {
        let columns = pair.map(|v| &self.columns[v]);
        let rows = columns[0].unclamped.len().max(columns[1].unclamped.len());
        (0..rows).filter_map(move |row| {
            let (mut share, mut moved) = (1.0_f64, false);
            let offsets = columns.map(|column| {
                let held = flat(&column.scaled[Scale::Raw as usize])[row];
                let value = column.unclamped.get(row).copied().unwrap_or(held);
                let clamped = value.clamp(0.0, 1.0);
                moved |= value != held;
                if value != clamped {
                    share = share.min((clamped - column.median) / (value - column.median));
                }
                value - column.median
            });
            moved.then(|| (row, [0, 1].map(|k| columns[k].median + share * offsets[k])))
        })
    }
}

/// Working space for whatever computes a column on a block.
#[derive(Debug, Clone, Default)]
pub struct Scratch {
    pub input: Vec<Line>,
    pub held: Vec<f64>,
}

/// Turns rows in the user's units into blocks.
pub struct Encoder<'a> {
    pub encoding: &'a Encoding,
    /// The variables to encode, if not all.
    used: Option<&'a [bool]>,
    clamp: bool,
    donors: OnceLock<Donors<'a>>,
}

impl<'a> Encoder<'a> {
    pub fn new(encoding: &'a Encoding, used: Option<&'a [bool]>, clamp: bool) -> Self {
        Self {
            encoding,
            used,
            clamp,
            donors: OnceLock::new(),
        }
    }

    pub fn donors(&self) -> &Donors<'a> {
        self.donors.get_or_init(|| Donors::new(self.encoding))
    }

    /// Encodes rows of a table that has passed [`Encoding::check`]. A categorical variable may have
    /// missing values only if it had some in training.
    pub fn block(&self, x: Table, rows: &[usize]) -> Block {
        let mut nearest: Vec<Option<Vec<usize>>> = vec![None; rows.len()];
        let mut columns = vec![Column::default(); x.columns()];
        for (v, (column, variable)) in columns.iter_mut().zip(&self.encoding.variables).enumerate()
        {
            if self.used.is_some_and(|used| !used[v]) {
                continue;
            }
            let values = x.column(v);
            if variable.levels > 0 {
                let code = |x: f64| {
                    if x.is_nan() {
                        variable.states() as u32 - 1
                    } else {
                        x as u32 - 1
                    }
                };
                column.levels = rows.iter().map(|&row| code(values[row])).collect();
                continue;
            }
            let (mut raw, mut even) = (lines(rows.len()), lines(rows.len()));
            column.circles = vec![raw.clone(); 2 * variable.shape.cycles.len()];
            for (i, &row) in rows.iter().enumerate() {
                let mut value = values[row];
                if value.is_nan() {
                    let nearest = nearest[i].get_or_insert_with(|| self.donors().nearest(x, row));
                    value = self.donors().fill(nearest, v);
                    column.gaps.push(i);
                }
                flat_mut(&mut raw)[i] = variable
                    .scaled(value, Scale::Raw)
                    .clamp(-MAX_UNCLAMPED, MAX_UNCLAMPED);
                flat_mut(&mut even)[i] = variable.scaled(value, Scale::Even);
                if !column.circles.is_empty() {
                    let phases = variable.shape.phases(value);
                    for (circle, phase) in column.circles.chunks_mut(2).zip(phases) {
                        let (sin, cos) = (TAU * phase).sin_cos();
                        flat_mut(&mut circle[0])[i] = cos;
                        flat_mut(&mut circle[1])[i] = sin;
                    }
                }
            }
            if self.clamp && !flat(&raw).iter().all(|x| (0.0..=1.0).contains(x)) {
                column.unclamped = flat(&raw)[..rows.len()].to_vec();
                flat_mut(&mut raw)
                    .iter_mut()
                    .for_each(|x| *x = x.clamp(0.0, 1.0));
            }
            column.median = variable.scaled(variable.quantile(0.5), Scale::Raw);
            column.scaled = [raw, even];
        }
        Block {
            rows: rows.len(),
            columns,
        }
    }
}
