//! The sparse Cholesky factor, the gradients and the kriging against plain dense algebra.

use super::cells::Cells;
use super::cholesky::SparseCholesky;
use super::covariance::{matern, Covariance, ORDERS};
use super::evidence::{Evidence, Residual};
use super::features::features;
use super::kept::Kept;
use super::kriging::Kriging;
use super::points::Points;
use super::vecchia::Vecchia;
use crate::design::{Block, Data, Encoder, Encoding, Table};
use crate::parts::pseudo::PseudoData;
use crate::parts::{Batch, Detail, LeftOut, Rest, Stored, Surface, Wanted};
use crate::random::{self, Rng};
use crate::regression::Whitener;
use crate::simd::{flat, lines, narrowed, Line, Simd};
use crate::threads::Progress;

/// Two numbers, one of them with gaps, and a categorical predictor.
struct Rows {
    values: Vec<f64>,
    encoding: Encoding,
    covariance: Covariance,
    noise: Vec<f64>,
    response: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A lower Cholesky factor, row by row.
struct Dense(Vec<Vec<f64>>);

impl Dense {
    fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut rows: Vec<Vec<f64>> = Vec::new();
        for i in 0..size {
            let mut row = Vec::new();
            for (j, above) in rows.iter().enumerate() {
                row.push((entry(i, j) - dot(&row, above)) / above[j]);
            }
            row.push((entry(i, i) - dot(&row, &row)).sqrt());
            rows.push(row);
        }
        Self(rows)
    }

    fn whiten(&self, column: &[f64]) -> Vec<f64> {
        let mut out = Vec::new();
        for (i, row) in self.0.iter().enumerate() {
            out.push((column[i] - dot(&out, row)) / row[i]);
        }
        out
    }

    fn form(&self, a: &[f64], b: &[f64]) -> f64 {
        dot(&self.whiten(a), &self.whiten(b))
    }

    fn log_density(&self, column: &[f64]) -> f64 {
        -0.5 * self.form(column, column)
            - self
                .0
                .iter()
                .enumerate()
                .map(|(i, row)| row[i].ln())
                .sum::<f64>()
    }
}

impl Rows {
    fn new(count: usize, rng: &mut Rng) -> Self {
        Self::tied(count, count, rng)
    }

    /// Rows after the `distinct` ones repeat their predictors.
    fn tied(count: usize, distinct: usize, rng: &mut Rng) -> Self {
        let value = |i: usize| match i / count {
            1 if i % 7 == 0 => f64::NAN,
            2 => (1 + random::index(rng, 3)) as f64,
            _ => random::uniform(rng),
        };
        let values: Vec<f64> = (0..3 * count).map(value).collect();
        let values =
            Vec::from_iter((0..3 * count).map(|i| values[i - i % count + i % count % distinct]));
        let encoding = Encoding::learn(
            Table::new(&values, 3).unwrap(),
            &[0, 0, 3],
            &Progress::default(),
        )
        .unwrap();
        let relevances = [3.0, 1.0, 0.1, 0.3]
            .into_iter()
            .cycle()
            .take(features(&encoding).len())
            .collect();
        let covariance = Covariance {
            variances: [0.02, 0.2, 0.5, 1.0, 0.7],
            relevances,
        };
        let noise = (0..count).map(|i| [0.02, 0.05, 0.2][i % 3]).collect();
        let mut rows = Self {
            values,
            encoding,
            covariance,
            noise,
            response: Vec::new(),
        };
        let white: Vec<f64> = (0..count).map(|_| random::normal(rng)).collect();
        rows.response = rows.dense().0.iter().map(|row| dot(row, &white)).collect();
        rows
    }

    fn points(&self) -> Points {
        let block = self.rows(0, &Vec::from_iter(0..self.noise.len()));
        Points::new(
            &features(&self.encoding),
            &self.covariance.relevances,
            &[block],
        )
    }

    fn between(&self, points: &Points, i: usize, j: usize) -> f64 {
        let gaps = points.point(i as u32).zip(points.point(j as u32));
        let r = gaps.map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt();
        self.covariance
            .polynomial(1.0)
            .iter()
            .rev()
            .fold(0.0, |sum, term| sum * r + term)
            * (-r).exp()
    }

