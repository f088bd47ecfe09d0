# Notices gross outliers, which a mean has to follow. ?mlabs_families states the rule.

# The rows that are read; the robust z-scores from which an error may be gross; and the least number
# and share of gross ones, and the most that can be called outliers. Outliers on one side bend the
# fit, and so enlarge other errors too. They then stand apart only at the higher score.
outlier_limits <- list(rows = 1000L, gross = c(6, 12), count = 3L, share = 0.015, most = 0.25)

outlier_notice <- function(fit) {
  if (fit$family != "continuous" || all(parameter_draws(fit)$.learned == 0)) {
    return(NULL)
  }
  rows <- setdiff(monitored_rows(fit, outlier_limits$rows), fit$wild)
  y <- fit$response$y[rows]
  means <- summarise_rows(fit, encode_fitted(fit, rows), cores = 1L)
  errors <- (y - means) * sqrt(fit$response$weights[rows] %or% 1)
  sizes <- abs(errors - stats::median(errors)) / stats::mad(errors)
  beyond <- function(limits) colSums(outer(sizes, limits, ">"))
  gross <- beyond(outlier_limits$gross)
  # A long tail, or noise that widens, thins out by degrees. Outliers stand apart.
  least <- max(outlier_limits$count, outlier_limits$share * length(y))
  stand_apart <- gross > 2 * (beyond(outlier_limits$gross / 2) - gross)
  gross <- gross[which(gross >= least & stand_apart & gross <= outlier_limits$most * length(y))][1L]
  has_heap <- max(tabulate(match(y, y))) >= length(y) / 2
  if (!is.na(gross) && !has_heap) {
    paste0(
      "About ", percent(gross / length(y)), " of the responses lie far from the fit and from all ",
      "other errors. The fit is of their mean, so it follows them. If they are outliers, use ",
      "`family = \"student\"`."
    )
  }
}
