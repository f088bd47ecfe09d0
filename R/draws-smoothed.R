# Variation that is finer than the spacing of the rows. A rough process can take it for signal, as
# where rows have near copies. Predictions of new rows use it: they are sharp. But new rows will
# show it as noise, so everything that describes the fitted rows, the noise or f is smoothed.

has_fine_variation <- function(fit) {
  runs <- shard_runs(unlist(fit$chains, recursive = FALSE))
  any(vapply(runs, function(run) !is.null(run$noise$fine), NA))
}

# A fit whose draws read that variation as noise.
smoothed <- function(fit) {
  fit$smoothed <- TRUE
  fit
}

is_smoothed <- function(fit) {
  isTRUE(fit[["smoothed"]])
}

# The fit that answers for `rows`, a list from `encode_newdata()`.
fit_for_rows <- function(fit, rows) {
  if (isTRUE(rows$fitted)) smoothed(fit) else fit
}

smoothed_trace <- function(run) {
  trace <- run$trace
  if (is.null(run$noise$fine)) {
    return(trace)
  }
  ratio <- sqrt(1 + (run$noise$fine[[2L]] / trace$sigma)^2)
  heights <- startsWith(names(trace), ".heights[")
  trace[heights] <- lapply(trace[heights], `+`, log(ratio))
  trace$sigma <- trace$sigma * ratio
  trace
}
