# Looks for the marks that a badly read file leaves on a data frame, and names the likely cause.

#' Check the training data before anything is dropped or encoded
#'
#' Damage to the table's shape is an error. A doubtful predictor gets a warning, since it could be
#' meant.
#'
#' @param variables A list as from `formula_frame()` or `xy_frame()`.
#' @param family The `family` argument.
#' @noRd
diagnose_variables <- function(variables, family) {
  response <- variables$response
  text <- Filter(is_text, variables$predictors)
  check_table_shape(c(Filter(is_text, stats::setNames(list(response), variables$label)), text))
  if (is_text(response) && !identical(family, "multinomial")) {
    check_text_response(response, variables$label)
  }
  faults <- c(
    unlist(lapply(text, text_fault)),
    row_number_faults(variables$predictors[variables$from_dot]),
    total_row_faults(text)
  )
  if (length(faults) > 0L) {
    lines <- paste("Column", quote_name(names(faults)), faults)[seq_len(min(length(faults), 3L))]
    others <- if (length(faults) > 3L) {
      paste0("\nAlso check ", enumerate(quote_name(names(faults)[-(1:3)]), 20L), ".")
    }
    warn_mlabs("data", paste(lines, collapse = "\n"), others)
  }
}

is_text <- function(x) {
  (is.character(x) || is.factor(x)) && is.null(dim(x))
}

check_table_shape <- function(text) {
  if (length(text) == 0L) {
    return(invisible())
  }
  fault <- unsplit_fault(text)
  if (is.null(fault)) {
    fault <- header_row_fault(text)
  }
  if (!is.null(fault)) {
    abort_mlabs("data", fault)
  }
}

# Text that makes a poor predictor makes a meaningless set of classes.
check_text_response <- function(y, label) {
  fault <- text_fault(y)
  if (is.null(fault)) {
    return(invisible())
  }
  signal <- if (length(unique(y)) > 12L) abort_mlabs else warn_mlabs
  signal("response", "The response ", quote_name(label), " ", fault)
}

first_values <- function(x) {
  values <- text_values(x[seq_len(min(length(x), 30L))])
  searchable(values[!is.na(values)])
}

# Whole lines in one column: the same separator in nearly every value, and in the name.
unsplit_fault <- function(text) {
  for (j in which(grepl("[^A-Za-z0-9]", names(text), useBytes = TRUE))) {
    values <- first_values(text[[j]])
    separator <- common_separator(values)
    if (!is.null(separator) && length(unique(values)) > 0.75 * length(values)) {
      return(paste0(
        "Column ", quote_name(names(text)[[j]]), " seems to hold several fields in each value, ",
        "such as ", quote_value(values[[length(values)]]), ". ", separator_advice(separator)
      ))
    }
  }
  NULL
}

common_separator <- function(values, candidates = c(";", "\t", "|")) {
  for (separator in candidates) {
    has_field <- grepl(separator, values, fixed = TRUE) & grepl("[0-9]", values)
    if (length(values) > 0L && mean(has_field) > 0.8) {
      return(separator)
    }
  }
  NULL
}

separator_advice <- function(separator) {
  paste0(
    "The file was probably read with the wrong separator: try sep = ", quote_value(separator),
    if (separator == ";") ", or read.csv2()", "."
  )
}

simplified <- function(x) {
  tolower(gsub("^(X[.]U[.]FEFF[.]|X(?=[0-9.]))|[^A-Za-z0-9]", "", searchable(x), perl = TRUE))
}

# A row that spells its columns' names, in every text column or in one of numbers.
header_row_fault <- function(text) {
  rows <- mapply(row_of_own_name, text, names(text), USE.NAMES = FALSE)
  for (j in which(!is.na(rows))) {
    shared <- length(rows) > 1L && sum(rows == rows[[j]], na.rm = TRUE) > max(2L, length(rows) / 2)
    others <- first_values(text[[j]][-rows[[j]]])
    if (shared || isTRUE(mean(looks_like_number(others)) > 0.5)) {
      return(paste0(
        "Row ", format_count(rows[[j]]), " of column ", quote_name(names(text)[[j]]), " holds the ",
        "column's own name. A header is repeated among the rows: remove it and read the file again."
      ))
    }
  }
  NULL
}

