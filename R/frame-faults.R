# Looks for the marks of a badly read file in training data and in new data.

#' Check the training data before anything is dropped or encoded
#'
#' Damage to the table's shape is an error. A doubtful predictor gets a warning, since it could be
#' meant.
#'
#' @param variables A list as from `formula_frame()` or `xy_frame()`.
#' @param family The `family` argument.
#' @param data The table that the variables came from, or `NULL`.
#' @noRd
diagnose_variables <- function(variables, family, data) {
  response <- variables$response
  text <- Filter(is_text, variables$predictors)
  check_table_shape(c(Filter(is_text, stats::setNames(list(response), variables$label)), text))
  if (is_text(response) && !takes_many_classes(family)) {
    check_text_response(response, variables$label)
  }
  columns <- split_variables(c(variables$inputs, variables$predictors))
  # These accept text, and would order numbers by their spelling.
  by_order <- c("<", "<=", ">", ">=", "pmin", "pmax")
  compared <- unlist(lapply(variables$design$terms$calls, first_arguments, by_order))
  compared <- Filter(is_text, variables$inputs[names(variables$inputs) %in% compared])
  is_grouping <- names(text) %in% grouping_labels(variables$design)
  warn_faults(c(
    unlist(lapply(c(text[!is_grouping], compared), text_fault)),
    unlist(lapply(text[is_grouping], grouping_fault)),
    row_number_faults(variables$predictors[variables$from_dot]),
    total_row_faults(text),
    shifted_column_fault(data),
    empty_faults(columns),
    early_date_faults(columns),
    long_key_faults(columns, variables$design)
  ))
}

#' Warn of doubtful columns in new data
#'
#' @param fit A checked fit.
#' @param newdata A list from `as_new_columns()` that has every column that the fit reads.
#' @param predictors A list from `new_variables()`.
#' @noRd
diagnose_newdata <- function(fit, newdata, predictors) {
  design <- fit$design
  inputs <- new_columns(setdiff(design$terms$inputs, design$labels), newdata)
  columns <- c(inputs, stats::setNames(predictors, design$columns$name))
  empty <- Filter(is_all_missing, columns[!names(columns) %in% grouping_inputs(design)])
  trained <- if (length(empty) > 0L) {
    c(fit$inputs, split_variables(frame_predictors(fit$frame, design)))
  }
  surprising <- as.logical(Map(is_surprising_gap, empty, trained[names(empty)]))
  warn_faults(c(
    if (any(surprising)) shifted_column_fault(newdata),
    empty_faults(empty[surprising], "every row of `newdata`"),
    early_date_faults(columns),
    long_key_faults(as.list(newdata), design)
  ))
}

# Warns of blank rows among others, and gives the positions of those that were a line of spaces.
diagnose_blank_rows <- function(newdata) {
  blank <- if (length(newdata) > 1L) blank_rows(newdata)
  if (length(blank) %in% c(0L, nrow(newdata))) {
    return(NULL)
  }
  warn_mlabs(
    "data", "`newdata` holds nothing in ", name_rows(newdata, seq_len(nrow(newdata)) %in% blank),
    ". A line of only spaces or separators in a file is no row of data: remove it."
  )
  blank[grepl("[ \t]", as.character(newdata[[1L]][blank]), useBytes = TRUE)]
}

# A gap in a single row is ordinary, unless a date failed to be read. So is a run of gaps in a
# column that often had them.
is_surprising_gap <- function(x, trained) {
  gaps <- is.na(if (is_text(trained)) text_values(trained) else trained)
  share <- sum(gaps) / max(length(gaps), 1L)
  (NROW(x) > 1L || inherits(x, c("Date", "POSIXt"))) && share^NROW(x) < 0.01
}

# A transformation such as `as.numeric(g)` or `g == "a"` hides a new level from the encoding.
warn_hidden_levels <- function(fit, newdata) {
  recipe <- fit$design$terms
  trained <- trained_inputs(fit)
  read <- inputs_by_call(recipe)[!recipe$labels %in% grouping_labels(fit$design)]
  trained <- trained[intersect(unlist(read), names(trained))]
  as_levels <- level_inputs(recipe$calls)
  unseen <- unlist(Map(function(x, new, name) {
    categorical <- is.factor(x) || name %in% as_levels
    if (!categorical && !is_text(x)) {
      return(NULL)
    }
    levels <- distinct_text(x)
    new <- setdiff(distinct_text(new), levels)
    if (length(new) > 0L && (categorical || !is.null(respelling(new, levels)))) {
      describe_unseen(new, levels, name)
    }
  }, trained, new_columns(names(trained), newdata), names(trained)))
  if (length(unseen) > 0L) {
    warn_mlabs(
      "new_level", "The formula transforms levels that were not seen in training: ",
      paste(unseen, collapse = "; "), "."
    )
  }
}

# `read.csv()` rounds a long key to a double, and its neighbours to the same one.
long_key_faults <- function(columns, design) {
  is_rounded <- function(x) is_numbers(x) && any(is.finite(x) & abs(x) >= exact_integers)
  found <- names(Filter(is_rounded, columns[names(columns) %in% grouping_inputs(design)]))
  fault <- paste(
    "labels groups by numbers too long to be stored exactly, so different groups may have merged.",
    "Read it as text, with colClasses = \"character\"."
  )
  stats::setNames(rep(fault, length(found)), found)
}
