//! The data and prior that chains share.

use super::least_squares::LeastSquares;
use super::prior::Prior;
use crate::design::{Data, Encoding, Table, BLOCK_ROWS};
use crate::error::{require, Result};
use crate::family::{self, Response, Settings};
use crate::parts::process::VecchiaCache;
use crate::parts::terms::Shared;
use crate::threads::Progress;

/// A thread within a chain needs this many blocks to outweigh its hand-over.
const BLOCKS_PER_THREAD: usize = 4;

/// What is fitted, checked.
pub struct Inputs<'a> {
    pub encoding: &'a Encoding,
    flexible: Encoding,
    x: Table<'a>,
    pub response: &'a Response,
    pub prior: &'a Prior,
    /// With the standardisation of all the rows.
    pub(crate) settings: Settings,
    has_least_squares: bool,
}

pub(crate) struct Problem<'a> {
    pub prior: &'a Prior,
    pub data: Data<'a>,
    pub shared: Shared<'a>,
    pub vecchias: VecchiaCache,
    pub(super) least_squares: Option<LeastSquares>,
}

impl<'a> Inputs<'a> {
    pub fn new(
        encoding: &'a Encoding,
        x: Table<'a>,
        response: &'a Response,
        prior: &'a Prior,
    ) -> Result<Self> {
        encoding.check(x)?;
        require(
            x.rows() > 0 && response.rows() == x.rows(),
            "the response and the predictors differ in length",
        )?;
        let mut settings = Settings {
            predictors: prior.predictors.len(),
            ..Settings::new(prior.noise)
        };
        let (whole, flexible) = (
            family::build_with(response, &settings)?,
            encoding.flexible_part(),
        );
        prior.check(whole.predictors(), flexible.variables.len())?;
        let standardisations = (0..whole.predictors()).map(|k| whole.standardisation(k));
        settings.standardisations = standardisations.collect();
        Ok(Self {
            encoding,
            flexible,
            x,
            response,
            prior,
            settings,
            has_least_squares: whole.least_squares_response().is_some()
                && prior.stated.linear.named > 0
                && prior.predictors[0].linear.intercept_sd.is_some(),
        })
    }

    pub(crate) fn problem(
        &self,
        rows: &[usize],
        threads: usize,
        progress: &Progress,
    ) -> Result<Problem<'_>> {
        let mut data = Data::new(
            self.encoding,
            self.prior.clamp,
            self.x,
            rows,
            threads,
            progress,
        )?;
        data.encoding = &self.flexible;
        let mut problem = Problem::new(self.prior, data);
        if self.has_least_squares {
            let weight = |&row: &usize| self.response.weights.get(row).copied().unwrap_or(1.0);
            let (weights, stated) = (Vec::from_iter(rows.iter().map(weight)), &self.prior.stated);
            problem.least_squares = Some(LeastSquares::new(
                &problem.data,
                stated,
                &weights,
                progress,
            )?);
        }
        Ok(problem)
    }
}

impl<'a> Problem<'a> {
    pub fn new(prior: &'a Prior, data: Data<'a>) -> Self {
        let guided = prior
            .predictors
            .iter()
            .any(|own| own.terms.selects_variables());
        Self {
            prior,
            shared: Shared::new(&data, guided),
            data,
            vecchias: VecchiaCache::default(),
            least_squares: None,
        }
    }

    /// How many threads each of so many chains can use.
    pub fn threads_within(&self, threads: usize, chains: usize) -> usize {
        (threads / chains).clamp(
            1,
            (self.data.rows / (BLOCK_ROWS * BLOCKS_PER_THREAD)).max(1),
        )
    }
}