    fn dense(&self) -> Dense {
        let points = self.points();
        Dense::new(self.noise.len(), |i, j| {
            self.between(&points, i, j) + f64::from(i == j) * self.noise[i]
        })
    }

    fn vecchia(&self, simd: Simd) -> Vecchia {
        let data = Data {
            encoding: &self.encoding,
            clamp: true,
            simd,
            rows: self.noise.len(),
            blocks: vec![self.rows(0, &Vec::from_iter(0..self.noise.len()))],
        };
        Vecchia::new(&data, 7, self.covariance.clone(), 1, &Progress::default()).unwrap()
    }

    fn factor(&self, simd: Simd) -> SparseCholesky {
        let vecchia = self.vecchia(simd);
        let rotation = vecchia.sites.rotation(&self.noise);
        vecchia
            .factorise(1.0, rotation, 1, &Progress::default())
            .unwrap()
    }

    fn evidence(&self, simd: Simd, profiled: bool) -> Evidence {
        let (vecchia, weights) = (
            self.vecchia(simd),
            Vec::from_iter(self.noise.iter().map(|x| x.recip())),
        );
        let residual = Residual::new(&vecchia.sites, self.response.clone(), &weights, 1.0);
        let blocks = Vec::from_iter(0..vecchia.blocks());
        Evidence::new(
            &vecchia,
            &blocks,
            &[residual],
            profiled,
            1,
            &Progress::default(),
        )
        .unwrap()
    }

    /// Of the first `fitted` rows, with this many draws.
    fn kriging(&self, fitted: usize, draws: usize, seed: u32) -> Kriging {
        let data = PseudoData {
            response: self.response[..fitted].to_vec(),
            weights: self.noise[..fitted]
                .iter()
                .map(|noise| noise.recip())
                .collect(),
            is_relative: false,
        };
        let record = &Kept {
            seed,
            covariance: self.covariance.clone(),
            units: vec![1.0; draws],
            data,
            merges_ties: true,
        }
        .pack(0);
        Kriging::unpack(
            &[Stored {
                record,
                run: 0,
                draws: 0..draws,
                weight: 1.0,
                rows: fitted,
                fine: 0.0,
            }],
            &self.encoding,
        )
        .unwrap()
        .remove(0)
    }

    fn with_batch<T>(&self, rows: &[usize], wanted: Wanted, work: impl FnOnce(Batch) -> T) -> T {
        let (blocks, simd) = (&[self.rows(0, rows)], Simd::detect().unwrap());
        work(Batch {
            blocks,
            wanted,
            detail: Detail::Values,
            rest: self,
            simd,
            threads: 1,
            progress: &Progress::default(),
        })
    }

    /// Draws by rows, of at most 8 rows.
    fn values(&self, kriging: &Kriging, rows: &[usize], wanted: Wanted) -> Vec<Line> {
        let mut sums = [vec![Line::default(); wanted.count()]];
        self.with_batch(rows, wanted, |batch| kriging.add_values(batch, &mut sums))
            .unwrap();
        sums[0].clone()
    }
}

/// A fit with no terms.
impl Rest for Rows {
    fn rows(&self, _: usize, rows: &[usize]) -> Block {
        Encoder::new(&self.encoding, None, true).block(Table::new(&self.values, 3).unwrap(), rows)
    }

    fn common_shift(&self, run: usize, block: &Block, draws: &[usize]) -> Vec<Line> {
        self.columns(run, 0, block, draws, false)
    }

    fn columns(&self, _: usize, _: usize, block: &Block, draws: &[usize], mean: bool) -> Vec<Line> {
        vec![Line::default(); block.lines() * if mean { 1 } else { draws.len() }]
    }
}

fn rng() -> Rng {
    random::test_stream(11, 0)
}

fn whitened(factor: &SparseCholesky, column: &[f64]) -> Vec<f64> {
    let mut out = lines(column.len());
    let mut column = narrowed(column);
    factor.prepare(&mut column);
    factor.whiten(&column, 0, &mut out);
    flat(&out).to_vec()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * (1.0 + expected.abs()),
        "{found} is not {expected}"
    );
}

