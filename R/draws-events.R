# The events that a fit of times expects of its own rows, beside those that they had.

#' Events by period
#'
#' @param fit A checked fit whose times are censored only on the right.
#' @param rows An integer vector: positions in the model frame.
#' @param periods A count. Periods have about equally many events.
#' @return The `breaks` between the periods, and matrices of rows by periods that allow for the
#'   weights: the events `observed` and `expected`, and the time at risk, `exposure`.
#' @noRd
events_by_period <- function(fit, rows, periods) {
  response <- subset_response(fit$response, rows)
  events <- is.finite(response$upper)
  inner <- stats::quantile(response$y[events], seq_len(periods - 1L) / periods, type = 1L)
  entry <- response$entry %or% numeric(length(rows))
  breaks <- unique(c(min(entry), unname(inner[!is.na(inner)]), max(response$y)))
  exit <- without_slack(response)$y
  ends <- vapply(breaks, function(time) pmin(pmax(time, entry), exit), exit)
  at <- draws_at(fit, encode_fitted(fit, rows), min(20L, sum(chain_draws(fit))))
  totals <- vapply(matrix_columns(ends), function(times) {
    colMeans(cumulative_hazards(fit$family, times, at$link, at$parameters))
  }, exit)
  weights <- response$weights %or% 1
  gains <- function(values) weights * (values[, -1L, drop = FALSE] - values[, -ncol(values)])
  list(
    breaks = breaks, observed = gains(events & outer(exit, breaks, "<=")),
    expected = gains(totals), exposure = gains(ends)
  )
}

# The `observed` and `expected` events in each row of the data that was kept, before any joining.
events_by_row <- function(fit) {
  response <- without_slack(fit$response)
  rows <- fit[["joined"]]$rows %or% seq_along(response$y)
  spans <- surv_spans(fit[["joined"]]$y %or% fit$frame[[1L]], "")
  exit <- ifelse(spans$status > 0, response$y[rows], pmin(spans$exit, response$y[rows]))
  expected <- map_row_blocks(fit, subset_encoded(encode_newdata(fit), rows), function(at, block) {
    total <- function(times) cumulative_hazards("hazard", times[block], at$link, at$parameters)
    colMeans(total(exit) - total(pmin(spans$entry, exit)))
  })
  list(observed = as.double(spans$status == 1), expected = c(expected))
}

# As those of a Poisson count. The plain ones are martingale residuals.
event_residuals <- function(events, type) {
  error <- events$observed - events$expected
  residuals <- switch(type,
    response = error,
    pearson = error / sqrt(events$expected),
    working = error / events$expected,
    deviance = sign(error) * sqrt(stats::poisson()$dev.resids(events$observed, events$expected, 1))
  )
  replace(residuals, which(error == 0), 0)
}

# Quantile residuals, with that of a censored row drawn within its bounds. They rise with the link.
completed_residuals <- function(fit, rows) {
  response <- subset_response(fit$response, rows)
  if (is.null(response$upper)) {
    return(quantile_residuals(fit, rows))
  }
  at <- draws_at(fit, encode_fitted(fit, rows), min(50L, sum(chain_draws(fit))))
  total <- function(times) {
    known <- ifelse(is.finite(times), times, seen_bounds(response))
    cumulative_hazards(fit$family, known, at$link, at$parameters)
  }
  before <- if (has_hazard(fit)) total(response$entry) else 0
  below <- function(times) {
    ifelse(is.finite(times), colMeans(-expm1(before - total(times))), times > 0)
  }
  ends <- lapply(without_slack(response)[c("y", "upper")], below)
  chances <- ends$y + (ends$upper - ends$y) * with_key(fit$key, stats::runif(length(rows)))
  stats::qnorm(pmin(pmax(chances, 1e-15), 1 - 1e-15), lower.tail = !has_hazard(fit))
}
