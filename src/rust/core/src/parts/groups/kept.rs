//! The recorded draws of the groups, and their values at new rows.
//!
//! `numbers` has the scale of f, and then for each grouping each draw's Cholesky factor of the
//! covariance. `codes` has, for each grouping: the number of levels that had rows, those levels,
//! and then their effects draw by draw, as the bits of single-precision numbers. The Cholesky
//! factors and the effects are in the sampler's units.

use super::covariance::Covariance;
use super::grouping::{Grouping, TAG};
use super::layout::Layout;
use super::small;
use crate::design::Block;
use crate::error::{intact, Result};
use crate::memory;
use crate::parts::{Batch, Stored, Surface, Wanted};
use crate::random;
use crate::reader::Reader;
use crate::record::Record;
use crate::simd::{flat_mut, Line, Simd, WIDTH};
use crate::threads;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// R's missing integer, whose bits are those of a negative zero.
const MISSING_CODE: i32 = i32::MIN;

/// One grouping's draws.
#[derive(Default)]
struct Draws {
    /// Ascending.
    seen: Vec<u32>,
    choleskys: Vec<f64>,
    effects: Vec<f32>,
}

pub(super) struct Keeper(Vec<Draws>);

impl Keeper {
    pub fn new(layout: &Layout) -> Self {
        let blank = layout.members.iter().map(|members| {
            let mut is_seen = vec![false; members.count];
            members
                .levels
                .iter()
                .for_each(|&level| is_seen[level as usize] = true);
            Draws {
                seen: (0..members.count as u32)
                    .filter(|&level| is_seen[level as usize])
                    .collect(),
                ..Draws::default()
            }
        });
        Self(blank.collect())
    }

    pub fn add(&mut self, covariances: &[Covariance], effects: &[Vec<f64>]) {
        for ((draws, covariance), effects) in self.0.iter_mut().zip(covariances).zip(effects) {
            let k = covariance.width();
            draws.choleskys.extend(covariance.root());
            let own = draws
                .seen
                .iter()
                .flat_map(|&level| &effects[level as usize * k..][..k]);
            draws.effects.extend(own.map(|&value| value as f32));
        }
    }

    pub fn pack(&self, predictor: usize, scale: f64) -> Record {
        let mut record = TAG.record(predictor, vec![scale]);
        let codes = |own: &Draws| 1 + own.seen.len() + own.effects.len();
        record.codes.reserve_exact(self.0.iter().map(codes).sum());
        for draws in &self.0 {
            record.numbers.extend(&draws.choleskys);
            record.codes.push(draws.seen.len() as i32);
            record
                .codes
                .extend(draws.seen.iter().map(|&level| level as i32));
            // Adding zero clears the sign of a negative one, whose bits R reads as missing.
            let bits = draws
                .effects
                .iter()
                .map(|value| (value + 0.0).to_bits() as i32);
            record.codes.extend(bits);
        }
        record
    }
}

/// One grouping in one run.
struct Effects {
    grouping: Grouping,
    draws: Draws,
    /// How many shards had rows of each level.
    shards: Arc<Vec<u32>>,
}

/// The groups of one run.
pub struct KeptGroups {
    pub run: usize,
    pub predictor: usize,
    draws: Range<usize>,
    scale: f64,
    /// Its shard's share of a new level.
    weight: f64,
    groupings: Vec<Effects>,
}

fn read_draws(
    grouping: &Grouping,
    count: usize,
    codes: &mut Reader<i32>,
    numbers: &mut Reader<f64>,
) -> Result<Draws> {
    let (k, seen) = (grouping.width(), codes.index(grouping.levels + 1)?);
    let seen = (0..seen).map(|_| Ok(codes.index(grouping.levels)? as u32));
    let seen = seen.collect::<Result<Vec<u32>>>()?;
    let bits = codes.take(count * seen.len() * k)?;
    let mut effects = memory::with_capacity(bits.len())?;
    effects.extend(bits.iter().map(|&bits| f32::from_bits(bits as u32)));
    let sound = seen.windows(2).all(|pair| pair[0] < pair[1])
        && !bits.contains(&MISSING_CODE)
        && effects.iter().all(|value| value.is_finite());
    intact(sound, "its effects of groups are not valid")?;
    Ok(Draws {
        seen,
        choleskys: numbers.take(count * k * k)?.to_vec(),
        effects,
    })
}

