//! With the likelihood switched off, a chain recovers the prior as stated. The expected values are
//! derived analytically, not from the code that proposes.

use super::problems::*;
use crate::error::Result;
use crate::family::{Family, Latents, Parameter, Standardisation, Working};
use crate::fault::{with_fault, Fault};
use crate::parts::terms::basis::{Curve, Factor, Numeric, Spline};
use crate::parts::terms::moves::Move;
use crate::parts::terms::prior::{PhiPrior, Placement};
use crate::parts::terms::Term;
use crate::random::{self, Rng};
use crate::sampler::chain::Chain;
use crate::sampler::predictor::Predictor;
use crate::sampler::Prior;
use crate::threads::Progress;

/// Gives every row a weight of zero.
struct NoData;

impl Family for NoData {
    fn standardisation(&self, _: usize) -> Standardisation {
        Standardisation {
            center: 0.0,
            scale: 1.0,
            half_range: None,
        }
    }
    fn latents(&self, _: usize) -> Latents {
        Latents::None
    }
    fn working(&self, _: usize) -> Working {
        Working {
            response: vec![0.0; ROWS],
            weights: vec![0.0; ROWS],
            noise_variance: 1.0,
        }
    }
    fn update(&mut self, _: usize, _: &[Vec<f64>], _: &mut Working, _: &mut Rng) {}
    fn log_densities(&self, _: &[Vec<f64>]) -> Vec<f64> {
        vec![0.0; ROWS]
    }
    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }
    fn restore(&mut self, _: &[f64]) -> Result<()> {
        Ok(())
    }
}

/// A name, and a statistic whose prior mean is zero.
pub(super) type Claim<'a> = (&'a str, &'a dyn Fn(&Predictor) -> f64);

/// The claims whose batch means are significantly different from zero.
pub(super) fn broken<'a>(prior: &Prior, layout: Layout, claims: &[Claim<'a>]) -> Vec<&'a str> {
    const BATCHES: usize = 60;
    // The number of terms is a random walk, so a larger one needs more moves to mix.
    let first = &prior.predictors[0].terms.components[0];
    let moves = (6.0 * first.count_shape / first.count_rate).max(30.0) as _;
    let mut sums = vec![[0.0; BATCHES]; claims.len()];
    with_problem(prior, layout, |problem| {
        let mut chain =
            Chain::new(problem, Box::new(NoData), random::test_stream(4, 0), 1).unwrap();

        for sweep in 0..BATCHES * 400 {
            chain.sweep_length = moves;
            chain
                .advance(moves as u64, None, &Progress::default())
                .unwrap();
            for (sums, claim) in sums.iter_mut().zip(claims) {
                sums[sweep / 400] += claim.1(&chain.predictors[0]);
            }
        }
    });
    let z_score = |sums: &[f64]| {
        sums.iter().sum::<f64>().abs() / sums.iter().map(|sum| sum * sum).sum::<f64>().sqrt()
    };
    claims
        .iter()
        .zip(&sums)
        .filter(|(_, sums)| z_score(&sums[..]) > 4.0)
        .map(|(claim, _)| claim.0)
        .collect()
}

pub(super) fn assert_recovers(prior: &Prior, layout: Layout, claims: &[Claim]) {
    assert_eq!(broken(prior, layout, claims), [""; 0]);
    assert!(!with_fault(Fault::Odds(Move::BirthDeath, 0.7), || broken(
        prior, layout, claims
    ))
    .is_empty());
}

pub(super) fn over_terms(predictor: &Predictor, of: impl Fn(&Term) -> f64) -> f64 {
    predictor.terms.terms.iter().map(of).sum()
}

fn over_splines(predictor: &Predictor, of: impl Fn(&Numeric, &Spline) -> f64) -> f64 {
    let value = |factor: &Factor| match factor {
        Factor::Numeric(
            numeric @ Numeric {
                curve: Curve::Spline(spline),
                ..
            },
        ) => of(numeric, spline),
        _ => 0.0,
    };
    over_terms(predictor, |term| term.factors.iter().map(value).sum())
}

/// J is negative binomial with a = 5 and b = 2: mean 2.5, variance 3.75.
pub(super) const COUNT: [Claim; 2] = [
    ("mean of J", &|f| f.terms.terms.len() as f64 - 2.5),
    ("variance of J", &|f| {
        (f.terms.terms.len() as f64 - 2.5).powi(2) - 3.75
    }),
];

#[test]
fn paper_prior_with_uniform_knots() {
    let claims: [Claim; 6] = [
        ("order", &|f| {
            over_terms(f, |term| f64::from(term.specs.len() == 3) - 1.0 / 3.0)
        }),
        ("degree", &|f| {
            over_splines(f, |_, s| f64::from(s.degree == 1) - 0.25)
        }),
        ("variable", &|f| {
            over_splines(f, |n, _| f64::from(n.variable == 4) - 1.0 / 6.0)
        }),
        ("distinct", &|f| {
            over_terms(f, |term| {
                f64::from(term.specs.len() > 1 && term.specs[0].variable == term.specs[1].variable)
            })
        }),
        // The order statistics of degree + 2 uniforms on [-0.5, 1.5].
        ("first knot", &|f| {
            over_splines(f, |_, s| s.knots[0] + 0.5 - 2.0 / (s.degree + 3) as f64)
        }),
        ("second knot", &|f| {
            over_splines(f, |_, s| s.knots[1] + 0.5 - 4.0 / (s.degree + 3) as f64)
        }),
    ];
    let prior = paper_prior(Placement::Uniform { expansion: 0.5 }, PhiPrior::Fixed(1.0));
    assert_recovers(&prior, NUMERIC, &[&COUNT[..], &claims].concat());
}

