# Autocorrelated errors in a formula: `ar1(t)`, or `ar1(t | id)` for several series.

#' The series that a formula states, or `NULL`
#'
#' @param calls A list of its calls of `ar1()`.
#' @return The term's `name`, and as expressions its `time` and the `variables` of its grouping.
#' @noRd
read_series <- function(calls) {
  if (length(calls) == 0L) {
    return(NULL)
  }
  expr <- calls[[length(calls)]]
  if (length(calls) > 1L) {
    abort_term(expr, "is a second ar1(), and a fit can have only one.")
  }
  series_of_call(expr)
}

series_of_call <- function(expr) {
  inside <- if (length(expr) == 2L && is.null(names(expr))) expr[[2L]]
  is_grouped <- is_call_to(inside, "|")
  # glmmTMB writes `ar1(0 + t | id)`.
  time <- summands(if (is_grouped) inside[[2L]] else inside)
  time <- Filter(function(own) !identical(own, 0), time)
  is_crossed <- is_grouped && is_call_to(inside[[3L]], c("+", "*"))
  if (any(length(time) != 1L, !vapply(time, is_one_variable, NA), is_crossed)) {
    abort_term(
      expr, "must hold a time, as in ar1(t), and may name what tells several series apart, as in ",
      "ar1(t | id) or ar1(t | site:id)."
    )
  }
  groupings <- if (is_grouped) grouping_variables(inside[[3L]], expr)
  list(
    name = expression_label(expr), time = time[[1L]],
    variables = if (is_grouped) groupings[[length(groupings)]]
  )
}

# The labels of the series' time and of its grouping.
series_labels <- function(design) {
  c(design$stated$series$time, design$stated$series$label)
}

has_series <- function(fit) {
  !is.null(fit$design$stated$series)
}
