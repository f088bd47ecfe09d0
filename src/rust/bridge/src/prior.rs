//! Reads the list that `resolve_prior()` makes.

use crate::fields::Fields;
use extendr_api::Rinternals;
use mlabs_core::error::Result;
use mlabs_core::family::NoisePrior;
use mlabs_core::prior::{
    BackgroundPrior, Component, Form, Placement, Prior, Spread, VariablePrior, Weights,
};

fn weights(list: &Fields) -> Result<Weights> {
    let shares = list.numbers("shares")?;
    let total: f64 = shares.iter().sum();
    Ok(Weights {
        shares: shares.iter().map(|share| share / total).collect(),
        concentration: list.number("concentration")?,
    })
}

fn forms(list: &Fields) -> Result<Vec<Form>> {
    let (names, degrees, expansions) = (
        list.texts("placement")?,
        list.counts("degree")?,
        list.numbers("expansion")?,
    );
    names
        .iter()
        .zip(degrees)
        .zip(expansions)
        .map(|((name, degree), expansion)| {
            let placement = match name.as_str() {
                "uniform" => Placement::Uniform { expansion },
                "anchored" => Placement::Anchored { expansion },
                "bell" => Placement::Bell,
                "hinge" => Placement::Hinge,
                "power" => Placement::Power,
                "step" => Placement::Step,
                _ => return Err(list.invalid("placement")),
            };
            Ok(Form { placement, degree })
        })
        .collect()
}

fn spread(list: &Fields) -> Result<Spread> {
    match list.text("kind")?.as_str() {
        "fixed" => Ok(Spread::Fixed(list.number("value")?)),
        "half_range" => Ok(Spread::HalfRange),
        "half_cauchy" => Ok(Spread::HalfCauchy {
            scale: list.number("scale")?,
            most: list.number("most")?,
        }),
        "gamma_precision" => Ok(Spread::GammaPrecision {
            shape: list.number("shape")?,
            rate: list.number("rate")?,
        }),
        _ => Err(list.invalid("kind")),
    }
}

fn component(list: &Fields) -> Result<Component> {
    let variables = match list.numbers("variables")?[..] {
        [] => VariablePrior::Distinct,
        [shape, rate] => VariablePrior::Learned { shape, rate },
        _ => return Err(list.invalid("variables")),
    };
    Ok(Component {
        count_shape: list.number("count_shape")?,
        count_rate: list.number("count_rate")?,
        spread: spread(&list.list("spread")?)?,
        forms: forms(&list.list("forms")?)?,
        form_weights: weights(&list.list("forms")?)?,
        order_weights: weights(&list.list("orders")?)?,
        scale_weights: weights(&list.list("scales")?)?,
        oblique_weights: weights(&list.list("obliques")?)?,
        variables,
    })
}

fn background(list: &Fields) -> Result<BackgroundPrior> {
    Ok(BackgroundPrior {
        anchors: list.count("anchors")?,
        probability: list.number("probability")?,
        scale: list.number("scale")?,
    })
}

pub fn read_prior(list: &Fields) -> Result<Prior> {
    Ok(Prior {
        background: if list.get("process").is_null() {
            BackgroundPrior::default()
        } else {
            background(&list.list("process")?)?
        },
        components: list
            .lists("components")?
            .iter()
            .map(component)
            .collect::<Result<_>>()?,
        intercept_sd: list.numbers("intercept_sd")?.pop(),
        noise: NoisePrior {
            df: list.number("noise_df")?,
            variance: list.number("noise_variance")?,
        },
        max_terms: list.count("max_terms")?,
        clamp: list.flag("clamp")?,
    })
}
