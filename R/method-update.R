#' The formula and data of a fit, and refitting with changes
#'
#' `update()` repeats the fit's call with changes, so the data must be found where it is called.
#' To lengthen the chains instead, use [mlabs_continue()].
#'
#' @param x,object,formula A fit made by [mlabs()].
#' @param formula. A formula in which `.` stands for the same side of the fit's formula.
#' @param ... For `update()`, named arguments of [mlabs()] to change; `NULL` restores the default.
#'   Otherwise ignored.
#' @param evaluate `TRUE` to fit, or `FALSE` to return the call.
#' @return `formula()` gives the formula, in which `.` is spelt out unless there are more than 500
#'   predictors. `model.frame()` gives the rows that were fitted: the response, the predictors as
#'   the formula computes them, and any weights and offset. `update()` gives the new fit.
#' @examples
#' fit <- mlabs(mpg ~ wt + hp + qsec, mtcars, seed = 1)
#' smaller <- update(fit, . ~ . - qsec, family = "student")
#' formula(smaller)
#' head(model.frame(smaller))
#' @importFrom stats update
#' @export
update.mlabs <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  call <- check_fit(object, "object")$call
  changes <- match.call(expand.dots = FALSE)$...
  if (sum(nzchar(names(changes))) < length(changes)) {
    abort_mlabs("argument", "Each change to `update()` but the formula needs its argument's name.")
  }
  if (!is.null(object$formula)) {
    # The call may hold only the name of a formula, which has since changed or gone.
    call$formula <- bare_call(object$formula)
  }
  if (!missing(formula.)) {
    call$formula <- update_formula(object, formula.)
  }
  call <- as.call(c(as.list(call)[!names(call) %in% names(changes)], Filter(is_given, changes)))
  if (!check_flag(evaluate, "evaluate")) {
    return(call)
  }
  call[[1L]] <- quote(mlabs::mlabs)
  eval(call, parent.frame())
}

#' @rdname update.mlabs
#' @importFrom stats formula
#' @export
formula.mlabs <- function(x, ...) {
  design <- check_fit(x, "x")$design
  formula <- if (is.null(x$formula)) frame_formula(x, ".") else bare_call(x$formula)
  if (length(design$labels) <= most_spelt_out) {
    dot <- c(design$labels[!design$is_call], if (all(design$is_call)) ".")
    formula[[3L]] <- replace_dot(formula[[3L]], sum_of_names(dot))
  }
  eval(formula, globalenv())
}

#' @rdname update.mlabs
#' @importFrom stats model.frame
#' @export
model.frame.mlabs <- function(formula, ...) {
  fit <- check_fit(formula, "formula")
  terms <- if (length(fit$design$labels) <= most_spelt_out) {
    stats::terms(eval(frame_formula(fit, fit$design$labels), globalenv()), allowDotAsName = TRUE)
  }
  structure(fit$frame, terms = terms, na.action = fit$na.action)
}

# R handles a formula by recursion, and `terms()` takes quadratic time.
most_spelt_out <- 500L

is_given <- function(expr) {
  !is.null(expr)
}

bare_call <- function(formula) {
  attributes(formula) <- NULL
  formula
}

sum_of_names <- function(names) {
  Reduce(function(left, right) call("+", left, right), lapply(names, as.name))
}

frame_formula <- function(fit, predictors) {
  call("~", as.name(names(fit$frame)[[1L]]), sum_of_names(predictors))
}

replace_dot <- function(expr, value) {
  do.call(substitute, list(expr, list(. = value)))
}

# `update.formula()` would refuse a fit whose own formula has a dot.
update_formula <- function(fit, change) {
  if (is.null(fit$formula)) {
    abort_mlabs("argument", "A fit made by mlabs(x, y) has no formula to change. Give a new `x`.")
  }
  change <- if (is_formula(change)) evaluate_quietly(stats::as.formula(change))
  if (is.null(change)) {
    abort_mlabs("argument", "`formula.` must be a formula, such as . ~ . - x.")
  }
  old <- formula.mlabs(fit)
  response <- if (length(change) == 3L) replace_dot(change[[2L]], old[[2L]]) else old[[2L]]
  call("~", response, replace_dot(change[[length(change)]], old[[3L]]))
}
