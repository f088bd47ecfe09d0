//! Some draws of f at observed rows, and their differences when a few columns change.

use super::draws::{coefficients, HELD_VALUES};
use super::model::Model;
use crate::design::{evenly_spaced, Block, Encoder, Table};
use crate::error::{require, Result};
use crate::parts::terms::basis::Factor;
use crate::parts::terms::kept::KeptTerm;
use crate::parts::{Detail, Wanted};
use crate::simd::{flat, Line};
use crate::threads::{self, Progress};
use crate::whole::CeilDiv;

pub struct Change<'a> {
    pub columns: Vec<usize>,
    /// Their new values at every row.
    pub values: Table<'a>,
}

impl Change<'_> {
    /// Trades its columns between the two blocks.
    fn exchange(&self, block: &mut Block, other: &mut Block) {
        self.columns.iter().for_each(|&v| block.exchange(v, other));
    }
}

impl Model {
    /// A block of the changed columns alone. `table` is a copy of `x`, and is left as one.
    fn changed(&self, x: Table, table: &mut [f64], change: &Change) -> Result<Block> {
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
        let new = Encoder::new(&self.encoding, Some(&chosen), self.clamp)
            .block(Table::new(table, x.columns())?, &Vec::from_iter(0..rows));
        for &v in &change.columns {
            table[v * rows..][..rows].copy_from_slice(x.column(v));
        }
        Ok(new)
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
        let base = [self.encoder().block(x, &Vec::from_iter(0..x.rows()))];
        let surfaces_at = |blocks: &[Block]| {
            self.clamped_surfaces(blocks, wanted, Detail::Functions, threads, progress)
        };
        let (unchanged, base) = (surfaces_at(&base)?.concat(), &base[0]);
        let mut out =
            Vec::with_capacity((changes.len() + 1) * self.predictors * draws.len() * x.rows());
        let mut append = |sums: &[Line]| {
            sums.chunks(base.lines())
                .for_each(|draw| out.extend(&flat(draw)[..x.rows()]));
        };
        let mut sums = unchanged.clone();
        self.add_terms(live.iter().copied(), base, wanted, &mut sums, progress)?;
        append(&sums);
        let moves_surface = |change: &Change| {
            change
                .columns
                .iter()
                .any(|&v| self.surfaces.iter().any(|own| own.reads(v)))
        };
        // Only a surface needs a whole block for each change. For the terms, a thread changes its one.
        for changes in changes.chunks((HELD_VALUES / (3 * table.len())).max(threads)) {
            let (mut tasks, mut whole) = (Vec::new(), Vec::new());
            for change in changes {
                progress.check()?;
                let new = self.changed(x, &mut table, change)?;
                if moves_surface(change) {
                    let mut block = base.clone();
                    change.exchange(&mut block, &mut new.clone());
                    whole.push(block);
                }
                tasks.push((change, new, None));
            }
            let moving = tasks.iter_mut().filter(|task| moves_surface(task.0));
            for (task, mut sums) in moving.zip(surfaces_at(&whole)?) {
                self.simd.add_scaled(-1.0, &unchanged, &mut sums);
                task.2 = Some(sums);
            }
            let shares = tasks
                .chunks_mut(changes.len().ceil_div(threads.max(1)))
                .collect();
            let all = threads::map(shares, threads, progress, |tasks| {
                let (mut block, mut all) = (base.clone(), Vec::new());
                for (change, new, surfaces) in tasks {
                    let reads = |term: &&KeptTerm| {
                        let mut read = term.factors.iter().flat_map(Factor::variables);
                        read.any(|v| change.columns.contains(&v))
                    };
                    let readers: Vec<&KeptTerm> = live.iter().copied().filter(reads).collect();
                    let mut before = vec![Line::default(); unchanged.len()];
                    let mut sums = surfaces.take().unwrap_or_else(|| before.clone());
                    self.add_terms(
                        readers.iter().copied(),
                        &block,
                        wanted,
                        &mut before,
                        progress,
                    )?;
                    change.exchange(&mut block, new);
                    self.add_terms(readers, &block, wanted, &mut sums, progress)?;
                    change.exchange(&mut block, new);
                    self.simd.add_scaled(-1.0, &before, &mut sums);
                    all.push(sums);
                }
                Ok(all)
            })?;
            all.iter().flatten().for_each(|sums| append(sums));
        }
        Ok(out)
    }
}
