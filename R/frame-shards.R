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
