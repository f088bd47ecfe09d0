//! Dirichlet weights, integrated out: a Pólya urn.

use crate::random::{self, Rng};

/// The prior of a categorical attribute of terms or factors.
#[derive(Debug, Clone, PartialEq)]
pub struct Weights {
    /// The mean weight of each label; they sum to 1.
    pub shares: Vec<f64>,
    /// The Dirichlet's total concentration; infinite for fixed weights.
    pub concentration: f64,
}

impl Weights {
    pub fn is_valid(&self) -> bool {
        let total: f64 = self.shares.iter().sum();
        self.shares.iter().all(|&share| share >= 0.0)
            && (total - 1.0).abs() < 1e-9
            && self.concentration > 0.0
    }
}

/// A new label copies one in the urn, or is drawn afresh from the shares.
#[derive(Debug, Clone)]
pub struct Urn {
    pub concentration: f64,
    shares: Vec<f64>,
    cumulative: Vec<f64>,
    counts: Vec<u32>,
    /// The labels whose count is not zero.
    used: Vec<usize>,
    total: u32,
}

/// The running sums of the weights.
pub fn cumulate(weights: &[f64]) -> Vec<f64> {
    weights
        .iter()
        .scan(0.0, |sum, weight| {
            *sum += weight;
            Some(*sum)
        })
        .collect()
}

/// The inverse distribution function: the label at a uniform draw, given the running sums.
#[inline]
pub fn locate(cumulative: &[f64], uniform: f64) -> usize {
    let last = cumulative.len() - 1;
    let target = uniform * cumulative[last];
    cumulative[..last].partition_point(|&sum| sum <= target)
}

impl Urn {
    pub fn new(weights: &Weights) -> Self {
        Self {
            concentration: weights.concentration,
            shares: weights.shares.clone(),
            cumulative: cumulate(&weights.shares),
            counts: vec![0; weights.shares.len()],
            used: Vec::new(),
            total: 0,
        }
    }

    #[inline]
    pub fn add(&mut self, label: usize) {
        if self.counts[label] == 0 {
            self.used.push(label);
        }
        self.counts[label] += 1;
        self.total += 1;
    }

    #[inline]
    pub fn remove(&mut self, label: usize) {
        self.counts[label] -= 1;
        self.total -= 1;
        if self.counts[label] == 0 {
            if let Some(place) = self.used.iter().rposition(|&used| used == label) {
                self.used.swap_remove(place);
            }
        }
    }

    /// The probability of copying one particular label in the urn.
    #[inline]
    fn unit(&self) -> f64 {
        (self.concentration + f64::from(self.total)).recip()
    }

    /// The probability that the next label is this one.
    #[inline]
    pub fn probability(&self, label: usize) -> f64 {
        let fresh = 1.0 - f64::from(self.total) * self.unit();
        f64::from(self.counts[label]) * self.unit() + fresh * self.shares[label]
    }

    /// Draws the next label, without adding it.
    #[inline]
    pub fn peek(&self, rng: &mut Rng) -> usize {
        if self.shares.len() == 1 {
            return 0;
        }
        let position = random::uniform(rng) * (self.concentration + f64::from(self.total));
        if position < f64::from(self.total) {
            let mut left = position as u32;
            for &label in &self.used {
                if left < self.counts[label] {
                    return label;
                }
                left -= self.counts[label];
            }
        }
        locate(&self.cumulative, random::uniform(rng))
    }

    /// Draws the next label and adds it.
    #[inline]
    pub fn draw(&mut self, rng: &mut Rng) -> usize {
        let label = self.peek(rng);
        self.add(label);
        label
    }

    /// The Dirichlet-multinomial log probability of the urn's labels, at a given concentration.
    pub fn log_probability(&self, concentration: f64) -> f64 {
        use statrs::function::gamma::ln_gamma;
        let rising = |base: f64, count: u32| {
            if count == 1 {
                base.ln()
            } else {
                ln_gamma(base + f64::from(count)) - ln_gamma(base)
            }
        };
        let labels = self
            .used
            .iter()
            .map(|&label| rising(concentration * self.shares[label], self.counts[label]));
        labels.sum::<f64>() - rising(concentration, self.total)
    }
}
