# Wild rows: a few responses so far from all others that they are more likely slips than noise.
# ?mlabs_families states the rule.

wild_limits <- list(rows = 3L, rows_for_each = 20L, gap = 5)

#' The positions of the wild rows, or `NULL`
#'
#' @param response An encoded response of numbers.
#' @param x The training matrix.
#' @param levels The number of levels of each column, or 0 if it is not categorical.
#' @noRd
find_wild_rows <- function(response, x, levels) {
  y <- response$y - (response$offset %or% 0)
  distance <- abs(y - stats::median(y)) * sqrt(response$weights %or% 1)
  most <- min(wild_limits$rows, length(y) %/% wild_limits$rows_for_each)
  farthest <- order(distance, decreasing = TRUE)[seq_len(most + 1L)]
  nearer <- distance[farthest[-1L]]
  count <- max(0L, which(nearer > 0 & distance[farthest[-(most + 1L)]] > wild_limits$gap * nearer))
  rows <- sort(farthest[seq_len(count)])
  sets_apart <- function(j) count_like_rows(x[, j], rows, levels[[j]] > 0L) <= 2L * count
  if (count > 0L && !any(vapply(seq_len(ncol(x)), sets_apart, NA))) rows
}

# How many rows share the levels of `rows`, or lie as far towards one end of a predictor.
count_like_rows <- function(values, rows, categorical) {
  own <- values[rows]
  if (categorical || anyNA(own)) {
    return(sum(values %in% own))
  }
  min(sum(values >= min(own), na.rm = TRUE), sum(values <= max(own), na.rm = TRUE))
}

#' The continuous family sets wild rows aside, and the Gaussian one warns of them
#'
#' @param fit A fit that has yet to be run.
#' @param x The training matrix.
#' @param fixed The positions of the rows to set aside, or `NULL` to let the data decide.
#' @noRd
choose_wild_rows <- function(fit, x, fixed) {
  if (!fit$family %in% c("continuous", "gaussian")) {
    return(NULL)
  }
  rows <- if (is.null(fixed)) {
    find_wild_rows(fit$response, x, level_counts(fit$design$columns))
  } else if (length(fixed) > 0L) {
    fixed
  }
  if (fit$family == "gaussian" && !is.null(rows)) {
    warn_mlabs(
      "wild", "The response ", quote_name(names(fit$frame)[[1L]]), " is far from all its other ",
      "values in ", describe_wild_rows(fit, rows), ". Normal noise lets such an outlier bend the ",
      "whole fit. Correct it, or use `family = \"continuous\"` or `\"student\"`."
    )
  }
  if (fit$family == "continuous") rows
}

describe_wild_rows <- function(fit, rows) {
  values <- vapply(fit$response$y[rows], format, "", digits = 6L)
  paste(
    if (length(rows) == 1L) "row" else "rows",
    enumerate(paste0(row.names(fit$frame)[rows], " (", values, ")"))
  )
}
