# The marks that a badly read file leaves on a data frame, each with its likely cause.

# One warning for all `faults`: strings that complete "Column `x` ...", named by their columns.
warn_faults <- function(faults) {
  faults <- faults[!duplicated(names(faults))]
  if (length(faults) > 0L) {
    lines <- paste("Column", quote_name(names(faults)), faults)[seq_len(min(length(faults), 3L))]
    others <- if (length(faults) > 3L) {
      paste0("\nAlso check ", enumerate(quote_name(names(faults)[-(1:3)]), 20L), ".")
    }
    warn_mlabs("data", paste(lines, collapse = "\n"), others)
  }
}

check_table_shape <- function(text) {
  fault <- if (length(text) > 0L) table_shape_fault(text)
  if (!is.null(fault)) {
    abort_mlabs("data", fault)
  }
}

table_shape_fault <- function(text) {
  unsplit_fault(text) %or% header_row_fault(text)
}

# A text response with a `text_fault()`, such as numbers or IDs, would give meaningless classes.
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

# Without a `format`, `as.Date()` takes the day in "31/01/2024" for the year, and "24-01-31" for
# the year 24.
early_date_faults <- function(columns) {
  unlist(lapply(columns, function(x) {
    if (!inherits(x, c("Date", "POSIXt"))) {
      return(NULL)
    }
    century <- as.double(as.Date(c("0000-01-01", "0100-01-01")))
    days <- as.double(x) / if (inherits(x, "Date")) 1 else 86400
    early <- which(days >= century[[1L]] & days < century[[2L]])
    if (length(early) > 0L) {
      paste0(
        "has dates in the year ", as.POSIXlt(x[early[[1L]]])$year + 1900L, ". A day, a month or ",
        "a two-digit year was probably read as the year: give the `format`, as in ",
        "as.Date(x, format = \"%d/%m/%Y\")."
      )
    }
  }))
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

# If each line of a file has one field more than its header, `read.csv()` takes the first field for
# the row's name and gives every column its neighbour's values.
shifted_column_fault <- function(data) {
  names <- row_names(data)
  if (!is.character(names) || length(data) == 0L || column_kind(data[[length(data)]]) != "empty") {
    return(NULL)
  }
  names <- first_values(names)
  is_data <- grepl("[.-]", names) & (is_plain_number(names) | looks_like_date(names))
  if (isTRUE(mean(is_data) > 0.7)) {
    fault <- paste0(
      "is empty, and the row names look like data, such as ", quote_value(names[[1L]]), ". If the ",
      "file's lines end in a separator that its header lacks, every column has moved: add one to ",
      "the header."
    )
    stats::setNames(fault, names(data)[[length(data)]])
  }
}
