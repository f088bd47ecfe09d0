# Chooses the rows to fit: `subset`, then missing values, then zero weights.

#' Build the model frame of the rows that are fitted
#'
#' @param variables A list as from `formula_frame()` or `xy_frame()`.
#' @param row_names The data's `row.names` attribute, or `NULL`.
#' @param weights,subset,id The arguments' values, or `NULL`.
#' @param na_action A function, its name, or `NULL` to keep rows with missing predictors.
#' @return The `frame` (response, predictors, then any `(weights)`, `(offset)` and `(id)`), its
#'   `na.action` as in `lm()`, the counts of rows `dropped`, the fitted rows' `positions` in the
#'   data, the `inputs` there, and any rows that were `joined`.
#' @noRd
select_rows <- function(variables, row_names, weights, subset, na_action, id = NULL) {
  rows <- variables$rows
  predictors <- variables$predictors
  response <- check_response(variables$response, variables$label, rows)
  groupings <- grouping_labels(variables$design)
  predictors[groupings] <- Map(as_grouping, predictors[groupings], groupings)
  columns <- c(
    stats::setNames(list(response), variables$label),
    Map(check_column, predictors, names(predictors), rows)
  )
  repeats <- inherits(weights, "hardhat_frequency_weights")
  weights <- check_row_numbers(if (repeats) unclass(weights) else weights, "weights", rows)
  weights <- zero_blank_rows(weights, columns, variables$blank)
  check_unique(c("(weights)", "(offset)"), c(names(columns), "(weights)", "(offset)"))
  columns[["(weights)"]] <- weights
  columns[["(offset)"]] <- variables$offset
  if (!is.null(id)) columns[["(id)"]] <- check_ids(id, rows)
  frame <- new_frame(columns, if (is.null(row_names)) .set_row_names(rows) else row_names)
  chosen <- seq_len(rows)
  if (!is.null(subset)) {
    chosen <- subset_rows(subset, frame)
    frame <- frame_rows(frame, chosen)
  }
  check_weights(frame)
  if (repeats) {
    # Frequency weights say how often each row was seen, whatever weights mean to the family.
    check_data_size(sum(weights[chosen]), length(predictors))
    copies <- rep(seq_along(chosen), weights[chosen])
    frame[["(weights)"]] <- NULL
    frame <- frame_rows(frame, copies)
    chosen <- chosen[copies]
  }
  is_blank <- chosen %in% variables$blank
  warn_of_lost_starts(frame)
  selected <- drop_rows(frame, na_action, stated_labels(variables$design), is_blank)
  warn_emptied(columns, .subset(selected$frame, 1L + seq_along(predictors)))
  selected$positions <- chosen[!seq_along(chosen) %in% selected$na.action]
  check_subjects(selected$frame, variables$design)
  selected <- join_spans(selected)
  if (length(variables$inputs) > 0L) {
    selected$inputs <- lapply(variables$inputs, take_rows, selected$positions)
  }
  selected$outputs <- variables$outputs
  selected
}

# An empty line of a file is no row of data, so it needs no weight.
zero_blank_rows <- function(weights, columns, known) {
  if (!anyNA(weights)) {
    return(weights)
  }
  blank <- which(is.na(weights))
  for (x in columns) {
    blank <- blank[missing_response(take_rows(x, blank))]
  }
  replace(weights, c(blank, known), 0)
}

subset_rows <- function(subset, frame) {
  rows <- nrow(frame)
  if (is.character(subset)) {
    subset <- match(subset, row.names(frame))
  }
  valid <- if (is.logical(subset)) {
    length(subset) %in% c(1L, rows)
  } else {
    is.numeric(subset) && isTRUE(all(abs(subset) <= rows)) && !all(c(-1, 1) %in% sign(subset))
  }
  if (!valid) {
    abort_mlabs(
      "argument", "`subset` must be TRUE or FALSE for each of the ", format_count(rows),
      " rows, or the numbers or names of rows."
    )
  }
  chosen <- seq_len(rows)[subset]
  chosen[!is.na(chosen)]
}

# A blank row is dropped whatever the formula makes of it, and `na.action` does not see it.
drop_rows <- function(frame, na_action, stated, is_blank) {
  others <- which(!is_blank)
  removed <- apply_na_action(if (any(is_blank)) frame_rows(frame, others) else frame, na_action)
  missing <- missing_response(frame[[1L]]) | is_blank
  missing[others[removed]] <- TRUE
  missing <- missing | lacks_offset(frame, missing)
  missing <- missing | lacks_stated(frame, stated, missing)
  unweighted <- has_no_weight(frame) & !missing
  omitted <- which(missing | unweighted)
  if (length(omitted) > 0L) {
    names(omitted) <- attr(frame, "row.names")[omitted]
    class(omitted) <- if (pads_rows(na_action, removed)) "exclude" else "omit"
    frame <- frame_rows(frame, -unclass(omitted))
  }
  check_offsets(frame)
  list(
    frame = frame, na.action = if (length(omitted) > 0L) omitted,
    dropped = c(missing = sum(missing & !is_blank), zero_weight = sum(unweighted))
  )
}

