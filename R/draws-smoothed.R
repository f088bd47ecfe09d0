# Variation that is finer than the spacing of the rows. A rough process can take it for signal, as
# where rows have near copies. Predictions of new rows use it: they are sharp. But new rows will
# show it as noise, so everything that describes the fitted rows, the noise or f is smoothed. The
# errors of `ar1()` are read in the same two ways, in a family that has noise.

has_fine_variation <- function(fit) {
  runs <- shard_runs(unlist(fit$chains, recursive = FALSE))
  any(vapply(runs, function(run) !is.null(run$noise$fine), NA))
}

# A fit whose draws read that variation as noise.
smoothed <- function(fit) {
  fit$smoothed <- TRUE
  if (series_is_noise(fit)) without_series(fit) else fit
}

is_smoothed <- function(fit) {
  isTRUE(fit[["smoothed"]])
}

# The fit that answers for `rows`, a list from `encode_newdata()`.
fit_for_rows <- function(fit, rows) {
  if (isTRUE(rows$fitted)) smoothed(fit) else fit
}

# `precision` is the mean weight of the rows, or 0 if no series counts as noise.
smoothed_trace <- function(run, precision) {
  trace <- run$trace
  added <- run$noise$fine[2L] %or% (sqrt(precision) * trace[[".series[1]"]])
  if (length(added) == 0L || is.null(trace$sigma)) {
    return(trace)
  }
  ratio <- sqrt(1 + (added / trace$sigma)^2)
  heights <- startsWith(names(trace), ".heights[")
  trace[heights] <- lapply(trace[heights], `+`, log(ratio))
  trace$sigma <- trace$sigma * ratio
  trace
}
