# Equal-tailed intervals of draws.

interval_ends <- function(values, level) {
  stats::quantile(values, 0.5 + c(-0.5, 0.5) * level, names = FALSE)
}

# A row that cannot be predicted has no interval.
central_intervals <- function(draws, level) {
  ends <- vapply(seq_len(ncol(draws)), function(j) {
    if (anyNA(draws[, j])) c(NA, NA) else interval_ends(draws[, j], level)
  }, numeric(2L))
  structure(t(ends), dimnames = list(colnames(draws), end_labels(level)))
}

end_labels <- function(level) {
  paste0(signif(50 + c(-50, 50) * level, 10L), "%")
}
