//! From format 1's positional vectors to records.

use super::background;
use crate::design::Variable;
use crate::error::{intact, Result};
use crate::parts::terms::kept::{pack, Unpacker};
use crate::parts::{linear, terms};
use crate::reader::Reader;
use crate::record::{Record, Tag};

/// A run's draws. Each term is its predictor's index and then as in version 1 of the
/// terms' record. The first terms have no factors, and are the intercepts.
pub struct OldRun {
    pub codes: Vec<i32>,
    pub numbers: Vec<f64>,
    pub background: Vec<f64>,
    pub clamp: bool,
}

pub fn migrate_run(
    run: OldRun,
    variables: &[Variable],
    predictors: usize,
    draws: usize,
) -> Result<Vec<Record>> {
    let mut from = Unpacker {
        codes: Reader::new(&run.codes),
        numbers: Reader::new(&run.numbers),
        variables,
        clamp: run.clamp,
    };
    let (mut records, mut kept) = (Vec::new(), Vec::new());
    while !from.codes.is_empty() {
        let predictor = from.codes.index(predictors)?;
        let term = from.term(predictor, draws)?;
        if term.factors.is_empty() {
            records.push(linear::TAG.record(predictor, term.coefficients));
        } else {
            kept.push(term);
        }
    }
    from.numbers.finish()?;
    intact(records.len() == predictors, "some of its draws are missing")?;
    records
        .extend((0..predictors).map(|k| pack(k, kept.iter().filter(|term| term.predictor == k))));
    if !run.background.is_empty() {
        records.push(background::TAG.record(0, run.background));
    }
    Ok(records)
}

/// The counts needed to parse a saved state.
pub struct StateShape {
    pub parameters: usize,
    pub predictors: usize,
    pub components: usize,
    pub intercepts: usize,
}

/// A state was three numbers of the chain, the family's parameters, and for each predictor
/// two numbers a component, its background, its intercept and its terms. The background
/// is dropped, and the rest are version 1 of their records.
pub fn migrate_state(
    state: &[f64],
    variables: &[Variable],
    shape: &StateShape,
) -> Result<Vec<Record>> {
    let record = |name, k, numbers| Tag { name, version: 1 }.record(k, numbers);
    let reader = &mut Reader::new(state);
    let mut records = vec![
        record("chain", 0, reader.take(3)?.to_vec()),
        record("family", 0, reader.take(shape.parameters)?.to_vec()),
    ];
    for k in 0..shape.predictors {
        let mut own = reader.take(shape.components.saturating_mul(2))?.to_vec();
        let _amplitude = reader.number()?;
        let loadings = reader.index(state.len())?;
        reader.take(loadings)?;
        records.push(record(
            linear::TAG.name,
            k,
            reader.take(shape.intercepts)?.to_vec(),
        ));
        let count = reader.index(state.len())?;
        own.push(count as f64);
        for _ in 0..count {
            own.extend(reader.take(2)?);
            let further = reader.index(state.len())?;
            own.push(further as f64);
            for _ in 0..=further {
                let v = reader.index(variables.len())?;
                let members = if variables[v].levels > 0 {
                    variables[v].states()
                } else {
                    0
                };
                own.push(v as f64);
                own.extend(reader.take(10 + members)?);
            }
        }
        records.push(record(terms::TAG.name, k, own));
    }
    reader.finish().map(|()| records)
}
