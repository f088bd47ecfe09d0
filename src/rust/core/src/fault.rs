//! Fault injection. Every acceptance ratio passes through here, so that a test can corrupt one and
//! show that it detects the error.

/// The log acceptance ratio: `gain` in log likelihood, and `odds`, the prior times proposal ratio.
#[cfg(not(test))]
#[inline]
pub fn log_ratio<K>(_kind: K, gain: f64, odds: f64) -> f64 {
    if odds == 1.0 {
        gain
    } else {
        gain + odds.ln()
    }
}

#[cfg(test)]
pub use planted::{log_ratio, with_fault, Fault};

#[cfg(test)]
mod planted {
    use std::any::Any;
    use std::cell::Cell;

    /// `K` is any type whose values name moves.
    #[derive(Debug, Clone, Copy)]
    pub enum Fault<K> {
        /// The move's gain is multiplied by this.
        Gain(K, f64),
        /// The move's odds are raised to this power.
        Odds(K, f64),
    }

    thread_local! {
        static PLANTED: Cell<Option<&'static dyn Any>> = const { Cell::new(None) };
    }

    /// Runs `work` with the fault planted on this thread.
    pub fn with_fault<K: 'static, T>(fault: Fault<K>, work: impl FnOnce() -> T) -> T {
        PLANTED.with(|planted| planted.set(Some(Box::leak(Box::new(fault)))));
        let result = work();
        PLANTED.with(|planted| planted.set(None));
        result
    }

    pub fn log_ratio<K: PartialEq + 'static>(kind: K, gain: f64, odds: f64) -> f64 {
        match PLANTED
            .with(Cell::get)
            .and_then(|any| any.downcast_ref::<Fault<K>>())
        {
            Some(Fault::Gain(spoilt, multiple)) if *spoilt == kind => multiple * gain + odds.ln(),
            Some(Fault::Odds(spoilt, power)) if *spoilt == kind && odds.is_normal() => {
                gain + power * odds.ln()
            }
            _ => gain + odds.ln(),
        }
    }
}
