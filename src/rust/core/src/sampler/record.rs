//! Keeps a chain's draws, in the user's units.

use super::chain::Chain;
use crate::design::Modes;
use crate::posterior::{BackgroundDraw, KeptTerm};
use crate::random;

/// Scalar summaries, each with one value a kept draw.
pub type Trace = Vec<(&'static str, Vec<f64>)>;

#[derive(Debug, Default)]
pub(super) struct Recorder {
    pub terms: Vec<KeptTerm>,
    pub backgrounds: Vec<BackgroundDraw>,
    pub trace: Trace,
    draws: usize,
}

impl Recorder {
    pub fn keep(&mut self, chain: &mut Chain, modes: Option<&Modes>) {
        let units = chain.family.standardisation();
        let blank = |function: usize| KeptTerm {
            function,
            first_draw: self.draws,
            coefficients: Vec::new(),
            factors: Vec::new(),
        };
        if self.draws == 0 {
            // The first terms are the intercepts, which last through every draw.
            self.terms.extend((0..chain.functions.len()).map(blank));
        }
        for (k, function) in chain.functions.iter_mut().enumerate() {
            let background = &function.background;
            if let Some(modes) = modes.filter(|_| background.amplitude > 0.0) {
                let coefficients =
                    modes.coefficients(&background.loadings, units.scale * background.amplitude);
                // At rows that are not anchors, the noise has already taken up the remainder.
                let share = (modes.metric.anchors() as f64 / function.problem.rows as f64).min(1.0);
                let remainder = units.scale
                    * background.amplitude
                    * share.sqrt()
                    * random::normal(&mut chain.rng);
                self.backgrounds.push(BackgroundDraw {
                    function: k,
                    draw: self.draws,
                    remainder,
                    coefficients,
                });
            }
            let (intercept, coefficients) = function.coefficients.split_at(function.first);
            self.terms[k]
                .coefficients
                .push(units.center + units.scale * intercept.iter().sum::<f64>());
            for (term, coefficient) in function.terms.iter_mut().zip(coefficients) {
                let place = *term.kept.get_or_insert_with(|| {
                    self.terms.push(KeptTerm {
                        factors: term.factors.clone(),
                        ..blank(k)
                    });
                    self.terms.len() - 1
                });
                self.terms[place]
                    .coefficients
                    .push(units.scale * coefficient);
            }
        }
        let common = [
            ("log_lik", chain.family.log_likelihood(&chain.fitted)),
            ("terms", chain.terms() as f64),
            ("phi", units.scale * chain.functions[0].tallies[0].phi),
        ];
        for (i, (name, value)) in common
            .into_iter()
            .chain(chain.family.parameters())
            .enumerate()
        {
            if self.draws == 0 {
                self.trace.push((name, Vec::new()));
            }
            self.trace[i].1.push(value);
        }
        self.draws += 1;
    }
}
