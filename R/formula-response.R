# The left side of a formula: its value in training, and the same meaning on new rows.

#' Evaluate the response on the training data
#'
#' @param expr The left side of a formula.
#' @param data A list of columns, or `NULL`.
#' @param env The formula's environment.
#' @return Its `value`, its `label`, the `columns` of the data that it is made of, the `column`
#'   that it is if any, and its `recipe`, which is `NULL` for a plain name.
#' @noRd
learn_response <- function(expr, data, env) {
  check_foreign_response(expr, env)
  label <- expression_label(expr)
  resolved <- resolve_references(expr, data, env)
  value <- evaluate_response(resolved, label, data, env)
  inputs <- gather_inputs(free_names(list(resolved))$variables, data, env, NROW(value))
  outside <- mget(setdiff(names(inputs), names(data)), inputs)
  is_foreign <- length(outside) > 0L || length(inputs) == 0L
  list(
    value = value, label = label, column = if (is.symbol(resolved)) as.character(resolved),
    columns = c(all.vars(resolved), if (is_foreign) copied_columns(c(list(value), outside), data)),
    recipe = if (!is.symbol(expr)) response_recipe(resolved, label, value, inputs, env)
  )
}

evaluate_response <- function(expr, label, data, env) {
  if (is.symbol(expr)) {
    return(find_columns(as.character(expr), data, env)[[1L]])
  }
  inputs <- gather_inputs(free_names(list(expr))$variables, data, env, rows = -1L)
  tryCatch(eval(expr, inputs), error = function(error) abort_call(expr, label, inputs, error))
}

# The names of the data's columns that repeat one of `values`, or a column of a matrix among them.
copied_columns <- function(values, data) {
  plain <- function(x) if (is.numeric(x)) as.double(x) else as.character(x)
  values <- lapply(split_variables(Filter(is.atomic, values)), plain)
  repeats <- function(x) is.atomic(x) && any(vapply(values, identical, NA, plain(x)))
  names(data)[vapply(data, repeats, NA)]
}

# The recipe keeps its inputs' `training` values, for `follow_response()`.
response_recipe <- function(call, label, value, inputs, env) {
  if (length(inputs) == 0L) {
    # It cannot be followed, so the objects that it names are not kept.
    env <- emptyenv()
  }
  recipe <- write_recipe(list(freeze_call(call, value, inputs)), label, inputs, env)
  training <- mget(recipe$inputs, inputs)
  recipe$training <- if (all(vapply(training, is.atomic, NA))) training
  recipe
}

#' The response of new rows, with the meaning that it had in training
#'
#' It is computed behind the training rows, since alone they may be coded otherwise: `Surv()` reads
#' a status of 1 as censored only if it sees a 2. If that changes the training rows' own values, as
#' under `rank(y)`, new rows have no such response.
#'
#' @param fit A checked fit.
#' @param newdata A list from `as_columns()`.
#' @param rows The number of new rows.
#' @noRd
follow_response <- function(fit, newdata, rows) {
  recipe <- fit$design$response
  if (is.null(recipe)) {
    return(response_without_recipe(fit, newdata, rows))
  }
  training <- recipe$training
  if (length(training) == 0L || rows == 0L) {
    return(follow_recipe(recipe, newdata, rows)[[1L]])
  }
  count <- NROW(training[[1L]])
  both <- Map(stack_rows, training, recipe_columns(recipe, newdata))
  before <- suppressWarnings(follow_recipe(recipe, training, count)[[1L]])
  after <- follow_recipe(recipe, both, count + rows)[[1L]]
  if (!same_values(before, take_rows(after, seq_len(count)))) {
    abort_batch_response(recipe$labels)
  }
  take_rows(after, count + seq_len(rows))
}

stack_rows <- function(x, new) {
  if (is.matrix(x)) rbind(x, new) else c(x, new)
}

# The names of which new data hold some if they hold the response.
response_inputs <- function(fit) {
  named <- if (is.null(fit$formula)) names(fit$frame)[[1L]] else all.vars(fit$formula[[2L]])
  union(fit$design$response$inputs, named)
}

# A plain name needs no recipe, and a fit saved by version 0.1.0 has none.
response_without_recipe <- function(fit, newdata, rows) {
  label <- names(fit$frame)[[1L]]
  expr <- if (is.null(fit$formula)) as.name(label) else fit$formula[[2L]]
  if (is.symbol(expr)) {
    return(new_columns(label, newdata)[[1L]])
  }
  inputs <- gather_inputs(free_names(list(expr))$variables, newdata, globalenv(), rows = -1L)
  value <- evaluate_call(expr, label, inputs)
  if (length(inputs) == 0L || (rows > 0L && !is_row_by_row(expr, value, inputs))) {
    abort_batch_response(label)
  }
  value
}

abort_batch_response <- function(label) {
  abort_mlabs(
    "formula", "The response ", quote_name(label), " depends on other rows than its own, so on ",
    "new rows it cannot mean what it meant in training. Compute it as a column of the data, and ",
    "fit again."
  )
}
