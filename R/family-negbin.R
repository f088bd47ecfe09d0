# Negative binomial counts. Weights count rows.

family_negbin <- function() {
  new_family(
    predictors = one_predictor("count", 1), weights = "counts", classes = "none",
    spelling = c("negbin", "log"),
    as_glm = function(parameters) c(log_link(), negbin_spread(stats::median(parameters$size))),
    resembles = "pois|neg.*bin|^nb|count|geometric",
    encode = encode_negbin,
    describe = function(levels) "Negative binomial (log link), with learned dispersion",
    against_noise = function(link, parameters, weights) {
      # On this scale a count's variance is about 1, whatever its mean.
      size <- stats::median(parameters$size)
      list(draws = 2 * sqrt(size) * asinh(sqrt(exp(link) / size)), noise = rep(1, ncol(link)))
    },
    residual = function(y, fitted, parameters, weights) {
      variance <- fitted + fitted^2 / stats::median(parameters$size)
      list(label = "Pearson residual", values = (y - fitted) / sqrt(variance))
    },
    scales = c(response = "Mean of", link = "Log mean of")
  )
}

encode_negbin <- function(y, weights, offset, name) {
  y <- whole_counts(numeric_response(y, name, "negbin"), name)
  check_response_varies(y, name)
  if (max(y) >= 1e15) {
    abort_response(name, "has counts of 1e15 or more. Fit their logarithm instead.")
  }
  list(
    response = new_response("negbin", y, count_weights(weights), offset),
    levels = NULL
  )
}

negbin_spread <- function(size) {
  force(size)
  log_density <- function(y, mu) stats::dnbinom(y, size = size, mu = mu, log = TRUE)
  list(
    variance = function(mu) mu + mu^2 / size,
    dev.resids = function(y, mu, wt) 2 * wt * (log_density(y, y) - log_density(y, mu))
  )
}
