# Notices gross outliers, which a mean has to follow. ?mlabs_families states the rule.

# The rows that are read; the robust z-scores from which an error is large, and gross; and the least
# number and share of gross ones, and the most that can be called outliers.
outlier_limits <- list(rows = 1000L, large = 3, gross = 6, count = 3L, share = 0.015, most = 0.25)

outlier_notice <- function(fit) {
  if (fit$family != "continuous" || all(parameter_draws(fit)$.learned == 0)) {
    return(NULL)
  }
  rows <- setdiff(monitored_rows(fit, outlier_limits$rows), fit$wild)
  y <- fit$response$y[rows]
  means <- summarise_rows(fit, encode_fitted(fit, rows), cores = 1L)
  errors <- (y - means) * sqrt(fit$response$weights[rows] %or% 1)
  sizes <- abs(errors - stats::median(errors)) / stats::mad(errors)
  gross <- sum(sizes > outlier_limits$gross)
  # A long tail, or noise that widens, thins out by degrees. Outliers stand apart.
  least <- c(outlier_limits$count, outlier_limits$share * length(y))
  stand_apart <- gross > 2 * (sum(sizes > outlier_limits$large) - gross)
  are_few <- gross <= outlier_limits$most * length(y)
  has_heap <- max(tabulate(match(y, y))) >= length(y) / 2
  if (isTRUE(all(gross >= least, are_few, stand_apart, !has_heap))) {
    paste0(
      "About ", percent(gross / length(y)), " of the responses lie far from the fit and from all ",
      "other errors. The fit is of their mean, so it follows them. If they are outliers, use ",
      "`family = \"student\"`."
    )
  }
}
