//! The records of a fit's runs, read back as one model.

use super::saved::{count_shards, unpack_columns, unpack_groups, unpack_surfaces, Saved};
use crate::design::{Block, Encoder, Encoding, OwnedTable, Scratch};
use crate::error::{intact, require, Result};
use crate::memory;
use crate::parts::groups::KeptGroups;
use crate::parts::terms::basis::{evaluate, Factor};
use crate::parts::terms::kept::KeptTerm;
use crate::parts::{Batch, Detail, LeftOut, Rest, Surface, Wanted};
use crate::simd::{lines, Line, Simd};
use crate::threads::Progress;
use std::mem::size_of;
use std::ops::Range;
use std::sync::Arc;

/// The most lines of values for which surfaces are summed apart.
const MOST_APART: usize = 1 << 17;

pub struct Model {
    pub encoding: Encoding,
    /// An intercept is a term with no factors.
    pub terms: Vec<KeptTerm>,
    /// The factors of all terms.
    pub factors: usize,
    /// The parts that are not columns.
    pub surfaces: Vec<Box<dyn Surface>>,
    /// They are among the surfaces too.
    groups: Vec<Arc<KeptGroups>>,
    pub draws: usize,
    pub predictors: usize,
    pub simd: Simd,
    /// Whether any part reads each variable.
    pub used: Vec<bool>,
    /// Whether f reads each flexible variable clamped. Linear terms and cycles go on by themselves.
    pub(super) clamped: Vec<bool>,
    pub(super) clamp: bool,
    pub(super) extrapolate: bool,
    pub(super) skips_shifts: bool,
    runs: Vec<Place>,
    /// The rows of each shard, column by column.
    shards: Vec<OwnedTable>,
    shard_weight: f64,
}

/// Where one run lies in a model.
struct Place {
    shard: usize,
    draws: Range<usize>,
    terms: Range<usize>,
    /// The predictors whose columns show a common shift: those whose surfaces could least cancel it.
    witnesses: Vec<usize>,
}

impl Model {
    /// Trusts nothing in `saved`.
    pub fn new(saved: Saved) -> Result<Self> {
        let shard_weight = 1.0 / count_shards(&saved)? as f64;
        let sound = saved
            .shards
            .iter()
            .all(|&x| saved.encoding.check_fitted(x).is_ok());
        intact(sound, "its rows do not match its predictors")?;
        let (mut terms, mut runs) = (Vec::new(), Vec::new());
        for run in &saved.runs {
            let first = terms.len();
            for mut term in unpack_columns(&saved, run)? {
                term.first_draw += run.draws.start;
                term.coefficients
                    .iter_mut()
                    .for_each(|value| *value *= shard_weight);
                terms.push(term);
            }
            runs.push(Place {
                shard: run.shard,
                draws: run.draws.clone(),
                terms: first..terms.len(),
                witnesses: Vec::new(),
            });
        }
        let mut surfaces = unpack_surfaces(&saved, shard_weight)?;
        for (run, place) in runs.iter_mut().enumerate() {
            let slack = |k: usize| {
                surfaces
                    .iter()
                    .map(|surface| surface.variance(run, k))
                    .sum::<f64>()
            };
            let least = (0..saved.predictors)
                .map(slack)
                .fold(f64::INFINITY, f64::min);
            place
                .witnesses
                .extend((0..saved.predictors).filter(|&k| slack(k) == least));
        }
        let groups = unpack_groups(&saved, shard_weight)?;
        surfaces.extend(
            groups
                .iter()
                .map(|own| Box::new(own.clone()) as Box<dyn Surface>),
        );
        let mut used: Vec<bool> = (0..saved.encoding.variables.len())
            .map(|v| surfaces.iter().any(|surface| surface.reads(v)))
            .collect();
        let factors = terms.iter().flat_map(|term| &term.factors);
        factors
            .flat_map(Factor::variables)
            .for_each(|v| used[v] = true);
        let flexible = saved.encoding.variables[..saved.encoding.flexible].iter();
        Ok(Self {
            clamped: flexible
                .zip(&used)
                .map(|(own, &used)| used && own.levels == 0 && !own.shape.is_periodic)
                .collect(),
            encoding: saved.encoding,
            factors: terms.iter().map(|term| term.factors.len()).sum(),
            terms,
            surfaces,
            groups,
            draws: saved.draws,
            predictors: saved.predictors,
            simd: Simd::detect()?,
            used,
            clamp: saved.clamp,
            extrapolate: saved.extrapolate,
            skips_shifts: saved.skips_shifts,
            runs,
            shards: saved
                .shards
                .iter()
                .map(|x| x.copy())
                .collect::<Result<_>>()?,
            shard_weight,
        })
    }

