#' Survival curves with credible bands
#'
#' Gives the posterior mean chance of surviving past each time, with a pointwise equal-tailed
#' band. Under competing risks it gives the chance of each state: free of events, or each cause.
#'
#' @param formula A fit made by [mlabs()] with `family = "hazard"` or `"lognormal"`. The generic
#'   fixes its name.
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
#' @param start.time A number, or `NULL`: the curves are then of those who survive to it.
#'
#' @return A [survival::survfit.object] like that of a Cox model. Its `surv`, `lower` and `upper`
#'   have a row for each of the sorted `time`s and, for several rows of `newdata`, a column for
#'   each. `std.err` and `std.chaz` are the posterior standard deviations of the chance and of
#'   the cumulative hazard. From these survival approximates a band of `conf.type` `"log"` when it
#'   plots the hazard or another level. The numbers at risk and of events describe the training
#'   data, with an event that was censored to the left or to an interval counted at its upper bound.
#'   Under competing risks `pstate` takes the place of `surv`, and it and the band are arrays of
#'   times by rows by `states`.
#' @seealso [mlabs_survival]
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' library(survival)
#' fit <- mlabs(Surv(time, status) ~ karno + age, veteran, iter = 5000, draws = 200, seed = 1)
#' curves <- survfit(fit, data.frame(karno = c(30, 80), age = 60))
#' plot(curves, conf.int = TRUE, col = 1:2, xlab = "Days", ylab = "Survival")
#' @exportS3Method survival::survfit
survfit.mlabs <- function(formula, newdata, times = NULL, conf.int = 0.95, # nolint: object_name.
                          offset = NULL, ..., se.fit = TRUE, # nolint: object_name.
                          conf.type = "log", start.time = NULL) { # nolint: object_name.
  check_dots_empty(..., known = names(formals()))
  fit <- check_timed_fit(formula, "formula", "Survival curves need")
  rows <- if (!missing(newdata) && !is.null(newdata)) encode_causes(fit, newdata, offset)
  if (NROW(rows[[1L]]$x) == 0L) {
    abort_mlabs("argument", "`newdata` must have one row for each curve, and at least one.")
  }
  check_finite(rows[[1L]]$offset, "offset")
  level <- check_level(conf.int, "conf.int")
  scales <- c("log", "log-log", "plain", "logit", "arcsin", "none")
  has_band <- check_choice(conf.type, scales, "conf.type") != "none"
  left_out <- if (!check_flag(se.fit, "se.fit")) c("std.err", "std.chaz", "logse")
  if (!has_band || !se.fit) {
    left_out <- c(left_out, "lower", "upper", "conf.type", "conf.int")
  }
  first <- cause_fits(fit)[[1L]]
  request <- survfit_request(fit, times %or% observed_times(first$response), start.time)
  curves <- c(
    (if (is_causes(fit)) state_curves else survival_curves)(fit, rows, request, level),
    list(logse = FALSE, conf.type = "log", conf.int = level),
    list(newdata = curve_rows(first, newdata, nrow(rows[[1L]]$x)))
  )
  curves$start.time <- start.time
  class <- if (is_causes(fit)) c("survfitcoxms", "survfitms") else "survfitcox"
  structure(curves[!names(curves) %in% left_out], class = c(class, "survfit"))
}

survfit_request <- function(fit, times, start) {
  times <- check_times(times)
  if (!is.null(start) && !(is_scalar_number(start) && start >= 0 && any(times >= start))) {
    abort_mlabs("argument", "`start.time` must be a number from 0 to the last of the `times`.")
  }
  curve_request(fit, "survival", times[times >= start %or% 0], start)
}

# The data frame by which survival labels the curves.
curve_rows <- function(fit, newdata, count) {
  columns <- as.list(as_new_columns(newdata, fit$design))
  new_frame(columns[vapply(columns, NROW, 1) == count], .set_row_names(count))
}

observed_times <- function(response, most = 200L) {
  times <- sort(setdiff(c(response$y, response$upper), c(0, Inf)))
  times[round(seq(1L, length(times), length.out = min(most, length(times))))]
}

risk_table <- function(response, times) {
  counts <- response$weights %or% rep(1, length(response$y))
  is_event <- is.finite(response$upper)
  exit <- ifelse(is_event, response$upper, response$y)
  passed <- function(at, counts, before = FALSE) {
    sorted <- order(at)
    c(0, cumsum(counts[sorted]))[findInterval(times, at[sorted], left.open = before) + 1L]
  }
  entry <- response$entry %or% numeric(length(exit))
  entered <- passed(replace(entry, entry == min(entry), -Inf), counts, before = TRUE)
  list(
    n = sum(counts), time = times, n.risk = entered - passed(exit, counts, before = TRUE),
    n.event = diff(c(0, passed(exit, counts * is_event))),
    n.censor = diff(c(0, passed(exit, counts * !is_event)))
  )
}

survival_curves <- function(fit, rows, request, level) {
  values <- curve_values(fit, rows, request, level = level)
  totals <- curve_values(fit, rows, replace(request, "type", "cumhaz"))
  by_row <- function(part) if (dim(values)[[4L]] > 1L) matrix(part, dim(values)[[2L]]) else c(part)
  curves <- lapply(survfit_parts, function(part) by_row(values[part, , , ]))
  c(
    risk_table(fit$response, request$points), curves,
    list(std.chaz = by_row(totals[2L, , , ]), cumhaz = -log(curves$surv))
  )
}

survfit_parts <- c(surv = 1L, std.err = 2L, lower = 3L, upper = 4L)

# As survival gives them for a multi-state Cox model.
state_curves <- function(fit, rows, request, level) {
  values <- lapply(c("survival", "incidence", "cumhaz"), function(type) {
    aperm(curve_values(fit, rows, replace(request, "type", type), level = level), c(2L, 4L, 3L, 1L))
  })
  states <- c("(s0)", names(fit$components))
  shape <- dim(values[[1L]])[1:2]
  curves <- lapply(survfit_parts, function(part) {
    array(c(values[[1L]][, , , part], values[[2L]][, , , part]), c(shape, length(states)))
  })
  names(curves)[[1L]] <- "pstate"
  tables <- lapply(fit$components, function(own) risk_table(own$response, request$points))
  events <- unname(cbind(0, do.call(cbind, lapply(tables, `[[`, "n.event"))))
  table <- tables[[1L]]
  table$n.censor <- table$n.censor + table$n.event - rowSums(events)
  table[c("n.risk", "n.event")] <- list(outer(table$n.risk, seq_along(states) == 1L), events)
  transitions <- paste0("1.", seq_along(states)[-1L])
  c(table, curves, list(
    cumhaz = array(values[[3L]][, , , 1L], dim(values[[3L]])[1:3], list(NULL, NULL, transitions)),
    p0 = stats::setNames(as.double(seq_along(states) == 1L), states), states = states,
    type = attr(fit$frame[[1L]], "type")
  ))
}
