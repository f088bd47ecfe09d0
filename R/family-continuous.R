# Numbers whose noise has a learned spread and shape. Weights are precisions.

family_continuous <- function() {
  family <- additive_family(
    "continuous", "Continuous, with learned spread and shape", "^cont|gaulss|shash|skew|hetero",
    replace(stats::gaussian(), "aic", list(function(...) NA_real_)),
    noise_sd = core_functions("continuous")$spread
  )
  family$predictors <- function(levels) {
    list(mean = new_predictor("noise", 1), spread = new_predictor("spread", 1, in_link = FALSE))
  }
  family$against_noise <- function(link, parameters, weights) {
    against_sigma(matrix(link[, , 1L], nrow(link)), parameters, weights)
  }
  family
}

has_spread <- function(fit) {
  "spread" %in% names(fit_predictors(fit))
}

check_has_spread <- function(fit) {
  if (!has_spread(fit)) {
    abort_mlabs(
      "argument", "`type = \"spread\"` needs a fit with `family = \"continuous\"`, and this ",
      "one is ", quote_value(fit$family), "."
    )
  }
}
