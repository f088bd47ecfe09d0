//! Counts of events under a log link: what the families of counts share.

use super::response::{is_count, Response};
use super::settings::{Settings, Standardisation};
use crate::error::{require, Result};

pub(super) struct Row {
    pub y: f64,
    /// The frequency weight.
    pub count: f64,
    /// The link where f is 0.
    pub baseline: f64,
}

/// The log of the events per unit of exposure, with half an event added.
fn log_rate(y: &[f64], counts: &[f64], offset: &[f64]) -> f64 {
    let top = offset.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let events: f64 = y.iter().zip(counts).map(|(y, count)| y * count).sum();
    let exposures = offset
        .iter()
        .zip(counts)
        .map(|(o, count)| count * (o - top).exp());
    ((events + 0.5) / exposures.sum::<f64>()).ln() - top
}

/// The rows, with f centred on the log of their overall rate.
pub(super) fn read(
    response: &Response,
    settings: &Settings,
) -> Result<(Vec<Row>, Standardisation)> {
    let (y, counts) = (&response.y, response.positive_weights()?);
    require(
        y.iter().all(|&y| is_count(y) && y < 1e15),
        "counts must be whole numbers, not negative and below 1e15",
    )?;
    let standardisation = settings.centered_at(0, log_rate(y, &counts, &response.baseline(0.0)));
    let baseline = response.baseline(standardisation.center);
    let rows = y.iter().zip(counts).zip(baseline);
    let rows = rows.map(|((&y, count), baseline)| Row { y, count, baseline });
    Ok((rows.collect(), standardisation))
}
