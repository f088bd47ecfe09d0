# Checks of what a fit of times assumes: a log-normal shape, and that a linear term's hazard ratio
# stays the same. ?mlabs_survival states the rules.

# The periods that follow-up is cut into, and the least ratio of events to those expected that
# matters.
period_limits <- list(periods = 6L, ratio = 1.2)

misfit_notice <- function(fit) {
  response <- fit$response
  if (fit$family != "lognormal" || !all(response$upper == response$y | response$upper == Inf)) {
    return(NULL)
  }
  rows <- monitored_rows(fit, notice_limits$rows)
  events <- events_by_period(fit, rows, period_limits$periods)
  observed <- colSums(events$observed)
  expected <- colSums(events$expected)
  squares <- (observed - expected)^2 / colSums(events$expected * response$weights[rows] %or% 1)
  worst <- which.max(squares)
  chance <- stats::pchisq(sum(squares), max(length(squares) - 2L, 1L), lower.tail = FALSE)
  if (isTRUE(chance < 1e-3 && max(abs(log(observed / expected))) > log(period_limits$ratio))) {
    times <- vapply(events$breaks[worst + 0:1], format, "", digits = 3L)
    paste0(
      "The times do not follow a log-normal shape: from ", times[[1L]], " to ", times[[2L]],
      " there are ", format(observed[[worst]] / expected[[worst]], digits = 2L), " times the ",
      "events that the fit expects. So its curves are off. Use `family = \"hazard\"`."
    )
  }
}

proportionality_notice <- function(fit) {
  columns <- if (has_hazard(fit)) fit$prior$stated$linear
  columns <- columns[!are_also_flexible(columns, fit$design)]
  if (length(columns) == 0L) {
    return(NULL)
  }
  rows <- monitored_rows(fit, notice_limits$rows)
  events <- events_by_period(fit, rows, period_limits$periods)
  values <- column_values(columns, training_matrix(fit))[rows, , drop = FALSE]
  weights <- fit$response$weights[rows] %or% 1
  changing <- abs(apply(values, 2L, trend_of_ratio, events, weights)) > notice_limits$z
  if (any(changing, na.rm = TRUE)) {
    paste0(
      "The hazard ratio of ", enumerate(quote_name(column_names(columns[which(changing)]))),
      " plainly changes with time, so its coefficient is an average, and curves that hold it ",
      "constant are off. Write the variable alone as well, as in linear(arm) + arm."
    )
  }
}

# The score test, as a z-score, of a trend over the periods in the log hazard ratio of `x`.
trend_of_ratio <- function(x, events, weights) {
  x <- outer(x, colSums(x * events$expected) / colSums(events$expected), "-")
  information <- colSums(x^2 * events$expected * weights)
  trend <- seq_along(information) - stats::weighted.mean(seq_along(information), information)
  sum(trend * colSums(x * events$observed)) / sqrt(sum(trend^2 * information))
}
