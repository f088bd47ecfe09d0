//! The parts of a saved fit that the core writes: the encoding and the draws.

use crate::boundary::{doubles, integers};
use crate::fields::Fields;
use extendr_api::prelude::*;
use mlabs_core::design::{Clock, Cycle, Encoding, Evening, KnownShape, Variable};
use mlabs_core::error::{intact, Result};
use mlabs_core::reader::Reader;
use mlabs_core::record::Record;

pub fn write_encoding(encoding: &Encoding) -> List {
    let each = |field: fn(&Variable) -> usize| {
        encoding
            .variables
            .iter()
            .map(|v| field(v) as i32)
            .collect::<Vec<_>>()
    };
    let joined = |field: fn(&Variable) -> &[f64]| {
        encoding
            .variables
            .iter()
            .flat_map(field)
            .copied()
            .collect::<Vec<_>>()
    };
    list!(
        levels = each(|v| v.levels),
        gaps = each(|v| usize::from(v.gaps)),
        points = each(|v| v.values.len()),
        values = joined(|v| &v.values),
        ranks = joined(|v| &v.ranks),
        warps = true,
        reference = encoding.reference.clone()
    )
}

fn read_shape(list: &Fields) -> Result<KnownShape> {
    let mut cycles = Vec::from_iter(list.numbers("periods")?.into_iter().map(Cycle::Period));
    for name in list.texts("calendar")? {
        cycles.push(match name.as_str() {
            "day" => Cycle::Day,
            "week" => Cycle::Week,
            "year" => Cycle::Year,
            _ => return Err(list.invalid("calendar")),
        });
    }
    Ok(KnownShape {
        direction: list.number("direction")?,
        cycles,
        is_periodic: !list.flag("trend")?,
        clock: Clock {
            day: list.number("day")?,
            changes: list.numbers("changes")?,
            offsets: list.numbers("offsets")?,
        },
    })
}

pub fn read_encoding(list: &Fields) -> Result<Encoding> {
    let (levels, gaps, points) = (
        list.counts("levels")?,
        list.counts("gaps")?,
        list.counts("points")?,
    );
    let sound = levels.len() == gaps.len()
        && levels.len() == points.len()
        && levels.iter().all(|&count| count < 1 << 24);
    intact(sound, "its predictors are described unevenly")?;
    let (values, ranks) = (list.numbers("values")?, list.numbers("ranks")?);
    let (mut values, mut ranks) = (Reader::new(&values), Reader::new(&ranks));
    let variables = (0..levels.len())
        .map(|v| {
            Ok(Variable {
                levels: levels[v],
                gaps: gaps[v] != 0,
                values: values.take(points[v])?.to_vec(),
                ranks: ranks.take(points[v])?.to_vec(),
                evening: Evening::Ranks,
                shape: KnownShape::default(),
            })
        })
        .collect::<Result<_>>()?;
    values.finish()?;
    ranks.finish()?;
    let mut encoding = Encoding::restore(variables, list.numbers("reference")?)?;
    if !list.get("warps").is_null() {
        encoding
            .variables
            .iter_mut()
            .for_each(Variable::choose_evening);
    }
    encoding.flexible = list.counts("flexible")?.pop().unwrap_or(levels.len());
    encoding.groupings = list.counts("groupings")?.pop().unwrap_or(0);
    intact(
        encoding.flexible + encoding.groupings <= levels.len(),
        "it has too few predictors",
    )?;
    if !list.get("shapes").is_null() {
        for own in list.lists("shapes")? {
            let variable = encoding.variables[..encoding.flexible].get_mut(own.count("variable")?);
            let variable = variable.ok_or_else(|| list.invalid("shapes"))?;
            variable.shape = read_shape(&own)?;
            variable.shape.check(variable.levels)?;
        }
    }
    Ok(encoding)
}

pub fn write_records(records: Vec<Record>) -> Result<List> {
    let write = |record: Record| {
        let (codes, numbers) = (integers(record.codes)?, doubles(record.numbers)?);
        Ok(list!(
            tag = record.tag,
            version = record.version as i32,
            predictor = record.predictor as i32,
            codes = codes,
            numbers = numbers
        ))
    };
    Ok(List::from_values(
        records.into_iter().map(write).collect::<Result<Vec<_>>>()?,
    ))
}

pub fn read_codes(list: &Fields) -> Result<Vec<i32>> {
    list.get("codes")
        .as_integer_vector()
        .ok_or_else(|| list.invalid("codes"))
}

/// The list of records called `name`.
pub fn read_records(list: &Fields, name: &str) -> Result<Vec<Record>> {
    let read = |record: &Fields| {
        Ok(Record {
            tag: record.text("tag")?,
            version: record.count("version")?,
            predictor: record.count("predictor")?,
            codes: read_codes(record)?,
            numbers: record.numbers("numbers")?,
        })
    };
    list.lists(name)?.iter().map(read).collect()
}
