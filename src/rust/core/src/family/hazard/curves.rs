//! What follows from the hazards of one or more causes: survival, incidence, means and quantiles.
//!
//! Time is cut into pieces in which every hazard is constant, so all integrals are exact. Nothing
//! happens before the first cut point, and the last hazard goes on for ever.

use super::steps::{interval_of, HazardDraws};
use crate::quantile::quantile;

/// Each halves the bracket of a quantile's logarithm.
const BISECTIONS: usize = 40;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    /// Of being free of every cause.
    Survival,
    RestrictedMean,
    Quantile,
    /// These have a value for each cause.
    Hazard,
    CumulativeHazard,
    Incidence,
}

struct Piece {
    start: f64,
    end: f64,
    /// Each cause's interval.
    intervals: Vec<usize>,
}

/// One draw's hazard of any cause in each piece, and its integral up to the piece's start.
pub(super) type Totals = Vec<[f64; 2]>;

/// A row's link has those of the causes in turn, which must have as many draws each.
pub struct Curves<'a> {
    causes: &'a [HazardDraws],
    quantity: Quantity,
    /// Rising times, or probabilities.
    points: &'a [f64],
    pieces: Vec<Piece>,
}

impl<'a> Curves<'a> {
    /// For those who are free of events at `start`.
    pub fn new(
        causes: &'a [HazardDraws],
        quantity: Quantity,
        points: &'a [f64],
        start: f64,
    ) -> Self {
        let start = start.max(causes[0].cuts[0]);
        let times = points.iter().filter(|_| quantity != Quantity::Quantile);
        let cuts = causes.iter().flat_map(|own| &own.cuts).chain(times);
        let mut ends = Vec::from_iter(cuts.copied().filter(|&time| time > start));
        ends.extend([start, f64::INFINITY]);
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        let piece = |pair: &[f64]| Piece {
            start: pair[0],
            end: pair[1],
            intervals: Vec::from_iter(causes.iter().map(|own| interval_of(&own.cuts, pair[1]))),
        };
        Self {
            pieces: ends.windows(2).map(piece).collect(),
            causes,
            quantity,
            points,
        }
    }

    /// The values that a draw has: the points, for each cause if the quantity tells them apart.
    pub fn values(&self) -> usize {
        use Quantity::*;
        match self.quantity {
            Survival | RestrictedMean | Quantile => self.points.len(),
            Hazard | CumulativeHazard | Incidence => self.points.len() * self.causes.len(),
        }
    }

    fn for_each_draw(&self, link: &[f64], mut visit: impl FnMut(usize, &[Vec<f64>])) {
        let mut rates = vec![Vec::new(); self.causes.len()];
        let links = link.chunks((link.len() / self.causes.len()).max(1));
        for draw in 0..self.causes[0].count {
            for ((cause, link), rates) in self.causes.iter().zip(links.clone()).zip(&mut rates) {
                cause.rates(link, draw, rates);
            }
            visit(draw, &rates);
        }
    }

    pub(super) fn totals(&self, link: &[f64]) -> Vec<Totals> {
        let mut all = Vec::new();
        self.for_each_draw(link, |_, rates| {
            let mut before = 0.0;
            all.push(Vec::from_iter(self.pieces.iter().map(|piece| {
                let own = [piece.total(rates), before];
                before += own[0] * (piece.end - piece.start);
                own
            })));
        });
        all
    }

    /// When the cumulative hazard reaches `level`.
    pub(super) fn time_of(&self, totals: &Totals, level: f64) -> f64 {
        let piece = totals[1..].partition_point(|own| own[1] < level);
        let [rate, before] = totals[piece];
        self.pieces[piece].start + (level - before) / rate
    }

