//! Replaces chains that lag far behind the best.
//!
//! Where there is little noise, a chain can stick in a mode of negligible posterior weight, whose
//! errors would outweigh those of all the others.

use crate::error::Result;
use crate::random::Rng;
use crate::sampler::Chain;
use crate::threads::Progress;
use std::ops::Range;

/// A chain lags if its log likelihood is this far below the best, plus so much a row.
const LAG: f64 = 20.0;
const ROW_LAG: f64 = 0.2;
/// The shares of adaptation in which chains are replaced. Copies then have time to part.
pub(super) const REPLACING: Range<f64> = 0.45..0.8;

/// Each goes on from a copy of the best chain, with its own random numbers.
pub(super) fn replace_laggards<'a>(
    chains: &mut [Chain<'a>],
    new_chain: impl Fn(Rng) -> Result<Chain<'a>>,
    progress: &Progress,
) -> Result<()> {
    let heights = Vec::from_iter(
        chains
            .iter()
            .map(|own| own.family.log_likelihood(&own.fitted)),
    );
    let best = (0..chains.len()).fold(
        0,
        |best, c| if heights[c] > heights[best] { c } else { best },
    );
    let least = heights[best] - LAG - ROW_LAG * chains[0].problem.data.rows as f64;
    for laggard in (0..chains.len()).filter(|&c| heights[c] < least) {
        let mut copy = new_chain(chains[laggard].rng.clone())?;
        copy.restore(&chains[best].save(), progress)?;
        copy.rng = chains[laggard].rng.clone();
        for (new, old) in copy.predictors.iter_mut().zip(&chains[best].predictors) {
            new.terms.gained = old.terms.gained;
            new.process.values.clone_from(&old.process.values);
        }
        copy.fitted.clone_from(&chains[best].fitted);
        copy.family
            .reweigh(&copy.fitted, &mut copy.predictors[0].working);
        chains[laggard] = copy;
    }
    Ok(())
}
