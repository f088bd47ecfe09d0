//! How long a chain runs when the user does not say.
//!
//! The rule reads only the size of the data and the chain's own progress, never the clock or the
//! threads. All lengths are settled before the first draw is kept, so stopping biases nothing.

/// A warm-up has this many legs, each as long as the chain's progress then calls for.
pub(super) const LEGS: usize = 20;
/// The first legs climb on any data.
const FIRST_JUDGED: usize = 8;
/// A warm-up's moves for each root of a nat, where moves are at their cheapest.
const UNIT: f64 = 3000.0;
/// The nats that it takes to find that there is nothing to find.
const LEAST_INFORMATION: f64 = 4.0;
/// From about this many rows, a move's cost follows them.
const DEAR_ROWS: f64 = 1000.0;
/// The share of its moves that a chain keeps on any number of rows.
const LEAST_SIZE: f64 = 0.012;
/// What a whitener adds to a move's cost, without latent variables and with them.
const WHITENING: [f64; 2] = [1.2, 4.0];
/// So many terms double that cost.
const DEAR_TERMS: f64 = 50.0;
/// A chain is climbing if the later half of its moves gained more than this a row, again without
/// latent variables and with them. Its legs then grow, up to so many times.
const CLIMB: [f64; 2] = [0.03, 0.001];
const MOST_STRETCH: f64 = 4.0;
/// The moves after a warm-up, as a multiple of its own: on many rows, and more on few.
const AFTERWARDS: [f64; 2] = [0.8, 6.5];
/// With fewer nats in its terms than this, a posterior has few modes to average over.
const SEVERAL_MODES: f64 = 13.0;
/// A restart's moves as a share of the first warm-up's, and a lap's as a multiple of those.
const RESTART: f64 = 0.6;
const LAP: f64 = 1.7;

/// What a chain has found by the end of a leg.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Finding {
    pub terms: usize,
    /// About how many nats it took to pin the terms down.
    pub information: f64,
    /// The sum of all accepted moves' gains, which stops rising once the chain has settled.
    pub gained: f64,
    pub log_likelihood: f64,
    /// Whether an integrated part is in play.
    pub is_whitened: bool,
}

/// The moves that follow a warm-up.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Laps {
    pub count: u64,
    /// The warm-up of each lap but the first.
    pub restart: u64,
    /// Of all laps together.
    pub sampling: u64,
}

#[derive(Debug, Clone)]
pub(super) struct Pace {
    rows: f64,
    variables: f64,
    has_latents: bool,
    information: f64,
    /// Of a move, beside one with few terms and no whitener.
    cost: f64,
    /// At least 1, and more while the chain climbs.
    stretch: f64,
    /// The moves made, and their gain, by the end of each leg.
    history: Vec<(u64, f64)>,
    last: Finding,
}

impl Pace {
    pub fn new(rows: usize, variables: usize, has_latents: bool) -> Self {
        Self {
            rows: rows as f64,
            variables: variables as f64,
            has_latents,
            information: 0.0,
            cost: 1.0,
            stretch: 1.0,
            history: Vec::new(),
            last: Finding::default(),
        }
    }

    /// For a new stage of the same chain.
    pub fn on(&self, rows: usize) -> Self {
        Self {
            rows: rows as f64,
            history: Vec::new(),
            ..*self
        }
    }

    /// What a whole warm-up would take if it were never slow to settle. More to find and more
    /// variables to search call for more moves, and dearer moves for fewer.
    fn usual(&self) -> f64 {
        let size = LEAST_SIZE + (1.0 + self.rows / DEAR_ROWS).powf(-2.0 / 3.0);
        let width = (0.5 + self.variables / 20.0).powf(0.2);
        UNIT * size * width * ((LEAST_INFORMATION + self.information) / self.cost).sqrt()
    }

    /// The moves of the next leg.
    pub fn leg(&self) -> u64 {
        (self.stretch * self.usual() / LEGS as f64).ceil() as u64
    }

