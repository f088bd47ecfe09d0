//! Sample quantiles without a full sort.

/// The quantile of R's type 7, or NaN if there are no values. Reorders `values`.
pub fn quantile(values: &mut [f64], p: f64) -> f64 {
    let Some(last) = values.len().checked_sub(1) else {
        return f64::NAN;
    };
    let position = p.clamp(0.0, 1.0) * last as f64;
    let rank = position as usize;
    let fraction = position - rank as f64;
    let (_, &mut below, rest) = values.select_nth_unstable_by(rank, f64::total_cmp);
    let above = rest.iter().copied().fold(f64::INFINITY, f64::min);
    if fraction == 0.0 || above == below {
        below
    } else {
        (1.0 - fraction) * below + fraction * above
    }
}

#[cfg(test)]
mod tests {
    use super::quantile;

    #[test]
    fn interpolates_between_order_statistics() {
        for (p, expected) in [(0.0, 1.0), (0.1, 1.4), (0.5, 4.0), (0.9, 12.8), (1.0, 16.0)] {
            let found = quantile(&mut [8.0, 1.0, 16.0, 4.0, 2.0], p);
            assert!((found - expected).abs() < 1e-12, "{found} at {p}");
        }
    }

    #[test]
    fn takes_one_value_none_and_infinite_ones() {
        assert_eq!(quantile(&mut [3.0], 0.3), 3.0);
        assert!(quantile(&mut [], 0.3).is_nan());
        assert_eq!(quantile(&mut [f64::INFINITY; 3], 0.3), f64::INFINITY);
    }
}
