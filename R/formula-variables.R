# Reads the variables of a formula. The model finds interactions itself, so only the set of
# variables matters, and `stats::terms()`, which is quadratic in their number, is not needed.

#' The predictors and offsets on a formula's right side
#'
#' @param formula A two-sided formula.
#' @param columns A character vector: the names of the data, which `.` stands for.
#' @param response A character vector: the columns that the response is made of.
#' @return `labels`, one per predictor; `calls`, `NULL` for a plain column and otherwise its
#'   expression; `offsets`, a list of expressions; `from_dot`, which labels only `.` brought in;
#'   `removed`, the names that are subtracted; `stated`, as from `split_stated()`; `shapes`, as
#'   from `split_shapes()`; and whether the formula keeps its `intercept`.
#' @noRd
formula_variables <- function(formula, columns, response = all.vars(formula[[2L]])) {
  seen <- new.env(parent = emptyenv())
  seen$dot <- if (!is.null(columns)) columns[!columns %in% response]
  seen$env <- if (is.null(environment(formula))) globalenv() else environment(formula)
  seen$named <- new.env(parent = emptyenv())
  seen$calls <- list()
  seen$offsets <- list()
  seen$stated <- list()
  seen$shapes <- list()
  seen$intercept <- TRUE
  shaped <- split_shapes(read_sum(formula[[3L]], seen), seen)
  found <- split_stated(shaped, seen)
  check_claims(shaped$claims, found, seen)
  keys <- found$keys
  calls <- unname(seen$calls[match(keys, names(seen$calls))])
  labels <- keys
  is_call <- lengths(calls) > 0L
  labels[is_call] <- substring(keys[is_call], 2L)
  list(
    labels = labels, calls = calls, offsets = unname(seen$offsets),
    from_dot = !is_call & !labels %in% c(names(seen$named), stated_labels(found)),
    removed = setdiff(names(seen$named), keys), stated = found$stated, intercept = seen$intercept,
    shapes = shaped$shapes
  )
}

# Each reader gives the variables that stand `alone` and those that are `joint` in interactions:
# subtracting a variable removes it only where it stands alone.
# A long sum nests to the left, and is unrolled with a loop so that its length costs no stack.
read_sum <- function(expr, seen) {
  parts <- list()
  added <- logical()
  while (is_call_to(expr, c("+", "-"))) {
    parts[[length(parts) + 1L]] <- expr[[length(expr)]]
    added[[length(parts)]] <- is_call_to(expr, "+")
    expr <- if (length(expr) == 3L) expr[[2L]] else 1
  }
  parts <- c(list(expr), rev(parts))
  added <- c(TRUE, rev(added))
  for (j in which(vapply(parts, is_scalar_number, NA))) {
    seen$intercept <- (parts[[j]] == 1) == added[[j]]
  }
  parts <- lapply(parts, read_term, seen)
  alone <- lapply(parts, `[[`, "alone")
  adds <- rep(added, lengths(alone))
  alone <- as.character(unlist(alone))
  kept <- alone[adds & !duplicated(alone, fromLast = TRUE)]
  list(alone = alone[alone %in% kept], joint = unlist(lapply(parts[added], `[[`, "joint")))
}

read_term <- function(expr, seen) {
  if (is.symbol(expr)) {
    return(list(alone = read_name(as.character(expr), seen)))
  }
  if (is_call_to(expr, c("+", "-"))) {
    return(read_sum(expr, seen))
  }
  if (is_call_to(expr, c("(", "^", "*", ":", "/", "%in%"))) {
    return(read_interaction(expr, seen))
  }
  if (is.call(expr)) {
    return(list(alone = read_call(expr, seen)))
  }
  if (!is_scalar_number(expr) || !expr %in% 0:1) {
    abort_mlabs(
      "formula", "The formula holds the constant ", deparse1(expr), ". Write a column's name ",
      "without quotes, between back-ticks if it is unusual."
    )
  }
  list()
}

read_name <- function(name, seen) {
  if (name != ".") {
    assign(name, TRUE, envir = seen$named)
    return(name)
  }
  if (is.null(seen$dot)) {
    abort_mlabs("formula", "A formula with `.` needs `data`.")
  }
  seen$dot
}

read_interaction <- function(expr, seen) {
  operator <- as.character(expr[[1L]])
  if (operator == "(" && is_bar(expr[[2L]])) {
    return(list(alone = stated_key(expr[[2L]], seen)))
  }
  left <- read_term(expr[[2L]], seen)
  if (operator == "(") {
    return(left)
  }
  right <- if (operator != "^") read_term(expr[[3L]], seen)
  alone <- switch(operator,
    "*" = c(left$alone, right$alone),
    "^" = ,
    "/" = left$alone
  )
  list(alone = alone, joint = unlist(c(left, right), use.names = FALSE))
}

# A call's key is its text behind a control character, to keep it apart from a column so named.
read_call <- function(expr, seen) {
  name <- special_name(expr, seen$env)
  if (name %in% c("linear", "ar1", "strata")) {
    return(stated_key(expr, seen))
  }
  if (name %in% shape_markers) {
    return(read_shape(expr, seen))
  }
  check_foreign_term(expr, seen$env)
  smoothed <- smoothed_variables(expr, seen$env)
  if (!is.null(smoothed)) {
    return(read_smooth(expr, smoothed, seen))
  }
  key <- paste0("\001", deparse1(expr, backtick = TRUE))
  if (called_name(expr) == "offset" && length(expr) == 2L) {
    seen$offsets[[key]] <- expr[[2L]]
    return(NULL)
  }
  seen$calls[[key]] <- expr
  key
}