    /// The rows of all shards, if any part reads them.
    pub fn fitted_rows(&self) -> usize {
        self.shards.iter().map(|x| x.view().rows()).sum()
    }

    /// Of the terms, and of what the surfaces hold from earlier calls.
    pub fn bytes(&self) -> usize {
        let cached = self.surfaces.iter().map(|surface| surface.cached_bytes());
        self.terms.len() * size_of::<KeptTerm>()
            + self.factors * size_of::<Factor>()
            + cached.sum::<usize>()
    }

    fn batch<'b>(
        &'b self,
        wanted: Wanted<'b>,
        threads: usize,
        progress: &'b Progress,
    ) -> Batch<'b> {
        Batch {
            blocks: &[],
            wanted,
            detail: Detail::Values,
            rest: self,
            simd: self.simd,
            threads,
            progress,
        }
    }

    /// Readies the surfaces for any row.
    pub(super) fn prepare(
        &self,
        wanted: Wanted,
        threads: usize,
        progress: &Progress,
    ) -> Result<()> {
        for pair in self.surfaces.chunks(2) {
            let batch = self.batch(wanted, (threads / pair.len()).max(1), progress);
            crate::threads::map(pair.iter().collect(), threads, progress, |own| {
                own.prepare(batch)
            })?;
        }
        Ok(())
    }

    /// How many values [`Self::group_effects`] gives.
    pub fn count_group_effects(&self, grouping: usize) -> usize {
        let of_run = self.groups.first().map_or(0, |own| own.size(grouping));
        self.draws * of_run
    }

    /// A grouping's effects on a predictor: draws by levels by columns, the draws fastest.
    pub fn group_effects(
        &self,
        grouping: usize,
        predictor: usize,
        progress: &Progress,
    ) -> Result<Vec<f64>> {
        let count = self.count_group_effects(grouping);
        require(count > 0, "there is no such grouping")?;
        let mut out = memory::with_capacity(count)?;
        out.resize(count, 0.0);
        for own in self.groups.iter().filter(|own| own.predictor == predictor) {
            progress.check()?;
            own.add_effects(grouping, self.draws, &mut out);
        }
        Ok(out)
    }

    /// Encodes the variables that the parts read.
    pub fn encoder(&self) -> Encoder<'_> {
        Encoder::new(&self.encoding, Some(&self.used), self.clamp)
    }

    /// For some of the rows that a fit of one shard was made from.
    pub fn leave_out(
        &self,
        rows: &[usize],
        threads: usize,
        progress: &Progress,
    ) -> Result<LeftOut> {
        let ascending = rows.windows(2).all(|pair| pair[0] < pair[1]);
        require(
            self.shards.len() == 1 && ascending && rows.iter().all(|&row| row < self.fitted_rows()),
            "the rows to leave out are not among the fitted ones",
        )?;
        let zeros = || vec![0.0; self.draws * rows.len() * self.predictors];
        let mut out = LeftOut {
            draws: self.draws,
            mean: zeros(),
            sd: zeros(),
            own_mean: zeros(),
            own_sd: zeros(),
        };
        let batch = self.batch(Wanted::Draws(&[]), threads, progress);
        self.surfaces
            .iter()
            .try_for_each(|surface| surface.leave_out(batch, rows, &mut out))?;
        Ok(out)
    }

    /// The surfaces' sum at each block: predictors by wanted draws by lines.
    pub(super) fn clamped_surfaces(
        &self,
        blocks: &[Block],
        wanted: Wanted,
        detail: Detail,
        threads: usize,
        progress: &Progress,
    ) -> Result<Vec<Vec<Line>>> {
        let all = Vec::from_iter(self.surfaces.iter().map(|surface| &**surface));
        self.sum_of(&all, blocks, wanted, detail, threads, progress)
    }

    /// The same for some of them.
    pub(super) fn sum_of(
        &self,
        surfaces: &[&dyn Surface],
        blocks: &[Block],
        wanted: Wanted,
        detail: Detail,
        threads: usize,
        progress: &Progress,
    ) -> Result<Vec<Vec<Line>>> {
        let zeros =
            |block: &Block| vec![Line::default(); self.predictors * wanted.count() * block.lines()];
        let mut sums: Vec<_> = blocks.iter().map(zeros).collect();
        let batch = Batch {
            blocks,
            detail,
            ..self.batch(wanted, threads, progress)
        };
        if surfaces.len() < 2 || sums.iter().map(Vec::len).sum::<usize>() > MOST_APART {
            surfaces
                .iter()
                .try_for_each(|surface| surface.add_values(batch, &mut sums))?;
            return Ok(sums);
        }
        // Setting a surface up is serial work, so two at a time each fill sums of their own.
        for pair in surfaces.chunks(2) {
            let batch = Batch {
                threads: (threads / pair.len()).max(1),
                ..batch
            };
            let apart = crate::threads::map(pair.to_vec(), threads, progress, |surface| {
                let mut own: Vec<_> = blocks.iter().map(zeros).collect();
                surface.add_values(batch, &mut own).map(|()| own)
            })?;
            for own in apart {
                sums.iter_mut()
                    .zip(own)
                    .for_each(|(sum, own)| self.simd.add_scaled(1.0, &own, sum));
            }
        }
        Ok(sums)
    }
}

