# Spells `ar1()` out as the core reads it.

#' The `time` and any `group` as variables from 0, the `step` over which the correlation holds, and
#' whether the times are `regular`: all whole steps apart. `NULL` if the formula has no `ar1()`.
#'
#' @param fit A fit that lacks only its draws.
#' @param x The training matrix.
#' @noRd
state_series <- function(fit, x) {
  design <- fit$design
  series <- design$stated$series
  if (is.null(series)) {
    return(NULL)
  }
  refuse <- function(...) {
    abort_mlabs("formula", "In the formula, ", quote_name(series$name), " ", ...)
  }
  check_series_applies(fit, refuse)
  time <- which(design$labels[label_of_column(design)] == series$time)
  if (length(time) != 1L || design$columns$kind[[time]] %in% c("factor", "logical")) {
    refuse("needs a time that is a number, a date, a time or an ordered factor.")
  }
  group <- match(series$label, design$columns$name)
  codes <- if (length(group) > 0L) x[, group] else numeric(nrow(x))
  order <- order(codes, x[, time])
  gaps <- diff(x[order, time])[diff(codes[order]) == 0]
  if (!any(gaps > 0) || !all(is.finite(gaps))) {
    refuse("needs a series with two different times, a finite distance apart.")
  }
  if (any(gaps == 0)) {
    warn_mlabs(
      "data", "In ", quote_name(series$name), ", ", format_count(sum(gaps == 0)), " of the rows ",
      "repeat a time of their series. Rows at one time share one autocorrelated error, and keep ",
      "their own noise. If they belong to different series, name those, as in ar1(t | id)."
    )
  }
  timing(x, time, group, gaps)
}

# `gaps` are those between successive times within the series.
timing <- function(x, time, group, gaps) {
  step <- stats::quantile(gaps[gaps > 0], 0.5, type = 1L, names = FALSE)
  steps <- (x[, time] - min(x[, time])) / step
  list(
    time = time - 1L, group = group - 1L, step = step,
    regular = isTRUE(all(abs(steps - round(steps)) < 1e-3))
  )
}

check_series_applies <- function(fit, refuse) {
  if (fit$family %in% c("multinomial", "hurdle")) {
    refuse("is not offered for the ", fit$family, " family.")
  }
  if (!is.null(fit[["shard"]])) {
    refuse("needs all rows together. Leave out `shards`: its cost is linear in the rows.")
  }
  if (isTRUE(fit$prior$background)) {
    refuse("takes the place of the Gaussian process. Leave out `background = TRUE`.")
  }
}
