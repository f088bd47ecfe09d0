//! The updated marginal likelihood against a dense recomputation.

use super::*;
use crate::random::{self, Rng};
use crate::simd::Simd;

const ROWS: usize = 30;
const NOISE_VARIANCE: f64 = 0.3;

#[derive(Clone)]
struct Column {
    values: Vec<f64>,
    ridge: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The log density of y under N(0, sigma^2 (I + B diag(1 / ridge) B')), up to a
/// constant, by a Cholesky factor of that matrix over the rows.
fn dense(columns: &[Column], y: &[f64]) -> f64 {
    let (mut lower, mut solved, mut total) = (vec![vec![0.0; ROWS]; ROWS], Vec::new(), 0.0);
    for i in 0..ROWS {
        for j in 0..=i {
            let entry = f64::from(i == j)
                + columns
                    .iter()
                    .map(|c| c.values[i] * c.values[j] / c.ridge)
                    .sum::<f64>();
            let rest = entry - dot(&lower[i][..j], &lower[j][..j]);
            lower[i][j] = if i == j {
                rest.sqrt()
            } else {
                rest / lower[j][j]
            };
        }
        solved.push((y[i] - dot(&lower[i], &solved)) / lower[i][i]);
        total -= lower[i][i].ln() + solved[i] * solved[i] / (2.0 * NOISE_VARIANCE);
    }
    total
}

/// A fresh column, an exact or near copy of a current one, or zeros.
fn candidate(columns: &[Column], rng: &mut Rng) -> Column {
    let twin = columns.get(random::index(rng, 2 * columns.len() + 1));
    let noise = [0.0, 1e-5, 1.0, 1.0][random::index(rng, 4)];
    let values = (0..ROWS)
        .map(|i| twin.map_or(0.0, |twin| 0.7 * twin.values[i]) + noise * random::uniform(rng))
        .collect();
    Column {
        values,
        ridge: [1e-3, 0.05, 2.0][random::index(rng, 3)],
    }
}

#[test]
fn thousands_of_updates_with_collinear_columns_match_a_dense_recomputation() {
    for simd in Simd::available() {
        let rng = &mut random::test_stream(7, 0);
        let y: Vec<f64> = (0..ROWS).map(|_| random::normal(rng)).collect();
        let (mut system, mut columns) = (Collapsed::new(simd), Vec::<Column>::new());
        let mut running = dense(&columns, &y);
        for step in 1..=6000 {
            let new = candidate(&columns, rng);
            let products = Products {
                columns: columns
                    .iter()
                    .map(|old| dot(&old.values, &new.values))
                    .collect(),
                square: dot(&new.values, &new.values),
                response: dot(&new.values, &y),
            };
            let j = random::index(rng, 45);
            if j >= columns.len() {
                let added = system.score(&products, new.ridge, None);
                running += added.gain_over(Contribution::NONE, NOISE_VARIANCE);
                system.push(&products, added);
                columns.push(new);
            } else if random::uniform(rng) < 0.5 {
                let held = system.held(j);
                let added = system.score(&products, new.ridge, Some((j, held)));
                running += added.gain_over(held, NOISE_VARIANCE);
                system.replace(j, &products, added);
                columns[j] = new;
            } else {
                running += Contribution::NONE.gain_over(system.held(j), NOISE_VARIANCE);
                system.swap_remove(j);
                columns.swap_remove(j);
            }
            if step % 100 == 0 {
                let expected = dense(&columns, &y);
                assert!(
                    (running - expected).abs() < 1e-8 * expected.abs(),
                    "{running} is not {expected} at step {step}"
                );
            }
            if step == 5000 {
                system.factorise(
                    &columns
                        .iter()
                        .map(|column| column.ridge)
                        .collect::<Vec<_>>(),
                );
            }
        }
    }
}
