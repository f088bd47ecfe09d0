# Reads the arguments that `mlabs()` and `mlabs_cv()` share with `lm()`.

#' The rows and variables that a formula and its companions choose
#'
#' @param arguments The environment of a function with the arguments `formula`, `data`, `family`,
#'   `weights`, `subset`, `offset`, `id` and `na.action`.
#' @param caller The environment that it was called from.
#' @return The checked `formula` and `data`, the `variables` from `formula_frame()` and the `rows`
#'   from `select_rows()`.
#' @noRd
read_formula_arguments <- function(arguments, caller) {
  formula <- check_formula(arguments$formula, caller)
  data <- if (!is.null(arguments$data)) as_columns(arguments$data, "data")
  given <- lapply(
    c(weights = "weights", subset = "subset", offset = "offset", id = "id"), evaluate_argument,
    arguments, data, list(caller, environment(formula))
  )
  if (is_label(given$id$value) && given$id$value %in% names(data)) {
    given$id <- list(expr = as.name(given$id$value), value = data[[given$id$value]])
  }
  variables <- formula_frame(formula, data, given$offset, given$id$expr)
  variables$design$locals <- capture_locals(formula, names(data), variables$rows)
  na_action <- check_na_action(arguments$na.action, caller)
  variables <- split_off_outputs(variables, arguments$family, arguments$along, na_action)
  diagnose_variables(variables, arguments$family, data)
  rows <- select_rows(
    variables, row_names(data), given$weights$value, given$subset$value, na_action, given$id$value
  )
  list(formula = formula, data = data, variables = variables, rows = rows)
}

check_formula <- function(formula, env) {
  if (is_formula(formula) && (!inherits(formula, "formula") || is.null(environment(formula)))) {
    formula <- evaluate_quietly(stats::as.formula(unclass(formula), env))
  }
  if (!inherits(formula, "formula") || length(formula) != 3L) {
    abort_mlabs("formula", "`formula` must have a response and predictors, as in y ~ x + z.")
  }
  attributes(formula) <- list(class = "formula", .Environment = environment(formula))
  formula
}

#' Evaluate `weights`, `subset` or `offset`, which may name columns of the data
#'
#' @param name A string: the argument's name.
#' @param arguments The environment that holds it. It is forced only if no column is involved.
#' @param data A list of columns, or `NULL`.
#' @param envs A list of environments to try for its other names: the caller's and the formula's.
#' @noRd
evaluate_argument <- function(name, arguments, data, envs) {
  expr <- do.call(substitute, list(as.name(name), arguments))
  if (is.null(expr)) {
    return(list())
  }
  if (!is.null(data)) {
    expr <- resolve_argument(expr, data, envs[[1L]])
  }
  used <- intersect(all.vars(expr), names(data))
  columns <- stats::setNames(find_columns(used, data, emptyenv()), used)
  attempts <- c(if (length(used) == 0L) list(NULL), envs)
  for (env in attempts) {
    value <- tryCatch(
      if (is.null(env)) get(name, arguments) else eval(expr, columns, env),
      error = identity
    )
    if (!inherits(value, "error") && !is.function(value)) {
      in_data <- any(free_names(if (length(used) > 0L) list(expr))$variables %in% used)
      return(list(value = value, expr = expr, env = env, in_data = in_data))
    }
  }
  abort_argument(name, expr, value, data, envs[[1L]])
}

resolve_argument <- function(expr, data, env) {
  resolved <- evaluate_quietly(resolve_references(expr, data, env))
  if (is.null(resolved) || any(c("$", "[", "[[") %in% all.names(expr))) expr else resolved
}

# `value` is the error that `expr` gave, or the function that it named.
abort_argument <- function(name, expr, value, data, env) {
  cause <- if (is.function(value)) "it is a function, not a column" else conditionMessage(value)
  unknown <- function(name) !exists(name, env) || is.function(get0(name, env))
  absent <- Filter(unknown, setdiff(free_names(list(expr))$variables, names(data)))
  abort_mlabs(
    "argument", quote_name(name), " could not be computed: ", cause, ".",
    if (!is.null(data) && length(absent) > 0L) {
      paste0(
        " `data` has no column ", quote_name(absent[[1L]]), ". ",
        missing_column_cause(absent[[1L]], data)
      )
    }
  )
}
