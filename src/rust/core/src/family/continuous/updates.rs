//! The noise update: each row's component, the components' widths and the trend, given the rest.

use super::state::{bounded, Continuous};
use super::trend::{Cells, CELLS};
use crate::family::noise_model::Tally;
use crate::random::Rng;

impl Continuous {
    pub fn update_noise(&mut self, fitted: &[Vec<f64>], rng: &mut Rng) {
        // A stage of adaptation starts with more rows than the last had cells for.
        if self.cells.is_empty() {
            let means = fitted[0].iter().zip(&self.offset);
            self.cells = means
                .map(|(mean, offset)| self.trend.cell(mean + offset))
                .collect();
        }
        let factors: [f64; CELLS] = std::array::from_fn(|cell| (-self.trend.of_cell(cell)).exp());
        let mut sums = [Tally::default(); CELLS];
        self.labels.resize(self.cells.len(), 0);
        for (row, &cell) in self.cells.iter().enumerate() {
            let error = self.error(fitted, row) * (-bounded(fitted[1][row])).exp();
            let label = self
                .density
                .draw_label(error * factors[usize::from(cell)], rng);
            self.labels[row] = label as u8;
            let [count, sum, squares] = &mut sums[usize::from(cell)][label];
            *count += 1.0;
            *sum += error;
            *squares += error * error;
        }

        let mut tally = Tally::default();
        for (sums, factor) in sums.iter().zip(factors) {
            for (total, [count, sum, squares]) in tally.iter_mut().zip(sums) {
                *total = [
                    total[0] + count,
                    total[1] + factor * sum,
                    total[2] + factor * factor * squares,
                ];
            }
        }
        self.tally = tally;
        self.mixture
            .draw_widths(&tally, self.noise.variance().sqrt(), rng);
        self.density = self.mixture.at(self.scale());

        let cells: Cells = sums.map(|sums| {
            let parts = sums
                .iter()
                .zip(self.density.precisions)
                .zip(self.density.means);
            parts.fold(
                [0.0; 3],
                |[rows, a, b], (([count, sum, squares], precision), mean)| {
                    [
                        rows + count,
                        a + precision * squares,
                        b + precision * mean * sum,
                    ]
                },
            )
        });
        self.trend.update(&cells, rng);
    }

    /// The mean's working response and weights. Until components are drawn, every row has the
    /// mixture's mean and variance.
    pub fn given_components(&self, fitted: &[Vec<f64>]) -> (Vec<f64>, Vec<f64>) {
        let whole = (0.0, self.density.sd() / self.scale());
        let component = |&label: &u8| {
            let k = usize::from(label);
            (self.density.means[k], self.mixture.widths[k])
        };
        let row = |(row, &own): (usize, &f64)| {
            let spread = (self.trend_at(row) + bounded(own)).exp() / self.roots[row];
            let (mean, width) = self.labels.get(row).map_or(whole, component);
            (self.rows.y[row] - spread * mean, (spread * width).powi(-2))
        };
        fitted[1].iter().enumerate().map(row).unzip()
    }
}
