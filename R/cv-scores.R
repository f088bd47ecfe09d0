# How well a fit predicts rows that it has not seen.

#' @param fit A checked fit.
#' @param rows A list as from `encode_newdata()`.
#' @param response The rows' encoded response.
#' @param cores A count of threads.
#' @return A named list of numbers.
#' @noRd
score_rows <- function(fit, rows, response, cores) {
  family <- get_family(fit$family)
  model <- core_model(fit)
  parameters <- parameter_draws(fit)
  blocks <- lapply(row_blocks(fit, nrow(rows$x)), function(block) {
    link <- link_draws(fit, subset_encoded(rows, block), cores, model)
    log_lik <- family$log_lik(subset_response(response, block), link, parameters)
    cbind(apply(log_lik, 2L, log_mean_exp), colMeans(family$mean(link, parameters)))
  })
  blocks <- do.call(rbind, blocks)
  scores <- list(log_loss = -mean(blocks[, 1L]))
  is_censorable <- !is.null(response$upper)
  if (is_censorable) {
    return(scores)
  }
  predicted <- blocks[, -1L, drop = FALSE]
  observed <- as.matrix(family$observed(response))
  weights <- if (is.null(response$weights)) rep(1, nrow(predicted)) else response$weights
  scores$rmse <- sqrt(stats::weighted.mean(rowSums((observed - predicted)^2), weights))
  c(scores, if (!is.null(fit$levels)) score_classes(predicted, observed, weights))
}

log_mean_exp <- function(x) {
  top <- max(x)
  if (is.finite(top)) top + log(mean(exp(x - top))) else top
}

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
