//! Every vector loop that runs here equals a plain loop, on random inputs of many sizes.

use super::*;
use crate::parts::terms::basis::{Shape, Spline};
use crate::random::{self, Rng};
use crate::whole::CeilDiv;

fn values(count: usize, rng: &mut Rng) -> Vec<Line> {
    padded(
        &(0..count)
            .map(|_| 2.0 * random::uniform(rng) - 0.5)
            .collect::<Vec<_>>(),
    )
}

fn narrowed(lines: &[Line]) -> Vec<NarrowLine> {
    lines
        .iter()
        .map(|line| NarrowLine(line.0.map(|x| x as f32)))
        .collect()
}

fn widened(column: &[NarrowLine]) -> Vec<f64> {
    column
        .iter()
        .flat_map(|line| line.0)
        .map(f64::from)
        .collect()
}

fn plain_dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[track_caller]
fn assert_each(found: &[f64], expected: impl Fn(usize) -> f64) {
    for (i, found) in found.iter().enumerate() {
        assert!(
            (found - expected(i)).abs() < 1e-10 * (1.0 + found.abs()),
            "{found} is not {} at {i}",
            expected(i)
        );
    }
}

/// Runs the check on each instruction set with many numbers of rows and columns.
fn for_each_case(check: impl Fn(Simd, usize, usize, &mut Rng)) {
    for simd in Simd::available() {
        let rng = &mut random::test_stream(5, 0);
        for case in 0..300 {
            check(simd, 1 + random::index(rng, 100), case % 15, rng);
        }
    }
}

#[test]
fn piecewise_polynomials() {
    for_each_case(|simd, rows, _, rng| {
        // Coarse knots tie with each other and with the first inputs.
        let mut knots = [(); 5].map(|()| (1 + random::index(rng, 7)) as f64 / 8.0);
        knots.sort_by(f64::total_cmp);
        let (mut x, before) = (values(rows + 5, rng), values(rows + 5, rng));
        flat_mut(&mut x)[..5].copy_from_slice(&knots);
        for (shape, degree, multiply) in (0..40).map(|i| (Shape::ALL[i % 5], i / 5 % 4, i >= 20)) {
            let (curve, mut out) = (
                Spline::new(shape, degree, knots).pieces(None),
                before.clone(),
            );
            simd.piecewise(&curve, &x, &mut out, multiply);
            assert_each(flat(&out), |i| {
                curve.at(flat(&x)[i]) * if multiply { flat(&before)[i] } else { 1.0 }
            });
        }
    });
}

#[test]
fn products_and_combinations_of_columns() {
    for_each_case(|simd, rows, count, rng| {
        let columns: Vec<_> = (0..count).map(|_| narrowed(&values(rows, rng))).collect();
        let wide: Vec<_> = columns.iter().map(|column| widened(column)).collect();
        let (mut vector, mut dots) = (values(rows, rng), vec![0.0; count]);
        simd.dots(&vector, &columns, &mut dots);
        assert_each(&dots, |j| plain_dot(&wide[j], flat(&vector)));
        simd.combine(&columns, &dots, &mut vector);
        assert_each(flat(&vector), |i| {
            (0..count).map(|j| wide[j][i] * dots[j]).sum()
        });
    });
}

#[test]
fn rounding_weighting_and_projecting() {
    for_each_case(|simd, rows, _, rng| {
        let [mut vector, weights, response, mut out] = [(); 4].map(|()| values(rows, rng));
        let (rounded, mut column) = (narrowed(&vector), lines(rows));
        let sums = simd.seal(&mut vector, &mut column, &weights, &response);
        assert_eq!(column, rounded);
        let (b, w, z) = (widened(&column), flat(&weights), flat(&response));
        assert_each(flat(&vector), |i| b[i] * w[i]);
        assert_each(&sums, |k| plain_dot(flat(&vector), [&b, z][k]));
        simd.weigh(&column, &weights, &mut out);
        assert_eq!(out, vector);
        simd.project(
            [&weights, &response],
            [0.7, -1.1, 0.2],
            [0.0, 1.0],
            &mut out,
        );
        assert_each(flat(&out), |i| {
            (0.7 * w[i] - 1.1 * z[i] + 0.2).clamp(0.0, 1.0)
        });
    });
}

