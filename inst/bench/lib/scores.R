# Measures of predictive accuracy.

rmse <- function(predicted, target) sqrt(mean((predicted - target)^2))

#' The area under the ROC curve, with ties counted as half. `event` is logical.
auc <- function(probability, event) {
  events <- sum(event)
  (sum(rank(probability)[event]) - events * (events + 1) / 2) / (events * sum(!event))
}

#' Forests predict probabilities of exactly 0 and 1, so every method's are cut at 1e-4.
log_loss <- function(probability, event) {
  -mean(log(pmax(ifelse(event, probability, 1 - probability), 1e-4)))
}

#' The share of intervals (columns `lwr`, `upr`) that hold the leading values of `target`.
coverage <- function(interval, target) {
  target <- target[seq_len(nrow(interval))]
  mean(interval[, "lwr"] <= target & target <= interval[, "upr"])
}

standard_error <- function(values) stats::sd(values) / sqrt(length(values))

#' What RMSE is measured against: the noise-free function where it is known.
target <- function(split) if (is.null(split$truth)) split$test$y else split$truth

#' The measures of one replicate, from its splits and a method's result on each. `rmse` pools
#' the folds' squared errors; the others are means over folds.
replicate_scores <- function(splits, results) {
  over_folds <- function(measure) mean(mapply(measure, splits, results))
  event <- function(split) as.integer(split$test$y) == 2
  scores <- list(
    rmse = NA, rmse_folds = NA, auc = NA, log_loss = NA, cover_f = NA, cover_y = NA, warned = NA
  )
  if (is.factor(splits[[1]]$test$y)) {
    scores$auc <- over_folds(function(split, result) auc(result$fit, event(split)))
    scores$log_loss <- over_folds(function(split, result) log_loss(result$fit, event(split)))
  } else {
    scores$rmse <- rmse(unlist(lapply(results, `[[`, "fit")), unlist(lapply(splits, target)))
    if (length(splits) > 1) {
      scores$rmse_folds <- over_folds(function(split, result) rmse(result$fit, target(split)))
    }
  }
  if (!is.null(results[[1]]$credible)) {
    scores$cover_f <- over_folds(function(split, result) coverage(result$credible, split$truth))
    scores$cover_y <- over_folds(function(split, result) coverage(result$prediction, split$test$y))
  }
  if (!is.null(results[[1]]$warned)) {
    scores$warned <- over_folds(function(split, result) result$warned)
  }
  scores
}
