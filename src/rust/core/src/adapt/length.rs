//! The lengths of a sweep, of a window and of the runs.
//!
//! The rules read only the size of the data and the chains' progress, never the clock or the
//! threads. All lengths are settled before the first draw is kept, so stopping biases nothing.

use super::choices::{Fixed, Request};
use crate::family::{Cadence, Latents};
use crate::sampler::{Chain, Inputs};

/// The adaptation windows of a stage, each as long as the chains' progress then calls for.
pub(super) const WINDOWS: u64 = 20;
/// In the windows before this one, the likelihood rises on any data.
const FIRST_JUDGED: usize = 8;
/// The moves of a stage for each square root of a nat of information, where moves are cheapest.
const UNIT: f64 = 3000.0;
/// Information assumed before any term is found, in nats.
const LEAST_INFORMATION: f64 = 4.0;
/// From about this many rows, a move's cost is proportional to them.
const EXPENSIVE_ROWS: f64 = 1000.0;
/// The share of its moves that a stage keeps on any number of rows.
const LEAST_SIZE: f64 = 0.012;
/// What the process adds to the cost of a move, without latent variables and with them.
const WHITENING_COST: f64 = 1.2;
const LATENT_WHITENING_COST: f64 = 4.0;
/// So many terms double the cost of a move.
const EXPENSIVE_TERMS: f64 = 50.0;
/// A move is made for each class. With so many, each gets three fifths of the moves.
const EXPENSIVE_CLASSES: f64 = 8.0;
/// Chains are climbing if the later half of their moves gained more log likelihood than this a
/// row, without latent variables and with them. Windows then grow, up to so many times.
const CLIMB: f64 = 0.03;
const LATENT_CLIMB: f64 = 0.001;
const MOST_STRETCH: f64 = 4.0;
/// The moves after the first adaptation, as a multiple of its own: on any rows, and in addition on few.
const LEAST_BUDGET: f64 = 0.8;
const FEW_ROWS_BUDGET: f64 = 5.5;
/// With less information than this in its terms, in nats, a posterior has few modes.
const SEVERAL_MODES: f64 = 13.0;
/// A weak signal saves up to this share of a stage's moves, and half of that if this share of the
/// response's variance is noise.
const MOST_SAVING: f64 = 0.9;
const WEAK_NOISE: f64 = 0.4;
/// A run's cost, and the least of its moves that sample, as multiples of its adaptation's moves.
const RUN_COST: f64 = 1.4;
const LEAST_SAMPLING: f64 = 0.3;
/// A run has at least this many draws.
const RUN_DRAWS: u64 = 10;

/// The chains' means at the end of a window.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Finding {
    /// These two are of the predictor that has the most.
    terms: f64,
    pub information: f64,
    /// Stops rising once the chains have settled. It is the sum of the accepted moves' gains, or
    /// the log likelihood if there are latent variables, which absorb most of a move's gain.
    pub height: f64,
    /// The noise's share of the response's variance; 0 if there are latent variables.
    noise: f64,
    is_whitened: bool,
}

impl Finding {
    pub fn pooled(chains: &[Chain]) -> Self {
        let (mut found, share) = (Self::default(), 1.0 / chains.len() as f64);
        for chain in chains {
            let terms = || chain.predictors.iter().map(|own| &own.terms);
            found.terms += share
                * terms()
                    .map(|own| own.terms.len() as f64)
                    .fold(0.0, f64::max);
            found.information += share * terms().map(|own| own.information).fold(0.0, f64::max);
            found.height += share
                * match chain.family.latents(0) {
                    Latents::None => terms().map(|own| own.gained).sum(),
                    _ => chain.family.log_likelihood(&chain.fitted),
                };
            if chain.family.latents(0) == Latents::None {
                found.noise += share * chain.predictors[0].working.noise_variance.min(1.0);
            }
            found.is_whitened |= chain.predictors.iter().any(|own| own.is_whitened());
        }
        found
    }
}

