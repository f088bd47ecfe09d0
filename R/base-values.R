# Helpers for plain values, and for the rows of vectors, matrices and data frames.

`%or%` <- function(x, otherwise) {
  if (is.null(x)) otherwise else x
}

is_labels <- function(x) is.character(x) && !anyNA(x)

is_label <- function(x) is_labels(x) && length(x) == 1L

take_rows <- function(x, rows) {
  # One that was read from a file would lose its class, unless its package is loaded.
  if (inherits(x, "Surv")) requireNamespace("survival", quietly = TRUE)
  if (length(dim(x)) == 2L) x[rows, , drop = FALSE] else x[rows]
}

new_frame <- function(columns, row_names) {
  structure(columns, class = "data.frame", row.names = row_names)
}

frame_rows <- function(frame, rows) {
  names <- attr(frame, "row.names")[rows]
  if (anyDuplicated(names) > 0L) {
    names <- make.unique(as.character(names))
  }
  new_frame(lapply(frame, take_rows, rows), names)
}

name_rows <- function(frame, flags) {
  paste(if (sum(flags) == 1L) "row" else "rows", enumerate(attr(frame, "row.names")[flags]))
}

# For each row, the first that agrees with it in `column(1)` to `column(count)`.
first_alike <- function(count, column) {
  first <- 0
  for (j in seq_len(count)) {
    values <- column(j)
    key <- first + length(values) * as.double(match(values, values))
    first <- match(key, key)
    if (anyDuplicated(first) == 0L) break
  }
  first
}
