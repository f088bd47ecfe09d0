//! The edges of the grades at one row.
//!
//! The inner grades fall into bands of neighbours. Each band has a predictor, whose exponential
//! multiplies its grades' widths. The edge at 0 stays there, and the others keep their order.

pub(super) const MOST_BANDS: usize = 4;
/// Keeps neighbouring edges apart in floating point.
const MOST_LOG_STRETCH: f64 = 10.0;

pub(super) fn with_ends(cuts: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let below = [f64::NEG_INFINITY].into_iter();
    below.chain(cuts).chain([f64::INFINITY]).collect()
}

pub(super) fn are_increasing(edges: &[f64]) -> bool {
    edges.windows(2).all(|pair| pair[0] < pair[1])
}

#[derive(Clone, Copy)]
pub(super) struct Stretches {
    /// Each band's multiplier, less 1.
    excess: [f64; MOST_BANDS],
    bands: usize,
}

impl Stretches {
    /// From the value of each band's predictor.
    #[inline]
    pub fn new(values: impl Iterator<Item = f64>) -> Self {
        let mut new = Self {
            excess: [0.0; MOST_BANDS],
            bands: 0,
        };
        for (excess, value) in new.excess.iter_mut().zip(values) {
            new.bands += 1;
            if value != 0.0 {
                *excess = value.clamp(-MOST_LOG_STRETCH, MOST_LOG_STRETCH).exp_m1();
            }
        }
        new
    }

    /// How much of a band lies from 0 to an edge, before it is stretched.
    #[inline]
    fn reach(&self, edges: &[f64], edge: usize, band: usize) -> f64 {
        let [low, high] =
            [band, band + 1].map(|end| edges[1 + end * (edges.len() - 3) / self.bands]);
        edges[edge].clamp(low, high) - 0.0_f64.clamp(low, high)
    }

    #[inline]
    pub fn edge(&self, edges: &[f64], edge: usize) -> f64 {
        let stretched = (0..self.bands).filter(|&band| self.excess[band] != 0.0);
        stretched.fold(edges[edge], |sum, band| {
            sum + self.excess[band] * self.reach(edges, edge, band)
        })
    }

    /// The edge's derivative in a band's predictor.
    pub fn slope(&self, edges: &[f64], edge: usize, band: usize) -> f64 {
        (1.0 + self.excess[band]) * self.reach(edges, edge, band)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_band_stretches_its_own_grades_away_from_zero() {
        let edges = with_ends([-1.0, 0.0, 0.5, 2.0, 3.0]);
        let stretches = Stretches::new([2.0_f64, 0.5].map(f64::ln).into_iter());
        for (edge, wanted) in (1..).zip([-2.0, 0.0, 1.0, 1.75, 2.25]) {
            assert!((stretches.edge(&edges, edge) - wanted).abs() < 1e-12);
        }
        assert_eq!(stretches.edge(&edges, 6), f64::INFINITY);
    }
}
