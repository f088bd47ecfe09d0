# Turns predictors into the numeric matrix that the core reads. Training and new data go through
# the same `encode_columns()`; scaling and missing values are the core's business.

#' Check that a variable can be a predictor
#'
#' @param x The variable: a vector or a matrix.
#' @param label A string that names it.
#' @param rows The number of rows that it must have.
#' @noRd
check_column <- function(x, label, rows) {
  x <- as_base_type(x, label)
  if (!typeof(x) %in% c("double", "integer", "logical", "character") || length(dim(x)) > 2L) {
    type <- if (length(dim(x)) > 2L) "array" else typeof(x)
    abort_mlabs(
      "data", "Column ", quote_name(label), " is of type ", type, ". Predictors must hold ",
      "numbers, factors, text, logicals, dates or times: convert it or leave it out."
    )
  }
  check_row_count(x, label, rows)
  x
}

# `data.table::fread()` gives large whole numbers as integer64, whose bits only bit64 can read.
as_base_type <- function(x, label) {
  if (inherits(x, "integer64")) {
    check_installed("bit64", paste("to read", quote_name(label)))
    return(as.double(x))
  }
  if (inherits(x, "haven_labelled")) {
    return(as.vector(unclass(mask_declared_missing(x))))
  }
  if (inherits(x, "POSIXlt")) as.POSIXct(x) else x
}

# A matrix variable counts as one predictor per column, named as `lm()` names them.
split_variables <- function(variables) {
  is_matrix <- vapply(variables, is.matrix, NA, USE.NAMES = FALSE)
  if (!any(is_matrix)) {
    return(variables)
  }
  parts <- lapply(seq_along(variables), function(j) {
    if (!is_matrix[[j]]) {
      return(variables[j])
    }
    x <- variables[[j]]
    suffix <- if (ncol(x) != 1L) fill_names(colnames(x), seq_len(ncol(x))) else ""
    stats::setNames(matrix_columns(x), paste0(names(variables)[[j]], suffix, recycle0 = TRUE))
  })
  do.call(c, parts)
}

column_kind <- function(x) {
  if (anyNA(x) && all(is.na(x))) {
    return("empty")
  }
  if (is.object(x)) {
    classes <- c(
      ordered = "ordered", factor = "factor", date = "Date", time = "POSIXct", duration = "difftime"
    )
    kind <- names(classes)[inherits(x, classes, which = TRUE) > 0L]
    if (length(kind) > 0L) {
      return(kind[[1L]])
    }
  }
  switch(typeof(x),
    character = "factor",
    logical = "logical",
    "number"
  )
}

#' Record what is needed to encode the same columns in new data
#'
#' @param columns A named list of vectors.
#' @return A list with a value per column in each of `name`, `kind`, `levels` and `units`.
#' @noRd
describe_columns <- function(columns) {
  kind <- vapply(columns, column_kind, "", USE.NAMES = FALSE)
  levels <- vector("list", length(columns))
  for (j in which(kind %in% c("factor", "ordered"))) {
    levels[[j]] <- training_levels(columns[[j]], names(columns)[[j]])
    if (is_logical_text(levels[[j]])) {
      kind[[j]] <- if (length(levels[[j]]) == 0L) "empty" else "logical"
      levels[j] <- list(NULL)
    }
  }
  units <- character(length(columns))
  units[kind == "duration"] <- vapply(columns[kind == "duration"], base::units, "")
  list(name = names(columns), kind = kind, levels = levels, units = units)
}

# A level without rows is left out. `order_by_content()` later sorts the unordered ones.
training_levels <- function(x, label) {
  levels <- text_values(if (is.ordered(x)) levels(droplevels(x)) else unique(x))
  levels <- levels[!is.na(levels)]
  if (length(levels) > limits$levels) {
    abort_mlabs(
      "limit", "Column ", quote_name(label), " has ", format_count(length(levels)), " levels, ",
      "such as ", quote_value(levels[[1L]]), ", and the limit is ", format_count(limits$levels),
      ". If its levels are groups, give it in the formula as (1 | ", quote_term(label), "). Leave ",
      "it out if it identifies rows, or convert it if it holds numbers or dates."
    )
  }
  levels
}

quote_term <- function(label) {
  is_plain <- grepl("^[A-Za-z][A-Za-z0-9._]*([(].*[)])?$", label, useBytes = TRUE)
  if (is_plain) label else quote_name(label)
}

