# Gathers the training variables, from a formula or from `x` and `y`, with the `design` that says
# how to get the same predictors from new data. docs/format.md lists its fields.

#' The variables of a formula
#'
#' @param formula A two-sided formula.
#' @param data A list from `as_columns()`, or `NULL`.
#' @param offset `NULL`, or the `offset` argument as from `evaluate_argument()`.
#' @return `response`, its `label`, a list of `predictors`, the total `offset`, `from_dot` (see
#'   `formula_variables()`) and `design`.
#' @noRd
formula_frame <- function(formula, data, offset) {
  env <- environment(formula)
  variables <- formula_variables(formula, names(data))
  labels <- variables$labels
  # A misspelt name after a minus sign would leave its column in the model.
  find_columns(variables$removed, data, env)
  label <- expression_label(formula[[2L]])
  response <- evaluate_response(formula[[2L]], label, data, env)
  rows <- if (is.data.frame(data)) nrow(data) else NROW(response)
  check_data_size(rows, length(labels))
  check_labels(labels, label, names(data))

  is_call <- lengths(variables$calls) > 0L
  predictors <- vector("list", length(labels))
  predictors[!is_call] <- find_columns(labels[!is_call], data, env)
  terms <- learn_calls(variables$calls[is_call], labels[is_call], data, env, rows)
  predictors[is_call] <- terms$values
  offsets <- learn_offsets(variables$offsets, offset, data, env, rows)
  list(
    response = response, label = label, predictors = stats::setNames(predictors, labels),
    rows = rows, offset = offsets$value, from_dot = variables$from_dot,
    design = list(
      labels = labels, is_call = is_call, terms = terms$recipe, offsets = offsets$recipes,
      has_offset = !is.null(offsets$value), named = TRUE
    )
  )
}

#' The variables of `mlabs(x, y)`
#'
#' @param x A matrix, data frame or vector.
#' @param y The response.
#' @param offset `NULL` or a numeric vector.
#' @noRd
xy_frame <- function(x, y, offset) {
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
  list(
    response = y, label = label, predictors = as.list(x), rows = rows,
    offset = check_row_numbers(offset, "offset", rows), from_dot = rep(TRUE, length(x)),
    design = list(
      labels = labels, is_call = logical(length(x)), has_offset = !is.null(offset), named = named
    )
  )
}

#' Bring any kind of table to a data frame or a list of columns
#'
#' @param data A data frame, list, environment or matrix. Matrix columns without a name are called
#'   `x1`, `x2` and so on, by position.
#' @param name A string: the argument's name.
#' @noRd
as_columns <- function(data, name) {
  if (length(dim(data)) == 2L) {
    check_limit(nrow(data), "rows", "rows", "Use fewer rows at a time.")
  }
  if (is.environment(data)) {
    data <- as.list(data)
  }
  if (is.list(data) && !is.matrix(data) && length(names(data)) == length(data)) {
    return(data)
  }
  if (length(dim(data)) != 2L) {
    abort_mlabs(
      "argument", quote_name(name), " must be a data frame or a matrix, not ", kind_of(data), "."
    )
  }
  check_data_size(nrow(data), ncol(data))
  data <- as.matrix(data)
  names <- fill_names(colnames(data), paste0("x", seq_len(ncol(data)), recycle0 = TRUE))
  list2DF(stats::setNames(matrix_columns(data), names), nrow(data))
}

matrix_columns <- function(x) {
  x <- unclass(x)
  lapply(seq_len(ncol(x)), function(j) unname(x[, j]))
}

fill_names <- function(names, defaults) {
  if (is.null(names)) defaults else ifelse(is.na(names) | !nzchar(names), defaults, names)
}

kind_of <- function(x) {
  if (is.null(x)) "NULL" else paste("an object of class", class(x)[[1L]])
}

expression_label <- function(expr) {
  if (is.symbol(expr)) as.character(expr) else deparse1(expr, backtick = TRUE)
}

check_labels <- function(labels, response, columns) {
  if (anyNA(labels) || !all(nzchar(labels))) {
    abort_mlabs(
      "data", "Column ", which(is.na(columns) | !nzchar(columns))[[1L]], " has no name. ",
      "Name it, or drop it if it only holds row numbers."
    )
  }
  if (response %in% labels) {
    abort_mlabs("formula", "The response ", quote_name(response), " cannot also be a predictor.")
  }
  check_unique(labels, labels)
  check_unique(labels, columns)
}

check_unique <- function(wanted, columns) {
  twice <- if (anyDuplicated(columns) > 0L) intersect(columns[duplicated(columns)], wanted)
  if (length(twice) > 0L) {
    abort_mlabs(
      "data", "More than one column is named ", enumerate(quote_name(twice)),
      ". Give each column its own name."
    )
  }
}

# Looks in the data first and then where the formula was written, as `lm()` does.
find_columns <- function(names, data, env) {
  check_unique(names, names(data))
  index <- match(names, names(data))
  columns <- if (is.null(data)) vector("list", length(names)) else .subset(data, index)
  for (j in which(is.na(index))) {
    value <- get0(names[[j]], env)
    if (is.null(value) || is.function(value)) {
      abort_missing_columns(names[[j]], data, "data")
    }
    columns[[j]] <- value
  }
  unname(columns)
}

evaluate_response <- function(expr, label, data, env) {
  if (is.symbol(expr)) {
    return(find_columns(label, data, env)[[1L]])
  }
  inputs <- gather_inputs(free_names(list(expr))$variables, data, env, rows = -1L)
  tryCatch(eval(expr, inputs), error = function(error) {
    abort_mlabs("formula", quote_name(label), " could not be computed: ", conditionMessage(error))
  })
}

#' Evaluate `weights`, `subset` or `offset`, which may name columns of the data
#'
#' @param expr The argument's expression.
#' @param promise The argument itself, forced only if no column is involved.
#' @param name A string: the argument's name.
#' @param data A list of columns, or `NULL`.
#' @param envs A list of environments to try for its other names: the caller's and the formula's.
#' @noRd
evaluate_argument <- function(expr, promise, name, data, envs) {
  if (is.null(expr)) {
    return(list())
  }
  used <- intersect(all.vars(expr), names(data))
  columns <- stats::setNames(find_columns(used, data, emptyenv()), used)
  attempts <- c(if (length(used) == 0L) list(NULL), envs)
  for (env in attempts) {
    value <- tryCatch(if (is.null(env)) promise else eval(expr, columns, env), error = identity)
    if (!inherits(value, "error") && !is.function(value)) {
      in_data <- any(free_names(if (length(used) > 0L) list(expr))$variables %in% used)
      return(list(value = value, expr = expr, env = env, in_data = in_data))
    }
  }
  cause <- if (is.function(value)) "it is a function, not a column" else conditionMessage(value)
  abort_mlabs("argument", quote_name(name), " could not be computed: ", cause, ".")
}