# Unlike a predictor, an offset cannot be done without.
lacks_offset <- function(frame, dropped) {
  lacks <- is.na(.subset2(frame, "(offset)") %or% 0) & !dropped
  if (any(lacks)) {
    warn_mlabs(
      "data", "Rows with no `offset` are dropped: ", format_count(sum(lacks)), " (",
      name_rows(frame, lacks), ")."
    )
  }
  lacks
}

# A row of no successes and no failures has no weight either, as in `glm()`, nor has one of no
# events in no exposure.
has_no_weight <- function(frame) {
  y <- frame[[1L]]
  weights <- .subset2(frame, "(weights)")
  offset <- .subset2(frame, "(offset)")
  empty <- if (is_count_columns(y)) {
    rowSums(y != 0) == 0L
  } else if (is.numeric(y) && !is.matrix(y) && !is.null(offset)) {
    abs(y) < 1e-12 & offset %in% -Inf
  }
  ((weights %or% 1) == 0) | (empty %or% FALSE)
}

pads_rows <- function(na_action, removed) {
  inherits(removed, "exclude") || identical(na_action, stats::na.exclude)
}

check_na_action <- function(na_action, env) {
  if (is.character(na_action) && length(na_action) == 1L && isTRUE(nzchar(na_action, TRUE))) {
    na_action <- get0(na_action, env, mode = "function", ifnotfound = NA)
  }
  if (!is.null(na_action) && !is.function(na_action)) {
    abort_mlabs("argument", "`na.action` must be a function, such as na.omit or na.exclude.")
  }
  na_action
}

# The positions of the rows that the user's `na.action` removes.
apply_na_action <- function(frame, na_action) {
  if (is.null(na_action)) {
    return(integer())
  }
  kept <- tryCatch(na_action(frame), error = function(error) {
    gaps <- names(frame)[vapply(frame, anyNA, NA)]
    abort_mlabs(
      "data", "`na.action` refused the data (", conditionMessage(error), "). Columns with ",
      "missing values: ", enumerate(quote_name(gaps)), ". Leave `na.action` out to keep the rows."
    )
  })
  positions <- match(attr(kept, "row.names"), attr(frame, "row.names"))
  if (!is.data.frame(kept) || anyNA(positions) || !same_gaps(kept, frame, positions)) {
    abort_mlabs(
      "argument", "`na.action` may only drop rows. Missing predictors need no filling in."
    )
  }
  structure(setdiff(seq_len(nrow(frame)), positions), class = oldClass(attr(kept, "na.action")))
}

same_gaps <- function(kept, frame, positions) {
  all(stats::complete.cases(kept) == stats::complete.cases(frame)[positions])
}

check_response <- function(y, label, rows) {
  if (is.data.frame(y) && length(y) == 1L) {
    y <- y[[1L]]
  }
  y <- as_base_type(y, label)
  if (is.null(y) || !is.atomic(y) || length(dim(y)) > 2L) {
    abort_response(label, "must be a vector, not ", kind_of(y), ".")
  }
  check_row_count(y, label, rows)
  if (NCOL(y) == 1L && !is.null(dim(y))) as.vector(y) else y
}

check_finite <- function(x, name, frame = NULL) {
  if (!all(is.finite(x))) {
    abort_mlabs(
      "argument", quote_name(name), " holds ", x[!is.finite(x)][[1L]],
      if (!is.null(frame)) paste(" in", name_rows(frame, !is.finite(x))),
      ". Give a finite number for each row, or drop the rows that have none."
    )
  }
}

check_offsets <- function(frame) {
  unexposed <- .subset2(frame, "(offset)") %in% -Inf
  if (any(unexposed)) {
    abort_mlabs(
      "argument", "The `offset` is -Inf, the log of no exposure, in ", name_rows(frame, unexposed),
      ", where ", quote_name(names(frame)[[1L]]), " is not 0. There can be no events without ",
      "exposure: correct the exposure, or drop such rows."
    )
  }
  check_finite(.subset2(frame, "(offset)"), "offset", frame)
}

check_weights <- function(frame) {
  check_finite(.subset2(frame, "(weights)"), "weights", frame)
  negative <- .subset2(frame, "(weights)") < 0
  if (any(negative)) {
    abort_mlabs(
      "argument", "`weights` cannot be negative, as in ", name_rows(frame, negative),
      ". A weight of zero drops its row."
    )
  }
}

describe_dropped <- function(dropped) {
  reasons <- paste(format_count(dropped), "dropped for", c("missing values", "zero weight"))
  if (any(dropped > 0L)) paste0(" (", paste(reasons[dropped > 0L], collapse = ", "), ")") else ""
}