    /// Over the last leg. Latent variables absorb most of a move's gain, which then shows in the
    /// likelihood, unless that follows the changing scale of an integrated part.
    fn rise(&self, found: Finding) -> f64 {
        match (self.has_latents, found.is_whitened || self.last.is_whitened) {
            (false, _) => found.gained - self.last.gained,
            (true, false) => found.log_likelihood - self.last.log_likelihood,
            (true, true) => 0.0,
        }
    }

    pub fn record(&mut self, moves: u64, found: Finding) {
        let (latents, terms) = (usize::from(self.has_latents), found.terms as f64);
        let (made, height) = self.history.last().copied().unwrap_or_default();
        let (made, height) = (made + moves, height + self.rise(found));
        self.history.push((made, height));
        self.last = found;
        if found.information.is_finite() {
            self.information += 0.5 * (found.information - self.information);
        }
        self.cost = 1.0 + terms / DEAR_TERMS + f64::from(found.is_whitened) * WHITENING[latents];
        if self.history.len() >= FIRST_JUDGED {
            let half = self.history.partition_point(|leg| 2 * leg.0 < made);
            let settled = CLIMB[latents] * self.rows + 2.0 * (1.0 + terms).sqrt();
            let pair = |last: usize| 0.5 * (self.history[last].1 + self.history[last.max(1) - 1].1);
            let climb = (pair(self.history.len() - 1) - pair(half)) / settled;
            self.stretch = if climb > 1.0 {
                climb.min(MOST_STRETCH)
            } else {
                1.0
            };
        }
    }

    /// At most `most` laps, after a first warm-up of so many moves at all its stages. A chain that
    /// is still climbing is better continued than restarted. On many rows the posterior is narrow
    /// beside the noise, so that averaging over it gains little.
    pub fn laps(&self, warmup: u64, most: u64) -> Laps {
        let share = (LEAST_INFORMATION + self.information) / (SEVERAL_MODES + self.information);
        let multiple = AFTERWARDS[0] + share * AFTERWARDS[1] / (1.0 + self.rows / DEAR_ROWS);
        let (budget, warmup) = (
            multiple * self.usual() * self.stretch.sqrt(),
            warmup.max(1) as f64,
        );
        let restart = RESTART * warmup;
        let restarts = ((budget / (LAP * restart * self.stretch)) as u64).min(most - 1);
        Laps {
            count: 1 + restarts,
            restart: restart as u64,
            sampling: (budget - restarts as f64 * restart).min((1 + restarts) as f64 * warmup)
                as u64,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The moves of a warm-up that finds so many nats, and gains so much in each leg.
    fn warm_up(rows: usize, information: f64, gain: f64) -> (Pace, u64) {
        let (mut pace, mut made) = (Pace::new(rows, 10, false), 0);
        for leg in 0..LEGS {
            let (moves, gained) = (pace.leg(), gain * leg as f64);
            pace.record(
                moves,
                Finding {
                    terms: 20,
                    information,
                    gained,
                    ..Finding::default()
                },
            );
            made += moves;
        }
        (pace, made)
    }

    #[test]
    fn more_to_find_and_a_climb_both_lengthen_a_warm_up() {
        let [easy, rich, climbing] =
            [(5.0, 0.0), (80.0, 0.0), (5.0, 50.0)].map(|(nats, gain)| warm_up(500, nats, gain).1);
        assert!(rich > 2 * easy && climbing > 2 * easy);
    }

    #[test]
    fn only_a_settled_chain_is_restarted() {
        let [settled, climbing] = [0.0, 50.0].map(|gain| warm_up(500, 30.0, gain));
        assert!(settled.0.laps(settled.1, 25).count > 2);
        assert_eq!(settled.0.laps(settled.1, 2).count, 2);
        assert_eq!(climbing.0.laps(climbing.1, 25).count, 1);
    }

    #[test]
    fn the_length_falls_smoothly_with_the_rows() {
        let moves = |rows: f64| warm_up(rows as usize, 50.0, 0.0).1 as f64;
        for rows in (0..60).map(|step| 10.0 * 1.2_f64.powi(step)) {
            assert!((0.8..=1.0).contains(&(moves(1.2 * rows) / moves(rows))));
        }
    }
}
