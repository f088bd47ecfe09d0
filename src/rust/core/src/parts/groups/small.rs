//! Algebra on one level's few effects. Matrices are by rows, and only their lower triangle is read.

/// Specialises a loop over the levels for one and two effects a level, so that its algebra unrolls.
macro_rules! by_width {
    ($k:ident, $body:expr) => {
        match $k {
            1 => {
                let $k = 1;
                $body
            }
            2 => {
                let $k = 2;
                $body
            }
            _ => $body,
        }
    };
}
pub(super) use by_width;

/// Floor on a Cholesky pivot, as a fraction of its diagonal entry, against rounding.
const MIN_PIVOT: f64 = 1e-14;

#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Writes the Cholesky factor L of `a + b` to `out`, and gives its determinant.
#[inline(always)]
pub fn factorise(a: &[f64], b: &[f64], k: usize, out: &mut [f64]) -> f64 {
    let mut determinant = 1.0;
    for i in 0..k {
        for j in 0..=i {
            let entry = a[i * k + j] + b[i * k + j];
            let left = entry - dot(&out[i * k..][..j], &out[j * k..][..j]);
            out[i * k + j] = if i == j {
                left.max(MIN_PIVOT * entry).sqrt()
            } else {
                left / out[j * k + j]
            };
        }
        determinant *= out[i * k + i];
    }
    determinant
}

/// x becomes L^-1 x.
#[inline(always)]
pub fn forward(cholesky: &[f64], x: &mut [f64]) {
    let k = x.len();
    for i in 0..k {
        x[i] = (x[i] - dot(&cholesky[i * k..][..i], x)) / cholesky[i * k + i];
    }
}

/// x becomes L'^-1 x.
#[inline(always)]
pub fn backward(cholesky: &[f64], x: &mut [f64]) {
    let k = x.len();
    for i in (0..k).rev() {
        let later: f64 = (i + 1..k).map(|j| cholesky[j * k + i] * x[j]).sum();
        x[i] = (x[i] - later) / cholesky[i * k + i];
    }
}

/// x becomes L x.
#[inline(always)]
pub fn times(cholesky: &[f64], x: &mut [f64]) {
    let k = x.len();
    for i in (0..k).rev() {
        x[i] = dot(&cholesky[i * k..][..=i], x);
    }
}

/// The inverse of L L', both triangles.
#[inline(always)]
pub fn inverse(cholesky: &[f64], k: usize, out: &mut [f64]) {
    for (i, row) in out.chunks_mut(k).enumerate() {
        row.fill(0.0);
        row[i] = 1.0;
        forward(cholesky, row);
        backward(cholesky, row);
    }
}

/// x'Ax, for a matrix that has both triangles.
#[inline(always)]
pub fn quadratic(matrix: &[f64], x: &[f64]) -> f64 {
    let rows = matrix.chunks(x.len()).zip(x);
    rows.map(|(row, own)| own * dot(row, x)).sum()
}
