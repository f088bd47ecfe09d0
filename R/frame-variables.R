# Gathers the training variables, from a formula or from `x` and `y`, with the `design` that says
# how to get the same predictors from new data. docs/format.md lists its fields.

#' The variables of a formula
#'
#' @param formula A two-sided formula.
#' @param data A list from `as_columns()`, or `NULL`.
#' @param offset `NULL`, or the `offset` argument as from `evaluate_argument()`.
#' @param id The expression given as `id`, whose columns `.` leaves out.
#' @return `response`, its `label`, a list of `predictors`, the total `offset`, `from_dot` (see
#'   `formula_variables()`), the `inputs` of transformations that are no predictors themselves, the
#'   positions of the `blank` rows, and `design`.
#' @noRd
formula_frame <- function(formula, data, offset, id = NULL) {
  env <- environment(formula)
  blank <- if (any(all.vars(formula[[2L]]) %in% names(data))) blank_rows(data)
  data <- clear_rows(data, blank)
  response <- learn_response(formula[[2L]], data, env)
  variables <- formula_variables(formula, names(data), c(response$columns, all.vars(id)))
  labels <- variables$labels
  # A misspelt name after a minus sign would leave its column in the model.
  find_columns(variables$removed, data, env)
  rows <- if (is.data.frame(data)) nrow(data) else NROW(response$value)
  check_data_size(rows, length(labels))
  check_labels(labels, c(response$label, response$column), names(data))

  is_call <- lengths(variables$calls) > 0L
  predictors <- vector("list", length(labels))
  predictors[!is_call] <- find_columns(labels[!is_call], data, env)
  terms <- learn_calls(variables$calls[is_call], labels[is_call], data, env, rows)
  predictors[is_call] <- terms$values
  offsets <- learn_offsets(variables$offsets, offset, data, env, rows)
  inputs <- c(terms$inputs, offsets$inputs)
  design <- list(
    labels = labels, is_call = is_call, terms = terms$recipe, offsets = offsets$recipes,
    has_offset = !is.null(offsets$value), named = TRUE, response = response$recipe
  )
  design$stated <- variables$stated
  design$shapes <- variables$shapes
  if (!variables$intercept && !is.null(design$stated)) {
    warn_mlabs(
      "formula", "The intercept is kept, though the formula removes it. So the coefficients of a ",
      "factor are contrasts, not the means of its levels, and a line need not pass through zero. ",
      "Leave out `0 +` or `- 1`; predict() gives the means."
    )
  }
  read_text_dates(list(
    response = response$value, label = response$label,
    predictors = stats::setNames(predictors, labels), rows = rows, offset = offsets$value,
    from_dot = variables$from_dot, inputs = inputs[setdiff(names(inputs), labels[!is_call])],
    blank = blank, design = design
  ))
}

#' The variables of `mlabs(x, y)`
#'
#' @param x A matrix, data frame or vector.
#' @param y The response.
#' @param offset `NULL` or a numeric vector.
#' @param shapes `NULL` or a formula.
#' @noRd
xy_frame <- function(x, y, offset, shapes = NULL) {
  if (is.atomic(x) && !is.null(x) && is.null(dim(x))) {
    x <- list2DF(list(x1 = x))
    named <- FALSE
  } else {
    named <- !is.null(colnames(x)) || is.list(x)
  }
  x <- as_columns(x, "x")
  rows <- if (length(x) > 0L) NROW(x[[1L]]) else NROW(y)
  check_data_size(rows, length(x))
  labels <- as.character(names(x))
  label <- make.unique(c(labels, "y"))[[length(labels) + 1L]]
  check_labels(labels, label, labels)
  design <- list(
    labels = labels, is_call = logical(length(x)), has_offset = !is.null(offset), named = named
  )
  design$shapes <- read_shapes_argument(shapes, labels)
  read_text_dates(list(
    response = y, label = label, predictors = as.list(x), rows = rows,
    offset = check_row_numbers(offset, "offset", rows), from_dot = rep(TRUE, length(x)),
    design = design
  ))
}

check_labels <- function(labels, response, columns) {
  if (anyNA(labels) || !all(nzchar(labels))) {
    abort_mlabs(
      "data", "Column ", which(is.na(columns) | !nzchar(columns))[[1L]], " has no name. ",
      "Name it, or drop it if it only holds row numbers."
    )
  }
  for (name in intersect(response, labels)) {
    abort_mlabs("formula", "The response ", quote_name(name), " cannot also be a predictor.")
  }
  check_unique(labels, labels)
  check_unique(labels, columns)
}