#[test]
fn matern_polynomials_have_their_textbook_coefficients() {
    assert_eq!(matern(0)[..2], [1.0, 0.0]);
    assert_eq!(matern(1)[..3], [1.0, 1.0, 0.0]);
    for (found, expected) in
        matern(4)
            .iter()
            .zip([1.0, 1.0, 3.0 / 7.0, 2.0 / 21.0, 1.0 / 105.0, 0.0])
    {
        assert_near(*found, expected, 1e-15);
    }
}

#[test]
fn the_factor_is_the_dense_one_while_every_earlier_site_is_a_neighbour() {
    for (simd, (count, distinct)) in Simd::available().into_iter().flat_map(|simd| {
        [(3, 3), (16, 16), (37, 37), (64, 64), (150, 2), (150, 41)].map(|size| (simd, size))
    }) {
        let (rng, rows) = (&mut rng(), Rows::tied(count, distinct, &mut rng()));
        let (dense, factor) = (rows.dense(), rows.factor(simd));
        let other: Vec<f64> = (0..count).map(|_| random::normal(rng)).collect();
        let expected = dense.form(&rows.response, &other);
        assert_near(
            dot(
                &whitened(&factor, &rows.response),
                &whitened(&factor, &other),
            ),
            expected,
            1e-4,
        );
        if count == distinct {
            assert_near(
                dot(&factor.precision_times(&rows.response), &other),
                expected,
                1e-4,
            );
        }
        assert_near(
            rows.evidence(simd, false).log_likelihood
                - 0.5 * rows.noise.iter().map(|noise| noise.ln()).sum::<f64>(),
            dense.log_density(&rows.response),
            if count == distinct { 1e-8 } else { 1e-5 },
        );
    }
}

#[test]
fn beyond_that_it_loses_little() {
    let (count, simd) = (900, Simd::detect().unwrap());
    let rows = Rows::new(count, &mut rng());
    let evidence = rows.evidence(simd, false);
    let sparse =
        evidence.log_likelihood - 0.5 * rows.noise.iter().map(|noise| noise.ln()).sum::<f64>();
    let loss = rows.dense().log_density(&rows.response) - sparse;
    assert!(
        loss.abs() < 0.02 * count as f64 && evidence.gain > 5.0 * count as f64,
        "{loss} of {}",
        evidence.gain
    );
    let white = whitened(&rows.factor(simd), &rows.response);
    assert_near(dot(&white, &white) / count as f64, 1.0, 0.07);
}

#[test]
fn colouring_undoes_whitening() {
    let factor = Rows::new(205, &mut rng()).factor(Simd::detect().unwrap());
    let (first, second) = (&mut rng(), &mut rng());
    let white = whitened(&factor, &factor.colour(|| random::normal(first)));
    white[..205]
        .iter()
        .for_each(|&value| assert_near(value, random::normal(second), 1e-4));
    assert_eq!(white[205..], [0.0; 3]);
}

#[test]
fn the_gradients_are_those_of_the_likelihood() {
    const STEP: f64 = 1e-5;
    for (simd, profiled) in Simd::available()
        .into_iter()
        .flat_map(|simd| [(simd, false), (simd, true)])
    {
        let mut rows = Rows::tied(90, 61, &mut rng());
        rows.response.iter_mut().for_each(|value| *value *= 1.5);
        let (at, covariance) = (rows.evidence(simd, profiled), rows.covariance.clone());
        let mut gradient = |nudge: &dyn Fn(&mut Covariance)| {
            rows.covariance = covariance.clone();
            nudge(&mut rows.covariance);
            (rows.evidence(simd, profiled).log_likelihood - at.log_likelihood) / STEP
        };
        for (f, &found) in at.in_relevances.iter().enumerate() {
            assert_near(
                found,
                gradient(&|own| own.relevances[f] *= STEP.exp()),
                1e-3,
            );
        }
        for (k, &order) in ORDERS.iter().enumerate() {
            assert_near(
                dot(&matern(order), &at.in_powers),
                gradient(&|own| own.variances[k] += STEP),
                5e-3,
            );
        }
    }
}

