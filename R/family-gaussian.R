# Numbers with normal noise. Weights are precisions.

family_gaussian <- function() {
  list(
    label = "Gaussian",
    encode = function(y, weights, offset, name) {
      encode_continuous("gaussian", y, weights, offset, name)
    },
    describe = function(levels) "Gaussian",
    observed = function(response) response$y,
    mean = identity,
    log_lik = function(response, link, parameters) {
      sd <- noise_scale(link, parameters, response$weights)
      as_draws_by_rows(stats::dnorm(along_rows(response$y, link), link, sd, log = TRUE), link)
    },
    simulate = function(link, parameters, weights) {
      link + noise_scale(link, parameters, weights) * stats::rnorm(length(link))
    }
  )
}

encode_continuous <- function(family, y, weights, offset, name) {
  y <- numeric_response(y, name, family)
  check_response_varies(y, name)
  list(response = new_response(family, y, weights, offset), levels = NULL)
}

noise_scale <- function(link, parameters, weights) {
  parameters$sigma / sqrt(along_rows(weights, link))
}
