# Reads and evaluates R expressions.

is_call_to <- function(expr, names) {
  is.call(expr) && is.symbol(expr[[1L]]) && as.character(expr[[1L]]) %in% names
}

# The name of the function that `expr` calls, with or without a package; otherwise "".
called_name <- function(expr) {
  head <- if (is.call(expr)) expr[[1L]]
  if (is_call_to(head, c("::", ":::"))) {
    head <- head[[3L]]
  }
  if (is.symbol(head)) as.character(head) else ""
}

is_formula <- function(x) {
  is_call_to(x, "~") ||
    (is.character(x) && length(x) == 1L && grepl("~", x, fixed = TRUE, useBytes = TRUE))
}

expression_label <- function(expr) {
  if (is.symbol(expr)) as.character(expr) else deparse1(expr, backtick = TRUE)
}

evaluate_quietly <- function(code) {
  tryCatch(suppressWarnings(code), error = function(error) NULL)
}
