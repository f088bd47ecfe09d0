# Checks of scalar arguments. Each returns the value to use, or raises an error that names the
# argument.

is_scalar_number <- function(x) {
  is.numeric(x) && length(x) == 1L && is.finite(x)
}

check_count <- function(x, name, min = 1L, max = .Machine$integer.max) {
  if (!is_scalar_number(x) || x != trunc(x) || x < min || x > max) {
    abort_mlabs(
      "argument", quote_name(name), " must be one whole number from ", format_count(min), " to ",
      format_count(max), "."
    )
  }
  as.integer(x)
}

check_flag <- function(x, name) {
  if (!isTRUE(x) && !isFALSE(x)) {
    abort_mlabs("argument", quote_name(name), " must be TRUE or FALSE.")
  }
  isTRUE(x)
}

check_level <- function(x, name = "level") {
  if (!is_scalar_number(x) || x <= 0 || x >= 1) {
    abort_mlabs("argument", quote_name(name), " must be one number between 0 and 1, such as 0.95.")
  }
  as.double(x)
}

# As `match.arg()`: the whole vector of choices means the first, and a unique prefix is enough.
check_choice <- function(x, choices, name) {
  if (identical(x, choices)) {
    return(choices[[1L]])
  }
  index <- if (is.character(x) && length(x) == 1L) pmatch(x, choices) else NA
  if (is.na(index)) {
    abort_mlabs(
      "argument", quote_name(name), " must be one of ", enumerate(quote_value(choices), Inf), "."
    )
  }
  choices[[index]]
}

#' Refuse arguments that fell into `...`, which are most often misspelt
#'
#' @param ... The caller's dots. They are not evaluated.
#' @param known A character vector: the caller's real arguments, to suggest the nearest.
#' @param .hint A function of an unknown name and `known`: a sentence of advice, or `NULL`.
#' @noRd
check_dots_empty <- function(..., known = character(), .hint = argument_hint) {
  if (...length() == 0L) {
    return(invisible())
  }
  given <- setdiff(names(substitute(list(...))), "")
  if (length(given) == 0L) {
    abort_mlabs("argument", "There are too many unnamed arguments. Give each its name.")
  }
  abort_mlabs(
    "argument", "Unknown argument ", enumerate(quote_name(given)), ".",
    .hint(given[[1L]], known)
  )
}

argument_hint <- function(given, known) {
  distance <- pmin(utils::adist(given, known), ifelse(known == paste0("new", given), 1L, Inf))
  if (any(distance <= 2L)) paste0(" Did you mean ", quote_name(known[[which.min(distance)]]), "?")
}

#' Stop unless a suggested package is installed
#'
#' @param package A string: its name.
#' @param purpose A string that completes "is needed ...".
#' @noRd
check_installed <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort_mlabs(
      "package", "The package ", package, " is needed ", purpose,
      ". Install it with install.packages(\"", package, "\")."
    )
  }
}
