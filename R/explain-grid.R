# The values at which effects are computed.

#' All combinations of the chosen variables' values
#'
#' @param given The `grid` argument.
#' @param observed A named list: the variables at the fitted rows.
#' @param points A count: the most values of a number.
#' @param calls The formula's transformations, which may make levels of a number.
#' @noRd
build_grid <- function(given, observed, points, calls) {
  if (sum(names(given) %in% names(observed)) < length(given)) {
    abort_mlabs("argument", "`grid` must be a list whose names are among `variables`.")
  }
  axes <- Map(function(x, name) {
    if (name %in% level_inputs(calls, only = TRUE) && is.numeric(x)) {
      x <- factor(as_base_type(x, name))
    }
    axis <- default_axis(x, if (name %in% level_inputs(calls)) Inf else points)
    if (name %in% names(given)) check_axis(given[[name]], axis, name) else axis
  }, observed, names(observed))
  check_limit(prod(lengths(axes)), "rows", "grid points", "Use a smaller `grid`.")
  expand.grid(axes, KEEP.OUT.ATTRS = FALSE)
}

# Levels keep the order that the user gave them.
default_axis <- function(x, points) {
  if (is_text(x)) {
    seen <- sort(text_values(unique(x)))
    levels <- intersect(if (is.factor(x)) levels(x) else seen, seen)
    return(factor(levels, levels, ordered = is.ordered(x)))
  }
  values <- sort(unique(as.double(x)))
  if (length(values) > points) {
    values <- spread_points(values, tabulate(match(as.double(x), values)), points)
  }
  like_column(values, x)
}

#' Points from the least value to the greatest
#'
#' They are evenly spaced unless one step would then pass over too many rows. In that case they are
#' even in the mean of two shares, of the range and of the rows, so that neither has a long step.
#'
#' @param values Distinct numbers in ascending order, more than `points` of them.
#' @param counts The number of rows at each.
#' @param points A count.
#' @noRd
spread_points <- function(values, counts, points) {
  share <- seq(0, 1, length.out = points)
  ends <- range(values)
  even <- (1 - share) * ends[[1L]] + share * ends[[2L]]
  crowded <- max(rowsum(counts, findInterval(values, even, rightmost.closed = TRUE)))
  expected <- sum(counts) / (points - 1)
  if (crowded <= 3 * expected + 3 * sqrt(expected)) {
    return(even)
  }
  to_unit <- function(x) (x / 2 - x[[1L]] / 2) / (x[[length(x)]] / 2 - x[[1L]] / 2)
  position <- (to_unit(values) + to_unit(cumsum(counts) - counts / 2)) / 2
  unique(stats::approx(position, values, share, rule = 2L, ties = "ordered")$y)
}

# Turns numbers back into the logicals, dates, times or durations that a column holds.
like_column <- function(values, x) {
  if (column_kind(x) %in% c("date", "time", "duration")) {
    attributes(values) <- attributes(unname(x[1L]))
  }
  if (is.logical(x)) values == 1 else values
}

check_axis <- function(values, default, name) {
  if (length(check_column(values, name, length(values))) == 0L || anyNA(values)) {
    abort_mlabs("argument", "The `grid` of ", quote_name(name), " is empty or has missing values.")
  }
  if (!is.factor(default)) {
    values <- as_trained_dates(values, column_kind(default), default)
    return(unname(values[!duplicated(values)]))
  }
  values <- unique(as.character(values))
  unknown <- setdiff(values, levels(default))
  if (length(unknown) > 0L) {
    abort_mlabs(
      "argument", "The `grid` of ", quote_name(name), " has levels that were not seen in ",
      "training: ", enumerate(quote_value(unknown)), "."
    )
  }
  factor(values, values, ordered = is.ordered(default))
}

deciles <- function(x) {
  if (!is.factor(x) && !is.character(x)) {
    stats::quantile(as.double(x), 0:10 / 10, na.rm = TRUE, names = FALSE)
  }
}

# The grid as inputs of the formula: a level stands for the training value that has its label.
grid_inputs <- function(grid, observed) {
  Map(function(axis, x) {
    if (is.factor(axis)) x[match(as.character(axis), as.character(as_base_type(x, "")))] else axis
  }, grid, observed)
}
