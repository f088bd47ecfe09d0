# Log-normal survival times. Each is encoded as the bounds `y` and `upper`, which are equal for a
# time that was seen; 0 and Inf mark censoring on the left and on the right. Weights count rows.
# A censored time's observed value is NA, and simulated times are never censored.

family_lognormal <- function() {
  new_family(
    predictors = one_predictor("noise", 1), weights = "counts", classes = "none",
    spelling = c("lognormal", "log"), as_glm = function(parameters) log_link(),
    resembles = "weibull|cox|surv|log.?norm",
    encode = encode_lognormal,
    describe = function(levels) "Log-normal survival; predictions are median times",
    observed = function(response) replace(response$y, response$y != response$upper, NA),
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
  bounds <- if (inherits(y, "Surv")) {
    surv_bounds(y, name)
  } else {
    times <- round_to_zero(numeric_response(y, name, "lognormal"))
    list(lower = times, upper = times)
  }
  check_time_bounds(bounds$lower, bounds$upper, name)
  weights <- count_weights(weights)
  list(response = new_response("lognormal", bounds$lower, weights, offset, upper = bounds$upper))
}

surv_bounds <- function(y, name) {
  type <- attr(y, "type")
  if (!isTRUE(type %in% c("right", "left", "interval"))) {
    abort_response(
      name, "is a `Surv` of type ", quote_value(paste0(type, "")), ". Only right, left and ",
      "interval censoring are offered, not late entry or competing risks."
    )
  }
  y <- unclass(y)
  time <- y[, 1L]
  check_finite_response(time, name)
  time <- round_to_zero(time)
  # As in interval censoring: 0 is on the right, 1 seen, 2 on the left and 3 between two times.
  status <- if (type == "left") 2 - y[, 2L] else y[, ncol(y)]
  upper <- ifelse(status == 3, y[, 2L], time)
  list(lower = replace(time, status == 2, 0), upper = replace(upper, status == 0, Inf))
}

check_time_bounds <- function(lower, upper, name) {
  least <- pmin(lower, upper)
  check_support(least, least < 0, name, "has a negative time", "Times must be positive.")
  check_support(
    least, upper == 0 | (lower == 0 & upper == Inf), name, "has a time of zero",
    "Its logarithm is infinite. Remove such rows, or record an early event as censored on the left."
  )
  side <- c(right = all(upper == Inf), left = all(lower == 0))
  if (any(side)) {
    abort_response(
      name, "has every row censored on the ", names(which(side))[[1L]], ", so the times cannot ",
      "be estimated. Check the coding of its status."
    )
  }
  if (all(lower == lower[[1L]])) {
    check_response_varies(upper, name)
  }
}

# Each censored time is drawn within its bounds.
complete_times <- function(response, link, parameters) {
  link <- as.vector(link)
  chances <- stats::plnorm(cbind(response$y, response$upper), link, parameters$sigma)
  chance <- stats::runif(length(link), chances[, 1L], chances[, 2L])
  chance <- pmin(pmax(chance, .Machine$double.eps), 1 - .Machine$double.eps)
  pmin(pmax(stats::qlnorm(chance, link, parameters$sigma), response$y), response$upper)
}