#[test]
fn draws_at_new_rows_have_the_posterior_mean_and_covariance() {
    const FITTED: usize = 70;
    const SEEDS: u32 = 60;
    let (mut rows, new) = (
        Rows::new(FITTED + 3, &mut rng()),
        [0, FITTED, FITTED + 1, FITTED + 2],
    );
    for column in rows.values.chunks_mut(FITTED + 3) {
        column.copy_within(..20, 40);
    }
    let (points, mut dense, draws) = (rows.points(), rows.dense(), Vec::from_iter(0..200));
    dense.0.truncate(FITTED);
    let cross = new.map(|i| Vec::from_iter((0..FITTED).map(|j| rows.between(&points, i, j))));
    let means = rows.values(&rows.kriging(FITTED, 5, 0), &new, Wanted::Mean(5))[0].0;
    let mut products = [[0.0; 4]; 4];
    for seed in 0..SEEDS {
        let values = rows.values(
            &rows.kriging(FITTED, draws.len(), seed),
            &new,
            Wanted::Draws(&draws),
        );
        for a in 0..4 {
            assert_near(
                values.iter().map(|draw| draw.0[a]).sum::<f64>() / 200.0,
                means[a],
                1e-9,
            );
            for b in 0..4 {
                let sum: f64 = values
                    .iter()
                    .map(|draw| (draw.0[a] - means[a]) * (draw.0[b] - means[b]))
                    .sum();
                products[a][b] += sum / f64::from(199 * SEEDS);
            }
        }
    }
    let covariance = |a: usize, b: usize| {
        rows.between(&points, new[a], new[b]) - dense.form(&cross[a], &cross[b])
    };
    for (a, products) in products.iter().enumerate() {
        assert_near(means[a], dense.form(&cross[a], &rows.response), 1e-6);
        for (b, product) in products.iter().enumerate() {
            let scale = (covariance(a, a) * covariance(b, b)).sqrt();
            assert_near(product / scale, covariance(a, b) / scale, 0.05);
        }
    }
}

#[test]
fn a_row_left_out_is_kriged_from_the_others_at_its_site_and_elsewhere() {
    for (distinct, tolerance) in [(50, 1e-8), (20, 1e-5)] {
        let (rows, zeros) = (Rows::tied(50, distinct, &mut rng()), || vec![0.0; 4]);
        let mut out = LeftOut {
            draws: 2,
            mean: zeros(),
            sd: zeros(),
            own_mean: zeros(),
            own_sd: zeros(),
        };
        rows.with_batch(&[0], Wanted::Mean(2), |batch| {
            rows.kriging(50, 2, 0).leave_out(batch, &[4, 49], &mut out)
        })
        .unwrap();
        let (points, mut dense) = (rows.points(), rows.dense());
        dense.0.truncate(49);
        let cross = Vec::from_iter((0..49).map(|j| rows.between(&points, 49, j)));
        let variance = rows.between(&points, 49, 49) - dense.form(&cross, &cross);
        assert_near(out.mean[3], dense.form(&cross, &rows.response), tolerance);
        assert_near(out.sd[2].powi(2), variance, tolerance);
    }
}

#[test]
fn a_cell_is_kriged_from_the_rows_nearest_to_it() {
    let (rng, simd, count) = (&mut rng(), Simd::detect().unwrap(), 6000);
    let mut rows = Rows::new(20, rng);
    rows.values = (0..3 * count)
        .map(|i| {
            if i < 2 * count {
                random::uniform(rng)
            } else {
                1.0
            }
        })
        .collect();
    rows.noise = vec![1.0; count];
    let (cells, points) = (Cells::new(rows.points(), 3), rows.points());
    let (mut asked, mut found) = (0, 0);
    for (span, own) in cells.holding(&points) {
        let support = cells.support(simd, span);
        for &row in own.iter().step_by(40) {
            let mut near = Vec::from_iter(
                (0..count).map(|j| (rows.between(&points, row as usize, j), j as u32)),
            );
            near.select_nth_unstable_by(20, |a, b| b.0.total_cmp(&a.0));
            asked += 20;
            found += near[..20]
                .iter()
                .filter(|other| support.binary_search(&other.1).is_ok())
                .count();
        }
    }
    assert!(
        asked > 2000 && found as f64 > 0.99 * f64::from(asked),
        "{found} of {asked}"
    );
}
