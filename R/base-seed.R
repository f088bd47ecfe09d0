# Randomness. A fit has one key, from which every chain's stream and the shards follow.

#' The key of a fit: eight non-negative integers
#'
#' @param seed A whole number, or `NULL` to draw the key from R's generator.
#' @noRd
new_key <- function(seed) {
  if (is.null(seed)) {
    return(sample.int(.Machine$integer.max, 8L, replace = TRUE))
  }
  c(abs(seed), seed < 0L, integer(6L))
}

check_seed <- function(seed) {
  if (!is.null(seed)) check_count(seed, "seed", min = -.Machine$integer.max)
}

#' Evaluate code with R's generator seeded from a key, and put the generator back afterwards
#'
#' @param key An integer vector, as from `new_key()`.
#' @param code Any expression.
#' @noRd
with_key <- function(key, code) {
  state <- get0(".Random.seed", globalenv(), inherits = FALSE)
  kinds <- RNGkind()
  on.exit(if (is.null(state)) {
    suppressWarnings(do.call(RNGkind, as.list(kinds)))
    rm(".Random.seed", envir = globalenv())
  } else {
    assign(".Random.seed", state, envir = globalenv()) # nolint: object_name_linter.
  })
  set.seed(sum(key * as.double(seq_along(key))) %% .Machine$integer.max,
    kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection"
  )
  code
}