/// Balances a sweep's fixed cost against that of its moves.
pub(super) fn sweep_length(chains: &[Chain]) -> usize {
    let (family, swept) = (
        &chains[0].family,
        chains[0].with_cadence(Cadence::EverySweep).len(),
    );
    let terms = chains.iter().map(Chain::terms).sum::<usize>() / (swept * chains.len());
    let whitened = chains[0].predictors.iter().any(|own| own.is_whitened());
    match family.latents(0) {
        Latents::None if whitened => 60 + 2 * terms,
        Latents::None => 20 + 2 * terms,
        Latents::Response => (10 + terms / 2) * family.update_cost(),
        Latents::ResponseAndWeights if whitened => 100 + 2 * terms,
        Latents::ResponseAndWeights => 15 + terms,
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Length {
    fixed: Fixed,
    /// The share of the moves that a warm start saves.
    saving: f64,
    rows: f64,
    variables: f64,
    has_latents: bool,
    /// The predictors that share their hyperparameters, or 0.
    classes: f64,
    information: f64,
    /// At least 1, and more while the chains climb.
    stretch: f64,
    /// The moves of adaptation so far.
    pub made: u64,
    /// The stage's moves, and the height, by the end of each of its windows.
    history: Vec<(u64, f64)>,
    last: Finding,
}

impl Length {
    pub fn new(inputs: &Inputs, request: &Request) -> Self {
        Self {
            fixed: request.fixed.clone(),
            saving: 1.0 - request.effort(),
            variables: inputs.encoding.flexible.max(1) as f64,
            classes: f64::from(inputs.prior.is_shared) * inputs.prior.predictors.len() as f64,
            stretch: 1.0,
            ..Self::default()
        }
    }

    /// Gives the stage's moves if the warm-up is fixed: its `share`, or all that are left.
    pub fn start_stage(&mut self, chain: &Chain, share: f64, is_last: bool) -> Option<u64> {
        self.rows = chain.problem.data.rows as f64;
        self.has_latents = chain.family.latents(0) != Latents::None;
        self.history.clear();
        let all = self.fixed.warmup?;
        Some(if is_last {
            all - self.made
        } else {
            (all as f64 * share) as u64
        })
    }

    /// What a stage would take if it were never slow to settle. More information and more
    /// variables call for more moves, and more expensive moves for fewer.
    fn usual(&self) -> f64 {
        let whitening = if self.has_latents {
            LATENT_WHITENING_COST
        } else {
            WHITENING_COST
        };
        let cost =
            1.0 + self.last.terms / EXPENSIVE_TERMS + f64::from(self.last.is_whitened) * whitening;
        let size = LEAST_SIZE + (1.0 + self.rows / EXPENSIVE_ROWS).powf(-2.0 / 3.0);
        let width = (0.5 + self.variables / 20.0).powf(0.2);
        let share = (1.0 - self.saving) * (1.0 + self.classes / EXPENSIVE_CLASSES).powf(-0.7);
        UNIT * size * width * share * ((LEAST_INFORMATION + self.information) / cost).sqrt()
    }

    /// The moves of the next window. With few rows and a weak signal, chains settle early, and the
    /// moves are better spent on more runs.
    pub fn window(&self) -> u64 {
        let weakness = self.last.noise / (self.last.noise + WEAK_NOISE);
        let share = 1.0 - MOST_SAVING * weakness / (1.0 + self.rows / EXPENSIVE_ROWS);
        (share * self.stretch * self.usual() / WINDOWS as f64).ceil() as u64
    }

    pub fn record(&mut self, moves: u64, found: Finding) {
        let made = moves + self.history.last().map_or(0, |window| window.0);
        self.history.push((made, found.height));
        (self.made, self.last) = (self.made + moves, found);
        if found.information.is_finite() {
            self.information += 0.5 * (found.information - self.information);
        }
        if self.history.len() >= FIRST_JUDGED {
            let half = self.history.partition_point(|window| 2 * window.0 < made);
            let climb = if self.has_latents {
                LATENT_CLIMB
            } else {
                CLIMB
            };
            let settled = climb * self.rows + 2.0 * (1.0 + found.terms).sqrt();
            let pair = |last: usize| 0.5 * (self.history[last].1 + self.history[last.max(1) - 1].1);
            let rise = (pair(self.history.len() - 1) - pair(half)) / settled;
            self.stretch = if rise > 1.0 {
                rise.min(MOST_STRETCH)
            } else {
                1.0
            };
        }
    }

    /// The runs of a fit whose chains keep so many draws, and the moves that this one samples.
    /// Chains that took long to settle leave room for few runs. On many rows the posterior is
    /// narrow beside the noise, so that averaging over it gains little.
    pub fn runs_and_sampling(&self, draws: u64) -> (u64, u64) {
        let several = (LEAST_INFORMATION + self.information) / (SEVERAL_MODES + self.information);
        let multiple =
            LEAST_BUDGET + several * FEW_ROWS_BUDGET / (1.0 + self.rows / EXPENSIVE_ROWS);
        let made = self.made.max(1) as f64;
        let budget = made.max(self.usual()) + multiple * self.usual() * self.stretch.sqrt();
        let affordable = (budget / (RUN_COST * made * self.stretch.sqrt())).round() as u64;
        let runs = self
            .fixed
            .runs
            .unwrap_or(affordable.min(draws / RUN_DRAWS).max(1));
        let left = (budget / runs as f64 - made).min(made / runs as f64);
        // Moves on a subsample say nothing of what all the rows need.
        let last = self.history.last().map_or(0, |window| window.0);
        let sampling = left.max(LEAST_SAMPLING * last as f64);
        (
            runs,
            self.fixed.sampling.unwrap_or(draws.max(sampling as u64)),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// After a stage that finds so many nats, and gains so much in each window.
    fn adapted(rows: f64, information: f64, gain: f64) -> Length {
        let mut length = Length {
            rows,
            variables: 10.0,
            stretch: 1.0,
            ..Length::default()
        };
        for window in 0..WINDOWS {
            let found = Finding {
                terms: 20.0,
                information,
                height: gain * window as f64,
                ..Finding::default()
            };
            length.record(length.window(), found);
        }
        length
    }

    #[test]
    fn more_to_find_and_a_climb_both_lengthen_adaptation() {
        let [easy, rich, climbing] = [(5.0, 0.0), (80.0, 0.0), (5.0, 50.0)]
            .map(|(nats, gain)| adapted(500.0, nats, gain).made);
        assert!(rich > 2 * easy && climbing > 2 * easy);
    }

    #[test]
    fn only_chains_that_settle_get_several_runs() {
        let [settled, climbing] = [0.0, 50.0].map(|gain| adapted(500.0, 30.0, gain));
        assert!(settled.runs_and_sampling(250).0 > 2);
        assert_eq!(settled.runs_and_sampling(20).0, 2);
        assert_eq!(climbing.runs_and_sampling(250).0, 1);
    }

    #[test]
    fn moves_on_a_subsample_do_not_lengthen_the_sampling() {
        let sampling = |earlier: u64| {
            let mut length = adapted(1e5, 50.0, 0.0);
            length.made += earlier;
            length.runs_and_sampling(250).1
        };
        assert_eq!(sampling(10_000), sampling(100_000));
    }

    #[test]
    fn the_length_changes_smoothly_with_the_rows() {
        let moves = |rows: f64| adapted(rows, 50.0, 0.0).made as f64;
        for rows in (0..60).map(|step| 10.0 * 1.2_f64.powi(step)) {
            assert!((0.8..=1.05).contains(&(moves(1.2 * rows) / moves(rows))));
        }
    }
}
