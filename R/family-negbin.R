# Negative binomial counts. Weights count rows.

family_negbin <- function() {
  list(
    label = "Negative binomial",
    encode = encode_negbin,
    describe = function(levels) "Negative binomial (log link), with learned dispersion",
    observed = function(response) response$y,
    mean = exp,
    log_lik = function(response, link, parameters) {
      y <- along_rows(response$y, link)
      density <- stats::dnbinom(y, size = parameters$size, mu = exp(link), log = TRUE)
      as_draws_by_rows(along_rows(response$weights, link) * density, link)
    },
    simulate = function(link, parameters, weights) {
      as_draws_by_rows(stats::rnbinom(length(link), size = parameters$size, mu = exp(link)), link)
    }
  )
}

encode_negbin <- function(y, weights, offset, name) {
  y <- whole_counts(numeric_response(y, name, "negbin"), name)
  check_response_varies(y, name)
  if (max(y) >= 1e15) {
    abort_response(name, "has counts of 1e15 or more. Fit their logarithm instead.")
  }
  list(
    response = new_response("negbin", y, count_weights(weights, "negbin"), offset),
    levels = NULL
  )
}
