# Assigns the rows of a cross-validation to folds.

deal_folds <- function(study, folds, repeats, key) {
  y <- study$response$y
  strata <- if (is.null(study$levels)) numeric(length(y)) else y
  dealt <- matrix(0L, length(y), repeats, dimnames = list(row.names(study$frame), NULL))
  with_key(key, for (repetition in seq_len(repeats)) {
    dealt[order(strata, stats::runif(length(y))), repetition] <- rep_len(sample(folds), length(y))
  })
  dealt
}

given_folds <- function(folds, repeats, frame, data, rows) {
  if (repeats > 1L) {
    abort_mlabs("argument", "`repeats` needs random folds. Give `folds` as one number.")
  }
  all_names <- if (is.data.frame(data)) row.names(data) else seq_len(rows)
  kept <- if (is.atomic(folds)) factor(folds[match(row.names(frame), all_names)])
  if (length(folds) != rows || nlevels(kept) < 2L || anyNA(kept)) {
    abort_mlabs(
      "argument", "`folds` must be one number, or put each of the ", format_count(rows),
      " rows of `data` in one of at least two folds."
    )
  }
  matrix(as.integer(kept), dimnames = list(row.names(frame), NULL))
}

check_fold_classes <- function(study) {
  if (study$response$classes == 0L || !is.null(study$response$shares)) {
    return(invisible())
  }
  spread <- tapply(study$folds[, 1L], study$response$y, function(folds) length(unique(folds)))
  if (any(spread < 2L)) {
    abort_response(
      names(study$frame)[[1L]], "has a class that lies in one fold only, so it cannot be both ",
      "fitted and tested: ", enumerate(quote_value(study$levels[spread < 2L])), ". Merge it ",
      "with another, or leave it out."
    )
  }
}
