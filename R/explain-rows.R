# The rows that importance, effects and Shapley values average over.

#' @param fit A checked fit.
#' @param newdata A data frame or matrix, or `NULL` for the rows that were fitted, which are then
#'   repeated as their weights count them.
#' @param most A count. If there are more rows, the same random sample is taken each time.
#' @param offset As for `encode_newdata()`.
#' @param inputs A character vector: names among those of `trained_inputs()`.
#' @return A list as from `encode_newdata()`, with those `inputs` at the same rows.
#' @noRd
averaged_rows <- function(fit, newdata, most, offset = NULL, inputs = character()) {
  rows <- encode_newdata(fit, newdata, offset)
  usable <- seq_len(nrow(rows$x))
  if (!is.null(newdata)) {
    complete <- !is.na(colSums(training_matrix(fit) * 0))
    usable <- usable[!is.na(rowSums(rows$x[, complete, drop = FALSE] * 0))]
  }
  usable <- setdiff(usable, which(!is.finite(rows$offset)))
  if (length(usable) == 0L) {
    abort_mlabs(
      "data", "`newdata` has no row to average over. A row needs a value for every predictor that ",
      "was complete in training, and a finite offset if the model has one."
    )
  }
  most <- min(most, max(100, 4e6 %/% ncol(rows$x)))
  usable <- sample_rows(fit, usable, most, if (is.null(newdata)) unequal_counts(fit))
  columns <- if (is.null(newdata)) {
    trained_inputs(fit)[inputs]
  } else {
    new_columns(inputs, as_new_columns(newdata, fit$design))
  }
  c(subset_encoded(rows, usable), list(inputs = lapply(columns, take_rows, usable)))
}

# How many observations each fitted row stands for, or `NULL` if they all count equally.
unequal_counts <- function(fit) {
  counts <- fit$response$weights
  if (!weights_are_precisions(fit$family) && any(counts != counts[1L])) counts
}

# At most so many of the `rows`, the same each time. `counts` are as from `unequal_counts()`.
sample_rows <- function(fit, rows, most, counts = NULL) {
  if (!is.null(counts)) {
    rows <- rows[with_key(fit$key, sample.int(length(rows)))]
    return(rows[repeat_by_count(counts[rows], most)])
  }
  if (length(rows) > most) rows[with_key(fit$key, sample.int(length(rows), most))] else rows
}

# Each position as often as it is counted. If that would be more than `most`, or the counts are not
# whole, a systematic sample of `most`, in which each position is within one of its share.
repeat_by_count <- function(counts, most) {
  size <- if (all(is_whole(counts)) && sum(counts) >= 1) min(round(sum(counts)), most) else most
  findInterval((seq_len(size) - 0.5) / size * sum(counts), cumsum(counts)) + 1L
}

check_most_draws <- function(ndraws) {
  if (!is.null(ndraws)) check_count(ndraws, "ndraws")
}

# One of the `usual` scales, or another that the family has. A vector that starts with them is a
# default.
check_explained_scale <- function(type, usual, fit, others = NULL) {
  choices <- c(usual, "spread", "zero", others)
  is_default <- length(type) > 1L && identical(type, choices[seq_along(type)])
  type <- check_choice(if (is_default) choices else type, choices, "type")
  switch(type, spread = check_has_spread(fit), zero = check_models_zeros(fit))
  type
}

# The scale on which a `"spread"` or the chance of a `"zero"` has its variance split.
unbounded_scale <- function(fit, scale, link, parameters) {
  if (scale == "change") {
    return(matrix(link[, , 2L], nrow(link)))
  }
  values <- get_family(fit$family)[[scale]](link, parameters)
  if (scale == "spread") log(values) else stats::qlogis(pmin(pmax(values, 1e-15), 1 - 1e-15))
}

# What the values of f are called on an axis.
describe_scale <- function(fit, type) {
  event <- if (has_class_labels(fit) && count_outputs(fit) == 1L) c("=", fit$levels[[2L]])
  others <- list(spread = "Noise sd of", zero = "Chance of zero")
  before <- others[[type]] %or% get_family(fit$family)$scales[[type]]
  paste(c(before, names(fit$frame)[[1L]], event), collapse = " ")
}