    /// When the mean of the draws' survival falls to 1 - `p`.
    pub(super) fn predictive_quantile(&self, all: &[Totals], p: f64) -> f64 {
        let origin = self.pieces[0].start;
        let waits = all
            .iter()
            .map(|own| self.time_of(own, -(-p).ln_1p()) - origin);
        let [mut low, mut high] = waits.fold([f64::NAN; 2], |[low, high], wait| {
            [low.min(wait), high.max(wait)]
        });
        if low.is_nan() {
            return low;
        }
        (low, high) = (low.max(1e-300).ln(), high.min(1e300).ln());
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (low + high);
            let time = origin + middle.exp();
            let piece = self.pieces.partition_point(|own| own.end < time);
            let past = time - self.pieces[piece].start;
            let alive = all
                .iter()
                .map(|own| (-own[piece][1] - own[piece][0] * past).exp());
            match alive.sum::<f64>() > (1.0 - p) * all.len() as f64 {
                true => low = middle,
                false => high = middle,
            }
        }
        origin + high.exp()
    }

    /// One row's draws by points by causes, the draws running fastest.
    pub fn draws(&self, link: &[f64]) -> Vec<f64> {
        if self.quantity == Quantity::Quantile {
            let all = self.totals(link);
            let levels = self.points.iter().map(|p| -(-p).ln_1p());
            let times = |level| all.iter().map(move |own| self.time_of(own, level));
            return levels.flat_map(times).collect();
        }
        let (draws, points) = (self.causes[0].count, self.points.len());
        let mut out = vec![0.0; draws * self.values()];
        let mut sums = vec![0.0; self.values() / points.max(1)];
        self.for_each_draw(link, |draw, rates| {
            self.walk(rates, &mut sums, |point, output, value| {
                out[draw + draws * (point + points * output)] = value;
            });
        });
        out
    }

    /// Integrates one draw through the pieces, and hands over each point's values.
    fn walk(&self, rates: &[Vec<f64>], sums: &mut [f64], mut keep: impl FnMut(usize, usize, f64)) {
        use Quantity::*;
        let (mut pieces, mut alive) = (self.pieces.iter().peekable(), 1.0);
        // An unknown row stays unknown before the start too.
        sums.fill(0.0 * self.pieces[0].total(rates));
        for (point, &time) in self.points.iter().enumerate() {
            while let Some(piece) = pieces.next_if(|own| own.end <= time) {
                let (total, length) = (piece.total(rates), piece.end - piece.start);
                let weight = match self.quantity {
                    RestrictedMean | Incidence => {
                        let lost = -alive * (-total * length).exp_m1();
                        let lived = if total > 0.0 {
                            lost / total
                        } else {
                            alive * length
                        };
                        alive -= lost;
                        lived
                    }
                    _ => length,
                };
                for (cause, sum) in sums.iter_mut().enumerate() {
                    *sum += match self.quantity {
                        Survival => total * weight,
                        RestrictedMean => weight,
                        _ => rates[cause][piece.intervals[cause]] * weight,
                    };
                }
            }
            for (cause, &sum) in sums.iter().enumerate() {
                let value = match self.quantity {
                    Survival => (-sum).exp(),
                    RestrictedMean => sum + time.min(self.pieces[0].start),
                    Hazard => rates[cause][interval_of(&self.causes[cause].cuts, time)],
                    _ => sum,
                };
                keep(point, cause, value);
            }
        }
    }

    /// The mean, the standard deviation and two quantiles of each of a row's values; the quantiles
    /// only if there is a `level`. The quantile of a new time stands in for its own mean.
    pub fn summarise(&self, link: &[f64], level: Option<f64>) -> Vec<f64> {
        let (count, mut draws) = (self.causes[0].count, self.draws(link));
        let totals = (self.quantity == Quantity::Quantile).then(|| self.totals(link));
        let describe = |(index, own): (usize, &mut [f64])| {
            let mean = own.iter().sum::<f64>() / count as f64;
            let squares: f64 = own.iter().map(|value| (value - mean).powi(2)).sum();
            let [low, high] = [-0.5, 0.5]
                .map(|side| level.map_or(f64::NAN, |level| quantile(own, 0.5 + side * level)));
            let predictive = |all| self.predictive_quantile(all, self.points[index]);
            let center = totals.as_deref().map_or(mean, predictive);
            [center, (squares / (count - 1) as f64).sqrt(), low, high]
        };
        let values = draws.chunks_mut(count).enumerate();
        values.flat_map(describe).collect()
    }
}

impl Piece {
    fn total(&self, rates: &[Vec<f64>]) -> f64 {
        let causes = rates.iter().zip(&self.intervals);
        causes.map(|(rates, &k)| rates[k]).sum()
    }
}
