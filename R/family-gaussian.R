# Numbers with normal noise. Weights are precisions.

family_gaussian <- function() {
  additive_family(
    "gaussian", "Gaussian", "normal|^quasi$", stats::gaussian(),
    log_density = function(error, parameters) stats::dnorm(error, log = TRUE),
    draw = function(count, parameters) stats::rnorm(count)
  )
}

#' A family whose response is the link plus scaled noise
#'
#' @param family,label Strings: its name, and its line in `print()`.
#' @param resembles As for `new_family()`.
#' @param glm A family object.
#' @param log_density,draw Functions that give the density of the unscaled noise, and draw from it.
#' @noRd
additive_family <- function(family, label, resembles, glm, log_density, draw) {
  noise_scale <- function(link, parameters, weights) {
    parameters$sigma / sqrt(along_rows(weights, link))
  }
  new_family(
    predictors = one_predictor("noise", 1), weights = "precisions", classes = "none",
    spelling = c(family, "identity"), as_glm = function(parameters) glm, resembles = resembles,
    encode = function(y, weights, offset, name) {
      y <- numeric_response(y, name, family)
      check_response_varies(y, name)
      list(response = new_response(family, y, weights, offset), levels = NULL)
    },
    describe = function(levels) label,
    log_lik = function(response, link, parameters) {
      scale <- noise_scale(link, parameters, response$weights)
      error <- (along_rows(response$y, link) - link) / scale
      as_draws_by_rows(log_density(error, parameters) - log(scale), link)
    },
    simulate = function(link, parameters, weights) {
      link + noise_scale(link, parameters, weights) * draw(length(link), parameters)
    },
    against_noise = against_sigma,
    scales = NULL
  )
}
