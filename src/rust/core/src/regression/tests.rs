use super::judge::HOPELESS;
use super::{Column, Judge, Latents, Regression, Working};
use crate::design::{Block, Data, Encoding, Scale, Scratch, Table};
use crate::random;
use crate::simd::{flat, flat_mut, Line};
use crate::threads::Progress;

const ROWS: usize = 12_000;

const UNIT: super::Coefficient = super::Coefficient {
    sd: 1.0,
    sign: Some(0.0),
};

fn hinge(knot: f64) -> impl Column {
    move |block: &Block, _: &mut Scratch, out: &mut [Line]| {
        let inputs = flat(block.column(0, Scale::Raw));
        for (value, x) in flat_mut(out).iter_mut().zip(inputs) {
            *value = (x - knot).max(0.0);
        }
    }
}

/// The gains of moving a hinge to each knot in turn, as columns come, change and go.
fn gains(data: &Data, working: &Working, has_pilot: bool) -> Vec<f64> {
    let mut regression = Regression::new(data, working, 1);
    if !has_pilot {
        regression.pilot = None;
    }
    regression.adopt(&hinge(0.9), 0.0);
    let (sds, progress) = ([1.0].into_iter(), &Progress::default());
    regression
        .load(working, Latents::Response, None, sds, progress)
        .unwrap();
    let (new, _) = regression.try_adding(&hinge(0.2), UNIT);
    regression.add(new);
    let (new, _) = regression.try_replacing(1, &hinge(0.5), UNIT);
    regression.replace(1, new);
    regression.remove(0);
    let to = |step: u32| {
        regression
            .try_replacing(0, &hinge(f64::from(step) / 200.0), UNIT)
            .1
    };
    (0..200).map(to).collect()
}

#[test]
fn the_pilot_refuses_only_what_all_rows_would() {
    let rng = &mut random::test_stream(1, 0);
    let x = Vec::from_iter((0..ROWS).map(|_| random::uniform(rng)));
    let response = x
        .iter()
        .map(|x| (x - 0.5).max(0.0) + 0.1 * random::normal(rng));
    let working = Working {
        response: response.collect(),
        weights: Vec::new(),
        noise_variance: 0.01,
    };
    let table = Table::new(&x, 1).unwrap();
    let progress = &Progress::default();
    let encoding = Encoding::learn(table, &[0], progress).unwrap();
    let data = Data::new(
        &encoding,
        true,
        table,
        &Vec::from_iter(0..ROWS),
        1,
        progress,
    )
    .unwrap();
    let [screened, exact] = [true, false].map(|has_pilot| gains(&data, &working, has_pilot));
    assert!(screened.iter().filter(|gain| gain.is_infinite()).count() > 80);
    for (screened, exact) in screened.into_iter().zip(exact) {
        assert!(
            screened == exact || exact < -2.0 * HOPELESS,
            "{screened} for {exact}"
        );
    }
}
