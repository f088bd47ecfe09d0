//! Tests of what affects only mixing, which Geweke's test cannot see, and helpers for that test.

use super::centring::PartialCentring;
use super::covariance::Covariance;
use super::current::Groups;
use super::layout::{clusters, Layout, Members};
use super::{small, Grouping, Slope};
use crate::random::{self, Rng};
use crate::regression::{Whitener, Working};
use std::sync::Arc;

impl Groups<'_> {
    pub fn draw_from_prior(&mut self, rng: &mut Rng) {
        for (covariance, effects) in self.covariances.iter_mut().zip(&mut self.effects) {
            covariance.draw_from_prior(rng);
            effects.fill_with(|| random::normal(rng));
            let root = covariance.root();
            effects
                .chunks_mut(covariance.width())
                .for_each(|own| small::times(&root, own));
        }
    }

    /// Light-tailed summaries of the covariances, and of the effects against them.
    pub fn statistics(&self) -> Vec<f64> {
        let mut out = Vec::new();
        for (covariance, effects) in self.covariances.iter().zip(&self.effects) {
            let (k, (precision, _)) = (covariance.width(), covariance.precision());
            out.extend(
                covariance
                    .point
                    .iter()
                    .flat_map(|value| [*value, value.abs()]),
            );
            let squares: f64 = effects
                .chunks(k)
                .map(|own| small::quadratic(&precision, own))
                .sum();
            let total: f64 = effects.iter().step_by(k).sum();
            out.extend([
                squares.ln(),
                (total.abs() / covariance.point[0].exp()).ln_1p(),
            ]);
        }
        out
    }
}

fn intercepts(levels: &[u32], count: usize) -> Members {
    Members {
        count,
        levels: levels.to_vec(),
        slopes: vec![vec![1.0; levels.len()]],
    }
}

#[test]
fn nested_levels_cluster_by_the_outer_one_and_crossed_ones_all_together() {
    let inner = intercepts(&[3, 0, 1, 2, 2, 3], 5);
    let nested = clusters(&inner, &intercepts(&[1, 0, 1, 0, 0, 1], 2));
    assert_eq!(nested, ([vec![0, 1, 0, 1, 2], vec![0, 1]], 3));
    let crossed = clusters(&inner, &intercepts(&[0, 0, 1, 0, 1, 1], 2));
    assert_eq!(crossed, ([vec![0, 0, 0, 0, 1], vec![0, 0]], 2));
}

/// By Woodbury's identity, which for random intercepts needs only each level's sums.
#[test]
fn one_grouping_gives_the_products_that_integrating_it_out_would() {
    let (levels, rng) = ([0, 1, 1, 2, 2, 2, 0], &mut random::test_stream(0, 0));
    let slope = Slope {
        factors: Vec::new(),
        center: 0.0,
        scale: 1.0,
        block: 0,
    };
    let grouping = Grouping {
        variable: 0,
        levels: 3,
        slopes: vec![slope],
    };
    let working = Working {
        response: vec![0.0; levels.len()],
        weights: levels.map(|_| random::exponential(rng)).to_vec(),
        noise_variance: 0.3,
    };
    let layout = Arc::new(Layout {
        members: vec![intercepts(&levels, 3)],
        overlaps: Vec::new(),
    });
    let centring =
        PartialCentring::new(&layout, &[Covariance::new(&grouping, 4.0)], &working, None);
    let column = levels.map(|_| random::normal(rng));
    let square =
        |b: &[f64]| -> f64 { b.iter().zip(&working.weights).map(|(b, w)| w * b * b).sum() };
    let explained = |level: u32| {
        let rows = (0..levels.len()).filter(|&row| levels[row] == level);
        let sum: f64 = rows
            .clone()
            .map(|row| working.weights[row] * column[row])
            .sum();
        sum * sum / (rows.map(|row| working.weights[row]).sum::<f64>() + 0.3 / 4.0)
    };
    let expected = square(&column) - (0..3).map(explained).sum::<f64>();
    let mut left = column;
    let extra = centring.divert(&mut left);
    assert!((square(&left) + small::dot(&extra, &extra) - expected).abs() < 1e-12);
}
