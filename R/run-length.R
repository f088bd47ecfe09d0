#' Choose the length of a chain from the size of the data
#'
#' @param n,p Integers: the numbers of rows and predictors.
#' @param family A string: the family's name.
#' @param chains An integer.
#' @param iter,warmup Integers, or `NULL` to have them chosen.
#' @return `list(iter, warmup)`.
#' @noRd
run_length <- function(n, p, family, chains, iter, warmup) {
  usual <- 50000
  share <- 0.4
  if (is.null(iter)) {
    iter <- if (is.null(warmup)) usual else min(warmup + (1 - share) * usual, .Machine$integer.max)
  }
  list(iter = as.integer(iter), warmup = as.integer(if (is.null(warmup)) share * iter else warmup))
}
