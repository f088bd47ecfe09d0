# The encoded response, and the checks that several families share.

new_response <- function(family, y, weights, offset, upper = NULL, classes = 0L, form = NULL) {
  as_doubles <- function(x) if (length(x) > 0L) as.double(x)
  response <- list(
    family = family,
    y = as.double(y),
    upper = as_doubles(upper),
    weights = as_doubles(weights),
    offset = as_doubles(offset),
    classes = classes
  )
  response$form <- form
  response
}

# Those that have a number for each row.
row_fields <- c("y", "upper", "weights", "offset", "entry", "slack", "strata")

#' Keep some rows of an encoded response
#'
#' @param response A list from a family's `encode()`.
#' @param rows An integer or logical vector.
#' @noRd
subset_response <- function(response, rows) {
  by_row <- intersect(row_fields, names(response))
  response[by_row] <- lapply(response[by_row], function(values) values[rows])
  response$shares <- response$shares[rows, , drop = FALSE]
  response
}

#' Lay one value for each row of the data along a matrix of draws by rows
#'
#' @param values A numeric vector, or `NULL` for weights that are all 1.
#' @param link An array whose first dimension is the draws.
#' @noRd
along_rows <- function(values, link) {
  if (is.null(values)) 1 else rep(values, each = nrow(link))
}

abort_response <- function(name, ...) {
  abort_mlabs("response", "The response ", quote_name(name), " ", ...)
}

# One plain value a row. Dates and durations become their numbers.
response_vector <- function(y, name) {
  if (inherits(y, "Surv")) {
    abort_response(
      name, "is a `Surv`, which needs `family = \"lognormal\"`, `\"hazard\"` or gaussian()."
    )
  }
  if (inherits(y, c("Date", "POSIXt", "difftime"))) {
    return(as.double(y))
  }
  if (!typeof(y) %in% c("logical", "integer", "double", "character")) {
    abort_response(name, "is of type ", typeof(y), ". It must be numbers, text or a factor.")
  }
  if (length(y) != NROW(y)) {
    abort_response(
      name, "has ", NCOL(y), " columns. Give one; or `cbind(successes, failures)` with ",
      "`family = binomial()`; or a column of counts for each class with ",
      "`family = \"multinomial\"`; or several responses with `family = \"continuous\"`."
    )
  }
  if (is.factor(y)) y else as.vector(y)
}

numeric_response <- function(y, name, family) {
  y <- response_vector(y, name)
  if (is.factor(y) || is.character(y)) {
    abort_response(
      name, "is ", if (is.factor(y)) "a factor" else "text", ", but the ", family, " family ",
      "needs numbers. Convert it, or leave `family` unset to fit its classes."
    )
  }
  check_finite_response(y, name)
  as.double(y)
}

check_finite_response <- function(y, name) {
  check_support(y, !is.finite(y), name, "is infinite", "Remove such rows or set them to NA.")
}

check_response_varies <- function(y, name) {
  if (all(y == y[1L])) {
    abort_response(name, "is constant, so there is nothing to fit.")
  }
}

# Allows for rounding, as in a proportion times its number of trials.
is_whole <- function(x) {
  abs(x - round(x)) <= 1e-7 + 1e-13 * abs(x)
}

#' Put on zero the values that miss it by rounding alone, such as 0.3 - 0.1 - 0.2
#'
#' Doubles can hold a tiny positive value, so one is real if others lead down to it.
#'
#' @param y A numeric vector.
#' @param scale A number: the size of the values that it was computed from.
#' @noRd
round_to_zero <- function(y, scale = stats::quantile(abs(y[y != 0]), 0.9, names = FALSE)) {
  size <- y / scale
  is_apart <- !any(size > 1e-12 & size < 1e-7, na.rm = TRUE)
  replace(y, which(abs(size) <= 1e-12 & (y < 0 | is_apart)), 0)
}

round_to_ends <- function(shares) {
  replace(round_to_zero(shares, 1), which(abs(shares - 1) <= 1e-12), 1)
}

whole_counts <- function(y, name) {
  check_support(y, y < -1e-7, name, "has a negative count", "Counts must be 0 or more.")
  check_support(
    y, !is_whole(y), name, "has a count that is not a whole number",
    "For a rate, give its count and `offset(log(exposure))`."
  )
  round(y)
}

# A factor of the classes that occur, of which there are at least two.
observed_classes <- function(y, name) {
  y <- factor(y, exclude = NULL, ordered = FALSE)
  if (nlevels(y) < 2L) {
    abort_response(
      name, "has only one observed class, ", quote_value(levels(y)), ". At least two are needed."
    )
  }
  y
}

# A word such as "none" or "unknown" is a fair name for a class, and so is "-" beside "+".
check_class_markers <- function(levels, name) {
  plain <- tolower(trimws(iconv(as.character(levels), "latin1", "ASCII")))
  meant <- c("none", "nil", "unknown", "missing", if (any(grepl("+", plain, fixed = TRUE))) "-")
  markers <- levels[(is_missing_marker(plain) | plain %in% "<na>") & !plain %in% meant]
  if (length(markers) > 0L) {
    warn_mlabs(
      "response", "The response ", quote_name(name), " has ", enumerate(quote_value(markers)),
      " as a class, which looks like a mark for a missing value. If so, set it to NA, or list it ",
      "in `na.strings` when reading the file."
    )
  }
}
