//! The parts of a saved fit that the core writes: the encoding and the draws.

use crate::boundary::doubles;
use crate::fields::Fields;
use crate::needs;
use crate::reserve::provide;
use extendr_api::prelude::*;
use mlabs_core::design::{Encoding, Variable};
use mlabs_core::error::{intact, Result};
use mlabs_core::posterior::{Model, Packed, Run};
use mlabs_core::reader::Reader;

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
        reference = encoding.reference.clone()
    )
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
            })
        })
        .collect::<Result<_>>()?;
    values.finish()?;
    ranks.finish()?;
    Encoding::restore(variables, list.numbers("reference")?)
}

pub fn write_terms(terms: Packed) -> Result<List> {
    let (numbers, background) = (doubles(terms.numbers)?, doubles(terms.background)?);
    Ok(list!(
        codes = terms.codes,
        numbers = numbers,
        background = background,
        clamp = terms.clamp
    ))
}

fn read_run(block: &Fields) -> Result<Run> {
    let terms = block.list("terms")?;
    let codes = terms
        .get("codes")
        .as_integer_vector()
        .ok_or_else(|| terms.invalid("codes"))?;
    Ok(Run {
        terms: Packed {
            codes,
            numbers: terms.numbers("numbers")?,
            background: terms.numbers("background")?,
            clamp: terms.flag("clamp")?,
        },
        first_draw: block.count("first")?,
        weight: block.number("weight")?,
    })
}

pub fn read_model(model: &Robj) -> Result<Model> {
    provide(needs::unpacking(model))?;
    let model = Fields::stored(model)?;
    let runs = model
        .lists("blocks")?
        .iter()
        .map(read_run)
        .collect::<Result<Vec<_>>>()?;
    Model::new(
        read_encoding(&model.list("encoding")?)?,
        &runs,
        model.count("draws")?,
        model.count("functions")?,
    )
}
