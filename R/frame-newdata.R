# Gets the predictors and the offset of new data, following a fit's `design`.

#' Encode the rows to predict
#'
#' @param fit A checked fit.
#' @param newdata A data frame, list or matrix, or `NULL` for the rows that were fitted.
#' @param offset `NULL`, or a number per row that replaces the model's offset. `FALSE` skips it.
#' @return The matrix `x` for the core, and `offset`, which is `NULL` if there is none. An offset
#'   may be NA or infinite, as the log of an exposure can be. `fitted` marks the fit's own rows.
#' @noRd
encode_newdata <- function(fit, newdata = NULL, offset = NULL) {
  design <- fit$design
  if (is.null(newdata)) {
    check_unstripped(fit)
    x <- training_matrix(fit)
  } else {
    newdata <- as_new_columns(newdata, design)
    x <- diagnosed_matrix(fit, fill_left_out(fit, newdata))
  }
  x <- leave_groups_out(fit, x)
  spaces <- diagnose_blank_rows(newdata)
  if (isFALSE(offset)) {
    return(list(x = x, fitted = is.null(newdata)))
  }
  if (is.null(offset) && design$has_offset) {
    offset <- fit$frame[["(offset)"]]
    if (!is.null(newdata)) {
      offset <- new_offset(newdata, design, nrow(x))
    }
  }
  offset <- check_row_numbers(offset, "offset", nrow(x))
  if (length(offset) > 1L && all(is.na(offset))) {
    abort_mlabs("argument", "The `offset` is missing in every row, so none can be predicted.")
  }
  # A line of spaces keeps its place, and like a row that lacks its offset it gets no prediction.
  if (length(spaces) > 0L) {
    offset <- replace(offset %or% numeric(nrow(x)), spaces, NA)
  }
  list(x = x, offset = offset, fitted = is.null(newdata))
}

# As `encode_newdata()`, for some `rows` of a model frame.
encode_fitted <- function(fit, rows, frame = fit$frame) {
  fit$frame <- frame_rows(frame, rows)
  replace(encode_newdata(fit), "fitted", missing(frame))
}

# Columns are matched by name. Position decides only when one side has no names to go by.
as_new_columns <- function(newdata, design) {
  labels <- design$labels
  if (is.atomic(newdata) && is.null(dim(newdata)) && length(labels) == 1L) {
    return(list2DF(stats::setNames(list(newdata), c(design$terms$inputs, labels)[[1L]])))
  }
  unnamed <- !is.list(newdata) && is.null(colnames(newdata))
  newdata <- as_columns(newdata, "newdata")
  if (unnamed || (!design$named && !all(labels %in% names(newdata)))) {
    newdata <- name_by_position(newdata, design)
  }
  newdata
}

name_by_position <- function(newdata, design) {
  if (any(design$is_call) || any(design$widths != 1L)) {
    abort_mlabs("data", "`newdata` needs column names, because the formula transforms them.")
  }
  if (length(newdata) != length(design$labels)) {
    abort_mlabs(
      "data", "`newdata` has ", format_count(length(newdata)), " columns that cannot be matched ",
      "by name, but the model has ", format_count(length(design$labels)), " predictors. ",
      "Give the same columns as in training."
    )
  }
  stats::setNames(as.list(newdata), design$labels)
}

# The core's matrix for new data, with at most one warning of new levels.
diagnosed_matrix <- function(fit, newdata) {
  columns <- new_variables(newdata, fit$design)
  if (is.null(columns)) {
    return(matrix(0, 0L, length(fit$design$columns$name)))
  }
  warned <- FALSE
  x <- withCallingHandlers(
    encode_columns(columns, fit$design$columns, NROW(columns[[1L]])),
    mlabs_warning_new_level = function(warning) warned <<- TRUE
  )
  if (!warned) {
    warn_hidden_levels(fit, newdata)
  }
  diagnose_newdata(fit, newdata, columns)
  check_known_strata(fit, x, columns)
  x
}

# The predictors of new data, one for each of the core's columns; `NULL` if there is no row.
new_variables <- function(newdata, design) {
  variables <- new_predictors(newdata, design)
  if (!is.null(variables)) as_trained_columns(split_variables(variables), design)
}

# The same, with one for each of the design's labels.
new_predictors <- function(newdata, design) {
  labels <- design$labels
  check_repeatable(design$terms, names(newdata))
  given <- new_columns(union(labels[!design$is_call], design$terms$inputs), newdata)
  rows <- NROW(given[[1L]])
  check_data_size(rows, length(design$columns$name))
  if (rows == 0L) {
    return(NULL)
  }
  variables <- stats::setNames(vector("list", length(labels)), labels)
  variables[!design$is_call] <- given[seq_len(sum(!design$is_call))]
  variables[design$is_call] <- follow_recipe(design$terms, newdata, rows)
  # A fit that has no prototypes knows 64-bit keys as doubles.
  groupings <- intersect(grouping_labels(design), names(design$prototypes))
  variables[groupings] <- Map(as_grouping, variables[groupings], groupings)
  variables <- Map(check_column, variables, labels, rows)
  for (j in which(design$widths != 1L | vapply(variables, is.matrix, NA))) {
    variables[[j]] <- align_matrix(variables[[j]], labels[[j]], design, j)
  }
  variables
}

# Dates and groups may be text in training and not in new data, or the other way round.
as_trained_columns <- function(columns, design) {
  trained <- design$columns
  for (j in which(trained$kind %in% c("date", "time") | (trained$is_grouping %or% FALSE))) {
    prototype <- design$prototypes[[trained$name[[j]]]]
    columns[[j]] <- if (isTRUE(trained$is_grouping[j])) {
      as_trained_groups(columns[[j]], trained$levels[[j]], prototype %or% character())
    } else {
      as_trained_dates(columns[[j]], trained$kind[[j]], prototype)
    }
  }
  columns
}

align_matrix <- function(x, label, design, j) {
  width <- design$widths[[j]]
  if (all(is.na(x))) {
    return(matrix(NA, NROW(x), width))
  }
  if (NCOL(x) != width) {
    abort_mlabs(
      "data", quote_name(label), " had ", width, " columns in training, but has ", NCOL(x),
      " in `newdata`."
    )
  }
  trained <- design$columns$name[sum(design$widths[seq_len(j - 1L)]) + seq_len(width)]
  order <- match(trained, paste0(label, colnames(x)))
  if (anyNA(order)) x else x[, order, drop = FALSE]
}

new_offset <- function(newdata, design, rows) {
  if (rows == 0L) {
    return(numeric())
  }
  if (length(design$offsets) == 0L) {
    abort_mlabs(
      "argument", "The model was fitted with an offset that is not a column of the data. ",
      "Give the new rows' offset as `offset`."
    )
  }
  values <- do.call(c, lapply(design$offsets, follow_recipe, newdata, rows))
  Reduce(`+`, lapply(values, check_row_numbers, "offset", rows))
}

is_stripped <- function(fit) {
  isTRUE(fit[["stripped"]])
}

check_unstripped <- function(fit) {
  if (is_stripped(fit)) {
    abort_mlabs(
      "stripped", "The fit has been stripped by butcher, and only predicts `newdata`. Use the fit ",
      "that it was made from."
    )
  }
}
