# Explains why a column cannot be found, from the marks that a badly read file leaves.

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
  # The reader calls a column `X` if its header is empty, as it is beside a title.
  named <- columns[!grepl("^X([.][0-9]+)?$", columns, useBytes = TRUE) | !"X.1" %in% columns]
  near <- named[simplified(sub("^\u00ef[.][.]", "", named, useBytes = TRUE)) == wanted]
  if (length(near) > 0L && nzchar(wanted)) {
    return(paste0(
      "Did you mean ", quote_name(near[[1L]]), "? Letter case, spaces or a byte-order mark ",
      "(fileEncoding = \"UTF-8-BOM\") may differ."
    ))
  }
  text <- lapply(Filter(is_text, utils::head(as.list(data), 500L)), first_values)
  if (length(columns) == 0L) {
    return("It has no columns at all.")
  }
  paste0(
    "Its columns are ", enumerate(quote_name(columns)), ".",
    misread_file_cause(wanted, columns, text, row_names(data))
  )
}

# Lines above the header leave it among the values or the row names, split into fields or not.
misread_file_cause <- function(wanted, columns, text, row_names) {
  holds_name <- function(values) {
    # Fields that are still joined by another separator point to that separator first.
    fields <- c(values, unlist(strsplit(values, if (length(columns) == 1L) "[,;\t|]" else ",")))
    words <- if (length(columns) == 1L) unlist(strsplit(values, " +"))
    nzchar(wanted) && wanted %in% simplified(c(fields, words))
  }
  holders <- names(Filter(holds_name, text))
  places <- c(
    if (length(holders) > 0L) paste("the values of", quote_name(holders)),
    if (is.character(row_names) && holds_name(first_values(row_names))) "the row names"
  )
  if (length(places) > 0L) {
    return(paste0(
      " The name stands among ", places[[1L]], ", so the header is not the file's first line: use ",
      "`skip` to pass over a title or comments, or header = TRUE."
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