row_of_own_name <- function(x, name) {
  values <- as.character(unique(x))
  name <- simplified(name)
  own <- if (grepl("[a-z]", name)) values[simplified(values) %in% name]
  if (length(own) > 0L) match(own[[1L]], x) else NA_integer_
}

row_number_faults <- function(predictors) {
  suspects <- predictors[names(predictors) %in% c("X", "...1", "Unnamed..0", "id", "ID", "Id")]
  counts_rows <- function(x) is.numeric(x) && isTRUE(all(diff(as.vector(x)) == 1))
  found <- names(Filter(counts_rows, if (length(predictors) > 1L) suspects))
  fault <- "only numbers the rows, as write.csv() does. Leave it out unless their order matters."
  stats::setNames(rep(fault, length(found)), found)
}

total_row_faults <- function(text) {
  ends_in_total <- function(x) {
    last <- as.character(x[length(x)])
    isTRUE(simplified(last) %in% c("total", "totals", "grandtotal", "sum", "mean", "average")) &&
      sum(x == last, na.rm = TRUE) == 1L
  }
  found <- names(Filter(ends_in_total, text))
  stats::setNames(rep("ends in a row of totals. Remove that row.", length(found)), found)
}

#' Stop because columns are absent, with the likely cause if the data show one
#'
#' @param absent A character vector: their names.
#' @param data A list of columns, or `NULL`.
#' @param argument A string: the name of the data's argument.
#' @noRd
abort_missing_columns <- function(absent, data, argument) {
  if (is.null(data)) {
    abort_mlabs(
      "data", enumerate(quote_name(absent)), " cannot be found. Give the data frame as `data`."
    )
  }
  abort_mlabs(
    "data", quote_name(argument), " has no column ", enumerate(quote_name(absent)), ". ",
    missing_column_cause(absent[[1L]], data)
  )
}

missing_column_cause <- function(name, data) {
  columns <- as.character(names(data))
  wanted <- simplified(name)
  near <- columns[simplified(sub("^\u00ef[.][.]", "", columns, useBytes = TRUE)) == wanted]
  if (length(near) > 0L && nzchar(wanted)) {
    return(paste0(
      "Did you mean ", quote_name(near[[1L]]), "? Letter case, spaces or a byte-order mark ",
      "(fileEncoding = \"UTF-8-BOM\") may differ."
    ))
  }
  text <- lapply(Filter(is_text, utils::head(as.list(data), 500L)), first_values)
  paste0(
    "Its columns are ", enumerate(quote_name(columns)), ".",
    misread_file_cause(wanted, columns, text)
  )
}

misread_file_cause <- function(wanted, columns, text) {
  holds_name <- vapply(text, function(values) wanted %in% simplified(values), NA)
  if (any(holds_name)) {
    return(paste0(
      " The name stands among the values of ", quote_name(names(text)[holds_name][[1L]]),
      ", so the header is not the file's first line: use `skip` to pass over a title, or ",
      "header = TRUE."
    ))
  }
  candidates <- c(";", "\t", "|", if (length(columns) == 1L) c(",", " "))
  separators <- unlist(lapply(text, common_separator, candidates))
  if (length(separators) > 0L) {
    paste0(" ", separator_advice(separators[[1L]]))
  } else if (isTRUE(mean(grepl("^X[.]?[0-9]", columns, useBytes = TRUE)) > 0.3)) {
    " If these are values, the file has no header: read it with header = FALSE and name them."
  } else if (length(columns) == 1L) {
    " If it came from a file, check its `sep`, `skip` and `fileEncoding`."
  }
}
