#' The formula and data of a fit, and refitting with changes
#'
#' `update()` repeats the fit's call with changes, so the data must be found where it is called.
#' To lengthen the chains instead, use [mlabs_continue()].
#'
#' The formula's functions and constants need not be found there, since the fit has copies. Those of
#' the workspace are looked up again if they still exist. Those that were local to a function are
#' taken from the fit, except a constant that the function which calls `update()` has too.
#'
#' @param x,object,formula A fit made by [mlabs()].
#' @param formula. A formula in which `.` stands for the same side of the fit's formula.
#' @param ... For `update()`, named arguments of [mlabs()] to change; `NULL` restores the default.
#'   `model.frame()` refuses `subset` and `na.action`. Otherwise ignored.
#' @param data Must be `NULL`. For other rows use `model.frame(terms(fit), data)`.
#' @param evaluate `TRUE` to fit, or `FALSE` to return the call.
#' @return `formula()` gives the formula, in which `.` is spelt out unless there are more than 500
#'   predictors, and `terms()` its [terms.object]. `model.frame()` gives the rows that were fitted:
#'   the response, the predictors as the formula computes them, and any weights and offset.
#'   `update()` gives the new fit.
#' @examples
#' fit <- mlabs(mpg ~ wt + hp + qsec, mtcars, seed = 1)
#' smaller <- update(fit, . ~ . - qsec, family = "student")
#' formula(smaller)
#' head(model.frame(smaller))
#' @importFrom stats update
#' @export
update.mlabs <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  if (is.list(object) && !is.null(object[["added"]]) && !any(c("data", "x") %in% ...names())) {
    warn_mlabs("data", "update() repeats the first call, without the rows that were added since.")
  }
  object <- check_fit(as_one_output(object), "object")
  call <- object$call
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
  kept <- as.list(call)[!names(call) %in% names(changes)]
  call <- as.call(c(kept, Filter(Negate(is.null), changes)))
  env <- formula_environment(object, parent.frame())
  if (is_call_to(call[["formula"]], "~") && !identical(env, parent.frame())) {
    call$formula <- eval(call$formula, env)
  }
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
  x <- check_fit(as_one_output(x), "x")
  design <- x$design
  formula <- if (is.null(x$formula)) frame_formula(x, ".") else bare_call(x$formula)
  if (length(design$labels) <= most_spelt_out) {
    plain <- is_plain_flexible(x)
    dot <- c(design$labels[plain], if (!any(plain)) ".")
    formula[[3L]] <- replace_dot(formula[[3L]], sum_of_names(dot))
  }
  eval(formula, formula_environment(x, globalenv()))
}

#' @rdname update.mlabs
#' @importFrom stats terms
#' @export
terms.mlabs <- function(x, ...) {
  design <- check_fit(x, "x")$design
  columns <- frame_predictors(x$frame, design)[is_plain_flexible(x)]
  formula <- formula.mlabs(x)
  if (!is.null(design$stated) || !is.null(design$shapes)) {
    formula[[3L]] <- unstate(formula[[3L]], environment(formula))
  }
  if (length(columns) == 0L) {
    formula[[3L]] <- replace_dot(formula[[3L]], 1)
  }
  check_interactions(formula[[3L]])
  terms <- stats::terms(formula, data = columns, simplify = TRUE)
  if (!is.null(design$terms)) {
    environment(terms) <- restore_scope(design$terms$scope, environment(terms))
  }
  # As in `lm()`, these make `scale(x)` and `poly(x, 2)` mean on new rows what they did in training.
  variables <- as.list(attr(terms, "variables"))
  learned <- match(vapply(variables, expression_label, ""), design$terms$labels)
  variables[!is.na(learned)] <- design$terms$calls[learned[!is.na(learned)]]
  structure(terms, predvars = as.call(variables))
}

#' @rdname update.mlabs
#' @importFrom stats model.frame
#' @export
model.frame.mlabs <- function(formula, data = NULL, ...) {
  fit <- check_fit(formula, "formula")
  other_rows <- intersect(...names(), c("newdata", "subset", "na.action"))
  if (!is.null(data) || length(other_rows) > 0L || ...length() > sum(nzchar(...names()))) {
    abort_mlabs(
      "argument", "model.frame() of a fit gives the rows that were fitted, and takes no `data`, ",
      "`subset` or `na.action`. For other rows use model.frame(terms(fit), data)."
    )
  }
  terms <- if (length(fit$design$labels) <= most_spelt_out) {
    stats::terms(eval(frame_formula(fit, fit$design$labels), globalenv()), allowDotAsName = TRUE)
  }
  structure(fit$frame, terms = terms, na.action = fit$na.action)
}

# Where the formula's functions and constants are found: `caller` itself, if it has them all.
formula_environment <- function(fit, caller) {
  design <- fit$design
  recipes <- c(design[c("terms", "response")], design$offsets)
  lost <- function(kind, mode) {
    entries <- do.call(c, unname(lapply(recipes, function(recipe) recipe$scope[[kind]])))
    entries[!vapply(names(entries), exists, NA, envir = caller, mode = mode)]
  }
  constants <- design$locals$variables
  # Of two entries with one name, the later counts.
  scope <- list(
    functions = c(lost("functions", "function"), design$locals$functions),
    variables = c(lost("variables", "any"), constants[!names(constants) %in% local_names(caller)])
  )
  scope <- lapply(scope, function(entries) entries[!duplicated(names(entries), fromLast = TRUE)])
  if (any(lengths(scope) > 0L)) restore_scope(scope, caller) else caller
}

# R handles a formula by recursion, and `terms()` takes quadratic time.
most_spelt_out <- 500L

# The variables that `.` can have stood for.
is_plain_flexible <- function(fit) {
  design <- fit$design
  is_flexible <- seq_along(design$labels) <= (design$stated$flexible %or% Inf)
  !design$is_call & is_flexible & (is.null(fit$formula) | !design$labels %in% shape_labels(design))
}

bare_call <- function(formula) {
  attributes(formula) <- NULL
  formula
}

sum_of_names <- function(names) {
  sum_of_calls(lapply(names, as.name))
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
  new <- call("~", response, replace_dot(change[[length(change)]], old[[3L]]))
  simple <- simplify_formula(new)
  # A name that is only ever subtracted is left for the fit to look up, since it may be misspelt.
  if (all(all.vars(new) %in% c(all.vars(old), all.vars(simple)))) simple else new
}

# Cancels what is subtracted, as `update.formula()` does, unless the terms could be very many.
simplify_formula <- function(formula) {
  names <- all.names(formula[[3L]])
  if (!"-" %in% names || "." %in% names || most_terms(formula[[3L]]) > most_expanded) {
    return(formula)
  }
  terms <- evaluate_quietly(stats::terms(eval(formula, globalenv()), simplify = TRUE))
  if (is.null(terms)) formula else bare_call(terms)
}
