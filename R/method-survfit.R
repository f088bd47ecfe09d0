#' Survival curves with credible bands
#'
#' Gives the posterior mean chance of surviving past each time, with a pointwise equal-tailed
#' band, from a fit of the log-normal family.
#'
#' @param formula A fit made by [mlabs()] with `family = "lognormal"`. The generic fixes its name.
#' @param newdata A data frame or matrix with one row for each curve.
#' @param times A numeric vector of times that are not negative, or `NULL` for those in the data,
#'   thinned to 200 if there are more. The curves are exact at these times; `summary()` and
#'   `plot()` treat them as steps in between.
#' @param conf.int A number between 0 and 1: the probability within the band.
#' @param offset A number for each row, or `NULL`, as in [predict.mlabs()].
#' @param ... Must be empty.
#' @param se.fit `TRUE` or `FALSE`: whether to give the band and the standard deviations.
#' @param conf.type A string: `"none"` leaves out the band. survival's other names all give the same
#'   band, since quantiles do not depend on the scale.
#'
#' @return A [survival::survfit.object] like that of a Cox model. Its `surv`, `lower` and `upper`
#'   have a row for each of the sorted `time`s and, for several rows of `newdata`, a column for
#'   each. `std.err` and `std.chaz` are the posterior standard deviations of the chance and of
#'   the cumulative hazard. From these survival approximates a band of `conf.type` `"log"` when it
#'   plots the hazard or another level. The numbers at risk and of events describe the training
#'   data, with an event that was censored to the left or to an interval counted at its upper bound.
#' @seealso [mlabs_families]
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' library(survival)
#' fit <- mlabs(Surv(time, status) ~ karno + age, veteran, iter = 5000, draws = 200, seed = 1)
#' curves <- survfit(fit, data.frame(karno = c(30, 80), age = 60))
#' plot(curves, conf.int = TRUE, col = 1:2, xlab = "Days", ylab = "Survival")
#' @exportS3Method survival::survfit
survfit.mlabs <- function(formula, newdata, times = NULL, conf.int = 0.95, # nolint: object_name.
                          offset = NULL, ..., se.fit = TRUE, # nolint: object_name.
                          conf.type = "log") { # nolint: object_name.
  check_dots_empty(..., known = names(formals()))
  fit <- formula
  check_fit(fit, "formula")
  if (fit$family != "lognormal") {
    abort_mlabs("argument", "Survival curves need a fit with `family = \"lognormal\"`.")
  }
  rows <- if (!missing(newdata) && !is.null(newdata)) encode_newdata(fit, newdata, offset)
  if (NROW(rows$x) == 0L) {
    abort_mlabs("argument", "`newdata` must have one row for each curve, and at least one.")
  }
  check_finite(rows$offset, "offset")
  level <- check_level(conf.int, "conf.int")
  scales <- c("log", "log-log", "plain", "logit", "arcsin", "none")
  has_band <- check_choice(conf.type, scales, "conf.type") != "none"
  left_out <- if (!check_flag(se.fit, "se.fit")) c("std.err", "std.chaz", "logse")
  if (!has_band || !se.fit) {
    left_out <- c(left_out, "lower", "upper", "conf.type", "conf.int")
  }
  times <- if (is.null(times)) observed_times(fit$response) else check_times(times)
  curves <- c(
    risk_table(fit$response, times),
    survival_curves(fit, rows, times, level),
    list(logse = FALSE, conf.type = "log", conf.int = level),
    list(newdata = curve_rows(fit, newdata, nrow(rows$x)))
  )
  structure(curves[!names(curves) %in% left_out], class = c("survfitcox", "survfit"))
}

# The data frame by which survival labels the curves.
curve_rows <- function(fit, newdata, count) {
  columns <- as.list(as_new_columns(newdata, fit$design))
  new_frame(columns[vapply(columns, NROW, 1) == count], .set_row_names(count))
}

check_times <- function(times) {
  if (!is.numeric(times) || length(times) == 0L || !all(is.finite(times) & times >= 0)) {
    abort_mlabs("argument", "`times` must be finite numbers that are not negative.")
  }
  sort(unique(as.double(times)))
}

observed_times <- function(response, most = 200L) {
  times <- sort(setdiff(c(response$y, response$upper), c(0, Inf)))
  times[round(seq(1L, length(times), length.out = min(most, length(times))))]
}

risk_table <- function(response, times) {
  counts <- if (is.null(response$weights)) rep(1, length(response$y)) else response$weights
  is_event <- is.finite(response$upper)
  exit <- ifelse(is_event, response$upper, response$y)
  sorted <- order(exit)
  gone <- function(counts, before = FALSE) {
    c(0, cumsum(counts[sorted]))[findInterval(times, exit[sorted], left.open = before) + 1L]
  }
  list(
    n = sum(counts),
    time = times,
    n.risk = sum(counts) - gone(counts, before = TRUE),
    n.event = diff(c(0, gone(counts * is_event))),
    n.censor = diff(c(0, gone(counts * !is_event)))
  )
}

# Rows go in blocks, so that memory follows the result and not the draws times the rows.
survival_curves <- function(fit, rows, times, level) {
  count <- nrow(rows$x)
  check_limit(
    5 * count * length(times), "matrix_cells", "values to return", "Use fewer rows or `times`."
  )
  log_lik <- get_family(fit$family)$log_lik
  describe <- function(hazard) {
    chance <- exp(-hazard)
    c(mean(chance), stats::sd(chance), interval_ends(chance, level), stats::sd(hazard))
  }
  values <- map_row_blocks(fit, rows, width = 5L, function(at, block) {
    # The cumulative hazard is minus the log likelihood of a time that is censored on the right.
    at_time <- function(time) {
      lower <- rep(time, length(block))
      censored <- new_response(fit$family, lower, NULL, NULL, upper = lower + Inf)
      apply(-log_lik(censored, at$link, at$parameters), 2L, describe)
    }
    aperm(vapply(times, at_time, matrix(0, 5L, length(block))), c(1L, 3L, 2L))
  })
  parts <- c(surv = 1L, std.err = 2L, lower = 3L, upper = 4L, std.chaz = 5L)
  curves <- lapply(parts, function(part) {
    if (count > 1L) matrix(values[, part], ncol = count) else values[, part]
  })
  c(curves, list(cumhaz = -log(curves$surv)))
}
