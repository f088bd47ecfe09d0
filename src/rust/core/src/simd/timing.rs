//! Times the hot loops beside plain loops, for `bench/speed.R`.

use super::limits::CHAINS;
use super::{flat, flat_mut, lines, Line, NarrowLine, Piecewise, Simd, WIDTH};
use crate::random;
use std::hint::black_box;
use std::time::Instant;

#[derive(Debug, Clone)]
pub struct Timing {
    pub operation: &'static str,
    /// An instruction set's name, "plain" for the scalar loop, or "limit" for the time that
    /// the CPU needs for the multiply-adds alone or the reads alone, whichever is longer.
    pub simd: &'static str,
    /// Nanoseconds for one spline value, or one multiply-add.
    pub nanoseconds: f64,
}

/// The best of five timings of `work`, which handles `values` values.
fn time(values: usize, mut work: impl FnMut()) -> f64 {
    let repeats = (20_000_000 / values).max(1);
    let once = |_| {
        let start = Instant::now();
        (0..repeats).for_each(|_| work());
        start.elapsed().as_secs_f64() * 1e9 / (repeats * values) as f64
    };
    (0..5).map(once).fold(f64::INFINITY, f64::min)
}

/// The least time that any instruction set takes over `work`.
fn fastest(values: usize, work: impl Fn(Simd) -> f64) -> f64 {
    let each = Simd::available().into_iter().map(|simd| {
        time(values, || {
            black_box(work(simd));
        })
    });
    each.fold(f64::INFINITY, f64::min)
}

fn multiply_add_limit() -> f64 {
    let (start, rounds) = ([Line::default(); CHAINS], 4096);
    fastest(rounds * CHAINS * WIDTH, |simd| {
        simd.multiply_adds(black_box(&start), black_box(0.5), rounds)
    })
}

/// Nanoseconds to read one single-precision value, from an array of this many.
fn read_limit(values: usize) -> f64 {
    let memory = vec![Line([1.0; WIDTH]); values / (2 * WIDTH)];
    fastest(values, |simd| simd.read(black_box(&memory)))
}

/// The `limit`, then `work` as a plain loop (given `None`) and on each instruction set.
fn compare(
    operation: &'static str,
    limit: f64,
    values: usize,
    mut work: impl FnMut(Option<Simd>),
) -> Vec<Timing> {
    let mut found = vec![("limit", limit), ("plain", time(values, || work(None)))];
    for simd in Simd::available() {
        found.push((simd.name(), time(values, || work(Some(simd)))));
    }
    let timing = |(simd, nanoseconds)| Timing {
        operation,
        simd,
        nanoseconds,
    };
    found.into_iter().map(timing).collect()
}

fn spline_timings(x: &[Line]) -> Vec<Timing> {
    let curve = Piecewise {
        degree: 3,
        count: 4,
        start: [0.1, 0.3, 0.5, 0.7],
        coefficients: [[0.5; 4]; 4],
        end: 0.9,
        ..Piecewise::default()
    };
    // Four pieces of three multiply-adds each.
    let (limit, mut values) = (12.0 * multiply_add_limit(), x.to_vec());
    compare("cubic spline", limit, x.len() * WIDTH, |simd| match simd {
        Some(simd) => simd.piecewise(&curve, x, black_box(&mut values), false),
        None => {
            for (value, &x) in flat_mut(black_box(&mut values)).iter_mut().zip(flat(x)) {
                *value = black_box(&curve).at(x);
            }
        }
    })
}

fn dot_timings(operation: &'static str, x: &[Line], count: usize) -> Vec<Timing> {
    let columns = vec![vec![NarrowLine([0.5; WIDTH]); x.len()]; count];
    let (values, mut sums) = (x.len() * WIDTH * count, vec![0.0; count]);
    let limit = multiply_add_limit().max(read_limit(values));
    compare(operation, limit, values, |simd| match simd {
        Some(simd) => simd.dots(x, &columns, black_box(&mut sums)),
        None => {
            for (sum, column) in black_box(&mut sums).iter_mut().zip(&columns) {
                let column = column.iter().flat_map(|line| line.0);
                *sum = column.zip(flat(x)).map(|(a, b)| f64::from(a) * b).sum();
            }
        }
    })
}

/// Timings on 1,024 rows. The dot products read 24 kB, 480 kB, 12 MB and
/// 400 MB of columns: about each level of cache, and main memory.
pub fn time_loops() -> Vec<Timing> {
    let mut rng = random::stream([0; 32], 0);
    let mut x = lines(1024);
    flat_mut(&mut x).fill_with(|| random::uniform(&mut rng));
    let mut out = spline_timings(&x);
    for (operation, columns) in [
        ("dots, 24 kB", 6),
        ("dots, 480 kB", 120),
        ("dots, 12 MB", 3000),
        ("dots, 400 MB", 100_000),
    ] {
        out.extend(dot_timings(operation, &x, columns));
    }
    out
}
