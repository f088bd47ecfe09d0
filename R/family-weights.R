# Weights in the families where they count rows: each raises its row's likelihood to its power.

weights_are_precisions <- function(family) {
  get_family(family)$weights == "precisions"
}

are_counts <- function(weights) {
  all(is_whole(weights) & weights > 0.5)
}

# Takes the rounding error off those that are meant to be whole.
count_weights <- function(weights) {
  if (!is.null(weights)) ifelse(is_whole(weights) & weights > 0.5, round(weights), weights)
}

# Whether the rows are given as columns of counts: successes and failures, or one for each class.
is_count_columns <- function(y) {
  is.matrix(y) && is.numeric(y) && ncol(y) > 1L && !inherits(y, "Surv")
}

# Whether the rows are shares of successes, so that their weights are trials.
is_shares <- function(y, family) {
  get_family(family)$weights == "trials" && is.numeric(y) && !is.matrix(y) && !is_binary(y)
}

#' How many observations the rows of a model frame stand for, which is at least one each
#'
#' @param frame A model frame.
#' @param family The `family` argument.
#' @noRd
count_observations <- function(frame, family) {
  y <- frame[[1L]]
  weights <- frame[["(weights)"]]
  if (nrow(frame) == 0L || (is.null(weights) && !is_count_columns(y)) ||
        weights_are_precisions(resolve_family(family, y, names(frame)[[1L]]))) {
    return(nrow(frame))
  }
  each <- (if (is_count_columns(y)) rowSums(y) else 1) * (if (is.null(weights)) 1 else weights)
  max(nrow(frame), sum(each))
}

#' Warn of weights whose size is unlikely to be a number of observations
#'
#' Whole weights may be the cells of a table, whose counts can be large if its rows are few.
#'
#' @param frame A model frame.
#' @param family A string: the family's name.
#' @noRd
check_weight_scale <- function(frame, family) {
  weights <- frame[["(weights)"]]
  if (is.null(weights) || weights_are_precisions(family) || is_shares(frame[[1L]], family)) {
    return(invisible())
  }
  average <- mean(weights)
  most <- if (!are_counts(weights)) 10 else if (length(weights) >= 100L) 50 else 500
  if (average >= most || average <= 0.1) {
    warn_mlabs(
      "weights", "In the ", family, " family `weights` count observations, so each row is read as ",
      "about ", format(signif(average, 1L), scientific = FALSE), " of them. If they are survey or ",
      "other relative weights, divide them by their mean; otherwise ",
      if (average > 1) "the fit follows noise and its intervals are too narrow." else
        "the prior outweighs the data."
    )
  }
}
