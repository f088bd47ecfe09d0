//! A family's density, mean and simulation, for draws of the link that R holds.

use crate::boundary::{doubles, respond, watch_unless_brief};
use crate::fields::Fields;
use crate::fit::{read_key, read_response};
use crate::needs;
use extendr_api::prelude::*;
use mlabs_core::error::{Error, Result};
use mlabs_core::family::{link, outcome, spread, zero, Draws, Link, LinkTable, Outcome};
use mlabs_core::random;
use mlabs_core::threads::Progress;

/// A rough upper bound of the time that one value takes, in nanoseconds.
const NANOSECONDS: f64 = 200.0;

/// A family's link or outcome, from the `family` and `parameters` of a request.
pub fn read<T>(request: &Fields, draws: usize, side: fn(&str, &Draws) -> Result<T>) -> Result<T> {
    let mut parameters = Vec::new();
    if !request.get("parameters").is_null() {
        let stored = Fields::stored(&request.get("parameters"))?;
        for name in stored.names() {
            parameters.push((name.to_owned(), stored.numbers(name)?));
        }
    }
    side(&request.text("family")?, &Draws::new(&parameters, draws)?)
}

/// The inverse link, or what `scale` asks for in its place: the spread or the probability of 0.
pub fn read_link(request: &Fields, draws: usize) -> Result<Box<dyn Link>> {
    let side = match request.get("scale").as_str() {
        Some("spread") => spread,
        Some("zero") => zero,
        _ => link,
    };
    read(request, draws, side)
}

pub fn read_outcome(request: &Fields, draws: usize) -> Result<Box<dyn Outcome>> {
    read(request, draws, outcome)
}

/// The request's `quantity`, for a `link` of its `draws` by its `rows` by predictors.
#[extendr]
fn family_values(link: Robj, request: Robj) -> List {
    respond(|| {
        let given = Fields::given(&request)?;
        let values = link.as_real_slice();
        let values = values.ok_or(Error::Input("the link must be doubles".into()))?;
        let draws = given.count("draws")?;
        let table = LinkTable::new(values, draws, given.count("rows")?)?;
        let run = |work: &(dyn Fn(&Progress) -> Result<Vec<f64>> + Sync)| {
            let (time, need) = (
                NANOSECONDS * values.len() as f64,
                needs::table(values.len()),
            );
            watch_unless_brief(time, need, None, work).and_then(doubles)
        };
        let quantity = given.text("quantity")?;
        let link = read_link(&given, draws)?;
        if quantity == "mean" {
            return run(&|progress| table.means(&*link, None, progress));
        }
        let outcome = read_outcome(&given, draws)?;
        match quantity.as_str() {
            "expected" => run(&|progress| table.means(&*link, Some(&*outcome), progress)),
            "log_lik" => {
                let response = read_response(&given.list("response")?)?;
                run(&|progress| {
                    table.scores(&response, progress, |link, seen| {
                        outcome.log_densities(link, seen)
                    })
                })
            }
            "chance_below" => {
                let response = read_response(&given.list("response")?)?;
                let chances = |link: &[f64], seen| {
                    outcome
                        .chances_below(link, seen)
                        .unwrap_or_else(|| vec![f64::NAN; draws])
                };
                run(&|progress| table.scores(&response, progress, chances))
            }
            "quantile" => {
                let (weights, probs) = (given.numbers("weights")?, given.numbers("probs")?);
                let time = NANOSECONDS
                    * (probs.len() * values.len().max(2000 * values.len() / draws)) as f64;
                let need = needs::table(values.len().max(probs.len() * values.len() / draws));
                watch_unless_brief(time, need, None, |progress| {
                    table.quantiles(&*outcome, &weights, &probs, progress)
                })
                .and_then(doubles)
            }
            "simulate" => {
                let (weights, key) = (given.numbers("weights")?, read_key(&given)?);
                run(&|progress| {
                    table.simulate(&*outcome, &weights, &mut random::stream(key, 0), progress)
                })
            }
            _ => Err(given.invalid("quantity")),
        }
    })
}

extendr_module! {
    mod family;
    fn family_values;
}
