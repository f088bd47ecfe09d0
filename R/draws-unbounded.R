# Under a log link, a few extreme draws decide the posterior mean of a value that the data do not
# bound. It can lie far above its own interval, so the median stands in for it, with a warning.

# A mean is extreme if no more than the first share of its draws exceed it, or the second if it also
# exceeds every fitted response. A value over `far` times the greatest of those is doubtful too.
unbounded_limits <- list(shares = c(0.025, 0.1), far = 1000)

has_log_link <- function(fit, scale) {
  scale == "response" && get_family(fit$family)$spelling$link == "log"
}

#' Replace the means that a few draws decide by medians, and warn of what the data do not bound
#'
#' @param fit A checked fit with a log link.
#' @param means,exceeding Numeric vectors: the means, and the share of its draws that exceeds each.
#' @param medians A function of some positions that gives their medians.
#' @param offset The rows' offsets, or `NULL`.
#' @param is_grid `TRUE` or `FALSE`. A grid's corners are often empty, so its medians go unremarked.
#' @noRd
bound_means <- function(fit, means, exceeding, medians, offset = NULL, is_grid = FALSE) {
  seen <- c(fit$response$y, fit$response$upper)
  if (has_hazard(fit)) seen <- 1 / diff(fit$response$cuts)
  exposure <- exp(pmax((offset %or% 0) - min(fit$response$offset %or% 0), 0))
  greatest <- max(seen[is.finite(seen)]) * exposure
  share <- unbounded_limits$shares[1L + (means > greatest)]
  extreme <- which((exceeding > 0 | means == Inf) & exceeding <= share)
  if (length(extreme) > 0L) {
    means[extreme] <- medians(extreme)
  }
  doubtful <- sort(union(extreme[!is_grid], which(means > unbounded_limits$far * greatest)))
  if (length(doubtful) > 0L) {
    warn_mlabs(
      "unbounded", "The data do not bound the prediction in ",
      if (length(doubtful) == 1L) "row " else "rows ", enumerate(doubtful), ", as happens far ",
      "beyond the fitted range or where no event was seen. Go by its interval.",
      if (length(extreme) > 0L) " Where a few draws would decide the mean, the median is given."
    )
  }
  means
}
