//! Geweke's joint-distribution test, with independent replicates.
//!
//! Each replicate draws a state from the prior and a response given it, and then
//! alternates the sampler with fresh responses. A correct sampler keeps the
//! joint distribution, so every statistic has the same mean at the end as at the
//! start. The replicates are independent, so the z-scores need no allowance for
//! autocorrelation, and a move can be tested alone though it is not ergodic.

use super::problems::{adaptive_prior, with_rows, Layout, Shaped, NOISE, NUMERIC, ROWS, TIGHT};
use crate::family::{
    build_with, Family, NoisePrior, Parameter, Response, Settings, Standardisation,
};
use crate::fault::{with_fault, Fault};
use crate::parts::process::covariance::Covariance;
use crate::parts::process::features::features;
use crate::parts::process::Vecchia;
use crate::parts::terms::component::ComponentState;
use crate::parts::terms::guide::Guide;
use crate::parts::terms::moves::{Move, SCHEDULE};
use crate::parts::terms::prior::{FactorSpec, PhiPrior, VariablePrior};
use crate::parts::terms::Terms;
use crate::random::{self, Rng};
use crate::sampler::chain::Chain;
use crate::sampler::problem::Problem;
use crate::sampler::Prior;
use crate::threads::Progress;
use rand_distr::{Distribution, Poisson};
use std::fmt::Debug;
use std::sync::Arc;

/// A correct sampler stays below this z-score, and a spoilt one goes past the next.
pub const PASS: f64 = 4.0;
pub const FAIL: f64 = 6.0;

/// The response's side of a joint distribution.
pub trait Simulator {
    /// The family's parameters, from their prior, in the order that it saves them.
    fn parameters(&self, rng: &mut Rng) -> Vec<f64>;
    /// A family that holds a response drawn given f and these parameters.
    fn family(&self, fitted: &[Vec<f64>], parameters: &[f64], rng: &mut Rng) -> Box<dyn Family>;
    fn predictors(&self) -> usize {
        1
    }
}

