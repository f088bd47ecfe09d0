# Assigns the rows of a cross-validation to folds.

deal_folds <- function(study, folds, repeats, key) {
  y <- study$response$y
  strata <- if (is.null(study$levels)) numeric(length(y)) else y
  if (study$family == "hazard") strata <- surv_spans(study$frame[[1L]], "")$status
  dealt <- matrix(0L, length(y), repeats)
  with_key(key, for (repetition in seq_len(repeats)) {
    dealt[order(strata, stats::runif(length(y))), repetition] <- rep_len(sample(folds), length(y))
  })
  dealt
}

# Values for each row of the data, at those that are fitted; `NULL` if they do not fit.
at_fitted_rows <- function(values, read) {
  if (is.atomic(values) && length(values) == read$variables$rows) values[read$rows$positions]
}

given_folds <- function(folds, read) {
  kept <- factor(at_fitted_rows(folds, read))
  if (nlevels(kept) < 2L || anyNA(kept)) {
    abort_mlabs(
      "argument", "`folds` must be one number, or put each of the ",
      format_count(read$variables$rows), " rows of `data` in one of at least two folds."
    )
  }
  as.integer(kept)
}

#' The argument `groups` or `time` at the fitted rows, or `NULL`
#'
#' @inheritParams evaluate_argument
#' @param read A list from `read_formula_arguments()`.
#' @noRd
fold_variable <- function(name, arguments, read, envs) {
  value <- evaluate_argument(name, arguments, read$data, envs)$value
  if (is.null(value)) {
    return(NULL)
  }
  if (is.character(value) && length(value) == 1L) {
    value <- find_columns(value, read$data, emptyenv())[[1L]]
  }
  if (name == "time") {
    value <- as_base_type(if (is.character(value)) text_as_dates(value)$value else value, name)
  }
  check_fold_values(at_fitted_rows(value, read), name)
}

check_fold_values <- function(value, name) {
  if (is.null(value) || anyNA(value) || (name == "time" && column_kind(value) == "factor")) {
    abort_mlabs(
      "argument", quote_name(name), " must have ",
      if (name == "time") "a number, date or time" else "a label", " for each row of `data`."
    )
  }
  value
}

# The largest groups go first, each to the fold that has the fewest rows.
deal_groups <- function(groups, folds, repeats, key) {
  codes <- match(groups, unique(groups))
  sizes <- tabulate(codes)
  if (length(sizes) < folds) {
    abort_mlabs(
      "argument", "`groups` has ", length(sizes), " groups, too few for ", folds, " folds."
    )
  }
  deal <- function(repetition) {
    dealt <- integer(length(sizes))
    held <- numeric(folds)
    for (group in order(-sizes * stats::runif(length(sizes), 0.5, 1))) {
      dealt[[group]] <- fold <- which.min(held)
      held[[fold]] <- held[[fold]] + sizes[[group]]
    }
    dealt[codes]
  }
  with_key(key, vapply(seq_len(repeats), deal, codes))
}

# Stretches from 0, each with at least one time and about equally many rows.
cut_time <- function(time, folds) {
  times <- sort(unique(as.double(time)))
  if (length(times) <= folds) {
    abort_mlabs(
      "argument", "`time` has ", length(times), " different values, and ", folds, " folds need ",
      folds + 1L, "."
    )
  }
  codes <- match(as.double(time), times)
  ends <- sort(codes)[ceiling(length(codes) * seq_len(folds) / (folds + 1))]
  spare <- cummax(pmin(pmax(ends - seq_len(folds), 0L), length(times) - folds - 1L))
  findInterval(codes, spare + seq_len(folds), left.open = TRUE)
}

#' Each row's fold, with a column for each repetition
#'
#' @param study A list from `new_study()`.
#' @param folds,repeats The arguments of `mlabs_cv()`.
#' @param given Its `groups` and `time`, from `fold_variable()`.
#' @param read A list from `read_formula_arguments()`.
#' @param key The study's key.
#' @noRd
choose_folds <- function(study, folds, repeats, given, read, key) {
  ways <- c(length(folds) != 1L, lengths(given) > 0L)
  if (sum(ways) > 1L) {
    abort_mlabs("argument", "Give only one of `groups`, `time` and each row's fold in `folds`.")
  }
  if (repeats > 1L && (ways[[1L]] || study$is_forecast)) {
    abort_mlabs("argument", "`repeats` needs random folds: `folds` as one number, and no `time`.")
  }
  rows <- nrow(study$frame)
  chosen <- if (ways[[1L]]) {
    given_folds(folds, read)
  } else if (study$is_forecast) {
    cut_time(given$time, check_count(folds, "folds", 1L, rows))
  } else if (!is.null(given$groups)) {
    deal_groups(given$groups, check_count(folds, "folds", 2L, rows), repeats, key)
  } else {
    deal_folds(study, check_count(folds, "folds", 2L, rows), repeats, key)
  }
  matrix(chosen, rows, dimnames = list(row.names(study$frame), NULL))
}

check_fold_classes <- function(study) {
  if (study$response$classes == 0L || !is.null(study$response$shares)) {
    return(invisible())
  }
  is_late <- study$is_forecast & tapply(study$folds[, 1L], study$response$y, min) > 0L
  if (any(is_late)) {
    abort_response(
      names(study$frame)[[1L]], "has a class that the first stretch of `time` lacks, so it ",
      "cannot be forecast: ", enumerate(quote_value(study$levels[is_late])),
      ". Use fewer `folds`, or merge it."
    )
  }
  spread <- tapply(study$folds[, 1L], study$response$y, function(folds) length(unique(folds)))
  if (!study$is_forecast && any(spread < 2L)) {
    abort_response(
      names(study$frame)[[1L]], "has a class that lies in one fold only, so it cannot be both ",
      "fitted and tested: ", enumerate(quote_value(study$levels[spread < 2L])), ". Merge it ",
      "with another, or leave it out."
    )
  }
}
