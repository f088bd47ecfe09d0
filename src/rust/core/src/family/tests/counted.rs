//! A row of weight w tells the sampler what w rows of weight 1 would.

use super::{example, NOISE};
use crate::family::{build, Response};
use crate::random::test_stream;

const F: [f64; 4] = [0.4, -1.1, 0.9, -0.3];
const BATCHES: usize = 40;

/// Batch means of all that the sampler takes from an update: the parameters,
/// and the precision and score of each of the example's rows. `source` names
/// the example's row behind each row of the response.
fn batch_means(response: &Response, source: &[usize], seed: u64) -> Vec<Vec<f64>> {
    let mut family = build(response, NOISE).unwrap();
    let units = family.standardisation(0);
    let f = |k: usize, row: usize| (F[(row + k) % 4] - units.center) / units.scale;
    let fitted: Vec<Vec<f64>> = (0..family.predictors())
        .map(|k| source.iter().map(|&row| f(k, row)).collect())
        .collect();
    let (mut working, mut rng) = (family.working(0), test_stream(9, seed));
    let batch = |_| {
        let mut sums = vec![0.0; 9];
        for _ in 0..200 {
            family.update(0, &fitted, &mut working, &mut rng);
            for (i, &row) in source.iter().enumerate() {
                let weight = working.weights.get(i).unwrap_or(&1.0) / working.noise_variance;
                sums[row] += weight / units.scale.powi(2);
                sums[4 + row] += weight * (working.response[i] - fitted[0][i]) / units.scale;
            }
            sums[8] += family.state().iter().map(|p| p.ln()).sum::<f64>();
        }
        sums
    };
    (0..BATCHES + 1).map(batch).skip(1).collect()
}

#[test]
fn weights_stand_for_repeated_rows() {
    for name in ["multinomial", "negbin", "lognormal"] {
        let mut weighted = example(name);
        if name == "negbin" {
            // Precisions add up over Pólya-Gamma latents only, which large counts forgo.
            weighted.y[3] = 3.0;
        }
        let source: Vec<usize> = (0..4)
            .flat_map(|row| vec![row; weighted.weights[row] as usize])
            .collect();
        let repeated = Response {
            weights: Vec::new(),
            ..weighted.subset(&source)
        };
        let short = batch_means(&weighted, &[0, 1, 2, 3], 0);
        let long = batch_means(&repeated, &source, 1);
        for statistic in 0..short[0].len() {
            let gaps = short
                .iter()
                .zip(&long)
                .map(|(a, b)| a[statistic] - b[statistic]);
            let (sum, squares) = gaps.fold((0.0, 0.0), |s, gap| (s.0 + gap, s.1 + gap * gap));
            assert!(
                sum.abs() <= 4.0 * f64::sqrt(squares),
                "{name}, statistic {statistic}"
            );
        }
    }
}
