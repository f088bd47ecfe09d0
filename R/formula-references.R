# Indirect references to columns, such as `get(name)` and `d$x`. They are replaced by the column's
# name, so that they are read from the data, kept out of `.` and found in new rows.

#' Spell out the columns that an expression refers to
#'
#' @param expr An expression.
#' @param data A list of columns, or `NULL`.
#' @param env The formula's environment.
#' @noRd
resolve_references <- function(expr, data, env) {
  if (!is.call(expr) || is_call_to(expr, c("function", "~", "quote"))) {
    return(expr)
  }
  name <- special_name(expr, env)
  found <- if (name %in% c("get", "get0", "mget", "eval") && length(expr) == 2L) {
    looked_up(name, expr, data, env)
  } else if (name %in% c("$", "[[", "[")) {
    extracted(expr, data, env)
  }
  if (!is.null(found)) {
    return(found)
  }
  for (i in seq_along(expr)[-1L]) {
    if (is.call(expr[[i]])) {
      expr[[i]] <- resolve_references(expr[[i]], data, env)
    }
  }
  expr
}

looked_up <- function(name, expr, data, env) {
  target <- evaluate_quietly(eval(expr[[2L]], env))
  if (is.expression(target) && length(target) == 1L) {
    target <- target[[1L]]
  }
  if (name == "eval") {
    return(if (is.language(target)) resolve_references(target, data, env) else expr[[2L]])
  }
  if (!names_columns(target, several = name == "mget")) {
    abort_term(expr, "does not give the name of a column. Write the name itself.")
  }
  if (name == "mget") list_of_names(target) else as.name(target)
}

names_columns <- function(target, several) {
  is_labels(target) && all(nzchar(target)) && (several || length(target) == 1L)
}

list_of_names <- function(names) {
  as.call(c(as.name("list"), lapply(stats::setNames(nm = names), as.name)))
}

# A part of a table counts only if `data` holds the same values under the same name.
extracted <- function(expr, data, env) {
  if (any(free_names(list(expr))$variables %in% names(data))) {
    return(NULL)
  }
  value <- evaluate_quietly(eval(expr, env))
  names <- evaluate_quietly(extracted_names(expr, env))
  parts <- if (is.data.frame(value)) as.list(value) else list(value)
  if (length(names) > 1L && is.matrix(value)) {
    parts <- matrix_columns(value)
  }
  if (!are_columns(parts, names, data)) {
    return(NULL)
  }
  if (is.data.frame(value)) {
    call("list2DF", list_of_names(names))
  } else if (length(names) > 1L) {
    call("do.call", "cbind", list_of_names(names))
  } else {
    as.name(names)
  }
}

are_columns <- function(parts, names, data) {
  same <- function(part, name) identical(unname(part), unname(data[[name]]))
  length(names) > 0L && length(names) == length(parts) && all(names %in% names(data)) &&
    all(mapply(same, parts, names))
}

extracted_names <- function(expr, env) {
  if (is_call_to(expr, "$")) {
    return(as.character(expr[[3L]]))
  }
  table <- eval(expr[[2L]], env)
  names <- if (is.matrix(table)) colnames(table) else names(table)
  expr$drop <- NULL
  unname(stats::setNames(nm = names)[eval(expr[[length(expr)]], env)])
}