/// Builds a family that takes nothing from its response's mean or scale.
pub fn frozen(response: &Response, settings: Settings, parameters: &[f64]) -> Box<dyn Family> {
    let plain = Standardisation {
        center: 0.0,
        scale: 1.0,
        half_range: Some(1.5),
    };
    let predictors = build_with(response, &settings).unwrap().predictors();
    let mut family = build_with(
        response,
        &Settings {
            standardisations: vec![plain; predictors],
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
        let weights: Vec<f64> = (0..fitted[0].len())
            .map(|i| [0.5, 1.0, 1.5][i % 3])
            .collect();
        let y = (0..weights.len())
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

fn draw_from_prior(chain: &mut Chain, vecchia: &Arc<Vecchia>, rng: &mut Rng) {
    // The first predictor's hyperparameters and urns, if the others share them.
    let mut shared: Vec<ComponentState> = Vec::new();
    for (predictor, fitted) in chain.predictors.iter_mut().zip(&mut chain.fitted) {
        for (coefficient, sd) in predictor
            .regression
            .coefficients
            .iter_mut()
            .zip(&predictor.linear.sds)
        {
            *coefficient = sd * random::normal(rng);
        }
        let terms = &mut predictor.terms;
        for (index, component) in terms.prior.components.iter().enumerate() {
            let state = &mut terms.components[index];
            match component.phi {
                PhiPrior::HalfCauchy { scale, most } => {
                    state.phi = scale * (random::uniform(rng) * (most / scale).atan()).tan()
                }
                PhiPrior::GammaPrecision { shape, rate } => {
                    state.phi = random::gamma(rng, shape, rate).sqrt().recip()
                }
                PhiPrior::Fixed(_) | PhiPrior::HalfRange => {}
            }
            if let VariablePrior::Learned { shape, rate } = component.variables {
                state.variables.concentration = random::gamma(rng, shape, rate);
            }
            if let Some(first) = shared.get_mut(index) {
                state.swap_urns(first);
                state.phi = first.phi;
            }
            let mean = random::gamma(rng, component.count_shape, component.count_rate);
            for _ in 0..Poisson::new(mean).unwrap().sample(rng) as usize {
                let (state, mut specs) = (&mut terms.components[index], Vec::new());
                state.propose_term(&mut specs, &Guide::default(), rng);
                state.remove_term(&specs);
                let coefficient = state.phi * random::normal(rng);
                terms.adopt(&mut predictor.regression, index, specs, coefficient);
            }
        }
        for (coefficient, sign) in predictor
            .regression
            .coefficients
            .iter_mut()
            .zip(terms.signs())
        {
            *coefficient = if sign == 0.0 {
                *coefficient
            } else {
                coefficient.copysign(sign)
            };
        }
        if chain.problem.prior.is_shared {
            shared = Terms::pooled([&*terms].into_iter());
            terms.swap_urns(&mut shared);
        }
        if chain.problem.prior.predictors[predictor.index]
            .process
            .is_some()
        {
            predictor.process.set(Some(vecchia.clone()));
            predictor.process.draw_from_prior(&predictor.working, rng);
        }
        if let Some(groups) = &mut predictor.groups {
            groups.draw_from_prior(rng);
        }
        if let Some(series) = &mut predictor.series {
            series.draw_from_prior(&predictor.working, rng);
        }
        predictor.write_fitted(fitted);
    }
}

/// Bounded or light-tailed summaries of the state and its fit to the response.
fn statistics(chain: &Chain) -> Vec<f64> {
    let (predictor, f) = (&chain.predictors[0], &chain.fitted[0]);
    let terms = &predictor.terms;
    let specs = || terms.terms.iter().flat_map(|term| &term.specs);
    let total = |of: &dyn Fn(&FactorSpec) -> f64| specs().map(of).sum::<f64>();
    let alike = |same: &dyn Fn(&FactorSpec, &FactorSpec) -> bool| {
        total(&|a| specs().filter(|b| same(a, b)).count() as f64).ln_1p()
    };
    let size = |spec: &FactorSpec| {
        spec.members
            .iter()
            .flat_map(|members| members.iter())
            .filter(|&&member| member)
            .count() as f64
    };
    let (state, concentration) = (
        &terms.components[0],
        terms.components[0].variables.concentration.min(1e9),
    );
    let mut out = vec![
        (-chain.family.log_likelihood(&chain.fitted)).asinh(),
        f[0].tanh(),
        f.iter().map(|f| f.abs().ln_1p()).sum(),
        f.windows(2)
            .map(|pair| (pair[0] - pair[1]).abs().ln_1p())
            .sum(),
        predictor
            .regression
            .coefficients
            .iter()
            .map(|beta| beta.abs().ln_1p())
            .sum(),
        state.phi.ln(),
        state.count as f64,
        terms.terms.len() as f64,
        concentration.ln(),
        concentration.ln().abs(),
        total(&|_| 1.0),
        total(&|spec| spec.form as f64),
        total(&|spec| spec.scale as usize as f64),
        total(&|spec| f64::from(spec.partner.is_some())),
        total(&|spec| f64::from(spec.variable == 0)),
        total(&|spec| (size(spec) - 3.0).abs()),
        total(&|spec| spec.point.iter().map(|u| (u - 0.5).abs()).sum()),
        alike(&|a, b| a.variable == b.variable),
        alike(&|a, b| a.form == b.form),
        alike(&|a, b| a.members.is_some() && a.members == b.members),
        alike(&|a, b| a.variable == b.variable && (a.point[0] - b.point[0]).abs() < 0.08),
    ];
    let parameters = chain.family.parameters();
    out.extend(
        parameters
            .iter()
            .flat_map(Parameter::values)
            .filter(|&&value| value != 0.0)
            .map(|value| value.abs().ln()),
    );
    for other in &chain.fitted[1..] {
        out.push(other.iter().map(|f| f.tanh()).sum());
        out.push(other.iter().map(|f| f.abs().ln_1p()).sum());
    }
    for other in &chain.predictors[1..] {
        let others = || other.terms.terms.iter().flat_map(|term| &term.specs);
        out.push(total(&|a| others().filter(|b| a.variable == b.variable).count() as f64).ln_1p());
        out.push(others().count() as f64);
    }
    out.extend(predictor.groups.iter().flat_map(|own| own.statistics()));
    let signs = terms.signs();
    out.push(signs.iter().map(|sign| sign.abs()).sum());
    let signed = predictor
        .regression
        .coefficients
        .iter()
        .zip(signs)
        .map(|(beta, sign)| beta * sign);
    assert!(signed.clone().all(|beta| beta >= 0.0), "a sign is broken");
    out.push(signed.map(f64::ln_1p).sum());
    if let Some(series) = &predictor.series {
        out.extend(series.point.map(f64::tanh));
        out.push(series.point[1].abs().tanh());
    }
    if predictor.is_whitened() {
        let values = &mut vec![0.0; f.len()];
        predictor.add_process(1.0, values);
        out.push(values.iter().map(|value| value.abs().ln_1p()).sum());
        out.push(
            values
                .windows(2)
                .map(|pair| (pair[0] - pair[1]).abs().ln_1p())
                .sum(),
        );
    }
    out
}

pub struct Geweke<'a> {
    pub prior: Prior,
    pub layout: Layout,
    pub shapes: &'static [Shaped],
    pub simulator: &'a dyn Simulator,
    pub replicates: usize,
    /// Fresh responses a replicate, each followed by two sweeps.
    pub rounds: usize,
    /// Structural moves a round.
    pub moves: usize,
    pub rows: usize,
    /// How many of the rows have predictors of their own. The rest repeat those.
    pub distinct: usize,
}

impl<'a> Geweke<'a> {
    pub fn new(simulator: &'a dyn Simulator) -> Self {
        Self {
            prior: adaptive_prior(TIGHT),
            layout: NUMERIC,
            shapes: &[],
            simulator,
            replicates: 3000,
            rounds: 10,
            moves: 10,
            rows: ROWS,
            distinct: ROWS,
        }
    }

    /// The largest z-score of any statistic, with every move in play.
    pub fn z_score(&self) -> f64 {
        self.run(&SCHEDULE)
    }

    /// Passes as it is, and fails under each fault.
    pub fn check<K: Copy + Debug + 'static>(&self, schedule: &[(Move, f64)], faults: &[Fault<K>]) {
        let z = self.run(schedule);
        assert!(z < PASS, "the correct sampler has z = {z:.1}");
        for &fault in faults {
            let z = with_fault(fault, || self.run(schedule));
            assert!(z > FAIL, "{fault:?} went unseen: z = {z:.1}");
        }
    }

    fn run(&self, schedule: &[(Move, f64)]) -> f64 {
        let mut prior = self.prior.clone();
        prior
            .predictors
            .resize(self.simulator.predictors(), prior.predictors[0].clone());
        let changes: Vec<Vec<f64>> = with_rows(
            &prior,
            self.layout,
            self.shapes,
            self.rows,
            self.distinct,
            |problem| {
                let count = features(problem.data.encoding).len();
                let covariance = Covariance {
                    variances: [0.03, 0.1, 0.27, 0.3, 0.3],
                    relevances: vec![8.0 / count as f64; count],
                };
                let vecchia = Vecchia::new(&problem.data, 1, covariance, 1, &Progress::default());
                let vecchia = Arc::new(vecchia.unwrap());
                (0..self.replicates)
                    .map(|replicate| self.replicate(problem, &vecchia, schedule, replicate as u64))
                    .collect()
            },
        );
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
        vecchia: &Arc<Vecchia>,
        schedule: &[(Move, f64)],
        replicate: u64,
    ) -> Vec<f64> {
        let rng = &mut random::test_stream(2, replicate);
        let mut parameters = self.simulator.parameters(rng);
        let flat = vec![vec![0.0; self.rows]; self.simulator.predictors()];
        // The prior is conditioned on there being a sign for every term.
        let mut chain = loop {
            let mut chain = Chain::new(
                problem,
                self.simulator.family(&flat, &parameters, rng),
                random::test_stream(3, replicate),
                1,
            )
            .unwrap();
            draw_from_prior(&mut chain, vecchia, rng);
            let terms = &chain.predictors[0].terms;
            if terms
                .terms
                .iter()
                .all(|own| terms.sign(&own.factors).is_some())
            {
                break chain;
            }
        };
        (chain.schedule, chain.sweep_length) = (schedule, self.moves / 2);
        for predictor in &mut chain.predictors {
            // Far from the urn, so that a missing correction shows.
            predictor.terms.guide = Guide::with_shares(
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
        let mut start = Vec::new();
        for round in 0..self.rounds {
            chain.set_family(self.simulator.family(&chain.fitted, &parameters, rng));
            if round == 0 {
                start = statistics(&chain);
            }
            // The second sweep takes the short cuts that the family allows.
            let moves = 2 * chain.sweep_length as u64;
            chain.advance(moves, None, &Progress::default()).unwrap();
            parameters = chain.family.state();
        }
        statistics(&chain)
            .iter()
            .zip(start)
            .map(|(end, start)| end - start)
            .collect()
    }
}
