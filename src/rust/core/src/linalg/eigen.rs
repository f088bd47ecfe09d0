//! The eigenvectors of a symmetric matrix: Householder reduction to a
//! tridiagonal one, then the QR iteration with Wilkinson's shift.
//!
//! Written on the kernels, as a general library would double the package's size.

use crate::kernel::{flat, flat_mut, lines, Kernel, Line, WIDTH};
use crate::whole::CeilDiv;

/// Applies the reflection I - u u' from the left to these columns.
fn reflect(kernel: Kernel, columns: &mut [Line], u: &[Line]) {
    for column in columns.chunks_mut(u.len()) {
        kernel.add_scaled(-kernel.dot(u, column), u, column);
    }
}

/// The diagonal, the off-diagonal, and Q with matrix = Q T Q'.
fn tridiagonalise(
    kernel: Kernel,
    mut matrix: Vec<Line>,
    size: usize,
) -> (Vec<f64>, Vec<f64>, Vec<Line>) {
    let stride = size.ceil_div(WIDTH);
    let (mut diagonal, mut beside, mut w) = (Vec::new(), Vec::new(), lines(size));
    for k in 0..size {
        // Column k becomes the reflection's vector, of squared length 2.
        let (u, rest) = matrix[k * stride..].split_at_mut(stride);
        diagonal.push(flat(u)[k]);
        flat_mut(u)[..=k].fill(0.0);
        flat_mut(u)[size..].fill(0.0);
        let length = kernel.dot(u, u).sqrt();
        if length < 1e-100 {
            u.fill(Line::default());
            beside.push(0.0);
            continue;
        }
        let signed = length.copysign(flat(u)[k + 1]);
        beside.push(-signed);
        flat_mut(u)[k + 1] += signed;
        let scale = (signed * flat(u)[k + 1]).sqrt().recip();
        flat_mut(u).iter_mut().for_each(|entry| *entry *= scale);
        kernel.times(rest, stride, &flat(u)[k + 1..size], &mut w);
        kernel.add_scaled(-0.5 * kernel.dot(u, &w), u, &mut w);
        kernel.subtract_outer(rest, stride, u, &flat(&w)[k + 1..size]);
        kernel.subtract_outer(rest, stride, &w, &flat(u)[k + 1..size]);
    }
    let mut vectors = vec![Line::default(); size * stride];
    for k in (0..size).rev() {
        flat_mut(&mut vectors[k * stride..])[k] = 1.0;
        reflect(
            kernel,
            &mut vectors[(k + 1) * stride..],
            &matrix[k * stride..][..stride],
        );
    }
    (diagonal, beside, vectors)
}

/// Each eigenvalue with its unit vector, the largest first. The matrix is
/// `size` columns, each padded to whole lines.
pub fn eigenpairs(kernel: Kernel, matrix: Vec<Line>, size: usize) -> Vec<(f64, Vec<Line>)> {
    let stride = size.ceil_div(WIDTH);
    let (mut diagonal, mut beside, mut vectors) = tridiagonalise(kernel, matrix, size);
    let negligible = 1e-15 * diagonal.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
    let mut last = size.saturating_sub(1);
    for _ in 0..40 * size {
        while last > 0 && beside[last - 1].abs() <= negligible {
            last -= 1;
        }
        if last == 0 {
            break;
        }
        let first = (1..last)
            .rev()
            .find(|&k| beside[k - 1].abs() <= negligible)
            .unwrap_or(0);
        let (half_gap, corner) = (
            0.5 * (diagonal[last - 1] - diagonal[last]),
            beside[last - 1],
        );
        let shift = diagonal[last]
            - corner * corner / (half_gap + half_gap.hypot(corner).copysign(half_gap));
        // Rotations chase the bulge from the first row to the last.
        let (mut lead, mut bulge) = (diagonal[first] - shift, beside[first]);
        for k in first..last {
            let length = (lead * lead + bulge * bulge).sqrt();
            let (cos, sin) = if length > 0.0 {
                (lead / length, bulge / length)
            } else {
                (1.0, 0.0)
            };
            if k > first {
                beside[k - 1] = length;
            }
            let (upper, lower, between) = (diagonal[k], diagonal[k + 1], beside[k]);
            diagonal[k] = cos * cos * upper + 2.0 * cos * sin * between + sin * sin * lower;
            diagonal[k + 1] = upper + lower - diagonal[k];
            beside[k] = cos * sin * (lower - upper) + (cos * cos - sin * sin) * between;
            (lead, bulge) = (beside[k], sin * beside[k + 1]);
            beside[k + 1] *= cos;
            let (left, right) = vectors[k * stride..][..2 * stride].split_at_mut(stride);
            kernel.rotate(cos, sin, left, right);
        }
    }
    let mut pairs: Vec<_> = diagonal
        .into_iter()
        .zip(vectors.chunks(stride).map(<[Line]>::to_vec))
        .collect();
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random;

    #[test]
    fn eigenpairs_rebuild_the_matrix_even_with_repeated_rows() {
        let rng = &mut random::stream([8; 32], 0);
        for (kernel, size) in Kernel::available()
            .into_iter()
            .flat_map(|kernel| [1, 2, 8, 37].map(|size| (kernel, size)))
        {
            let points: Vec<f64> = (0..size)
                .map(|_| random::index(rng, 25) as f64 / 10.0)
                .collect();
            let entry = |i: usize, j: usize| (-(points[i] - points[j]).abs()).exp();
            let column = |j: usize| {
                crate::kernel::padded(&(0..size).map(|i| entry(i, j)).collect::<Vec<_>>())
            };
            let pairs = eigenpairs(kernel, (0..size).flat_map(column).collect(), size);
            for (i, j) in (0..size * size).map(|at| (at / size, at % size)) {
                let rebuilt: f64 = pairs
                    .iter()
                    .map(|(value, vector)| value * flat(vector)[i] * flat(vector)[j])
                    .sum();
                assert!((rebuilt - entry(i, j)).abs() < 1e-12);
                assert!((kernel.dot(&pairs[i].1, &pairs[j].1) - f64::from(i == j)).abs() < 1e-12);
            }
        }
    }
}
