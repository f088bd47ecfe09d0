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
#' Rows are dealt at random within runs of neighbouring responses, so that every shard gets its
#' share of a rare class or of the largest values.
#'
#' @param shards A count.
#' @param y A numeric vector: the encoded response.
#' @param key The fit's key.
#' @noRd
deal_shards <- function(shards, y, key) {
  if (shards == 1L) {
    return(NULL)
  }
  rows <- length(y)
  with_key(key, {
    by_response <- order(y, stats::runif(rows))
    hand <- (seq_len(rows) - 1L) %/% shards
    shard <- integer(rows)
    shard[by_response[order(hand, stats::runif(rows))]] <- rep_len(seq_len(shards), rows)
    shard
  })
}
