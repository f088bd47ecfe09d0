# Negative binomial counts. Weights count rows.

family_negbin <- function() {
  count_family(
    "negbin", "Negative binomial (log link), with learned dispersion",
    "pois|neg.*bin|^nb|count|geometric",
    glm = function(parameters) c(log_link(), negbin_spread(stats::median(parameters$size))),
    stabilise = function(means, parameters) {
      size <- stats::median(parameters$size)
      2 * sqrt(size) * asinh(sqrt(means / size))
    }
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
