# The draws of `ar1()`: its parameters, and new errors for a simulation.

# Whether the errors of `ar1()` add to noise on the link's scale, and so are reported as part of it.
series_is_noise <- function(fit) {
  has_series(fit) &&
    fit$family %in% c("continuous", "gaussian", "student", "lognormal", "censored")
}

# The variance of a row of the mean weight, over that of a row of weight 1, is one over this.
mean_precision <- function(fit) {
  if (weights_are_precisions(fit$family)) mean(fit$response$weights %or% 1) else 1
}

#' Draws by the correlation one step apart, the standard deviation and any decay
#'
#' Beside noise, the correlation is that of the whole error, and falls by the decay with each
#' further step.
#'
#' @param fit A checked fit. Without `ar1()` there is no column.
#' @noRd
series_draws <- function(fit) {
  draws <- stated_trace(fit, ".series")
  if (ncol(draws) == 0L) {
    return(draws)
  }
  own <- cbind(`cor(ar1)` = draws[, 2L], `sd(ar1)` = draws[, 1L])
  if (!series_is_noise(fit)) {
    return(own)
  }
  share <- mean_precision(fit) * (draws[, 1L] / trace_draws(fit)$sigma)^2
  own[, 1L] <- share * own[, 1L]
  cbind(own, `decay(ar1)` = draws[, 2L])
}

# The term and its step, in a line for `print()`.
describe_series <- function(fit) {
  series <- fit$prior$stated$series
  kind <- fit$design$columns$kind[[series$time + 1L]]
  step <- series$step
  if (kind %in% c("date", "time")) {
    step <- from_seconds(step * if (kind == "date") 86400 else 1, kind, "UTC") -
      from_seconds(0, kind, "UTC")
  }
  paste0(fit$design$stated$series$name, ", where one step is ", format(step, digits = 3L))
}

#' New autocorrelated errors at the fitted rows: draws by rows
#'
#' @param fit A checked fit with `ar1()`.
#' @param chosen An integer vector: the positions of the draws.
#' @noRd
new_series_draws <- function(fit, chosen) {
  series <- fit$prior$stated$series
  x <- training_matrix(fit)
  codes <- if (length(series$group) > 0L) x[, series$group + 1L] else numeric(nrow(x))
  order <- order(codes, x[, series$time + 1L])
  gaps <- diff(x[order, series$time + 1L]) / series$step
  gaps <- if (series$regular) round(gaps) else gaps
  drawn <- stated_trace(fit, ".series")[chosen, , drop = FALSE]
  errors <- matrix(stats::rnorm(length(chosen) * nrow(x)), length(chosen))
  for (i in which(diff(codes[order]) == 0)) {
    kept <- drawn[, 2L]^gaps[[i]]
    errors[, i + 1L] <- kept * errors[, i] + sqrt(1 - kept^2) * errors[, i + 1L]
  }
  drawn[, 1L] * errors[, order(order), drop = FALSE]
}
