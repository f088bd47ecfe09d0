//! Reads the list that `state_parts()` makes: what the formula states.

use crate::fields::Fields;
use crate::stored::read_records;
use extendr_api::Rinternals;
use mlabs_core::design::Encoding;
use mlabs_core::error::{intact, Result};
use mlabs_core::parts::groups::{Grouping, Slope};
use mlabs_core::parts::linear::{self, Combination, LinearColumns};
use mlabs_core::parts::series::Timing;
use mlabs_core::parts::terms::basis::{Factor, Plain};
use mlabs_core::parts::terms::{self, kept};
use mlabs_core::parts::{Scales, Stated};

const UNSOUND: &str = "its linear terms or groups are not valid";

/// One column of a model matrix.
fn product(column: &Fields, encoding: &Encoding) -> Result<Vec<Factor>> {
    let factor = |own: &Fields| {
        Plain::new(encoding, own.count("variable")?, own.numbers("values")?).map(Factor::Plain)
    };
    column.lists("factors")?.iter().map(factor).collect()
}

/// Adds the mean of a run's draws as one more column.
fn add_control(
    run: &Fields,
    encoding: &Encoding,
    clamp: bool,
    to: &mut LinearColumns,
) -> Result<()> {
    let (records, draws) = (read_records(run, "parts")?, run.count("draws")?);
    let mut all = linear::unpack(linear::TAG.require(&records, 0)?, &Stated::default(), draws)?;
    let flexible = &encoding.variables[..encoding.flexible];
    all.extend(kept::unpack(
        terms::TAG.require(&records, 0)?,
        flexible,
        clamp,
        draws,
    )?);
    let mean = |term: &kept::KeptTerm| term.coefficients.iter().sum::<f64>() / draws as f64;
    to.columns.push(Combination {
        constant: mean(&all[0]),
        first: to.products.len(),
        weights: all[1..].iter().map(mean).collect(),
    });
    to.products
        .extend(all.into_iter().skip(1).map(|term| term.factors));
    Ok(())
}

fn linear_columns(list: &Fields, encoding: &Encoding, clamp: bool) -> Result<LinearColumns> {
    let mut all = LinearColumns::default();
    for column in list.lists("linear")? {
        all.products.push(product(&column, encoding)?);
        let weights = column.numbers("weights")?;
        intact(weights.len() == all.products.len(), UNSOUND)?;
        all.columns.push(Combination {
            constant: column.number("constant")?,
            first: 0,
            weights,
        });
    }
    all.named = all.columns.len();
    for run in list.lists("controls")? {
        add_control(&run, encoding, clamp, &mut all)?;
    }
    let is_finite = |own: &Combination| {
        own.weights
            .iter()
            .chain([&own.constant])
            .all(|x| x.is_finite())
    };
    intact(all.columns.iter().all(is_finite), UNSOUND)?;
    Ok(all)
}

fn is_positive(value: f64) -> bool {
    value > 0.0 && value.is_finite()
}

fn grouping(list: &Fields, encoding: &Encoding) -> Result<Grouping> {
    let mut slopes: Vec<Slope> = Vec::new();
    for column in list.lists("columns")? {
        let slope = Slope {
            factors: product(&column, encoding)?,
            center: column.number("center")?,
            scale: column.number("scale")?,
            block: column.count("block")?,
        };
        let follows = slope.block == slopes.len()
            || slopes.last().is_some_and(|last| last.block == slope.block);
        intact(
            follows && is_positive(slope.scale) && slope.center.is_finite(),
            UNSOUND,
        )?;
        slopes.push(slope);
    }
    let variable = list.count("variable")?;
    let own = encoding.variables.get(variable);
    let levels = own.map_or(0, |own| own.levels);
    intact(levels > 0 && !slopes.is_empty(), UNSOUND)?;
    Ok(Grouping {
        variable,
        levels,
        slopes,
    })
}

fn scales(list: &Fields) -> Result<Scales> {
    let (linear, control, groups) = (
        list.number("linear")?,
        list.number("control")?,
        list.number("groups")?,
    );
    intact(
        [linear, control, groups].into_iter().all(is_positive),
        UNSOUND,
    )?;
    Ok(Scales {
        linear,
        control,
        groups,
    })
}

fn timing(list: &Fields, encoding: &Encoding) -> Result<Timing> {
    let (time, group) = (list.count("time")?, list.counts("group")?.pop());
    Timing::new(
        encoding,
        time,
        group,
        list.number("step")?,
        list.flag("regular")?,
    )
}

/// `owner` is a prior or a model. Either has `clamp`, and may have `stated`.
pub fn read_stated(owner: &Fields, encoding: &Encoding) -> Result<Stated> {
    if owner.get("stated").is_null() {
        return Ok(Stated::default());
    }
    let list = owner.list("stated")?;
    let groupings = list.lists("groups")?;
    Ok(Stated {
        groupings: groupings
            .iter()
            .map(|own| grouping(own, encoding))
            .collect::<Result<_>>()?,
        timing: (!list.get("series").is_null())
            .then(|| timing(&list.list("series")?, encoding))
            .transpose()?,
        linear: linear_columns(&list, encoding, owner.flag("clamp")?)?,
        spread: list
            .numbers("spread")?
            .into_iter()
            .find(|&sd| is_positive(sd)),
        scales: list
            .lists("scales")?
            .iter()
            .map(scales)
            .collect::<Result<_>>()?,
    })
}