impl KeptGroups {
    /// All of a fit's records together, since a level's effect is the mean over the shards that saw it.
    pub fn unpack(records: &[Stored], groupings: &[Grouping]) -> Result<Vec<Arc<Self>>> {
        let mut shards = Vec::from_iter(groupings.iter().map(|own| vec![0; own.levels]));
        let mut read = Vec::new();
        for stored in records {
            let (codes, numbers) = (
                &mut Reader::new(&stored.record.codes),
                &mut TAG.read(stored.record)?,
            );
            let (scale, count) = (numbers.number()?, stored.draws.len());
            intact(scale > 0.0, "its effects of groups have no scale")?;
            let draws = groupings
                .iter()
                .map(|own| read_draws(own, count, codes, numbers));
            let draws = draws.collect::<Result<Vec<_>>>()?;
            codes.finish()?;
            numbers.finish()?;
            if stored.draws.start == 0 && stored.record.predictor == 0 {
                for (shards, draws) in shards.iter_mut().zip(&draws) {
                    draws
                        .seen
                        .iter()
                        .for_each(|&level| shards[level as usize] += 1);
                }
            }
            read.push((stored, scale, draws));
        }
        let shards: Vec<_> = shards.into_iter().map(Arc::new).collect();
        let join = |(stored, scale, draws): (&Stored, f64, Vec<Draws>)| {
            let each = groupings.iter().zip(draws).zip(&shards);
            let effects = each.map(|((grouping, draws), shards)| Effects {
                grouping: grouping.clone(),
                draws,
                shards: shards.clone(),
            });
            Arc::new(Self {
                run: stored.run,
                predictor: stored.record.predictor,
                draws: stored.draws.clone(),
                scale,
                weight: stored.weight,
                groupings: effects.collect(),
            })
        };
        Ok(read.into_iter().map(join).collect())
    }

    /// A new level's effects in each of the run's draws. Its code fixes them, so all its rows share
    /// them. They are centred over the draws, so the posterior mean needs none.
    fn draw_new(&self, g: usize, level: u32) -> Vec<f64> {
        let Effects {
            grouping, draws, ..
        } = &self.groupings[g];
        let (k, count, mut key) = (grouping.width(), self.draws.len(), [0; 32]);
        for (bytes, word) in key.chunks_mut(8).zip([g, self.predictor, self.draws.start]) {
            bytes.copy_from_slice(&(word as u64).to_le_bytes());
        }
        let rng = &mut random::stream(key, level.into());
        let mut effects = Vec::from_iter((0..count * k).map(|_| random::normal(rng)));
        for (own, cholesky) in effects.chunks_mut(k).zip(draws.choleskys.chunks(k * k)) {
            small::times(cholesky, own);
        }
        let widening = (count as f64 / (count - 1).max(1) as f64).sqrt();
        for c in 0..k {
            let mean = effects[c..].iter().step_by(k).sum::<f64>() / count as f64;
            let own = effects[c..].iter_mut().step_by(k);
            own.for_each(|value| *value = widening * (*value - mean));
        }
        effects
    }

    /// The run's share of a level's effects in some of the fit's draws, or in their mean; `None` if
    /// they are zero. `alone` takes its shard for the whole fit.
    fn of_level(
        &self,
        g: usize,
        level: u32,
        draws: &[usize],
        mean: bool,
        alone: bool,
    ) -> Option<Vec<f64>> {
        let own = &self.groupings[g];
        let (k, seen) = (own.grouping.width(), &own.draws.seen);
        let shards = own.shards.get(level as usize).copied().unwrap_or(0);
        let places = draws.iter().map(|draw| draw - self.draws.start);
        let mut out = vec![0.0; k * if mean { 1 } else { draws.len() }];
        if let Ok(slot) = seen.binary_search(&level) {
            let among = if alone { 1.0 } else { f64::from(shards.max(1)) };
            let share = self.scale / among / if mean { draws.len() as f64 } else { 1.0 };
            for (i, place) in places.enumerate() {
                let effects = &own.draws.effects[(place * seen.len() + slot) * k..][..k];
                for (sum, &value) in out[if mean { 0 } else { i * k }..].iter_mut().zip(effects) {
                    *sum += share * f64::from(value);
                }
            }
            return Some(out);
        }
        if mean || shards > 0 || level as usize == own.grouping.levels {
            return None;
        }
        let effects = self.draw_new(g, level);
        let chosen = places.flat_map(|place| &effects[place * k..][..k]);
        Some(
            chosen
                .map(|value| self.scale * self.weight * value)
                .collect(),
        )
    }

