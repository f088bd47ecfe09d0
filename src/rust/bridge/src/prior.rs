//! Reads the list that `resolve_prior()` makes.

use crate::fields::Fields;
use crate::stated::read_stated;
use extendr_api::Rinternals;
use mlabs_core::design::Encoding;
use mlabs_core::error::Result;
use mlabs_core::family::NoisePrior;
use mlabs_core::parts::linear::LinearPrior;
use mlabs_core::parts::process::ProcessPrior;
use mlabs_core::parts::terms::basis::KernelKind;
use mlabs_core::parts::terms::prior::{
    Component, Form, KernelForm, Monotonicity, PhiPrior, Placement, SplineForm, TermsPrior,
    VariablePrior, Weights,
};
use mlabs_core::sampler::{PredictorPrior, Prior};

fn weights(list: &Fields) -> Result<Weights> {
    let shares = list.numbers("shares")?;
    let total: f64 = shares.iter().sum();
    Ok(Weights {
        shares: shares.iter().map(|share| share / total).collect(),
        concentration: list.number("concentration")?,
    })
}

fn kernel_forms(list: &Fields) -> Result<Vec<Form>> {
    let form = |(name, width): (&String, f64)| {
        Ok(Form::Kernel(KernelForm {
            kind: KernelKind::named(name).ok_or_else(|| list.invalid("kernel"))?,
            width,
            log_scale: list.number("log_scale")?,
            expansion: list.number("expansion")?,
        }))
    };
    let (names, widths) = (list.texts("kernel")?, list.numbers("width")?);
    names.iter().zip(widths).map(form).collect()
}

fn forms(list: &Fields) -> Result<Vec<Form>> {
    if !list.get("kernel").is_null() {
        return kernel_forms(list);
    }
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
                "ramp" => Placement::Ramp,
                "power" => Placement::Power,
                "step" => Placement::Step,
                _ => return Err(list.invalid("placement")),
            };
            Ok(Form::Spline(SplineForm { placement, degree }))
        })
        .collect()
}

fn phi(list: &Fields) -> Result<PhiPrior> {
    match list.text("kind")?.as_str() {
        "fixed" => Ok(PhiPrior::Fixed(list.number("value")?)),
        "half_range" => Ok(PhiPrior::HalfRange),
        "half_cauchy" => Ok(PhiPrior::HalfCauchy {
            scale: list.number("scale")?,
            most: list.number("most")?,
        }),
        "gamma_precision" => Ok(PhiPrior::GammaPrecision {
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
        phi: phi(&list.list("phi")?)?,
        forms: forms(&list.list("forms")?)?,
        form_weights: weights(&list.list("forms")?)?,
        order_weights: weights(&list.list("orders")?)?,
        scale_weights: weights(&list.list("scales")?)?,
        oblique_weights: weights(&list.list("obliques")?)?,
        variables,
    })
}

fn process(list: &Fields) -> Result<ProcessPrior> {
    Ok(ProcessPrior {
        scale: list.number("scale")?,
        most: list.number("most")?,
        start: list.number("start")?,
        optional: list.number("optional")? != 0.0,
        nugget: list.numbers("nugget")?.pop(),
    })
}

fn predictor(list: &Fields) -> Result<PredictorPrior> {
    let has_process = !list.get("integrated").is_null();
    Ok(PredictorPrior {
        linear: LinearPrior {
            intercept_sd: list.numbers("intercept_sd")?.pop(),
        },
        terms: TermsPrior {
            components: list
                .lists("components")?
                .iter()
                .map(component)
                .collect::<Result<_>>()?,
            max_terms: list.count("max_terms")?,
            monotonicity: match list.get("monotonicity").as_str() {
                Some("kept") => Monotonicity::Kept,
                Some("unread") => Monotonicity::Unread,
                _ => Monotonicity::Ignored,
            },
        },
        process: has_process
            .then(|| process(&list.list("integrated")?))
            .transpose()?,
    })
}

pub fn read_prior(list: &Fields, encoding: &Encoding) -> Result<Prior> {
    Ok(Prior {
        predictors: list
            .lists("predictors")?
            .iter()
            .map(predictor)
            .collect::<Result<_>>()?,
        noise: NoisePrior {
            df: list.number("noise_df")?,
            variance: list.number("noise_variance")?,
        },
        stated: read_stated(list, encoding)?,
        clamp: list.flag("clamp")?,
        is_shared: !list.get("shared").is_null() && list.flag("shared")?,
    })
}
