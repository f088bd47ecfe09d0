# The leave-one-out scores of a hazard, by Cox's partial likelihood.

# `predicted` has the left-out link and change of the `rows`. The `error` is minus the log of the
# chance, among those at risk, of the row that had each event. The R-squared sets it beside equal
# chances (O'Quigley, Xu and Stare, 2005).
partial_scores <- function(fit, rows, predicted) {
  response <- subset_response(fit$response, rows)
  counts <- response$weights %or% rep(1, length(rows))
  strata <- response$strata %or% numeric(length(rows))
  profile <- colMeans(parameter_draws(fit)$.profile)
  events <- which(is.finite(response$upper))
  losses <- vapply(events, function(i) {
    time <- response$y[[i]]
    at_risk <- strata == strata[[i]] & response$entry < time & response$y >= time
    wave <- profile[[findInterval(time, response$cuts, left.open = TRUE, all.inside = TRUE)]]
    link <- predicted[, 1L] + wave * predicted[, 2L]
    log(c(sum((counts * exp(link - link[[i]]))[at_risk]), sum(counts[at_risk])))
  }, numeric(2L))
  losses <- drop(losses %*% proportions(counts[events]))
  c(error = losses[[1L]], r_squared = -expm1(2 * (losses[[1L]] - losses[[2L]])))
}
