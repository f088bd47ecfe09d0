# Normal numbers that may be censored, and what all censored responses share. A value is encoded as
# the bounds `y` and `upper`, which are equal if it was seen. Weights count rows.

family_censored <- function() {
  new_family(
    predictors = one_predictor("noise", 1), weights = "counts", classes = "none",
    spelling = c("censored", "identity"), as_glm = function(parameters) stats::gaussian(),
    resembles = "tobit|cens", encode = encode_censored,
    describe = function(levels) "Gaussian, with censored values",
    observed = uncensored_values,
    as_simulated = function(response, link, parameters) {
      normal_within(response$y, response$upper, link, parameters$sigma)
    },
    against_noise = function(link, parameters, weights) against_sigma(link, parameters),
    noise_sd = function(link, parameters) array(parameters$sigma, dim(link)), scales = NULL
  )
}

encode_censored <- function(y, weights, offset, name) {
  bounds <- surv_bounds(y, name, "censored")
  check_some_bounded(bounds$lower, bounds$upper, -Inf, name)
  weights <- count_weights(weights)
  list(response = new_response("censored", bounds$lower, weights, offset, upper = bounds$upper))
}

# The `lower` and `upper` bound of each value, which may be infinite.
surv_bounds <- function(y, name, family) {
  if (!inherits(y, "Surv")) {
    y <- numeric_response(y, name, family)
    return(list(lower = y, upper = y))
  }
  type <- attr(y, "type")
  if (!is_surv_type(y, c("right", "left", "interval"))) {
    abort_response(
      name, "is a `Surv` of type ", quote_value(paste0(type, "")), ". Use ",
      "`family = \"hazard\"` for late entry and competing risks."
    )
  }
  y <- unclass(y)
  value <- y[, 1L]
  check_finite_response(value, name)
  # As in interval censoring: 0 is on the right, 1 seen, 2 on the left and 3 between two values.
  status <- if (type == "left") 2 - y[, 2L] else y[, ncol(y)]
  upper <- ifelse(status == 3, y[, 2L], value)
  list(lower = replace(value, status == 2, -Inf), upper = replace(upper, status == 0, Inf))
}

# `least` is the lower bound of a value that is censored on the left.
check_some_bounded <- function(lower, upper, least, name) {
  side <- c(right = all(upper == Inf), left = all(lower == least))
  if (any(side)) {
    abort_response(
      name, "has every row censored on the ", names(which(side))[[1L]], ", so its values cannot ",
      "be estimated. Check the coding of its status."
    )
  }
  if (all(lower == lower[[1L]])) {
    check_response_varies(upper, name)
  }
}

uncensored_values <- function(response) {
  replace(response$y, response$y != response$upper, NA)
}

is_left_censored <- function(response) {
  response$y == if (response$family == "lognormal") 0 else -Inf
}

# The response, with a censored value at a bound that was seen.
seen_bounds <- function(response) {
  left <- which(is_left_censored(response))
  replace(response$y, left, response$upper[left])
}

# A normal draw between each pair of bounds.
normal_within <- function(lower, upper, mean, sd) {
  mean <- as.vector(mean)
  chances <- stats::pnorm(cbind(lower, upper), mean, sd)
  chance <- stats::runif(length(mean), chances[, 1L], chances[, 2L])
  chance <- pmin(pmax(chance, .Machine$double.eps), 1 - .Machine$double.eps)
  pmin(pmax(stats::qnorm(chance, mean, sd), lower), upper)
}

#' Minus the log of the chance of exceeding a value: draws by rows
#'
#' @param family A string: the name of a family whose rows can be censored.
#' @param times A finite number for each row.
#' @param link,parameters As for `new_family()`.
#' @noRd
cumulative_hazards <- function(family, times, link, parameters) {
  censored <- new_response(family, times, NULL, NULL, upper = times + Inf)
  censored$entry <- rep(parameters$.cuts[1L], length(times))
  -core_functions(family)$log_lik(censored, link, parameters)
}
