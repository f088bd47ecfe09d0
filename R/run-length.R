#' Choose the length of a chain from the size of the data
#'
#' @param n,p Integers: the numbers of rows and predictors.
#' @param family A string: the family's name.
#' @param chains An integer.
#' @param iter,warmup Integers, or `NULL` to have them chosen.
#' @return `list(iter, warmup)`.
#' @noRd
run_length <- function(n, p, family, chains, iter, warmup) {
  usual <- usual_moves(n, p, family)
  share <- 0.4
  if (is.null(iter)) {
    iter <- if (is.null(warmup)) usual else min(warmup + (1 - share) * usual, .Machine$integer.max)
  }
  list(iter = as.integer(iter), warmup = as.integer(if (is.null(warmup)) share * iter else warmup))
}

# A move costs more with more rows, and the posterior is then easier to find. More predictors make
# more to search. The latent variables of classes and counts make each move dearer.
usual_moves <- function(n, p, family) {
  moves <- 80000 * min(1, 250 / n)^0.25 * (min(p, 2000) / 10)^0.15
  signif(if (is_continuous_family(family)) moves else max(moves / 2, 10000), 2L)
}
