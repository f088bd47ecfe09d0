//! What is known of the way in which f follows one variable: a direction, or cycles.

use crate::error::{intact, Result};

const MARCH_TO_1970: f64 = 719_468.0;
/// The days in 400, 100, 4 and 1 years, each with the most of them that fit in the one before.
const SPANS: [(f64, f64); 3] = [(36_524.0, 3.0), (1461.0, 24.0), (365.0, 3.0)];
const ERA: f64 = 146_097.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cycle {
    /// In the variable's units.
    Period(f64),
    /// The time of day, the day of the week and the day of the year.
    Day,
    Week,
    Year,
}

/// Turns a time into the local one.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Clock {
    /// The variable's units in a day.
    pub day: f64,
    /// The times from which each offset holds. The first also holds before.
    pub changes: Vec<f64>,
    pub offsets: Vec<f64>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct KnownShape {
    /// 1 if f never falls as the variable rises, -1 if it never rises, and otherwise 0.
    pub direction: f64,
    pub cycles: Vec<Cycle>,
    /// Whether f reads the cycles alone, and has no trend.
    pub is_periodic: bool,
    pub clock: Clock,
}

/// Counted from 1 March, so that a leap day comes last and every date keeps its number.
fn day_of_year(days_since_1970: f64) -> f64 {
    let of_era = (days_since_1970 + MARCH_TO_1970).rem_euclid(ERA);
    let within =
        |days: f64, &(span, most): &(f64, f64)| days - span * (days / span).floor().min(most);
    SPANS.iter().fold(of_era, within)
}

impl KnownShape {
    pub fn is_monotone(&self) -> bool {
        self.direction != 0.0
    }

    /// A value's place in each cycle, from 0 to 1.
    pub fn phases(&self, x: f64) -> impl Iterator<Item = f64> + '_ {
        let Clock {
            day,
            changes,
            offsets,
        } = &self.clock;
        let latest = changes.partition_point(|&at| at <= x).saturating_sub(1);
        let local = x + offsets.get(latest).unwrap_or(&0.0);
        let turns = move |cycle: &Cycle| match *cycle {
            Cycle::Period(period) => local.rem_euclid(period) / period,
            Cycle::Day => local.rem_euclid(*day) / day,
            Cycle::Week => (local / day).floor().rem_euclid(7.0) / 7.0,
            Cycle::Year => day_of_year((local / day).floor()) / 366.0,
        };
        self.cycles.iter().map(turns)
    }

    pub fn check(&self, levels: usize) -> Result<()> {
        let Clock {
            day,
            changes,
            offsets,
        } = &self.clock;
        let is_valid = |cycle: &Cycle| match *cycle {
            Cycle::Period(period) => period > 0.0 && period.is_finite(),
            _ => *day >= 1.0 && day.is_finite(),
        };
        let sound = [-1.0, 0.0, 1.0].contains(&self.direction)
            && levels == 0
            && self.is_monotone() == self.cycles.is_empty()
            && !(self.is_periodic && self.is_monotone())
            && self.cycles.iter().all(is_valid)
            && changes.len() == offsets.len()
            && offsets.iter().all(|offset| offset.abs() < 1e6);
        intact(sound, "a predictor's shape is not valid")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_has_one_place_in_every_year() {
        // 25 December of 1899, 1900, 1969, 2000, 2023 and 2024.
        for days in [-25_574.0, -25_209.0, -7.0, 11_316.0, 19_716.0, 20_082.0] {
            assert_eq!(day_of_year(days), 299.0);
        }
        // 29 February of 2000 and of 2024.
        assert_eq!([11_016.0, 19_782.0].map(day_of_year), [365.0; 2]);
    }
}