impl Rest for Model {
    fn rows(&self, run: usize, rows: &[usize]) -> Block {
        self.encoder()
            .block(self.shards[self.runs[run].shard].view(), rows)
    }

    fn common_shift(&self, run: usize, block: &Block, draws: &[usize]) -> Vec<Line> {
        let Place {
            witnesses,
            draws: all,
            ..
        } = &self.runs[run];
        let (share, mut out) = (
            1.0 / witnesses.len() as f64,
            vec![Line::default(); draws.len() * block.lines()],
        );
        for &predictor in witnesses {
            self.simd.add_scaled(
                share,
                &self.columns(run, predictor, block, draws, false),
                &mut out,
            );
            let mean = self.columns(run, predictor, block, &Vec::from_iter(all.clone()), true);
            out.chunks_mut(block.lines())
                .for_each(|draw| self.simd.add_scaled(-share, &mean, draw));
        }
        out
    }

    fn columns(
        &self,
        run: usize,
        predictor: usize,
        block: &Block,
        draws: &[usize],
        mean: bool,
    ) -> Vec<Line> {
        let (size, mut values, mut scratch) =
            (block.lines(), lines(block.rows()), Scratch::default());
        let mut out = vec![Line::default(); size * if mean { 1 } else { draws.len() }];
        let own = self.terms[self.runs[run].terms.clone()].iter();
        for term in own.filter(|term| term.predictor == predictor) {
            let place = |draw: usize| draws.partition_point(|&other| other < draw);
            let places = place(term.first_draw)..place(term.first_draw + term.coefficients.len());
            if places.is_empty() {
                continue;
            }
            evaluate(self.simd, &term.factors, block, &mut scratch, &mut values);
            let coefficient = |place: usize| {
                term.coefficients[draws[place] - term.first_draw] / self.shard_weight
            };
            if mean {
                let total: f64 = places.map(coefficient).sum();
                self.simd
                    .add_scaled(total / draws.len() as f64, &values, &mut out);
            } else {
                for place in places {
                    self.simd.add_scaled(
                        coefficient(place),
                        &values,
                        &mut out[place * size..][..size],
                    );
                }
            }
        }
        let mut groups = self.groups.iter();
        if let Some(own) = groups.find(|own| (own.run, own.predictor) == (run, predictor)) {
            own.add_fitted(self.simd, block, draws, mean, &mut out);
        }
        out
    }
}
