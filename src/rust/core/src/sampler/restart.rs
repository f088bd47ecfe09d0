//! Starts a chain's terms afresh, so that its draws come from more than one mode.
//!
//! Many sets of terms fit about equally well, and moves of one term at a time seldom pass from one
//! set to another. A restart is a second warm-up, and keeps no draw. It keeps what the first has
//! learned of the noise and of the integrated parts, which is the dear part of a warm-up.

use super::chain::{Chain, Mode, Span};
use crate::error::Result;
use crate::threads::Progress;

/// A restart is given up if it ends this much a row, and so many standard deviations, below the
/// log likelihood of the lap before it.
const SHORTFALL: [f64; 2] = [0.02, 3.0];
/// A restart is judged after each of the last this many tenths of it.
const JUDGED: u64 = 3;

impl Chain<'_> {
    /// `before` holds the log likelihood of the last lap's draws.
    pub(super) fn restart(
        &mut self,
        whole: Span,
        before: &[f64],
        progress: &Progress,
    ) -> Result<()> {
        let swept = self.swept();
        let mut old = Vec::new();
        self.until_renewal = 0;
        for (predictor, fitted) in self.predictors[..swept].iter_mut().zip(&mut self.fitted) {
            old.push(predictor.terms.clear(&mut predictor.regression));
            predictor.write_fitted(fitted);
        }
        let (mut reached, span) = (
            0.0,
            Span {
                moves: whole.moves / 10,
                units: whole.units / 10,
            },
        );
        for tenth in 0..10 {
            self.advance(span, Mode::Restart([tenth, 10]), progress)?;
            if tenth >= 10 - JUDGED {
                reached += self.family.log_likelihood(&self.fitted) / JUDGED as f64;
            }
        }
        let count = before.len() as f64;
        let mean = before.iter().sum::<f64>() / count;
        let sd = (before.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / count).sqrt();
        if reached < mean - SHORTFALL[0] * self.fitted[0].len() as f64 - SHORTFALL[1] * sd {
            for ((predictor, fitted), old) in
                self.predictors.iter_mut().zip(&mut self.fitted).zip(old)
            {
                predictor.terms.roll_back(&mut predictor.regression, old);
                predictor.write_fitted(fitted);
            }
            self.until_renewal = 0;
            self.advance(Span { units: 0, ..span }, Mode::Restart([9, 10]), progress)?;
        }
        Ok(())
    }
}
