# Deals the rows into shards.

min_shard_rows <- 10L

# Gives the number of rows in the largest shard.
check_shards <- function(shards, rows) {
  if (shards > 1L && rows < shards * min_shard_rows) {
    abort_mlabs(
      "argument", "`shards` is ", format_count(shards), ", but ", format_count(rows), " rows are ",
      "too few: each shard needs at least ", min_shard_rows, "."
    )
  }
  as.integer(ceiling(rows / shards))
}

#' The shard of each row, or `NULL` if there is only one
#'
#' Rows are dealt at random. A response with few values is dealt one value after another, so that
#' every shard gets its share of a rare class. In any other, exact zeros and ones are dealt so.
#'
#' @param shards A count.
#' @param y A numeric vector: the encoded response.
#' @param key The fit's key.
#' @param copies For each row, the first of its copies or of its group. These stay together, if that
#'   leaves enough to deal.
#' @noRd
deal_shards <- function(shards, y, key, copies = NULL) {
  if (shards == 1L) {
    return(NULL)
  }
  originals <- unique(copies)
  if (length(originals) >= shards * min_shard_rows) {
    return(deal_shards(shards, y[originals], key)[match(copies, originals)])
  }
  rows <- length(y)
  strata <- if (length(unique(y)) <= 100L) y else (y == 0) - (y == 1)
  shard <- integer(rows)
  shard[with_key(key, order(strata, sample.int(rows)))] <- rep_len(seq_len(shards), rows)
  shard
}

# The response, with 0 for a value that is censored on the right.
seen_values <- function(response) {
  replace(pmax(response$y, -.Machine$double.xmax), response$upper == Inf, 0)
}

# Shards are averaged, so one that has not seen something pulls it towards its prior.
check_shards_see_all <- function(fit, x) {
  shard <- fit[["shard"]]
  if (is.null(shard)) {
    return()
  }
  is_missed <- function(rows) length(rows) > 0L && length(unique(shard[rows])) < max(shard)
  any_missed <- function(kinds) any(vapply(kinds, is_missed, NA))
  lacked <- c(hurdle = "positive value", lognormal = "event", hazard = "event")[fit$family]
  if (!is.na(lacked) && is_missed(which(seen_values(fit$response) > 0))) {
    abort_mlabs("argument", "Some of the `shards` have no ", lacked, " to fit. Use fewer shards.")
  }
  factors <- which(level_counts(fit$design$columns)[seq_len(count_flexible(fit$design))] > 0L)
  has_rare_level <- function(j) any_missed(split(seq_along(shard), x[, j]))
  names <- c(
    if (any_missed(rows_by_outcome(fit))) names(fit$frame)[[1L]],
    fit$design$columns$name[Filter(has_rare_level, factors)]
  )
  if (length(names) > 0L) {
    warn_mlabs(
      "shards", "Some of the `shards` have no row with a rare value of ",
      enumerate(quote_name(names)), ". Predictions for it will be wrong, and their intervals too ",
      "narrow. Use fewer shards, or merge rare levels."
    )
  }
}

# The rows that show each class, or a count above zero.
rows_by_outcome <- function(fit) {
  family <- get_family(fit$family)
  observed <- as.matrix(family$observed(fit$response))
  if (family$classes == "two") {
    observed <- cbind(observed, 1 - observed)
  }
  if (has_hazard(fit)) {
    return(split(seq_len(nrow(observed)), fit$response$strata %or% 0))
  }
  if (!has_noise_scale(fit$family)) lapply(matrix_columns(observed > 0), which)
}
