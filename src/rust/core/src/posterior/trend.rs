//! How f goes on from an edge of the training range, given the slopes of its secants from there.
//!
//! Secants give a damped linear trend: short secants for a short distance, long ones for a long one.
//! Differences between successive secants measure curvature, and each draw gets random departures
//! of that size. A level shift is taken out of the trend, but stays in the departures.

pub(super) const SECANTS: usize = 8;
/// The secants' depths, in training ranges. No simple ratio links them, so no period aliases all.
pub(super) const DEPTHS: [f64; SECANTS + 1] =
    [0.0, 0.004, 0.009, 0.019, 0.043, 0.094, 0.21, 0.46, 1.0];
/// The depth of the secant that gives the trend, as a multiple of the distance beyond the range.
const LOOK_BACK: f64 = 3.0;
/// The index of the secant that gives the trend far from the range.
const LONGEST_TREND: usize = SECANTS - 2;
/// The damping length of the trend, in training ranges: if f turns back, and if it is straight.
const MIN_DAMPING_LENGTH: f64 = 0.05;
const MAX_DAMPING_LENGTH: f64 = 1.5;
/// The length of removed trend, in training ranges, beyond which intervals widen no more.
const MAX_REMOVED: f64 = 4.0;
/// The damping length of a monotone trend, which cannot turn back.
const MONOTONE_DAMPING_LENGTH: f64 = 1.0;
/// The stretches between depths whose median slope shows a level shift in one or two of them.
const NEIGHBOURS: usize = 5;

pub(super) type BySecant = [f64; SECANTS];

pub(super) enum Trend {
    /// Each draw's slopes and departures.
    Free {
        draws: Vec<[BySecant; 2]>,
        damping_length: f64,
    },
    /// The slope in each stretch beyond the edge, and each draw's positive multiple of it.
    Monotone {
        slopes: BySecant,
        multiples: Vec<f64>,
        damping_length: f64,
    },
}

fn mean(slopes: &[BySecant]) -> BySecant {
    std::array::from_fn(|k| slopes.iter().map(|own| own[k]).sum::<f64>() / slopes.len() as f64)
}

/// What level shifts add to each secant's slope. A stretch between two depths holds one as far as it
/// is steeper than the median of its neighbours, and by more than that median.
fn shifts(secants: &BySecant) -> BySecant {
    let rise = |k: usize| k.checked_sub(1).map_or(0.0, |k| secants[k] * DEPTHS[k + 1]);
    let width = |k: usize| DEPTHS[k + 1] - DEPTHS[k];
    let (local, mut total): (BySecant, _) = (
        std::array::from_fn(|k| (rise(k + 1) - rise(k)) / width(k)),
        0.0,
    );
    std::array::from_fn(|k| {
        let first = k.saturating_sub(NEIGHBOURS / 2).min(SECANTS - NEIGHBOURS);
        let mut near: [f64; NEIGHBOURS] = std::array::from_fn(|i| local[first + i]);
        near.sort_unstable_by(f64::total_cmp);
        let usual = near[NEIGHBOURS / 2]
            .max(local[k].min(0.0))
            .min(local[k].max(0.0));
        let excess = local[k] - usual;
        if excess != 0.0 {
            total += width(k) * excess / (1.0 + (2.0 * usual / excess).powi(4));
        }
        total / DEPTHS[k + 1]
    })
}

/// The damping length, from how well the longest secants' posterior means agree, and `support`.
fn damping_length(slopes: &BySecant, support: f64) -> f64 {
    let totals: [f64; 3] = std::array::from_fn(|k| slopes[SECANTS - 1 - k]);
    let size = totals
        .iter()
        .fold(f64::MIN_POSITIVE, |size: f64, &total| size.hypot(total));
    let agreement = (totals.iter().sum::<f64>() / size).powi(2) / 3.0;
    MIN_DAMPING_LENGTH
        + (MAX_DAMPING_LENGTH - MIN_DAMPING_LENGTH) * agreement.powi(16) * support.powi(2)
}

fn damped(distance: f64, damping_length: f64) -> f64 {
    -damping_length * (-distance / damping_length).exp_m1()
}

