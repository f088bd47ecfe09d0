# Puts the rows, and the levels of unordered factors, in an order that follows from their content
# and the seed. So neither the order of the data nor the spelling of a level changes a fit.

#' The order in which the sampler sees the rows and the levels
#'
#' @param x,response The training matrix and the encoded response.
#' @param columns A list from `describe_predictors()`.
#' @param key The fit's key.
#' @param known The `columns` of an earlier fit, whose levels stay first; or `NULL`.
#' @return The `rows` in that order, the matrix `x` of those rows, and the `columns` whose levels it
#'   is coded by.
#' @noRd
order_by_content <- function(x, response, columns, key, known = NULL) {
  by_row <- Filter(length, response[row_fields])
  by_row <- c(by_row, if (!is.null(response$shares)) matrix_columns(response$shares))
  is_factor <- level_counts(columns) > 0L
  ranks <- refine_ranks(numeric(nrow(x)), by_row, identity)
  ranks <- refine_ranks(ranks, which(!is_factor), function(j) x[, j])
  for (j in which(is_factor)) {
    levels <- order_levels(x[, j], ranks, columns$levels[[j]])
    levels <- levels[order(match(columns$levels[[j]][levels], known$levels[[j]]))]
    columns$levels[[j]] <- columns$levels[[j]][levels]
    x[, j] <- match(x[, j], levels)
    ranks <- refine_ranks(ranks, j, function(j) x[, j])
  }
  rows <- order(ranks)[with_key(key, sample.int(nrow(x)))]
  list(rows = rows, x = x[rows, , drop = FALSE], columns = columns)
}

# Breaks the ties among `ranks` by `values()` of each of the `keys` in turn. Gaps come last.
refine_ranks <- function(ranks, keys, values) {
  dense_rank <- function(v) match(v, sort(unique(v), method = "radix"), length(v) + 1L)
  for (key in keys) {
    if (anyDuplicated(ranks) == 0L) break
    ranks <- dense_rank(as.double(ranks) * (length(ranks) + 1) + dense_rank(values(key)))
  }
  ranks
}

# By the ranks of their rows. Only levels that those cannot tell apart go by their labels' bytes.
order_levels <- function(codes, ranks, labels) {
  rows <- order(ranks)
  rows <- rows[!is.na(codes[rows])]
  sums <- rowsum(cbind(1, sqrt(ranks[rows] + pi)), codes[rows])
  sums <- sums[match(seq_along(labels), as.numeric(rownames(sums))), , drop = FALSE]
  Encoding(labels) <- "bytes"
  order(sums[, 1L], sums[, 2L], labels, method = "radix")
}

# A fit that was built on the rows in this `order`, with them back in the order of its `frame`.
restore_order <- function(fit, order, frame) {
  place <- order(order)
  fit$frame <- frame
  fit$response <- subset_response(fit$response, place)
  fit["shard"] <- list(fit$shard[place])
  fit$wild <- if (!is.null(fit$wild)) sort(order[fit$wild])
  fit$copies <- if (!is.null(fit[["copies"]])) order[fit$copies][place]
  fit$order <- order
  fit
}
