#' Choose the length of a chain from the size of the data
#'
#' @param n,p Integers: the numbers of rows and predictors.
#' @param family A string: the family's name.
#' @param iter,warmup Integers, or `NULL` to have them chosen.
#' @return `list(iter, warmup)`.
#' @noRd
run_length <- function(n, p, family, iter = NULL, warmup = NULL) {
  usual <- usual_moves(n, p, family)
  if (is.null(warmup)) {
    warmup <- if (is.null(iter)) usual[["warmup"]] else iter * usual[["warmup"]] / sum(usual)
  }
  if (is.null(iter)) {
    iter <- min(warmup + usual[["sampling"]], .Machine$integer.max)
  }
  list(iter = as.integer(iter), warmup = as.integer(warmup))
}

# Moves get fewer as rows make them dearer, and faster once the data outgrow the processor's cache.
# But tall data warms up mostly on subsamples, so there warm-up can grow again. More predictors make
# more to search, and the latent variables of classes and counts make each move dearer.
usual_moves <- function(n, p, family) {
  beyond <- function(rows, power) max(n / rows, 1)^power
  moves <- c(
    warmup = min(32000 * beyond(250, -1 / 3) * beyond(4000, 1 / 3) * beyond(8000, 0.45), 40000),
    sampling = max(48000 * beyond(250, -1 / 3) * beyond(1e5, -1 / 3), 1000)
  )
  effort <- (min(max(p, 5), 2000) / 10)^0.15 * if (has_noise_scale(family)) 1 else 0.5
  signif(effort * moves, 2L)
}

# A family's first predictor is of one kind whatever the classes are.
has_noise_scale <- function(family) {
  get_family(family)$predictors(levels = 1:2)[[1L]]$kind == "noise"
}