    /// Adds `weight` times the values at a block: its lines for each of the draws, or for their mean.
    fn add_at(
        &self,
        simd: Simd,
        block: &Block,
        (draws, mean, alone): (&[usize], bool, bool),
        weight: f64,
        out: &mut [Line],
    ) {
        let (size, out) = (block.lines() * WIDTH, flat_mut(out));
        for (g, Effects { grouping, .. }) in self.groupings.iter().enumerate() {
            let slopes = grouping
                .slopes
                .iter()
                .map(|slope| slope.values(simd, block));
            let (slopes, k) = (Vec::from_iter(slopes), grouping.width());
            let mut rows = BTreeMap::<u32, Vec<usize>>::new();
            for (row, &level) in block.levels(grouping.variable).iter().enumerate() {
                rows.entry(level).or_default().push(row);
            }
            for (level, rows) in rows {
                let effects = self
                    .of_level(g, level, draws, mean, alone)
                    .unwrap_or_default();
                for (own, out) in effects.chunks(k).zip(out.chunks_mut(size)) {
                    for (effect, slope) in own.iter().zip(&slopes) {
                        rows.iter()
                            .for_each(|&row| out[row] += weight * effect * slope[row]);
                    }
                }
            }
        }
    }

    /// As `Rest::columns`: at rows that the run was fitted to, without its shard's weight.
    pub fn add_fitted(
        &self,
        simd: Simd,
        block: &Block,
        draws: &[usize],
        mean: bool,
        out: &mut [Line],
    ) {
        self.add_at(simd, block, (draws, mean, true), 1.0, out);
    }

    /// The effects of a grouping in one draw, or 0 if there is no such grouping.
    pub fn size(&self, g: usize) -> usize {
        let own = self.groupings.get(g);
        own.map_or(0, |own| own.grouping.levels * own.grouping.width())
    }

    /// Adds a grouping's effects in the user's columns: the fit's `count` draws by levels by
    /// columns, the draws running fastest.
    pub fn add_effects(&self, g: usize, count: usize, out: &mut [f64]) {
        let (grouping, draws) = (
            &self.groupings[g].grouping,
            Vec::from_iter(self.draws.clone()),
        );
        for level in 0..grouping.levels {
            let mut effects = self
                .of_level(g, level as u32, &draws, false, false)
                .unwrap_or_default();
            for (own, draw) in effects.chunks_mut(grouping.width()).zip(&draws) {
                grouping.unstandardise(own);
                for (c, value) in own.iter().enumerate() {
                    out[(c * grouping.levels + level) * count + draw] += value;
                }
            }
        }
    }
}

impl Surface for Arc<KeptGroups> {
    fn reads(&self, variable: usize) -> bool {
        self.groupings.iter().any(|Effects { grouping, .. }| {
            let factors = grouping.slopes.iter().flat_map(|slope| &slope.factors);
            let mut read = factors.flat_map(|factor| factor.variables());
            grouping.variable == variable || read.any(|v| v == variable)
        })
    }

    fn is_in(&self, draw: usize) -> bool {
        self.draws.contains(&draw)
    }

    fn work(&self) -> f64 {
        let columns: usize = self.groupings.iter().map(|own| own.grouping.width()).sum();
        (4 * columns * self.draws.len()) as f64
    }

    fn add_values(&self, batch: Batch, sums: &mut [Vec<Line>]) -> Result<()> {
        let all = Vec::from_iter(self.draws.clone());
        let (first, draws, weight) = batch.wanted.within(&all);
        let (first, mean) = (
            self.predictor * batch.wanted.count() + first,
            matches!(batch.wanted, Wanted::Mean(_)),
        );
        let tasks = batch.blocks.iter().zip(sums).filter(|_| !draws.is_empty());
        threads::map(
            tasks.collect(),
            batch.threads,
            batch.progress,
            |(block, sums)| {
                let out = &mut sums[first * block.lines()..];
                self.add_at(batch.simd, block, (draws, mean, false), weight, out);
                Ok(())
            },
        )
        .map(drop)
    }
}
