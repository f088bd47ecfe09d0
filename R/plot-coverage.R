# How often prediction intervals hold the fitted rows.

#' @param fit A checked fit.
#' @param rows An integer vector: the positions of the rows.
#' @return A data frame with a row for each `level` and each `group` of rows, the first having the
#'   narrowest intervals: the share `covered`, and its standard `error` if the level is right.
#' @noRd
coverage_table <- function(fit, rows) {
  chances <- response_chances(fit, rows)
  encoded <- c(encode_fitted(fit, rows), list(weights = fitted_weights(fit)[rows]))
  quartiles <- describe_responses(fit, encoded, "quantile", c(0.25, 0.75))
  seen <- which(!is.na(chances))
  ranks <- rank(quartiles[seen, 2L] - quartiles[seen, 1L], ties.method = "first")
  groups <- split(chances[seen], ceiling(min(5L, length(seen)) * ranks / length(seen)))
  do.call(rbind, lapply(c(0.5, 0.9), function(level) {
    data.frame(
      level = rep(level, length(groups)), group = seq_along(groups),
      covered = vapply(groups, function(chances) mean(abs(chances - 0.5) < level / 2), 1),
      error = sqrt(level * (1 - level) / lengths(groups))
    )
  }))
}

plot_coverage <- function(fit, shown) {
  table <- coverage_table(fit, shown$rows)
  colours <- group_colours(2L)[match(table$level, unique(table$level))]
  graphics::plot(
    table$group, table$covered, xlim = c(1, 5), ylim = 0:1, pch = 16L, col = colours,
    xlab = "Narrowest to widest intervals", ylab = "Coverage at 50% and 90%"
  )
  if (nrow(table) > 0L) {
    graphics::segments(
      table$group, pmax(table$covered - 2 * table$error, 0),
      y1 = pmin(table$covered + 2 * table$error, 1), col = colours
    )
  }
  graphics::abline(h = unique(table$level), lty = 2L)
}
