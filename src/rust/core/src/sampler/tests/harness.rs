//! Geweke's joint-distribution test, with independent replicates.
//!
//! Each replicate draws a state from the prior and a response given it, and then
//! alternates the sampler with fresh responses. A correct sampler keeps the
//! joint distribution, so every statistic has the same mean at the end as at the
//! start. The replicates are independent, so the z-scores need no allowance for
//! autocorrelation, and a move can be tested alone though it is not ergodic.

use super::problems::{adaptive_prior, with_problem, Layout, NOISE, NUMERIC, ROWS, TIGHT};
use crate::family::{build_with, Family, NoisePrior, Response, Settings, Standardisation};
use crate::prior::{Gene, Prior, Spread, VariablePrior};
use crate::random::{self, Rng};
use crate::sampler::chain::Chain;
use crate::sampler::fault::Fault;
use crate::sampler::guide::Guide;

use crate::sampler::moves::{Move, SCHEDULE};
use crate::sampler::problem::Problem;
use crate::threads::Progress;
use rand_distr::{Distribution, Poisson};

/// A correct sampler stays below this z-score, and a spoilt one goes past the next.
pub const PASS: f64 = 4.0;
pub const FAIL: f64 = 6.0;

/// The response's side of a joint distribution.
pub trait Simulator {
    /// The family's parameters, from their prior, in the order that it saves them.
    fn parameters(&self, rng: &mut Rng) -> Vec<f64>;
    /// A family that holds a response drawn given f and these parameters.
    fn family(&self, fitted: &[Vec<f64>], parameters: &[f64], rng: &mut Rng) -> Box<dyn Family>;
    fn functions(&self) -> usize {
        1
    }
}

/// Builds a family that takes nothing from its response's mean or scale.
pub fn frozen(response: &Response, settings: Settings, parameters: &[f64]) -> Box<dyn Family> {
    let standardisation = Some(Standardisation {
        center: 0.0,
        scale: 1.0,
        half_range: Some(1.5),
    });
    let mut family = build_with(
        response,
        &Settings {
            standardisation,
            ..settings
        },
    )
    .unwrap();
    family.restore(parameters).unwrap();
    family
}

/// A Gaussian response with unequal weights, and about this noise variance.
pub struct Gaussian(pub f64);

impl Gaussian {
    fn noise(&self) -> NoisePrior {
        NoisePrior {
            variance: self.0,
            ..NOISE
        }
    }
}

impl Simulator for Gaussian {
    fn parameters(&self, rng: &mut Rng) -> Vec<f64> {
        vec![random::gamma(rng, NOISE.df / 2.0, NOISE.df * self.0 / 2.0)
            .sqrt()
            .recip()]
    }

    fn family(&self, fitted: &[Vec<f64>], parameters: &[f64], rng: &mut Rng) -> Box<dyn Family> {
        let weights: Vec<f64> = (0..ROWS).map(|i| [0.5, 1.0, 1.5][i % 3]).collect();
        let y = (0..ROWS)
            .map(|i| fitted[0][i] + parameters[0] * random::normal(rng) / weights[i].sqrt());
        let response = Response {
            family: "gaussian".into(),
            y: y.collect(),
            weights,
            ..Response::default()
        };
        frozen(&response, Settings::new(self.noise()), parameters)
    }
}

fn draw_from_prior(chain: &mut Chain, rng: &mut Rng) {
    for (function, fitted) in chain.functions.iter_mut().zip(&mut chain.fitted) {
        let prior = function.problem.prior;
        if let Some(sd) = prior.intercept_sd {
            function.coefficients[0] = sd * random::normal(rng);
        }
        for (index, component) in prior.components.iter().enumerate() {
            let tally = &mut function.tallies[index];
            match component.spread {
                Spread::HalfCauchy { scale, most } => {
                    tally.phi = scale * (random::uniform(rng) * (most / scale).atan()).tan()
                }
                Spread::GammaPrecision { shape, rate } => {
                    tally.phi = random::gamma(rng, shape, rate).sqrt().recip()
                }
                Spread::Fixed(_) | Spread::HalfRange => {}
            }
            if let VariablePrior::Learned { shape, rate } = component.variables {
                tally.variables.concentration = random::gamma(rng, shape, rate);
            }
            let mean = random::gamma(rng, component.count_shape, component.count_rate);
            for _ in 0..Poisson::new(mean).unwrap().sample(rng) as usize {
                let (tally, mut genes) = (&mut function.tallies[index], Vec::new());
                tally.propose_term(&mut genes, &Guide::default(), rng);
                tally.remove_term(&genes);
                let coefficient = tally.phi * random::normal(rng);
                function.adopt(index, genes, coefficient);
            }
        }
        let on =
            prior.background.anchors > 0 && random::uniform(rng) < prior.background.probability;
        let amplitude = f64::from(on) * prior.background.scale * random::normal(rng).abs();
        function.set_background(
            amplitude,
            function
                .problem
                .mode_columns
                .iter()
                .map(|_| random::normal(rng))
                .collect(),
        );
        function.write_fitted(fitted);
    }
}

