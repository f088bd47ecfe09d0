# A progress bar that appears only when the work turns out to be long.

#' @param verbose `TRUE` or `FALSE`: whether to show anything.
#' @param delay The seconds to wait before showing the bar.
#' @return Functions `update(fraction)` and `close()`.
#' @noRd
new_progress <- function(verbose, delay = 1) {
  started <- proc.time()[["elapsed"]]
  bar <- NULL
  shown <- 0
  draw <- function(fraction) {
    if (is.null(bar) && proc.time()[["elapsed"]] - started >= delay) {
      bar <<- utils::txtProgressBar(style = 3L, width = 50L, file = stderr())
    }
    shown <<- max(shown, min(fraction, 1))
    if (!is.null(bar)) utils::setTxtProgressBar(bar, shown)
  }
  list(
    update = function(fraction) if (verbose) draw(fraction),
    close = function() if (!is.null(bar)) close(bar)
  )
}
