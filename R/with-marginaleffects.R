# Methods for marginaleffects, which computes every contrast from the draws that it is given.

# marginaleffects refuses a class that this option does not name.
register_marginaleffects <- function() {
  classes <- union(getOption("marginaleffects_model_classes"), "mlabs")
  options(marginaleffects_model_classes = classes)
}

# nolint start: object_name_linter.

#' @exportS3Method marginaleffects::get_predict
get_predict.mlabs <- function(model, newdata = NULL, type = "response", ...) {
  check_fit(model, "model")
  draws <- shared_draws(model, newdata %or% original_rows(model), check_scale(type, model), ...)
  groups <- classes_of(draws)
  draws <- t(matrix(draws, nrow(draws)))
  found <- data.frame(group = groups %or% "main_marginaleffect", estimate = rowMeans(draws))
  if ("rowid" %in% names(newdata)) {
    found$rowid <- rep_len(newdata[["rowid"]], nrow(found))
  }
  structure(found, posterior_draws = draws)
}

#' @exportS3Method marginaleffects::get_vcov
get_vcov.mlabs <- function(model, vcov = NULL, ...) {
  check_no_vcov(vcov)
  # A `type` comes only with predictions, which have draws.
  if (in_hypotheses() && !"type" %in% ...names()) vcov.mlabs(model)
}

#' @exportS3Method marginaleffects::get_coef
get_coef.mlabs <- function(model, ...) {
  check_fit(model, "model")
  if (in_hypotheses()) tested_coefficients(model) else colMeans(parameter_table(model))
}

#' @exportS3Method marginaleffects::set_coef
set_coef.mlabs <- function(model, coefs, ...) {
  hypothesis <- caller_argument("marginaleffects", "hypotheses", "hypothesis")
  if (!in_hypotheses() || is.function(hypothesis)) {
    abort_mlabs(
      "argument", "A fit is its draws, so its coefficients cannot be set. Write a `hypothesis` as ",
      "a string, such as \"b1 = b2\", or compute it from the draws of as.matrix(fit)."
    )
  }
  model$tested <- coefs
  model
}

#' @exportS3Method marginaleffects::get_group_names
get_group_names.mlabs <- function(model, type = "response", ...) {
  has_classes <- count_outputs(check_fit(model, "model"), type %or% "response") > 1L
  if (has_classes) as.character(model$levels) else "main_marginaleffect"
}

# nolint end

# `hypotheses()` has no use for draws. It takes the delta method, by moving the coefficients.
in_hypotheses <- function() {
  !is.null(caller_frame("marginaleffects", "hypotheses"))
}

tested_coefficients <- function(fit) {
  fit[["tested"]] %or% colMeans(require_coefficients(fit))
}

check_scale <- function(type, fit) {
  if (is_labels(type) && length(type) == 1L && type %in% c("prob", "probs")) {
    return(check_prediction_type(type, fit))
  }
  check_choice(type %or% "response", c(
    "response", "link", "prediction", if (has_spread(fit)) "spread",
    if (get_family(fit$family)$models_zeros) "zero"
  ), "type")
}
