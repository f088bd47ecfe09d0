# The fitted rows as the chains see them. A saved process is rebuilt from them, so what this file
# makes of a fit is part of its format.

#' The training predictors as the core reads them
#'
#' @param fit A checked fit.
#' @noRd
training_matrix <- function(fit) {
  columns <- split_variables(frame_predictors(fit$frame, fit$design))
  encode_columns(columns, fit$design$columns, nrow(fit$frame))
}

# The `rows` of a shard in the sampler's order, their `x` and `response`, and the `power` and
# `constant` that turn their log likelihood into that of the fitted rows.
shard_data <- function(fit, x, shard) {
  rows <- fit$order
  rows <- rows[(fit$shard[rows] %or% 1L) == shard & !rows %in% fit$wild]
  response <- without_slack(subset_response(fit$response, rows))
  data <- if (is.null(fit[["copies"]])) {
    c(one_class_a_row(rows, response), power = 1)
  } else {
    merge_copies(rows, response, fit$copies[rows])
  }
  c(data, list(x = x[data$rows, , drop = FALSE]))
}

#' One row for all its copies, weighted by their number over the mean number
#'
#' So copies keep their say in the fit, but add nothing to its certainty.
#'
#' @param rows,response The positions of some rows, and their encoded response.
#' @param copies The value of `find_copies()` at those rows.
#' @return As `one_class_a_row()`, and the `power` that takes their log likelihood back to all rows.
#' @noRd
merge_copies <- function(rows, response, copies) {
  kept <- which(!duplicated(copies))
  weights <- if (is.null(response$weights)) rep(1, length(copies)) else response$weights
  power <- sum(row_counts(response)) / length(kept)
  merged <- subset_response(response, kept)
  pooled <- function(values) as.vector(rowsum(values, copies, reorder = FALSE)) / power
  merged$weights <- pooled(weights)
  # Successes are counted in the same units as their trials.
  if (get_family(response$family)$weights == "trials") {
    merged$y <- pooled(response$y)
  }
  constant <- if (weights_are_precisions(response$family)) {
    (sum(log(weights)) - power * sum(log(merged$weights))) / 2
  } else {
    0
  }
  list(rows = rows[kept], response = merged, constant = constant, power = power)
}

# A whole weight on a time stands for repeated rows, and would do the same to the noise.
row_counts <- function(response) {
  weights <- response$weights
  repeats <- !is.null(weights) && has_noise_scale(response$family) &&
    !weights_are_precisions(response$family) && are_counts(weights)
  if (repeats) weights else rep(1, length(response$y))
}
