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
