# Keeps the constants and functions that a formula names as plain data, so that a fit predicts in
# any session without holding the environment it was made in.

#' The names that expressions look up
#'
#' @param calls A list of expressions.
#' @return Character vectors `functions` and `variables`.
#' @noRd
free_names <- function(calls) {
  if (length(calls) == 0L) {
    return(list(functions = character(), variables = character()))
  }
  closure_names(as.function(list(as.call(c(as.name("{"), calls))), envir = baseenv()))
}

closure_names <- function(f) {
  suppressWarnings(codetools::findGlobals(f, merge = FALSE))
}

#' Record what names mean in an environment
#'
#' @param names A list as from `free_names()`.
#' @param env An environment.
#' @param enclosing A list of the functions being recorded further out, to end recursion.
#' @noRd
capture_scope <- function(names, env, enclosing = list()) {
  capture <- function(names, mode) {
    entries <- lapply(names, capture_binding, env, mode, enclosing)
    stats::setNames(entries, names)[lengths(entries) > 0L]
  }
  list(
    functions = capture(names$functions, "function"),
    variables = capture(names$variables, "any")
  )
}

capture_binding <- function(name, env, mode, enclosing) {
  if (!exists(name, env, mode = mode)) {
    return(NULL)
  }
  value <- get(name, env, mode = mode)
  package <- providing_package(name, value, env)
  if (!is.null(package)) {
    return(list(package = package))
  }
  if (typeof(value) != "closure" || isNamespace(environment(value))) {
    return(list(value = value))
  }
  if (identical(enclosing[[name]], value)) {
    return(NULL)
  }
  enclosing[[name]] <- value
  bare <- utils::removeSource(value)
  list(
    definition = c(as.list(formals(bare)), list(body(bare))),
    scope = capture_scope(closure_names(value), environment(value), enclosing)
  )
}

#' Record the functions and constants that a formula takes from the function in which it was written
#'
#' A recipe has only those that prediction needs, and fitting again needs the rest too.
#'
#' @param formula A formula, with its environment.
#' @param columns A character vector: the names of the data's columns.
#' @param rows A count. What has a value for each row is data, and is not kept.
#' @return A list as from `capture_scope()`, or `NULL` if there is nothing to keep.
#' @noRd
capture_locals <- function(formula, columns, rows) {
  env <- environment(formula)
  local <- intersect(local_names(env), all.names(formula))
  variables <- all.vars(formula)
  capture <- function(names, mode) {
    Filter(length, lapply(stats::setNames(nm = names), function(name) {
      entry <- evaluate_quietly(capture_binding(name, env, mode, list()))
      if (NROW(entry$value) != rows && is_small_data(entry)) entry
    }))
  }
  scope <- list(
    functions = capture(setdiff(local, variables), "function"),
    variables = capture(setdiff(intersect(local, variables), columns), "any")
  )
  if (any(lengths(scope) > 0L)) scope
}

# The names that an environment has, or inherits from below the workspace or a package.
local_names <- function(env) {
  top <- topenv(env)
  names <- character()
  while (!identical(env, top) && !identical(env, emptyenv())) {
    names <- c(names, names(env))
    env <- parent.env(env)
  }
  names
}

# Whether it takes at most 64 kB, and holds no environment or pointer.
is_small_data <- function(x) {
  refuse <- function(reference) stop("not data")
  utils::object.size(x) <= 65536 && is.raw(evaluate_quietly(serialize(x, NULL, refhook = refuse)))
}

# The package whose own object of this name is `value`, if any.
providing_package <- function(name, value, env) {
  home <- if (is.primitive(value)) .BaseNamespaceEnv else environment(value)
  for (candidate in c(if (is.function(value)) home, topenv(env))) {
    if (isNamespace(candidate) && identical(get0(name, candidate), value)) {
      return(unname(getNamespaceName(candidate)))
    }
  }
  NULL
}

#' An environment in which the recorded names have their meaning again
#'
#' @param scope A list as from `capture_scope()`.
#' @param parent An environment.
#' @noRd
restore_scope <- function(scope, parent = globalenv()) {
  functions <- new.env(parent = parent)
  variables <- new.env(parent = functions)
  restore <- function(entries, into) {
    for (name in names(entries)) {
      assign(name, restore_binding(name, entries[[name]], variables), envir = into)
    }
  }
  restore(scope$functions, functions)
  restore(scope$variables, variables)
  variables
}

restore_binding <- function(name, entry, env) {
  if (!is.null(entry$package)) {
    check_installed(entry$package, paste("for", quote_name(name), "in the formula"))
    get(name, asNamespace(entry$package))
  } else if (!is.null(entry$definition)) {
    as.function(entry$definition, envir = restore_scope(entry$scope, env))
  } else {
    entry$value
  }
}
