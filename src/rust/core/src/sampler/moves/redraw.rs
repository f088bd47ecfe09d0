//! Redraws one factor, or one of its attributes, given all the others.
//!
//! Each is its own reverse. Drawing from the urn cancels the prior, so the odds
//! are 1, but for a guided variable: prior / q of the new over that of the old.

use super::{Function, Move};
use crate::random::{self, Rng};
use crate::sampler::tally::SCALES;

impl Function<'_> {
    pub(super) fn redraw(&mut self, kind: Move, j: usize, rng: &mut Rng) {
        let term = &self.terms[j];
        let slot = random::index(rng, term.genes.len());
        let (tally, old) = (&mut self.tallies[term.component], &term.genes[slot]);
        let (mut gene, mut odds) = (old.clone(), 1.0);
        let siblings = &mut self.candidate.genes;
        match kind {
            Move::RedrawForm => {
                tally.forms.remove(old.form);
                gene.form = tally.forms.draw(rng);
            }
            Move::RedrawScale => {
                tally.scales.remove(old.scale as usize);
                gene.scale = SCALES[tally.scales.draw(rng)];
            }
            Move::RedrawPartner => {
                tally.withdraw_partner(old.partner);
                gene.partner = tally.propose_partner(rng);
            }
            Move::RedrawVariable => {
                siblings.clone_from(&term.genes);
                siblings.swap_remove(slot);
                let before = tally.withdraw_variable(old.variable, &self.guide);
                let (variable, after) = tally.propose_variable(siblings, &self.guide, rng);
                tally.assign(&mut gene, variable, rng);
                odds = after / before;
            }
            _ => {
                siblings.clone_from(&term.genes);
                siblings.swap_remove(slot);
                let before = tally.withdraw_gene(old, &self.guide);
                (gene, odds) = tally.propose_gene(siblings, &self.guide, rng);
                odds /= before;
            }
        }
        if gene != *old {
            self.copy_term(j);
            self.candidate.genes[slot] = gene;
            self.express_candidate(slot);
            self.try_retallied(kind, j, odds, rng);
        }
    }
}
