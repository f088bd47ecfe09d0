//! The fitted rows of a stored process, gathered into sites and cells.

use super::cells::Cells;
use super::kept::Kept;
use super::local::noise_of;
use super::points::Points;
use super::sites::Sites;

pub(super) struct Fitted {
    pub cells: Cells,
    pub site_of_row: Vec<u32>,
    /// The noise variance of each row, and of each site's mean.
    pub row_noise: Vec<f64>,
    pub site_noise: Vec<f64>,
    /// The rows, site by site.
    by_site: Vec<usize>,
}

impl Fitted {
    pub fn new(kept: &Kept, mut points: Points) -> Self {
        let rows = points.all().len();
        let sites = match kept.merges_ties {
            true => Sites::merge(&mut points),
            false => Sites::apart(rows),
        };
        let (row_noise, mut by_site) =
            (noise_of(&kept.data.weights, rows), Vec::from_iter(0..rows));
        by_site.sort_by_key(|&row| sites.of_row[row]);
        Self {
            cells: Cells::new(points, kept.seed),
            site_noise: sites.rotation(&row_noise).noise,
            site_of_row: sites.of_row,
            row_noise,
            by_site,
        }
    }

    pub fn rows_of(&self, site: u32) -> &[usize] {
        let start = |site| {
            self.by_site
                .partition_point(|&row| self.site_of_row[row] < site)
        };
        &self.by_site[start(site)..start(site + 1)]
    }
}
