//! From a family's predictors to the values that a user is shown.

/// An inverse link. `values` holds `cells` values (draws or rows) of each predictor in turn, offset
/// included, and is left holding as many of each output in turn.
pub trait Link: Sync {
    /// How many predictors, from the first, make up the link scale and take the offset.
    fn links(&self, _predictors: usize) -> usize {
        1
    }

    /// How many fitted values a row has.
    fn outputs(&self, _predictors: usize) -> usize {
        1
    }

    /// Whether the link and response scales are the same.
    fn is_identity(&self) -> bool {
        false
    }

    /// Keeps the link scale, less what the likelihood does not identify.
    fn to_link(&self, values: &mut Vec<f64>, cells: usize) {
        values.truncate(cells);
    }

    /// Gives the fitted values. `draw_of` says which draw's parameters a cell has.
    fn to_response(&self, values: &mut Vec<f64>, cells: usize, draw_of: &dyn Fn(usize) -> usize);
}

/// The fitted value is the first predictor.
pub(super) struct Identity;

impl Link for Identity {
    fn is_identity(&self) -> bool {
        true
    }

    fn to_response(&self, values: &mut Vec<f64>, cells: usize, _: &dyn Fn(usize) -> usize) {
        values.truncate(cells);
    }
}

/// The fitted value is this function of the first predictor.
pub(super) struct Inverse<F>(pub F);

impl<F: Fn(f64) -> f64 + Sync> Link for Inverse<F> {
    fn to_response(&self, values: &mut Vec<f64>, cells: usize, _: &dyn Fn(usize) -> usize) {
        values.truncate(cells);
        values.iter_mut().for_each(|value| *value = self.0(*value));
    }
}
