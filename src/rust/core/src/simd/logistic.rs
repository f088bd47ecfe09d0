//! Logistic and softmax likelihoods.

use super::lanes::Lanes;
use super::line::{Line, NarrowLine, WIDTH};

/// The lines whose factors, each at most 2, are multiplied before one logarithm is taken.
const PRODUCT_LINES: usize = 16;

/// A row's margin is the log odds of what was seen there.
#[derive(Clone, Copy)]
pub struct Margins<'a> {
    pub values: &'a [Line],
    /// What a step in the predictor does to each: 1, -1, or 0 past the last row.
    pub signs: &'a [Line],
    /// Empty if all are 1.
    pub weights: &'a [Line],
}

#[inline(always)]
pub(super) fn logistic_loss<L: Lanes>(
    margins: Margins,
    steps: [(f64, &[NarrowLine]); 2],
    most: f64,
    out: &mut [Line],
) -> f64 {
    let (zero, [first, second]) = (L::splat(0.0), steps.map(|step| L::splat(step.0)));
    let (mut loss, mut held) = (0.0, [Line::default(); 2]);
    for (chunk, out) in out.chunks_mut(PRODUCT_LINES).enumerate() {
        let (mut linear, mut product) = (zero, L::splat(1.0));
        for (i, out) in (chunk * PRODUCT_LINES..).zip(out) {
            let step = L::widen(&steps[0].1[i]).mul(first);
            let step = L::widen(&steps[1].1[i]).mul_add(second, step);
            let margin = step.mul_add(L::load(&margins.signs[i]), L::load(&margins.values[i]));
            margin.store(out);
            let wrong = margin.at_least(zero, zero, zero.sub(margin));
            let tail = margin.at_least(zero, zero.sub(margin), margin).exp();
            if let Some(weights) = margins.weights.get(i) {
                linear = wrong.mul_add(L::load(weights), linear);
                tail.store(&mut held[0]);
                let rows = held[0].0.iter().zip(weights.0);
                loss += rows.map(|(tail, w)| w * tail.ln_1p()).sum::<f64>();
            } else {
                (linear, product) = (linear.add(wrong), tail.mul_add(product, product));
            }
        }
        product.store(&mut held[1]);
        loss += linear.sum() + held[1].0.iter().product::<f64>().ln();
        if loss > most {
            return f64::INFINITY;
        }
    }
    loss
}

/// As many as both have. A whole line needs no call.
#[inline(always)]
fn copy(from: &[f64], to: &mut [f64]) {
    match from.len().min(to.len()) {
        WIDTH => to[..WIDTH].copy_from_slice(&from[..WIDTH]),
        count => to[..count].copy_from_slice(&from[..count]),
    }
}

/// log(1 + x) is 2 s (1 + s^2 / 3 + ...) for s = x / (2 + x), which is at most 1/3 here.
const LOG_TERMS: usize = 15;

#[inline(always)]
pub(super) fn add_logs<L: Lanes>(values: &[f64], sums: &mut [f64]) {
    let series: [f64; LOG_TERMS] = std::array::from_fn(|k| 2.0 / (2 * k + 1) as f64);
    let mut held = [Line::default(); 2];
    for (values, sums) in values.chunks(WIDTH).zip(sums.chunks_mut(WIDTH)) {
        copy(sums, &mut held[0].0);
        copy(values, &mut held[1].0);
        let (a, b) = (L::load(&held[0]), L::load(&held[1]));
        let (high, low) = (a.at_least(b, a, b), a.at_least(b, b, a));
        let tail = low.sub(high).exp();
        let s = tail.div(tail.add(L::splat(2.0)));
        let sum = s.mul(s).polynomial(&series).mul_add(s, high);
        sum.store(&mut held[0]);
        copy(&held[0].0, sums);
    }
}