#[test]
fn paper_prior_with_anchored_knots() {
    let odd = |f: &Predictor, of: &dyn Fn(&Numeric, &Spline, f64) -> f64| {
        over_splines(f, |n, s| {
            if s.degree % 2 == 1 {
                of(n, s, s.knots[s.degree / 2 + 1])
            } else {
                0.0
            }
        })
    };
    let claims: [Claim; 3] = [
        ("anchor", &|f| {
            odd(f, &|n, _, anchor| {
                let table = &f.terms.geometry.variables[n.variable];
                f64::from(anchor < table.scaled(table.values[3], n.scale)) - 3.0 / (ROWS - 1) as f64
            })
        }),
        ("first knot", &|f| {
            odd(f, &|_, s, anchor| {
                (s.knots[0] + 1.0) / (anchor + 1.0) - 2.0 / (s.degree + 3) as f64
            })
        }),
        ("last knot", &|f| {
            odd(f, &|_, s, anchor| {
                (2.0 - s.knots[s.degree + 1]) / (2.0 - anchor) - 2.0 / (s.degree + 3) as f64
            })
        }),
    ];
    let prior = paper_prior(Placement::Anchored { expansion: 1.0 }, PhiPrior::Fixed(1.0));
    assert_recovers(&prior, NUMERIC, &[&COUNT[..], &claims].concat());
}

#[test]
fn labs_prior_by_degree() {
    let claims: [Claim; 3] = [
        ("J of degree 0", &|f| {
            over_splines(f, |_, s| f64::from(s.degree == 0)) - 0.5
        }),
        ("J of degree 2", &|f| {
            over_splines(f, |_, s| f64::from(s.degree == 2)) - 2.0
        }),
        ("phi by degree", &|f| {
            f.regression
                .coefficients
                .iter()
                .map(|beta| beta * beta)
                .sum::<f64>()
                - 0.5 * 0.25
                - 2.0 * 4.0
        }),
    ];
    assert_recovers(&labs_prior(), &[(0, false)], &claims);
}

#[test]
fn truncated_count() {
    // Up to two terms: P(0) : P(1) : P(2) = 1 : 5/3 : 5/3.
    let mut prior = adaptive_prior(TIGHT);
    prior.predictors[0].terms.max_terms = 2;
    assert_recovers(
        &prior,
        NUMERIC,
        &[("mean of J", &|f| f.terms.terms.len() as f64 - 15.0 / 13.0)],
    );
}

#[test]
fn many_weak_terms() {
    // J has mean 10 / 0.4 and variance 25 + 25² / 10, and 1 / φ² has mean 10 / 5.
    let mut prior = adaptive_prior(PhiPrior::GammaPrecision {
        shape: 10.0,
        rate: 5.0,
    });
    let component = &mut prior.predictors[0].terms.components[0];
    (component.count_shape, component.count_rate) = (10.0, 0.4);
    let excess = |f: &Predictor| f.terms.terms.len() as f64 - 25.0;
    let claims: [Claim; 3] = [
        ("mean of J", &excess),
        ("variance of J", &|f| excess(f).powi(2) - 87.5),
        ("precision", &|f| f.terms.components[0].phi.powi(-2) - 2.0),
    ];
    assert_recovers(&prior, NUMERIC, &claims);
}

#[test]
fn adaptive_prior_with_its_urns() {
    let over_pairs = |f: &Predictor, of: &dyn Fn(&Term, &Term) -> f64| {
        over_terms(f, |a| {
            over_terms(f, |b| if std::ptr::eq(a, b) { 0.0 } else { of(a, b) })
        })
    };
    let concentration = |f: &Predictor| f.terms.components[0].variables.concentration;
    let claims: [Claim; 10] = [
        ("order", &|f| {
            over_terms(f, |term| f64::from(term.specs.len() == 1) - 4.0 / 7.0)
        }),
        ("form", &|f| {
            over_terms(f, |term| f64::from(term.specs[0].form == 1) - 0.25)
        }),
        ("scale", &|f| {
            over_terms(f, |term| term.specs[0].scale as usize as f64 - 2.0 / 3.0)
        }),
        ("oblique", &|f| {
            over_terms(f, |term| {
                f64::from(term.specs[0].partner.is_some()) - 1.0 / 3.0
            })
        }),
        ("variable", &|f| {
            over_terms(f, |term| f64::from(term.specs[0].variable == 2) - 1.0 / 6.0)
        }),
        // Two labels agree with probability (1 + c * sum(share^2)) / (1 + c).
        ("shared form", &|f| {
            over_pairs(f, &|a, b| {
                f64::from(a.specs[0].form == b.specs[0].form) - (1.0 + 2.0 * 12.0 / 64.0) / 3.0
            })
        }),
        ("shared variable", &|f| {
            over_pairs(f, &|a, b| {
                f64::from(a.specs[0].variable == b.specs[0].variable)
                    - (1.0 + concentration(f) / 6.0) / (1.0 + concentration(f))
            })
        }),
        ("concentration", &|f| {
            f64::from(concentration(f) < 2.0) - (1.0 - (-0.5_f64).exp())
        }),
        ("phi", &|f| {
            f64::from(f.terms.components[0].phi < 0.5) - 1.0_f64.atan() / 6.0_f64.atan()
        }),
        // Of six levels, sizes 1 to 5 go as 1/5 : 1/8 : 1/9 : 1/8 : 1/5.
        ("subset", &|f| {
            over_terms(f, |term| match &term.specs[0].members {
                Some(members) if members.len() == 6 => {
                    f64::from(members.iter().filter(|&&member| member).count() == 1) - 36.0 / 137.0
                }
                _ => 0.0,
            })
        }),
    ];
    assert_recovers(
        &adaptive_prior(TRUNCATED),
        MIXED,
        &[&COUNT[..], &claims].concat(),
    );
}
