# Measures of predictive accuracy. A suite's `score(splits, results)` gives a named list of them.

#' The probabilities of the predictive quantiles that a method gives.
probs <- (1:50 - 0.5) / 50

rmse <- function(predicted, target) sqrt(mean((predicted - target)^2))

#' The area under the ROC curve, with ties counted as half. `event` is logical.
auc <- function(probability, event) {
  events <- sum(event)
  (sum(rank(probability)[event]) - events * (events + 1) / 2) / (events * sum(!event))
}

#' `chances` has a column for each class, or is the second's alone. Forests predict exactly 0, so
#' every method's chances are cut at 1e-4.
log_loss <- function(chances, y) {
  if (NCOL(chances) == 1) {
    chances <- cbind(1 - chances, chances)
  }
  -mean(log(pmax(chances[cbind(seq_along(y), as.integer(y))], 1e-4)))
}

#' The CRPS, as twice the mean pinball loss at `probs`, and the coverage of the central 90%.
of_quantiles <- function(quantiles, y) {
  errors <- y - quantiles
  at <- function(p) quantiles[, which.min(abs(probs - p))]
  c(
    crps = 2 * mean(errors * (rep(probs, each = length(y)) - (errors < 0))),
    cover_90 = mean(at(0.05) <= y & y <= at(0.95))
  )
}

#' The share of intervals (columns `lwr`, `upr`) that hold the leading values of `target`.
coverage <- function(interval, target) {
  target <- target[seq_len(nrow(interval))]
  mean(interval[, "lwr"] <= target & target <= interval[, "upr"])
}

#' What RMSE is measured against: the noise-free function where it is known.
target <- function(split) if (is.null(split$truth)) split$test$y else split$truth

#' A suite's score from `measures(split, result)`, as their means over the splits.
over_splits <- function(measures) {
  function(splits, results) as.list(colMeans(do.call(rbind, Map(measures, splits, results))))
}

of_split <- function(split, result) {
  y <- split$test$y
  c(
    log_loss = if (is.factor(y)) log_loss(result$fit, y),
    auc = if (nlevels(y) == 2) auc(result$fit, as.integer(y) == 2),
    if (is.matrix(result$quantiles)) of_quantiles(result$quantiles, y),
    cover_f = if (!is.null(result$credible)) coverage(result$credible, split$truth),
    cover_y = if (!is.null(result$prediction)) coverage(result$prediction, y),
    warned = result$warned, ess = result$ess, rows = nrow(split$train)
  )
}

#' The score for numbers and classes. RMSE pools the splits' squared errors.
usual <- function(splits, results) {
  fits <- unlist(lapply(results, `[[`, "fit"))
  c(
    if (!is.factor(splits[[1]]$test$y)) list(rmse = rmse(fits, unlist(lapply(splits, target)))),
    over_splits(of_split)(splits, results),
    setting = results[[1]]$setting
  )
}
