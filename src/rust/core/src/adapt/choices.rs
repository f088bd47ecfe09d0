//! What adaptation is asked, and what it answers.

use crate::design::Encoding;
use crate::family::noise_model::NoiseKind;
use crate::parts::process::covariance::Covariance;
use crate::record::Record;

/// The choices that the user has made. `None` leaves one to adaptation.
#[derive(Debug, Clone, Default)]
pub struct Fixed {
    /// The moves of each chain in this run: of adaptation, and of sampling.
    pub warmup: Option<u64>,
    pub sampling: Option<u64>,
    pub runs: Option<u64>,
    pub noise: Option<NoiseKind>,
    /// For each predictor, or empty.
    pub covariances: Vec<Option<Covariance>>,
}

#[derive(Debug, Clone)]
pub struct Request {
    pub key: [u8; 32],
    /// One for each chain, from 1: stream 0 is the adaptation's own.
    pub streams: Vec<u64>,
    /// Where those chains go on from; empty if they are new.
    pub states: Vec<Vec<Record>>,
    /// The draws that a chain is to keep, in all runs together.
    pub draws: u64,
    /// How many runs the fit has had.
    pub run: u32,
    pub fixed: Fixed,
    pub threads: usize,
    pub extension: Option<Extension>,
}

/// For chains whose states are of a fit to fewer rows.
#[derive(Debug, Clone)]
pub struct Extension {
    /// Of that fit.
    pub encoding: Encoding,
    /// The share of a new fit's work that is to be done.
    pub effort: f64,
}

impl Request {
    pub(super) fn effort(&self) -> f64 {
        self.extension.as_ref().map_or(1.0, |own| own.effort)
    }
}

#[derive(Debug, Clone)]
pub struct Adaptation {
    /// Where each chain stopped. All hold the same target.
    pub states: Vec<Vec<Record>>,
    /// The moves that each has made.
    pub moves: u64,
    /// The moves that each is to sample, and how many such runs the fit should have.
    pub sampling: u64,
    pub runs: u64,
    /// `None` if the family has no such choice.
    pub noise: Option<NoiseKind>,
    /// What of the first predictor's process is to be reported as noise: its variance in the
    /// covariance's units, and its standard deviation in the user's.
    pub fine: [f64; 2],
    /// For each predictor; `None` if it has no process.
    pub covariances: Vec<Option<Covariance>>,
}
