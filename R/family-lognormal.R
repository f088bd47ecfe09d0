# Log-normal survival times. Each is encoded as the bounds `y` and `upper`, which are equal for a
# time that was seen; 0 and Inf mark censoring on the left and on the right. Weights count rows.
# A censored time's observed value is NA, and simulated times are never censored.

family_lognormal <- function() {
  new_family(
    predictors = one_predictor("noise", 1), weights = "counts", classes = "none",
    spelling = c("lognormal", "log"), as_glm = function(parameters) log_link(),
    resembles = "surv|aft|log.?norm",
    encode = encode_lognormal,
    describe = function(levels) "Log-normal survival; predictions are median times",
    observed = uncensored_values,
    as_simulated = complete_times,
    against_noise = function(link, parameters, weights) against_sigma(link, parameters),
    residual = function(y, fitted, parameters, weights) {
      list(label = "Residual of log time", values = log(y / fitted))
    },
    scales = c(response = "Median of", link = "Log median of"),
    noise_sd = function(link, parameters) {
      exp(link + parameters$sigma^2 / 2) * sqrt(expm1(parameters$sigma^2))
    },
    log_axes = TRUE
  )
}

encode_lognormal <- function(y, weights, offset, name) {
  bounds <- surv_bounds(y, name, "lognormal")
  is_left <- bounds$lower == -Inf
  times <- round_to_zero(ifelse(is_left, bounds$upper, bounds$lower))
  lower <- replace(times, is_left, 0)
  upper <- ifelse(is_left | bounds$upper == bounds$lower, times, bounds$upper)
  check_support(times, times < 0, name, "has a negative time", "Times must be positive.")
  check_support(
    times, upper == 0 | (lower == 0 & upper == Inf), name, "has a time of zero",
    "Its logarithm is infinite. Remove such rows, or record an early event as censored on the left."
  )
  check_some_bounded(lower, upper, 0, name)
  list(response = new_response("lognormal", lower, count_weights(weights), offset, upper = upper))
}

complete_times <- function(response, link, parameters) {
  drawn <- exp(normal_within(log(response$y), log(response$upper), link, parameters$sigma))
  pmin(pmax(drawn, response$y), response$upper)
}
