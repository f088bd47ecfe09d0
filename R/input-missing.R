# Values that a file declares missing, and predictors that are missing throughout.

# SPSS files name codes, such as 99, that stand for no answer. haven keeps them in attributes.
mask_declared_missing <- function(x) {
  if (!inherits(x, "haven_labelled_spss")) {
    return(x)
  }
  kept <- attributes(x)
  values <- as.vector(unclass(x))
  declared <- values %in% kept[["na_values"]]
  range <- kept[["na_range"]]
  if (length(range) == 2L) {
    declared[which(values >= range[[1L]] & values <= range[[2L]])] <- TRUE
  }
  values[declared] <- NA
  attributes(values) <- kept
  values
}

# The rows of a data frame that hold only blank text and NA, as a line of spaces gives.
blank_rows <- function(data) {
  # A complete column of numbers settles it without a copy, even of a table that is too large.
  if (!is.data.frame(data) || any(vapply(data, function(x) is.numeric(x) && !anyNA(x), NA))) {
    return(integer())
  }
  blank <- seq_len(nrow(data))
  # Numbers go first, since they rule rows out fastest.
  for (x in .subset(data, order(!vapply(data, is.numeric, NA)))) {
    if (length(blank) == 0L || !is.atomic(x) || !is.null(dim(x))) {
      return(integer())
    }
    blank <- blank[missing_response(x[blank])]
  }
  # A row of NA alone may be meant, as in a model of `is.na(y)`.
  blank[Reduce(`|`, lapply(data, function(x) !is.na(x[blank])))]
}

# Their text becomes NA, so that it is no level to `factor()`.
clear_rows <- function(data, rows) {
  if (length(rows) == 0L) {
    return(data)
  }
  clear <- function(x) {
    if (!is_text(x)) {
      return(x)
    }
    spare <- setdiff(as.character(x[rows]), c(NA, as.character(x[-rows])))
    x[rows] <- NA
    if (is.factor(x) && length(spare) > 0L) factor(x, setdiff(levels(x), spare)) else x
  }
  new_frame(lapply(data, clear), row_names(data))
}

# The values of a column as text, each once, without the blank and missing ones.
distinct_text <- function(x) {
  setdiff(text_values(unique(x)), NA)
}

is_all_missing <- function(x) {
  if (is_text(x)) {
    x <- text_values(unique(x))
  }
  (is.atomic(x) || inherits(x, "POSIXlt")) && anyNA(x) && all(is.na(x))
}

#' What to say of each column that has no value
#'
#' @param columns A named list.
#' @param where A string: the rows that were looked at.
#' @return Named strings that complete "Column `x` ...".
#' @noRd
empty_faults <- function(columns, where = "every row") {
  vapply(Filter(is_all_missing, columns), function(x) {
    cause <- if (inherits(x, c("Date", "POSIXt"))) {
      "The `format` given to as.Date() or as.POSIXct() probably does not match the text."
    } else if (is.factor(x)) {
      "The `levels` given to factor() may not match the values."
    } else if (is.numeric(x)) {
      "Look for a join that matched nothing, or as.numeric() of text with decimal commas or units."
    } else {
      "Look for an empty column in the file, a separator that ends each line, or a failed join."
    }
    paste0("is missing in ", where, ", so it tells the model nothing. ", cause)
  }, "")
}

# Predictors whose only values were in the rows that `subset` or missing values took away.
warn_emptied <- function(before, after) {
  emptied <- Filter(is_all_missing, after)
  emptied <- names(emptied)[!vapply(before[names(emptied)], is_all_missing, NA)]
  fault <- "has values only in rows that are not fitted, so it tells the model nothing."
  warn_faults(stats::setNames(rep(fault, length(emptied)), emptied))
}

missing_response <- function(y) {
  missing <- if (is.character(y) || is.factor(y)) is.na(text_values(y)) else is.na(y)
  if (is.matrix(missing)) rowSums(missing) > 0L else as.vector(missing)
}
