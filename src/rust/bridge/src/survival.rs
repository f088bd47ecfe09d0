//! Survival curves and their kin, for draws of the hazards that R holds.

use crate::boundary::{doubles, respond, watch_unless_brief};
use crate::family::read;
use crate::fields::Fields;
use crate::needs;
use extendr_api::prelude::*;
use mlabs_core::error::{Error, Result};
use mlabs_core::family::hazard::{Curves, HazardDraws, Quantity};
use mlabs_core::family::LinkTable;

/// A rough upper bound of the time that one piece of one draw takes, and of the pieces of a hazard.
const NANOSECONDS: f64 = 50.0;
const PIECES: usize = 100;

fn read_quantity(request: &Fields) -> Result<Quantity> {
    Ok(match request.text("type")?.as_str() {
        "survival" => Quantity::Survival,
        "rmst" => Quantity::RestrictedMean,
        "quantile" => Quantity::Quantile,
        "hazard" => Quantity::Hazard,
        "cumhaz" => Quantity::CumulativeHazard,
        "incidence" => Quantity::Incidence,
        _ => return Err(request.invalid("type")),
    })
}

/// For a `link` of `draws` by `rows` by the predictors of each of the `causes` in turn: the draws
/// at the `points`, or if they are to be `summarised` four numbers for each.
#[extendr]
fn survival_values(link: Robj, request: Robj) -> List {
    respond(|| {
        let given = Fields::given(&request)?;
        let values = link.as_real_slice();
        let values = values.ok_or(Error::Input("the link must be doubles".into()))?;
        let (draws, rows) = (given.count("draws")?, given.count("rows")?);
        let table = LinkTable::new(values, draws, rows)?;
        let read_cause = |own: &Fields| read(own, draws, |_, draws| HazardDraws::new(draws));
        let causes = given.lists("causes")?;
        let causes = causes.iter().map(read_cause).collect::<Result<Vec<_>>>()?;
        let (points, start) = (given.numbers("points")?, given.number("start")?);
        let is_finite = points.iter().all(|point| point.is_finite()) && start.is_finite();
        if !is_finite || causes.is_empty() || values.len() != 3 * causes.len() * draws * rows {
            return Err(given.invalid("causes"));
        }
        let curves = Curves::new(&causes, read_quantity(&given)?, &points, start);
        let (summarised, level) = (given.flag("summarised")?, given.numbers("level")?.pop());
        let kept = curves.values() * (draws + rows * if summarised { 4 } else { draws });
        let time = NANOSECONDS * (draws * rows * (PIECES + curves.values())) as f64;
        watch_unless_brief(time, needs::table(kept), None, |progress| {
            table.join(progress, |link| match summarised {
                true => curves.summarise(link, level),
                false => curves.draws(link),
            })
        })
        .and_then(doubles)
    })
}

extendr_module! {
    mod survival;
    fn survival_values;
}
