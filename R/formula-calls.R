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
    abort_call(call, label, inputs, value)
  }
  value
}

abort_call <- function(call, label, inputs, error) {
  faults <- unlist(lapply(Filter(is_text, call_inputs(call, inputs)), text_fault))
  abort_mlabs(
    "formula", quote_name(label), " could not be computed: ", conditionMessage(error),
    if (length(faults) > 0L) paste0("\nColumn ", quote_name(names(faults)[[1L]]), " ", faults[[1L]])
  )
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

#' Write what a call learned from the training data into the call
#'
#' `scale(x)` gains its centre and scale, as in `lm()`, and so it does inside another call. A
#' summary of the data, such as the mean in `I(x - mean(x))`, is replaced by its value. A
#' `factor()` whose codes or labels follow the order of its levels gains those levels.
#'
#' @param call An expression.
#' @param value Its value on the training data.
#' @param inputs An environment that holds the training columns.
#' @noRd
freeze_call <- function(call, value, inputs) {
  if (!is.call(call) || is_call_to(call, c("function", "~", "quote"))) {
    return(call)
  }
  if ("labels" %in% names(call)) {
    call <- freeze_levels(call, inputs)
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
    freeze_call(freeze_levels(call, inputs), value, inputs)
  } else {
    value
  }
}

factor_makers <- c("factor", "as.factor", "ordered", "as.ordered")

freeze_levels <- function(call, inputs) {
  name <- special_name(call, inputs)
  full <- if (name %in% factor_makers) evaluate_quietly(match.call(factor, call))
  if (is.null(full) || any(c("levels", "exclude") %in% names(full))) {
    return(call)
  }
  x <- eval(full$x, new.env(parent = inputs))
  keeps_levels <- startsWith(name, "as.") && is.factor(x)
  if (keeps_levels) {
    return(call)
  }
  full[[1L]] <- as.name(sub("as.", "", name, fixed = TRUE))
  full$levels <- levels(factor(x))
  full
}

# The names that stand as the first argument of these functions, once for each time.
first_arguments <- function(expr, functions) {
  if (!is.call(expr) || length(expr) < 2L) {
    return(character())
  }
  own <- if (called_name(expr) %in% functions && is.symbol(expr[[2L]])) as.character(expr[[2L]])
  c(own, unlist(lapply(Filter(is.call, as.list(expr)[-1L]), first_arguments, functions)))
}

# The names that calls turn into levels; if `only`, those that they use in no other way.
level_inputs <- function(calls, only = FALSE) {
  made <- unlist(lapply(calls, first_arguments, c(factor_makers, "as_factor")))
  used <- unlist(lapply(calls, all.vars, unique = FALSE))
  Filter(function(name) !only || sum(made == name) == sum(used == name), unique(made))
}

#' Warn if a call, such as `rank(x)`, gives a few rows other values on their own
#'
#' @inheritParams freeze_call
#' @param label A string that names the call.
#' @noRd
check_row_by_row <- function(call, label, value, inputs) {
  if (!is_row_by_row(call, value, inputs)) {
    warn_mlabs(
      "formula", "The value of ", quote_name(label), " in one row depends on the other rows, so ",
      "predictions would change with the batch. Compute it as a column of the data instead."
    )
  }
}

# Tries a few rows together, and then each as a pair of itself, since `poly()` needs two.
is_row_by_row <- function(call, value, inputs) {
  few <- unique(ceiling(NROW(value) * c(0.7, 0.3, 0.5)))
  distinct <- if (is.atomic(value) && is.null(dim(value))) which(!duplicated(value))
  agrees <- function(rows) {
    alone <- evaluate_quietly(evaluate_on_rows(call, inputs, rows))
    is.null(alone) || same_values(alone, take_rows(value, rows))
  }
  all(vapply(c(list(few), lapply(c(few, utils::head(distinct, 3L)), rep, 2L)), agrees, NA))
}

same_values <- function(x, y) {
  plain <- function(x) if (is.factor(x)) as.character(x) else as.vector(unclass(x))
  isTRUE(all.equal(plain(x), plain(y), check.attributes = FALSE))
}
