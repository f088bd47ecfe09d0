//! Some draws of f at observed rows, and their differences when a few columns change.

use super::draws::coefficients;
use super::model::Model;
use crate::design::{evenly_spaced, Block, Encoder, Table};
use crate::error::{require, Result};
use crate::parts::terms::basis::Factor;
use crate::parts::terms::kept::KeptTerm;
use crate::parts::Wanted;
use crate::simd::{flat, Line};
use crate::threads::{self, Progress};

pub struct Change<'a> {
    pub columns: Vec<usize>,
    /// Their new values at every row.
    pub values: Table<'a>,
}

impl Model {
    /// The rows of `x` after a change. `table` is a copy of `x`, and is left as one.
    fn changed(&self, x: Table, table: &mut [f64], base: &Block, change: &Change) -> Result<Block> {
        let (rows, mut chosen) = (x.rows(), vec![false; x.columns()]);
        require(
            change.values.rows() == rows
                && change.values.columns() == change.columns.len()
                && change.columns.iter().all(|&v| v < x.columns()),
            "a change does not match the rows",
        )?;
        for (j, &v) in change.columns.iter().enumerate() {
            let (variable, values) = (&self.encoding.variables[v], change.values.column(j));
            self.encoding.check_column(v, values)?;
            chosen[v] = self.used[v];
            // A NaN keeps the row's own value, unless the variable had missing values in training.
            for (to, &from) in table[v * rows..].iter_mut().zip(values) {
                *to = if from.is_nan() && !variable.gaps {
                    *to
                } else {
                    from
                };
            }
        }
        let mut new = Encoder::new(&self.encoding, Some(&chosen), self.clamp)
            .block(Table::new(table, x.columns())?, &Vec::from_iter(0..rows));
        let mut block = base.clone();
        for &v in &change.columns {
            block.exchange(v, &mut new);
            table[v * rows..][..rows].copy_from_slice(x.column(v));
        }
        Ok(block)
    }

    /// f at `x`, and then its difference under each change: rows by at most `draws` draws by
    /// predictors. The difference is exactly 0 in a draw that reads none of the columns.
    pub fn changes(
        &self,
        x: Table,
        changes: &[Change],
        draws: usize,
        threads: usize,
        progress: &Progress,
    ) -> Result<Vec<f64>> {
        self.check_averaged(x)?;
        let draws = evenly_spaced(self.draws, draws.max(1));
        let wanted = Wanted::Draws(&draws);
        let is_live = |term: &&KeptTerm| coefficients(term, wanted).next().is_some();
        let live: Vec<&KeptTerm> = self.terms.iter().filter(is_live).collect();
        let mut table: Vec<f64> = (0..x.columns())
            .flat_map(|v| x.column(v))
            .copied()
            .collect();
        let mut blocks = vec![self.encoder().block(x, &Vec::from_iter(0..x.rows()))];
        for change in changes {
            progress.check()?;
            blocks.push(self.changed(x, &mut table, &blocks[0], change)?);
        }
        let surfaces = self.clamped_surfaces(&blocks, wanted, true, threads, progress)?;
        let (base, unchanged) = (&blocks[0], surfaces[0].clone());
        let tasks = blocks.iter().zip(surfaces).enumerate().collect();
        let all = threads::map(tasks, threads, progress, |(place, (block, mut sums))| {
            let Some(change) = place.checked_sub(1).map(|place| &changes[place]) else {
                self.add_terms(live.iter().copied(), block, wanted, &mut sums, progress)?;
                return Ok(sums);
            };
            let reads = |term: &&KeptTerm| {
                let mut read = term.factors.iter().flat_map(Factor::variables);
                read.any(|v| change.columns.contains(&v))
            };
            let readers: Vec<&KeptTerm> = live.iter().copied().filter(reads).collect();
            let mut before = unchanged.clone();
            self.add_terms(readers.iter().copied(), base, wanted, &mut before, progress)?;
            self.add_terms(readers, block, wanted, &mut sums, progress)?;
            self.simd.add_scaled(-1.0, &before, &mut sums);
            Ok(sums)
        })?;
        let mut out = Vec::with_capacity(all.len() * self.predictors * draws.len() * x.rows());
        for sums in all {
            let add = |draw: &[Line]| out.extend(&flat(draw)[..x.rows()]);
            sums.chunks(base.lines()).for_each(add);
        }
        Ok(out)
    }
}
