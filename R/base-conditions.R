# Classed errors and warnings. Messages are pasted, never formatted, so that a user's column
# name or level passes through unchanged.

#' Signal an error of class `mlabs_error_<class>` and `mlabs_error`
#'
#' @param class A string: the kind of fault.
#' @param ... Pieces of the message.
#' @noRd
abort_mlabs <- function(class, ...) {
  stop(new_condition("error", class, paste0(..., collapse = "")))
}

#' Signal a warning of class `mlabs_warning_<class>` and `mlabs_warning`
#'
#' @inheritParams abort_mlabs
#' @noRd
warn_mlabs <- function(class, ...) {
  warning(new_condition("warning", class, paste0(..., collapse = "")))
}

new_condition <- function(kind, class, message) {
  structure(
    list(message = message, call = NULL),
    class = c(paste0("mlabs_", kind, "_", class), paste0("mlabs_", kind), kind, "condition")
  )
}

quote_name <- function(x) {
  paste0("`", x, "`")
}

#' List the first few of a user's names or values in a message
#'
#' @param x A character vector, already quoted.
#' @param most A count: how many to show.
#' @noRd
enumerate <- function(x, most = 5L) {
  shown <- paste(x[seq_len(min(most, length(x)))], collapse = ", ")
  if (length(x) > most) paste0(shown, " and ", length(x) - most, " more") else shown
}

#' Quote a value from the data, escaping bytes that cannot be printed
#'
#' @param x A character vector.
#' @noRd
quote_value <- function(x) {
  x <- encodeString(x)
  long <- nchar(x) > 60L
  x[long] <- paste0(substr(x[long], 1L, 57L), "...")
  paste0("\"", x, "\"")
}

#' Write a count in full, with a separator between thousands
#'
#' @param x A numeric vector of whole numbers.
#' @noRd
format_count <- function(x) {
  formatC(x, format = "f", digits = 0L, big.mark = ",", decimal.mark = ".")
}

kind_of <- function(x) {
  if (is.null(x)) "NULL" else paste("an object of class", class(x)[[1L]])
}

# Evaluates `code`, which may do the same for several outputs, and gives each of its warnings once.
warning_once <- function(code) {
  given <- character()
  withCallingHandlers(code, warning = function(condition) {
    if (conditionMessage(condition) %in% given) invokeRestart("muffleWarning")
    given <<- c(given, conditionMessage(condition))
  })
}
