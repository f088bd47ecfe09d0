# Scores of predicted chances against the observed classes.

# `predicted` and `observed` have a column for each class, or one for the second of two.
score_classes <- function(predicted, observed, weights) {
  auc <- NULL
  if (ncol(predicted) == 1L) {
    auc <- list(auc = area_under_curve(predicted, weights * observed, weights * (1 - observed)))
    predicted <- cbind(1 - predicted, predicted)
    observed <- cbind(1 - observed, observed)
  }
  right <- observed[cbind(seq_len(nrow(observed)), max.col(predicted, "first"))]
  c(list(accuracy = stats::weighted.mean(right, weights)), auc)
}

# The chance that an event scores above a non-event, ties counting half. NaN if either is absent.
area_under_curve <- function(score, events, others) {
  counts <- rowsum(cbind(events, others), rank(score, ties.method = "min"))
  sum(counts[, 1L] * (cumsum(counts[, 2L]) - counts[, 2L] / 2)) / prod(colSums(counts))
}
