# Transformations in a formula, such as `log(x)` or `poly(x, 2)`: evaluates them, and ties them to
# the training data so that a row's prediction does not depend on the other new rows.

#' Evaluate one expression on the data
#'
#' @param call An expression.
#' @param label A string that names it in errors.
#' @param inputs An environment that holds the columns it uses.
#' @noRd
evaluate_call <- function(call, label, inputs) {
  value <- tryCatch(eval(call, new.env(parent = inputs)), error = function(error) {
    value <- tryCatch(evaluate_without_gaps(call, inputs), error = function(again) NULL)
    if (is.null(value)) error else value
  })
  failed <- inherits(value, "error")
  # One infinite value makes all of `scale(x)` NaN, which would pass for missing.
  if (failed || (is.double(value) && any(is.nan(value)))) {
    used <- Filter(is.double, call_inputs(call, inputs))
    Map(check_no_infinity, used, names(used))
  }
  if (failed) {
    abort_mlabs("formula", quote_name(label), " could not be computed: ", conditionMessage(value))
  }
  value
}

# Some functions, `poly()` among them, refuse missing values. Their result is missing there.
evaluate_without_gaps <- function(call, inputs) {
  used <- call_inputs(call, inputs)
  complete <- do.call(stats::complete.cases, unname(used))
  if (all(complete)) {
    return(NULL)
  }
  if (!any(complete)) {
    return(rep(NA, length(complete)))
  }
  rows <- which(complete)
  value <- evaluate_on_rows(call, inputs, if (length(rows) == 1L) c(rows, rows) else rows)
  padded <- take_rows(value, match(seq_along(complete), rows))
  remembered <- setdiff(names(attributes(value)), c("dim", "dimnames", "names"))
  attributes(padded)[remembered] <- attributes(value)[remembered]
  padded
}

call_inputs <- function(call, inputs) {
  names <- all.vars(call)
  mget(names[vapply(names, exists, NA, envir = inputs, inherits = FALSE)], inputs)
}

evaluate_on_rows <- function(call, inputs, rows) {
  eval(call, lapply(call_inputs(call, inputs), take_rows, rows), parent.env(inputs))
}

take_rows <- function(x, rows) {
  if (length(dim(x)) == 2L) x[rows, , drop = FALSE] else x[rows]
}

#' Write what a call learned from the training data into the call
#'
#' `scale(x)` gains its centre and scale, as in `lm()`, and so it does inside another call. A
#' summary of the data, such as the mean in `I(x - mean(x))`, is replaced by its value.
#'
#' @param call An expression.
#' @param value Its value on the training data.
#' @param inputs An environment that holds the training columns.
#' @noRd
freeze_call <- function(call, value, inputs) {
  if (!is.call(call) || is_call_to(call, c("function", "~", "quote"))) {
    return(call)
  }
  for (i in seq_along(call)[-1L]) {
    if (is.call(call[[i]])) {
      call[[i]] <- freeze_argument(call[[i]], NROW(value), inputs)
    }
  }
  tryCatch(stats::makepredictcall(value, call), error = function(error) call)
}

freeze_argument <- function(call, rows, inputs) {
  if (length(call_inputs(call, inputs)) == 0L) {
    return(call)
  }
  value <- evaluate_quietly(eval(call, new.env(parent = inputs)))
  if (is.null(value) || !is.atomic(value)) {
    call
  } else if (NROW(value) == rows) {
    freeze_call(call, value, inputs)
  } else {
    value
  }
}

evaluate_quietly <- function(code) {
  tryCatch(suppressWarnings(code), error = function(error) NULL)
}

#' Warn if a call, such as `rank(x)`, gives a few rows other values on their own
#'
#' @inheritParams freeze_call
#' @param label A string that names the call.
#' @noRd
check_row_by_row <- function(call, label, value, inputs) {
  rows <- unique(ceiling(NROW(value) * c(0.7, 0.3, 0.5)))
  alone <- evaluate_quietly(evaluate_on_rows(call, inputs, rows))
  plain <- function(x) if (is.factor(x)) as.character(x) else as.vector(unclass(x))
  if (!is.null(alone) && !isTRUE(all.equal(plain(alone), plain(take_rows(value, rows))))) {
    warn_mlabs(
      "formula", "The value of ", quote_name(label), " in one row depends on the other rows, so ",
      "predictions would change with the batch. Compute it as a column of the data instead."
    )
  }
}
