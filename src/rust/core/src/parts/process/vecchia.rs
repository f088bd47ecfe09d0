//! A covariance with the sites and neighbours that follow from it, which all chains share.

use super::cholesky::SparseCholesky;
use super::conditioning::Conditioning;
use super::covariance::Covariance;
use super::features::features;
use super::local::Noisy;
use super::points::Points;
use super::sites::{Rotation, Sites};
use crate::design::Data;
use crate::error::Result;
use crate::simd::Simd;
use crate::threads::Progress;
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone)]
pub(crate) struct Vecchia {
    /// Fixes the order of the sites.
    pub seed: u32,
    /// In units of the noise variance if the process follows the noise.
    pub covariance: Covariance,
    pub sites: Arc<Sites>,
    pub(super) points: Points,
    pub(super) conditioning: Arc<Conditioning>,
    simd: Simd,
    factors: Shared,
}

/// The factors that are the same in several chains. A copy has none.
#[derive(Default)]
struct Shared(Mutex<Vec<(Nugget, Arc<SparseCholesky>)>>);

impl Clone for Shared {
    fn clone(&self) -> Self {
        Self::default()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Nugget {
    /// Of each site.
    Sites(f64),
    /// Every row has a variance of 1.
    UnitRows,
}

impl Vecchia {
    pub fn new(
        data: &Data,
        seed: u32,
        covariance: Covariance,
        threads: usize,
        progress: &Progress,
    ) -> Result<Self> {
        let features = features(data.encoding);
        let mut points = Points::new(&features, &covariance.relevances, &data.blocks);
        let sites = Sites::merge(&mut points);
        let conditioning = Conditioning::new(data.simd, &points, seed, threads, progress)?;
        Ok(Self {
            seed,
            covariance,
            sites: Arc::new(sites),
            points,
            conditioning: Arc::new(conditioning),
            simd: data.simd,
            factors: Shared::default(),
        })
    }

    /// The sites and their neighbours stay as they are.
    pub fn change(&mut self, edit: impl FnOnce(&mut Covariance)) {
        edit(&mut self.covariance);
        self.factors = Shared::default();
        self.points.rescale(&self.covariance.relevances);
    }

    pub fn blocks(&self) -> usize {
        self.conditioning.blocks()
    }

    /// The covariance times `ratio`, plus each site's noise.
    pub(super) fn noisy<'a>(&'a self, ratio: f64, noise: &'a [f64]) -> Noisy<'a> {
        Noisy {
            simd: self.simd,
            points: &self.points,
            polynomial: self.covariance.polynomial(ratio),
            noise,
        }
    }

    /// The factor of the covariance plus a nugget, which the first chain to ask makes for all.
    pub(super) fn shared_factor(
        &self,
        nugget: Nugget,
        threads: usize,
        progress: &Progress,
    ) -> Result<Arc<SparseCholesky>> {
        let mut all = self
            .factors
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = all.iter().find(|own| own.0 == nugget) {
            return Ok(found.1.clone());
        }
        let count = self.sites.count();
        let rotation = match nugget {
            Nugget::Sites(variance) => Sites::apart(count).rotation(&vec![variance; count]),
            Nugget::UnitRows => self.sites.rotation(&vec![1.0; self.sites.of_row.len()]),
        };
        let new = Arc::new(self.factorise(1.0, rotation, threads, progress)?);
        all.push((nugget, new.clone()));
        Ok(new)
    }

    pub(super) fn factorise(
        &self,
        ratio: f64,
        rotation: Rotation,
        threads: usize,
        progress: &Progress,
    ) -> Result<SparseCholesky> {
        let noise = rotation.noise.clone();
        let of = self.noisy(ratio, &noise);
        SparseCholesky::new(&of, &self.conditioning, rotation, threads, progress)
    }
}

/// Lets chains that are restored with one covariance select their neighbours once.
#[derive(Default)]
pub(crate) struct VecchiaCache(Mutex<Vec<Arc<Vecchia>>>);

impl VecchiaCache {
    pub fn get(
        &self,
        seed: u32,
        covariance: &Covariance,
        make: impl FnOnce() -> Result<Vecchia>,
    ) -> Result<Arc<Vecchia>> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.retain(|own| Arc::strong_count(own) > 1);
        let is_same = |own: &&Arc<Vecchia>| own.seed == seed && own.covariance == *covariance;
        if let Some(found) = all.iter().find(is_same) {
            return Ok(found.clone());
        }
        let new = Arc::new(make()?);
        all.push(new.clone());
        Ok(new)
    }
}