/// Bounded or light-tailed summaries of the state and its fit to the response.
fn statistics(chain: &Chain) -> Vec<f64> {
    let (function, f) = (&chain.functions[0], &chain.fitted[0]);
    let genes = || function.terms.iter().flat_map(|term| &term.genes);
    let total = |of: &dyn Fn(&Gene) -> f64| genes().map(of).sum::<f64>();
    let alike = |same: &dyn Fn(&Gene, &Gene) -> bool| {
        total(&|a| genes().filter(|b| same(a, b)).count() as f64).ln_1p()
    };
    let size = |gene: &Gene| {
        gene.members
            .iter()
            .flat_map(|members| members.iter())
            .filter(|&&member| member)
            .count() as f64
    };
    let (tally, concentration) = (
        &function.tallies[0],
        function.tallies[0].variables.concentration.min(1e9),
    );
    let mut out = vec![
        (-chain.family.log_likelihood(&chain.fitted)).asinh(),
        f[0].tanh(),
        f.iter().map(|f| f.abs().ln_1p()).sum(),
        f.windows(2)
            .map(|pair| (pair[0] - pair[1]).abs().ln_1p())
            .sum(),
        function
            .coefficients
            .iter()
            .map(|beta| beta.abs().ln_1p())
            .sum(),
        tally.phi.ln(),
        function.background.amplitude,
        f64::from(function.background.amplitude > 0.0),
        function
            .background
            .loadings
            .iter()
            .map(|loading| loading.abs())
            .sum(),
        tally.count as f64,
        function.terms.len() as f64,
        concentration.ln(),
        concentration.ln().abs(),
        total(&|_| 1.0),
        total(&|gene| gene.form as f64),
        total(&|gene| gene.scale as usize as f64),
        total(&|gene| f64::from(gene.partner.is_some())),
        total(&|gene| f64::from(gene.variable == 0)),
        total(&|gene| (size(gene) - 3.0).abs()),
        total(&|gene| gene.point.iter().map(|u| (u - 0.5).abs()).sum()),
        alike(&|a, b| a.variable == b.variable),
        alike(&|a, b| a.form == b.form),
    ];
    out.extend(
        chain
            .family
            .parameters()
            .iter()
            .map(|parameter| parameter.1.ln()),
    );
    out
}

pub struct Geweke<'a> {
    pub prior: Prior,
    pub layout: Layout,
    pub simulator: &'a dyn Simulator,
    pub replicates: usize,
    /// Fresh responses a replicate, each followed by two sweeps.
    pub rounds: usize,
    /// Structural moves a round.
    pub moves: usize,
}

impl<'a> Geweke<'a> {
    pub fn new(simulator: &'a dyn Simulator) -> Self {
        Self {
            prior: adaptive_prior(TIGHT),
            layout: NUMERIC,
            simulator,
            replicates: 3000,
            rounds: 10,
            moves: 10,
        }
    }

    /// The largest z-score of any statistic, with every move in play.
    pub fn z_score(&self) -> f64 {
        self.run(&SCHEDULE, None)
    }

    pub(in crate::sampler) fn run(&self, schedule: &[(Move, f64)], fault: Option<Fault>) -> f64 {
        let changes: Vec<Vec<f64>> = with_problem(&self.prior, self.layout, |problem| {
            (0..self.replicates)
                .map(|replicate| self.replicate(problem, schedule, fault, replicate as u64))
                .collect()
        });
        let z_score = |i: usize| {
            let (sum, squares) = changes.iter().fold((0.0, 1e-12), |(sum, squares), change| {
                (sum + change[i], squares + change[i] * change[i])
            });
            assert!(squares.is_finite(), "statistic {i} is not finite");
            sum.abs() / f64::sqrt(squares)
        };
        (0..changes[0].len()).map(z_score).fold(0.0, f64::max)
    }

    /// The change in each statistic over one replicate.
    fn replicate(
        &self,
        problem: &Problem,
        schedule: &[(Move, f64)],
        fault: Option<Fault>,
        replicate: u64,
    ) -> Vec<f64> {
        let rng = &mut random::stream([2; 32], replicate);
        let mut parameters = self.simulator.parameters(rng);
        let flat = vec![vec![0.0; ROWS]; self.simulator.functions()];
        let mut chain = Chain::new(
            problem,
            self.simulator.family(&flat, &parameters, rng),
            random::stream([3; 32], replicate),
            1,
        );
        chain.schedule = schedule;
        for function in &mut chain.functions {
            function.fault = fault;
            // Far from the urn, so that a missing correction shows.
            function.guide = Guide::with_shares(
                (0..self.layout.len())
                    .map(|v| {
                        if v == 0 {
                            0.9
                        } else {
                            0.1 / (self.layout.len() - 1) as f64
                        }
                    })
                    .collect(),
            );
        }
        draw_from_prior(&mut chain, rng);
        let mut start = Vec::new();
        for round in 0..self.rounds {
            chain.set_family(self.simulator.family(&chain.fitted, &parameters, rng));
            if round == 0 {
                start = statistics(&chain);
            }
            // The second sweep takes the short cuts that the family allows.
            for _ in 0..2 {
                chain
                    .sweep(self.moves / 2, false, &Progress::default())
                    .unwrap();
            }
            parameters = chain
                .family
                .parameters()
                .iter()
                .map(|parameter| parameter.1)
                .collect();
        }
        statistics(&chain)
            .iter()
            .zip(start)
            .map(|(end, start)| end - start)
            .collect()
    }
}