#[test]
fn dense_algebra() {
    for_each_case(|simd, rows, count, rng| {
        let stride = rows.ceil_div(WIDTH) + 1;
        let (before, left, mut right) = (
            values(stride * WIDTH * count, rng),
            values(rows, rng),
            vec![0.0; count],
        );
        let column = |j: usize| flat(&before[j * stride..][..stride]);
        simd.transposed_times(&before, stride, &left, &mut right);
        assert_each(&right, |j| plain_dot(column(j), flat(&left)));
        let mut out = values(rows, rng);
        simd.times(&before, stride, &right, &mut out);
        assert_each(flat(&out), |i| {
            (0..count).map(|j| column(j)[i] * right[j]).sum()
        });
        let mut after = before.clone();
        simd.subtract_outer(&mut after, stride, &left, &right);
        let (height, entry) = (stride * WIDTH, |i: usize| {
            flat(&left).get(i).copied().unwrap_or(0.0)
        });
        assert_each(flat(&after), |at| {
            flat(&before)[at] - entry(at % height) * right[at / height]
        });
    });
}

#[test]
fn products_value_by_value() {
    for_each_case(|simd, rows, count, rng| {
        let height = rows.ceil_div(WIDTH) * WIDTH;
        let [left, right] = [(); 2].map(|()| values(height * count, rng));
        let entry = |at: usize| flat(&left)[at] * flat(&right)[at];
        let mut product = left.clone();
        simd.multiply(&right, &mut product);
        assert_each(flat(&product), entry);
        let (vector, mut out) = (
            Vec::from_iter((0..count).map(|j| j as f64)),
            values(rows, rng),
        );
        simd.times_product([&left, &right], &vector, &mut out);
        assert_each(flat(&out), |i| {
            (0..count).map(|j| entry(j * height + i) * vector[j]).sum()
        });
    });
}

#[test]
fn products_with_many_vectors_equal_those_with_each() {
    let rng = &mut crate::random::test_stream(11, 0);
    let values: Vec<f64> = (0..7 * 3 * WIDTH)
        .map(|_| crate::random::normal(rng))
        .collect();
    let matrix = padded(&values);
    // A whole group, a group of uneven lengths, and one left over.
    let lengths = [7, 7, 7, 7, 7, 0, 3, 7, 5];
    let vectors: Vec<&[f64]> = lengths
        .iter()
        .enumerate()
        .map(|(k, &length)| &values[k..][..length])
        .collect();
    for simd in Simd::available() {
        let mut out = vec![Line([9.0; WIDTH]); 3 * vectors.len()];
        simd.times_many(&matrix, 3, &vectors, &mut out);
        for (vector, found) in vectors.iter().zip(out.chunks(3)) {
            for (row, found) in flat(found).iter().enumerate() {
                let entries = values[row..].iter().step_by(3 * WIDTH);
                let plain: f64 = entries.zip(*vector).map(|(a, b)| a * b).sum();
                assert!((found - plain).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn logistic_losses_and_sums_of_exponentials() {
    for_each_case(|simd, rows, case, rng| {
        let rows = 3 * rows;
        let [start, signs, weights] = [(); 3].map(|()| values(rows, rng));
        let columns = [(); 2].map(|()| narrowed(&values(rows, rng)));
        let weights = if case % 2 == 0 { &weights[..] } else { &[] };
        let margins = Margins {
            values: &start,
            signs: &signs,
            weights,
        };
        let (steps, mut out) = (
            [(30.0, &columns[0][..]), (-2.0, &columns[1][..])],
            lines(rows),
        );
        let loss = simd.logistic_loss(margins, steps, f64::INFINITY, &mut out);
        let [a, b] = [0, 1].map(|k| widened(&columns[k]));
        assert_each(flat(&out), |i| {
            flat(&start)[i] + flat(&signs)[i] * (30.0 * a[i] - 2.0 * b[i])
        });
        let of_row =
            |(i, m): (usize, &f64)| flat(weights).get(i).unwrap_or(&1.0) * (-m).exp().ln_1p();
        assert_each(&[loss], |_| flat(&out).iter().enumerate().map(of_row).sum());
        assert!(simd
            .logistic_loss(margins, steps, loss - 1.0, &mut out.clone())
            .is_infinite());

        let mut sums = a[..rows].to_vec();
        simd.add_logs(&flat(&out)[..rows], &mut sums);
        assert_each(&sums, |i| (a[i].exp() + flat(&out)[i].exp()).ln());
    });
}
