# Reads the columns of whatever kind of table the user gave.

#' Bring any kind of table to a data frame or a list of columns
#'
#' @param data A data frame, list, environment or matrix. Matrix columns without a name are called
#'   `x1`, `x2` and so on, by position.
#' @param name A string: the argument's name.
#' @noRd
as_columns <- function(data, name) {
  if (length(dim(data)) == 2L) {
    check_limit(nrow(data), "rows", "rows", "Use fewer rows at a time.")
  }
  if (is.environment(data)) {
    data <- as.list(data)
  }
  if (is.list(data) && !is.matrix(data) && length(names(data)) == length(data)) {
    return(data)
  }
  if (length(dim(data)) != 2L) {
    abort_mlabs(
      "argument", quote_name(name), " must be a data frame or a matrix, not ", kind_of(data), "."
    )
  }
  check_data_size(nrow(data), ncol(data))
  data <- as.matrix(data)
  names <- fill_names(colnames(data), paste0("x", seq_len(ncol(data)), recycle0 = TRUE))
  list2DF(stats::setNames(matrix_columns(data), names), nrow(data))
}

matrix_columns <- function(x) {
  x <- unclass(x)
  lapply(seq_len(ncol(x)), function(j) unname(x[, j]))
}

fill_names <- function(names, defaults) {
  if (is.null(names)) defaults else ifelse(is.na(names) | !nzchar(names), defaults, names)
}

check_unique <- function(wanted, columns) {
  twice <- if (anyDuplicated(columns) > 0L) intersect(columns[duplicated(columns)], wanted)
  if (length(twice) > 0L) {
    abort_mlabs(
      "data", "More than one column is named ", enumerate(quote_name(twice)),
      ". Give each column its own name."
    )
  }
}

# Looks in the data first and then where the formula was written, as `lm()` does.
find_columns <- function(names, data, env) {
  check_unique(names, names(data))
  index <- match(names, names(data))
  columns <- if (is.null(data)) vector("list", length(names)) else .subset(data, index)
  for (j in which(is.na(index))) {
    value <- get0(names[[j]], env)
    if (is.null(value) || is.function(value)) {
      abort_missing_columns(names[[j]], data, "data")
    }
    columns[[j]] <- value
  }
  lapply(unname(columns), mask_declared_missing)
}

row_names <- function(data) {
  if (is.data.frame(data)) .row_names_info(data, 0L)
}

new_columns <- function(names, newdata) {
  absent <- names[!names %in% names(newdata)]
  if (length(absent) > 0L) {
    abort_missing_columns(absent, newdata, "newdata")
  }
  stats::setNames(find_columns(names, newdata, emptyenv()), names)
}

check_row_count <- function(x, label, rows) {
  if (NROW(x) != rows) {
    abort_mlabs(
      "data", quote_name(label), " has ", format_count(NROW(x)), " values, but the data have ",
      format_count(rows), " rows. Give one value for each row."
    )
  }
}

# Weights and offsets: `NULL`, or one number per row.
check_row_numbers <- function(x, name, rows) {
  if (is.null(x)) {
    return(NULL)
  }
  if (!is.numeric(x) || length(x) != rows) {
    abort_mlabs(
      "argument", quote_name(name), " must be numeric, with one value for each of the ",
      format_count(rows), " rows. It has class ", class(x)[[1L]], " and length ",
      format_count(length(x)), ".", if (is_text(x)) paste("", changed_kind_cause(x, name, "number"))
    )
  }
  as.double(mask_declared_missing(x))
}
