//! The length of the slice sampler's initial bracket, on the unit cube of a factor's coordinates.
//!
//! A term with a large squared z-score (its signal) has well determined knots, so the length is
//! drawn given the signal. It is an auxiliary variable, and its density ratio enters the odds.

use crate::random::{self, Rng};

/// The squared z-score beyond which the usual bracket shrinks as 1 / |z|.
const SIGNAL_SCALE: f64 = 10.0;
/// The probability of a long bracket whatever the signal, since a strong term may still be far from
/// its mode, and the mean log length of such a bracket.
const LONG_PROBABILITY: f64 = 0.35;
const LONG_LOG_LENGTH: f64 = -0.7;
/// The standard deviation of the log of a bracket's length.
const LOG_LENGTH_SD: f64 = 0.8;

fn usual_log_length(is_long: bool, signal: f64) -> f64 {
    if is_long {
        LONG_LOG_LENGTH
    } else {
        -0.5 * (signal / SIGNAL_SCALE).ln_1p()
    }
}

pub(super) struct Bracket {
    is_long: bool,
    log_length: f64,
    /// The z-score of `log_length` at the current point.
    here: f64,
}

impl Bracket {
    #[inline]
    pub fn draw(signal: f64, rng: &mut Rng) -> Self {
        let (here, is_long) = (random::normal(rng), random::uniform(rng) < LONG_PROBABILITY);
        Self {
            is_long,
            log_length: usual_log_length(is_long, signal) + LOG_LENGTH_SD * here,
            here,
        }
    }

    #[inline]
    pub fn length(&self) -> f64 {
        self.log_length.exp().min(1.0)
    }

    /// The density of the length where the term has this signal, over that at the current point.
    #[inline]
    pub fn odds(&self, signal: f64) -> f64 {
        let there = (self.log_length - usual_log_length(self.is_long, signal)) / LOG_LENGTH_SD;
        (0.5 * (self.here * self.here - there * there)).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fault::{log_ratio, with_fault, Fault};
    use crate::parts::terms::moves::Move;

    /// Walks from uniform points on a circle, half of which has a far stronger signal. Gives the
    /// z-score of the number that end in that half. Geweke's test hardly sees these odds, since
    /// the likelihood seldom lets a signal change much within one bracket.
    fn excess_where_strong() -> f64 {
        const WALKS: usize = 4000;
        let signal = |x: f64| (6.0 - 6.0 * (std::f64::consts::TAU * x).cos()).exp();
        let rng = &mut random::test_stream(5, 0);
        let mut walk = || {
            let mut x = random::uniform(rng);
            for _ in 0..100 {
                let bracket = Bracket::draw(signal(x), rng);
                let to = x + bracket.length() * (random::uniform(rng) - 0.5);
                if random::accept(rng, log_ratio(Move::Shift, 0.0, bracket.odds(signal(to)))) {
                    x = to;
                }
            }
            (signal(x).ln() - 6.0).signum()
        };
        (0..WALKS).map(|_| walk()).sum::<f64>() / (WALKS as f64).sqrt()
    }

    #[test]
    fn its_odds_keep_a_uniform_point_uniform() {
        let z = excess_where_strong();
        assert!(z.abs() < 4.0, "the correct odds have z = {z:.1}");
        let z = with_fault(Fault::Odds(Move::Shift, 0.0), excess_where_strong);
        assert!(z.abs() > 6.0, "missing odds went unseen: z = {z:.1}");
    }
}