/// The weight of each secant's slope in the trend at a distance.
fn trend_weights(distance: f64, damping_length: f64) -> BySecant {
    let mut taken = 0.0;
    std::array::from_fn(|k| {
        let up_to = if k < LONGEST_TREND {
            (-(LOOK_BACK * distance / DEPTHS[k + 1]).powi(2)).exp()
        } else {
            1.0
        };
        damped(distance, damping_length) * (up_to - std::mem::replace(&mut taken, up_to))
    })
}

/// Each departure's scale, as a root mean square over the draws: the curvature at each depth, and
/// last the slope of the longest secants.
fn amplitudes(slopes: &[BySecant]) -> BySecant {
    let square = |k: usize, own: &BySecant| match own.get(k + 1) {
        Some(next) => ((own[k] - next) * DEPTHS[k + 1]).powi(2),
        None => 0.5 * (own[k].powi(2) + own[k - 1].powi(2)),
    };
    std::array::from_fn(|k| {
        (slopes.iter().map(|own| square(k, own)).sum::<f64>() / slopes.len() as f64).sqrt()
    })
}

/// The multiplier of each departure at a distance. The last stands for the trend that damping
/// removed. It grows logarithmically, and then stops, so that it is bounded under a log link.
fn growth(distance: f64, damping_length: f64) -> BySecant {
    std::array::from_fn(|k| {
        if k + 1 < SECANTS {
            1.0 / (1.0 + (DEPTHS[k + 1] / (LOOK_BACK * distance)).powi(2))
        } else {
            (distance - damped(distance, damping_length))
                .min(MAX_REMOVED)
                .ln_1p()
        }
    })
}

fn dot(a: &BySecant, b: &BySecant) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Trend {
    /// `normals` has standard normal values for each draw, and `support` is that of the exit.
    pub fn free(
        slopes: &[BySecant],
        normals: &[BySecant],
        support: f64,
        skips_shifts: bool,
    ) -> Self {
        let (mean, amplitudes) = (mean(slopes), amplitudes(slopes));
        let shifts = shifts(&mean).map(|own| if skips_shifts { own } else { 0.0 });
        let steady = |own: &BySecant| std::array::from_fn(|k| own[k] - shifts[k]);
        let draw = |(own, normals): (&BySecant, &BySecant)| {
            [
                steady(own),
                std::array::from_fn(|k| amplitudes[k] * normals[k]),
            ]
        };
        Self::Free {
            draws: slopes.iter().zip(normals).map(draw).collect(),
            damping_length: damping_length(&steady(&mean), support),
        }
    }

    /// The posterior mean goes on with the gentlest of its secants so far, so it never steepens. A
    /// draw multiplies that by 1 plus its value in `randoms`, which is over -1.
    pub fn monotone(slopes: &[BySecant], randoms: &[BySecant], support: f64) -> Self {
        let (mean, mut least) = (mean(slopes), f64::INFINITY);
        let (shifts, sign) = (shifts(&mean), mean[SECANTS - 1].signum());
        let gentlest = |k: usize| {
            let k = k.min(LONGEST_TREND);
            least = least.min(sign * (mean[k] - shifts[k])).max(0.0);
            sign * least
        };
        Self::Monotone {
            slopes: std::array::from_fn(gentlest),
            multiples: randoms.iter().map(|own| 1.0 + own[0]).collect(),
            damping_length: MIN_DAMPING_LENGTH
                + (MONOTONE_DAMPING_LENGTH - MIN_DAMPING_LENGTH) * support.powi(2),
        }
    }

    /// What each draw adds at a distance from the edge, in training ranges.
    pub fn at(&self, distance: f64) -> Vec<f64> {
        match *self {
            Self::Free {
                ref draws,
                damping_length,
            } => {
                let weights = [
                    trend_weights(distance, damping_length),
                    growth(distance, damping_length),
                ];
                draws
                    .iter()
                    .map(|own| dot(&weights[0], &own[0]) + dot(&weights[1], &own[1]))
                    .collect()
            }
            Self::Monotone {
                ref slopes,
                ref multiples,
                damping_length,
            } => {
                let reach = damped(distance, damping_length);
                let rise = dot(
                    slopes,
                    &std::array::from_fn(|k| reach.clamp(DEPTHS[k], DEPTHS[k + 1]) - DEPTHS[k]),
                );
                multiples.iter().map(|own| own * rise).collect()
            }
        }
    }
}
