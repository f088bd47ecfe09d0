# Notices an exposure that was given as the offset, where the link needs its logarithm.

#' Warn if the log of the offset explains the response far better than the offset does
#'
#' @param response An encoded response.
#' @param design The fit's design.
#' @param argument The expression given as `offset`, or `NULL`.
#' @noRd
check_offset_scale <- function(response, design, argument) {
  offset <- response$offset
  calls <- c(lapply(design$offsets, `[[`, "calls"), argument)
  names <- unlist(lapply(unlist(calls), all.names))
  is_logged <- any(grepl("log|^ln|ln$", names, ignore.case = TRUE, useBytes = TRUE))
  has_log_link <- get_family(response$family)$spelling$link == "log" && is.null(response$entry)
  if (any(!has_log_link, is.null(offset), is_logged, offset < 0)) {
    return(invisible())
  }
  # True log exposures never span 50, and 10 nats of log likelihood would be decisive evidence.
  if (diff(range(offset)) > 50 || isTRUE(gain_of_log(response) > 10)) {
    warn_mlabs(
      "offset", "The `offset`, which runs from ", signif(min(offset), 3L), " to ",
      signif(max(offset), 3L), ", looks like an exposure and not its logarithm. It is added to ",
      "the log of the mean, so write offset(log(exposure))."
    )
  }
}

# In quasi-Poisson log likelihood, of one overall rate, when the offset is replaced by its log.
gain_of_log <- function(response) {
  # A hurdle's offset acts only on the positive values, less the 1 that every count has.
  is_hurdle <- response$family == "hurdle"
  rows <- response$offset > 0 & (!is_hurdle | response$y > 0)
  y <- response$y[rows] - if (is_hurdle) response$form else 0
  offset <- response$offset[rows]
  means <- function(exposure) exposure * sum(y) / sum(exposure)
  logged <- means(offset)
  given <- means(exp(offset - max(offset, 0)))
  sum(y * log(logged / given)) / mean((y - logged)^2 / logged)
}
