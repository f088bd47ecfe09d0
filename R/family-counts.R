# Counts of events under a log link: what the families of counts share. Weights count rows.

#' @param family,label Strings: its name, and its line in `print()`.
#' @param resembles As for `new_family()`.
#' @param glm A function of `parameters`: a list with the `variance` and `dev.resids` of a family
#'   object.
#' @param stabilise A function of means and `parameters`, which puts them on a scale where a count's
#'   variance is about 1.
#' @noRd
count_family <- function(family, label, resembles, glm, stabilise) {
  new_family(
    predictors = one_predictor("count", 1), weights = "counts", classes = "none",
    spelling = c(family, "log"), as_glm = glm, resembles = resembles,
    encode = function(y, weights, offset, name) encode_counts(family, y, weights, offset, name),
    describe = function(levels) label,
    against_noise = function(link, parameters, weights) {
      list(draws = stabilise(exp(link), parameters), noise = rep(1, ncol(link)))
    },
    residual = function(y, fitted, parameters, weights) {
      variance <- glm(parameters)$variance(fitted)
      list(label = "Pearson residual", values = (y - fitted) / sqrt(variance))
    },
    noise_sd = function(link, parameters) sqrt(glm(parameters)$variance(exp(link))),
    scales = c(response = "Mean of", link = "Log mean of")
  )
}

encode_counts <- function(family, y, weights, offset, name) {
  y <- whole_counts(numeric_response(y, name, family), name)
  check_response_varies(y, name)
  if (max(y) >= 1e15) {
    abort_response(name, "has counts of 1e15 or more. Fit their logarithm instead.")
  }
  list(response = new_response(family, y, count_weights(weights), offset))
}
