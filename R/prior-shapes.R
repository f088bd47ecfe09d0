# Spells out the known shapes, and the calendar of each date, as the core reads them.

# The data must span a cycle this many times over for its place in it to be told from a trend.
least_turns <- 1.25

#' For each flexible column that has one: its `variable` from 0, its `direction`, the `periods` and
#' the `calendar` of its cycles, whether it has a `trend`, and its local clock
#'
#' @param fit A fit that lacks only its draws.
#' @param x The training matrix.
#' @noRd
known_shapes <- function(fit, x) {
  design <- fit$design
  flexible <- seq_len(count_flexible(design))
  given <- match(design$labels, shape_labels(design))[label_of_column(design)][flexible]
  is_dated <- design$columns$kind[flexible] %in% c("date", "time") & fit$prior$kind == "default"
  shapes <- lapply(which(!is.na(given) | is_dated), function(j) {
    name <- design$columns$name[[j]]
    shape <- if (!is.na(given[[j]])) design$shapes[[given[[j]]]]
    check_shape_applies(shape, name, design$columns$kind[[j]], fit$family)
    values <- x[!is.na(x[, j]), j]
    clock <- local_clock(values, design$columns$kind[[j]], design$prototypes[[name]])
    c(clock, list(
      variable = j - 1L, direction = shape$direction %or% 0, trend = shape$trend %or% TRUE,
      periods = vapply(shape$periods, known_period, 1, values, name),
      calendar = if (is.null(shape)) spanned_calendar(values, clock) else character()
    ))
  })
  Filter(function(own) own$direction != 0 || length(c(own$periods, own$calendar)) > 0L, shapes)
}

check_shape_applies <- function(shape, name, kind, family) {
  if (is.null(shape)) {
    return()
  }
  if (shape$direction == 0 && kind %in% c("factor", "ordered", "logical")) {
    abort_mlabs(
      "formula", "cyclic() needs numbers, dates or times, and ", quote_name(name), " holds ",
      "categories. Give the number of each in its cycle, or write the variable alone."
    )
  }
  if (kind == "factor") {
    abort_mlabs(
      "formula", quote_name(name), " is an unordered factor, so it cannot be increasing or ",
      "decreasing. Give its levels an order, as in ordered(x, c(\"low\", \"high\"))."
    )
  }
  if (shape$direction != 0 && family %in% c("multinomial", "hurdle")) {
    abort_mlabs(
      "formula", "The ", family, " family has no one function that could be increasing or ",
      "decreasing in ", quote_name(name), ". ",
      if (family == "hurdle") "Fit its two parts apart.",
      if (family == "multinomial") "For grades, use `family = \"ordinal\"`."
    )
  }
}

# mgcv's cyclic smooths join the ends of the data.
known_period <- function(period, values, name) {
  if (!is.na(period)) {
    return(period)
  }
  ends <- if (length(values) > 0L) range(values) else c(0, 0)
  if (ends[[1L]] == ends[[2L]]) {
    return(1)
  }
  if (all(values == round(values))) {
    warn_mlabs(
      "formula", "As in mgcv, the cyclic smooth of ", quote_name(name), " takes ", ends[[1L]],
      " and ", ends[[2L]], " for one point. To state the period, write cyclic(", quote_term(name),
      ", ", diff(ends) + 1, ") or the like."
    )
  }
  diff(ends)
}

#' How a column's values turn into local time
#'
#' The fit keeps the zone's offsets, so that it reads times alike wherever it is used.
#'
#' @param values,kind,prototype Those of the column.
#' @return The units in a `day`, and the times of the `changes` from which the `offsets` hold: from
#'   30 years before the values to 30 years after.
#' @noRd
local_clock <- function(values, kind, prototype) {
  if (kind != "time") {
    return(list(day = 1, changes = numeric(), offsets = numeric()))
  }
  offset <- function(at) clock_seconds(.POSIXct(at, time_zone(prototype))) - at
  ends <- round(pmin(pmax(range(values) + c(-1, 1) * 30 * 365 * 86400, -4e9), 8e9))
  at <- seq(ends[[1L]], ends[[2L]], by = 7 * 86400)
  changed <- which(diff(offset(at)) != 0)
  before <- at[changed]
  after <- at[changed + 1L]
  while (any(after - before > 1)) {
    middle <- floor((before + after) / 2)
    is_same <- offset(middle) == offset(before)
    before[is_same] <- middle[is_same]
    after[!is_same] <- middle[!is_same]
  }
  changes <- c(at[[1L]], after)
  list(day = 86400, changes = changes, offsets = offset(changes))
}

# Those of the day, the week and the year that the values span, and in which they differ.
spanned_calendar <- function(values, clock) {
  offsets <- c(clock$offsets, 0)[pmax(findInterval(values, clock$changes), 1L)]
  days <- (values + offsets) / clock$day
  lengths <- c(day = 1, week = 7, year = 365.2425)
  # Places within a minute, a day and ten days of each other are the same.
  differs <- function(places, length, least) {
    any(abs((places - places[[1L]] + length / 2) %% length - length / 2) > least)
  }
  is_varied <- mapply(differs, list(days, floor(days), days), lengths, c(1 / 1440, 0.5, 10))
  names(lengths)[which(diff(range(days)) >= least_turns * lengths & is_varied)]
}

# What each of the process's features that is a cycle is called.
cycle_names <- function(shapes) {
  unlist(lapply(shapes, function(own) c(sprintf("period %g", own$periods), own$calendar)))
}
