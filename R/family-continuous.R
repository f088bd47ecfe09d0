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

#' The posterior mean of the noise's standard deviation, for a weight of 1
#'
#' @param fit A checked fit that has a spread.
#' @param rows A list from `encode_newdata()`.
#' @noRd
mean_spread <- function(fit, rows) {
  c(map_row_blocks(fit, rows, function(at, block) colMeans(on_scale(fit, at, "spread"))))
}

# What was learned of the noise, in a line for `print()`.
describe_noise <- function(fit) {
  parameters <- parameter_draws(fit)
  if (mean(parameters$.learned) < 0.5) {
    return("constant and normal")
  }
  spread <- mean_spread(fit, encode_fitted(fit, monitored_rows(fit, 100L)))
  ends <- stats::quantile(spread, c(0.05, 0.95), names = FALSE)
  size <- if (ends[[2L]] < 1.5 * ends[[1L]]) {
    "nearly constant"
  } else {
    paste("sd from", format(ends[[1L]], digits = 2L), "to", format(ends[[2L]], digits = 2L))
  }
  # The moments of a mixture of normals that has variance 1.
  moment <- function(by_part) stats::median(rowSums(parameters$.shares * by_part))
  means <- parameters$.shifts
  variances <- parameters$.widths^2
  skewness <- moment(means^3 + 3 * means * variances)
  kurtosis <- moment(means^4 + 6 * means^2 * variances + 3 * variances^2)
  shape <- c(
    if (abs(skewness) > 0.5) paste("skewed to the", if (skewness > 0) "right" else "left"),
    if (kurtosis > 5 + 1.5 * skewness^2) "heavy-tailed"
  )
  paste(c(size, shape %or% "nearly normal"), collapse = ", ")
}