# Blank text is how `read.csv()` gives an empty cell of a text column.
text_values <- function(x) {
  x <- as.character(x)
  distinct <- unique(x)
  blank <- distinct[!grepl("[^ \t\r\n]", distinct, useBytes = TRUE)]
  if (length(blank) > 0L) {
    x[x %in% blank] <- NA
  }
  x
}

# `read.csv()` leaves TRUE and FALSE as text if they are padded or in lower case.
is_logical_text <- function(values) {
  all(grepl("^ *(true|false) *$", values, ignore.case = TRUE, useBytes = TRUE))
}

# What the core is told of each column: the number of levels if unordered, and otherwise 0.
level_counts <- function(described) {
  lengths(described$levels) * (described$kind == "factor")
}

#' Encode columns as a double matrix
#'
#' @param columns A list of vectors, in the order of `described`.
#' @param described A list as from `describe_columns()`.
#' @param rows The number of rows.
#' @noRd
encode_columns <- function(columns, described, rows) {
  x <- matrix(NA_real_, rows, length(columns))
  unseen <- character()
  for (j in which(described$kind != "empty")) {
    column <- columns[[j]]
    kind <- column_kind(column)
    name <- described$name[[j]]
    levels <- described$levels[[j]]
    if (isTRUE(described$is_grouping[j])) {
      x[, j] <- encode_grouping(column, levels, name)
    } else if (kind == "empty") {
      next
    } else if (is.null(levels)) {
      x[, j] <- encode_numbers(column, kind, name, described$kind[[j]], described$units[[j]])
    } else {
      encoded <- encode_levels(column, kind, name, levels)
      x[, j] <- encoded$codes
      unseen <- c(unseen, encoded$unseen)
    }
  }
  if (length(unseen) > 0L) {
    warn_mlabs(
      "new_level", "Levels that were not seen in training are treated as missing: ",
      paste(unseen, collapse = "; "), "."
    )
  }
  x
}

encode_numbers <- function(x, kind, name, trained, units) {
  if (kind != trained) {
    return(convert_numbers(x, kind, name, trained))
  }
  x <- if (kind == "duration") as.double(x, units = units) else as.double(x)
  check_no_infinity(x, name)
}

check_no_infinity <- function(x, name) {
  if (any(is.infinite(x))) {
    abort_mlabs(
      "data", "Column ", quote_name(name), " holds infinite values. Replace them with NA or a ",
      "finite number."
    )
  }
  x
}

# A column of another kind is taken only if it is blank, or plainly spells a logical.
convert_numbers <- function(x, kind, name, trained) {
  text <- text_values(x)
  values <- unique(text[!is.na(text)])
  if (length(values) == 0L) {
    return(NA_real_)
  }
  if (trained != "logical" || !(all(values %in% c("0", "1")) || is_logical_text(values))) {
    abort_changed_kind(x, name, trained, kind)
  }
  as.double(grepl("1|true", values, ignore.case = TRUE))[match(text, values)]
}

# Numbers may stand for levels, as after `factor(cyl)` went through a file, if each is one.
encode_levels <- function(x, kind, name, levels) {
  text <- text_values(x)
  codes <- match(text, levels)
  others <- which(is.na(codes) & !is.na(text))
  if (length(others) > 0L) {
    codes[others] <- match(without_exponents(text[others]), without_exponents(levels))
  }
  new <- unique(text[is.na(codes) & !is.na(text)])
  if (length(new) == 0L) {
    return(list(codes = codes))
  }
  if (!kind %in% c("factor", "ordered")) {
    abort_changed_kind(x, name, "factor", kind)
  }
  list(codes = codes, unseen = describe_unseen(new, levels, name))
}

abort_changed_kind <- function(x, name, trained, given) {
  cause <- changed_kind_cause(x, name, trained)
  words <- c(
    number = "numbers", logical = "TRUE or FALSE", factor = "text or a factor",
    ordered = "an ordered factor", date = "dates", time = "date-times", duration = "durations"
  )
  abort_mlabs(
    "data", "Column ", quote_name(name), " held ", words[[trained]], " in training, but holds ",
    words[[given]], " in the new data. ",
    if (is.null(cause)) "Convert it to the type that it had in training." else cause
  )
}
