//! The data and prior that chains share.

use super::prior::Prior;
use crate::design::Data;
use crate::parts::terms::Shared;

pub(crate) struct Problem<'a> {
    pub prior: &'a Prior,
    pub data: Data<'a>,
    pub shared: Shared<'a>,
}

impl<'a> Problem<'a> {
    pub fn new(prior: &'a Prior, data: Data<'a>) -> Self {
        let guided = prior
            .predictors
            .iter()
            .any(|own| own.terms.selects_variables());
        Self {
            prior,
            shared: Shared::new(&data, guided),
            data,
        }
    }
}
