# `predict()` for the curves of times, and the measures of other packages.

#' Summaries of a type of curve, shaped as `predict()` returns them
#'
#' @param fit A checked fit of times.
#' @param asked The times, or for quantiles the probabilities.
#' @inheritParams predict.mlabs
#' @noRd
predict_curves <- function(fit, newdata, offset, type, asked, interval, level, has_se) {
  if (interval == "prediction") {
    abort_mlabs(
      "argument", "`type = \"", type, "\"` has a credible `interval`. A prediction interval is of ",
      "a new time, and needs `type = \"response\"`."
    )
  }
  if (is.null(asked)) {
    abort_mlabs("argument", "`type = \"", type, "\"` needs `times`.")
  }
  request <- curve_request(fit, type, asked)
  rows <- encode_causes(fit, newdata, offset)
  values <- curve_values(fit, rows, request, level = if (interval != "none") level)
  if (type == "quantile") warn_beyond_follow_up(fit, values[1L, , , ])
  values <- arrange_curves(values, fit, request)
  shape <- utils::head(dim(values), -1L)
  take <- function(parts) {
    names <- c(dimnames(values)[seq_along(shape)], if (length(parts) > 1L) list(names(parts)))
    part <- array(matrix(values, ncol = 4L)[, parts], c(shape, lengths(names[-seq_along(shape)])))
    dimnames(part) <- names
    if (is.null(newdata)) pad_excluded(fit, part) else part
  }
  result <- take(if (interval == "none") 1L else c(fit = 1L, lwr = 3L, upr = 4L))
  if (has_se) list(fit = result, se.fit = take(2L)) else result
}

# The median of a new time, and its interval.
predict_times <- function(fit, newdata, offset, level) {
  probs <- interval_probs(level)
  times <- predict_curves(fit, newdata, offset, "quantile", probs, "none", level, FALSE)
  structure(times, dimnames = list(NULL, c("fit", "lwr", "upr")))
}

# The fit of one cause, which is named or counted.
choose_cause <- function(fit, cause) {
  fits <- cause_fits(fit)
  if (length(cause) != 1L || !cause %in% c(names(fits), seq_along(fits))) {
    abort_mlabs(
      "argument", "`cause` must be ",
      if (is_causes(fit)) paste("one of", enumerate(quote_value(names(fits)))) else "1", "."
    )
  }
  if (cause %in% names(fits)) match(cause, names(fits)) else as.integer(as.character(cause))
}

# As `check_fit()`, for a fit of one cause or of several.
check_timed_fit <- function(fit, name, purpose) {
  check_fit_or_causes(fit, name)
  if (!has_curves(fit)) {
    abort_mlabs("argument", purpose, " a fit with `family = \"hazard\"` or `\"lognormal\"`.")
  }
  fit
}

# nolint start: object_name_linter.

#' Concordance and risks, for the survival and riskRegression packages
#'
#' `concordance()` is the chance that of two rows, the one with the earlier event has the higher
#' risk by the fit's link. It allows for late entry, strata, weights and `id`. On the fitted rows it
#' is optimistic, and it cannot reward an effect that changes with time.
#'
#' `predictRisk()` gives the chance of an event by each time, so that `riskRegression::Score()`
#' takes a fit.
#'
#' @param object A fit of the hazard or the log-normal family.
#' @param newdata A data frame. For `concordance()` it holds the response too, or is `NULL` for the
#'   rows that were fitted.
#' @param times A numeric vector.
#' @param cause The name or the position of one of several causes.
#' @param ... For `concordance()`, further arguments of [survival::concordancefit()], such as
#'   `timewt`. `predictRisk()` ignores it.
#' @return An object as from [survival::concordance()], or a matrix of rows by times.
#' @seealso [mlabs_survival]
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' library(survival)
#' fit <- mlabs(Surv(time, status) ~ karno + age, veteran, "hazard", iter = 3000, seed = 1)
#' concordance(fit)
#' @exportS3Method survival::concordance
concordance.mlabs <- function(object, ..., newdata = NULL, cause = 1) {
  check_timed_fit(object, "object", "Concordance needs")
  passed <- c("ymin", "ymax", "timewt", "influence", "ranks", "timefix", "keepstrata")
  if (...length() > sum(...names() %in% passed)) {
    abort_mlabs("argument", "concordance() takes one fit, and ", enumerate(quote_name(passed)), ".")
  }
  fit <- cause_fits(object)[[choose_cause(object, cause)]]
  rows <- encode_newdata(fit, newdata)
  response <- observed_response(fit, newdata, NULL, nrow(rows$x))
  status <- event_status(response, "Concordance needs")
  y <- if (any(response$entry != 0)) {
    survival::Surv(response$entry, response$y, status)
  } else {
    survival::Surv(response$y, status)
  }
  id <- if (is.null(newdata)) fit$frame[["(id)"]]
  arguments <- list(
    y, summarise_rows(fit, rows, "link"), reverse = has_hazard(fit), weights = response$weights,
    strata = if (length(strata_column(fit$design)) > 0L) rows$x[, strata_column(fit$design)],
    cluster = if (anyDuplicated(id) > 0L) match(id, unique(id))
  )
  found <- do.call(survival::concordancefit, c(Filter(length, arguments), list(...)))
  structure(c(found, list(call = sys.call())), class = "concordance")
}

#' @rdname concordance.mlabs
#' @exportS3Method riskRegression::predictRisk
predictRisk.mlabs <- function(object, newdata, times, cause = 1, ...) {
  check_timed_fit(object, "object", "Risks need")
  risks <- predict_curves(object, newdata, NULL, "incidence", times, "none", 0.95, FALSE)
  if (is_causes(object)) risks <- risks[, , choose_cause(object, cause)]
  matrix(risks, ncol = length(times))
}

# nolint end

event_status <- function(response, purpose) {
  if (is.null(response$upper) || any(is.finite(response$upper) & response$upper > response$y)) {
    abort_mlabs("argument", purpose, " survival times that are censored only on the right.")
  }
  as.integer(is.finite(response$upper))
}
