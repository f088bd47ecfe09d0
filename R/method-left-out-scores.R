# The leave-one-out error and R-squared that lead a summary. They need no other package.

left_out_limits <- list(rows = 2000L, draws = 400L, values = 1e6)

# The `error`, `r_squared` and number of `rows`, as ?summary.mlabs defines them.
left_out_scores <- function(fit) {
  family <- get_family(fit$family)
  rows <- monitored_rows(fit, left_out_limits$rows)
  affordable <- max(left_out_limits$values %/% (length(rows) * count_predictors(fit)^2), 50L)
  ndraws <- min(left_out_limits$draws, affordable, sum(chain_draws(fit)))
  blocks <- with_key(fit$key, map_left_out(fit, function(block) {
    left_out_means(fit, block)
  }, rows, ndraws))
  join <- function(name) do.call(rbind, lapply(blocks, `[[`, name))
  observed <- join("observed")
  predicted <- join("predicted")
  if (has_hazard(fit)) {
    return(c(partial_scores(fit, rows, predicted), rows = length(rows)))
  }
  share <- proportions(fit$response$weights[rows] %or% rep(1, length(rows)))
  # A scale that keeps squares finite in any units.
  unit <- max(abs(observed), .Machine$double.xmin)
  mean_square <- function(errors) sum(share * (errors / unit)^2)
  squared_error <- mean_square(observed - predicted)
  variance <- mean_square(observed - along_rows(colSums(share * observed), observed))
  error <- if (family$classes == "none") {
    unit * sqrt(squared_error)
  } else {
    1 - score_classes(predicted, observed, share)$accuracy
  }
  c(error = error, r_squared = 1 - squared_error / variance, rows = length(rows))
}

# What was `observed` in a block of `map_left_out()` and what the other rows `predicted`, as rows by
# outputs. The importance weights are truncated as in Ionides (2008).
left_out_means <- function(fit, block) {
  family <- get_family(fit$family)
  response <- subset_response(fit$response, block$rows)
  at <- block$draw()
  weights <- apply(block$log_lik, 2L, function(log_lik) {
    ratios <- exp(min(log_lik) - log_lik)
    ratios[is.na(ratios)] <- 1
    proportions(pmin(ratios, mean(ratios) * sqrt(length(ratios))))
  })
  is_censorable <- !is.null(response$upper)
  values <- if (is_censorable) at$link else on_scale(fit, at, "response")
  observed <- if (is_censorable && !has_hazard(fit)) {
    family$as_simulated(response, take_rows(at$link, 1L), lapply(at$parameters, take_rows, 1L))
  } else {
    family$observed(response)
  }
  if (family$log_axes) observed <- log(observed)
  by_row <- function(values) matrix(values, length(block$rows))
  list(observed = by_row(observed), predicted = by_row(colSums(values * as.vector(weights))))
}

describe_left_out <- function(fit, scores) {
  family <- get_family(fit$family)
  measure <- if (family$classes == "none") "root mean squared error" else "error rate"
  if (has_hazard(fit)) measure <- "partial log loss for each event"
  paste0(
    "Leave-one-out ", measure, if (family$log_axes) " of the log", ": ",
    format(scores[["error"]], digits = 3L), "; R-squared: ",
    formatC(scores[["r_squared"]], 3L, format = "f"),
    if (scores[["rows"]] < nrow(fit$frame)) paste0(" (", format_count(scores[["rows"]]), " rows)")
  )
}
