# A multinomial response given as a column of counts for each class. Its encoded `shares` are rows
# by classes, its `weights` are the rows' totals, and `y` is each row's commonest class.

encode_class_counts <- function(y, weights, name) {
  counts <- matrix(whole_counts(numeric_response(c(y), name, "multinomial"), name), nrow(y))
  levels <- as.character(seq_len(ncol(y)))
  named <- which(nzchar(colnames(y)) & !is.na(colnames(y)))
  levels[named] <- colnames(y)[named]
  observed_classes(levels[colSums(counts) > 0], name)
  totals <- rowSums(counts)
  response <- new_response(
    "multinomial", max.col(counts, "first") - 1L, totals * if (is.null(weights)) 1 else weights,
    NULL, classes = ncol(y)
  )
  response$shares <- counts / pmax(totals, 1)
  list(response = response, levels = make.unique(levels))
}

# The log of the multinomial coefficient of each row of a matrix of counts, whole or not.
log_ways <- function(counts) {
  lfactorial(rowSums(counts)) - rowSums(lfactorial(counts))
}

class_counts_log_lik <- function(response, link) {
  counts <- response$shares * response$weights
  total <- matrix(along_rows(log_ways(counts), link), nrow(link), ncol(link))
  for (k in seq_len(ncol(counts))) {
    rows <- which(counts[, k] > 0)
    own <- new_response("multinomial", rep(k - 1L, length(rows)), counts[rows, k], NULL)
    total[, rows] <- total[, rows] +
      get_family("multinomial")$log_lik(own, link[, rows, , drop = FALSE], NULL)
  }
  total
}

#' A weighted row for each class that a row has, which is what the core reads
#'
#' @param rows,response The positions of some rows, and their encoded response.
#' @return The two, and the `constant` that their log likelihood lacks.
#' @noRd
one_class_a_row <- function(rows, response) {
  if (is.null(response$shares)) {
    return(list(rows = rows, response = response, constant = 0))
  }
  counts <- response$shares * response$weights
  cells <- which(counts > 0, arr.ind = TRUE)
  long <- new_response("multinomial", cells[, 2L] - 1L, counts[cells], NULL, classes = ncol(counts))
  list(rows = rows[cells[, 1L]], response = long, constant = sum(log_ways(counts)))
}

#' Draw each class's count, as a binomial share of the trials that are left
#'
#' @param link An array of draws by rows by classes.
#' @param trials A whole number for each row, or `NULL` for 1.
#' @return An array like `link`.
#' @noRd
draw_class_counts <- function(link, trials) {
  classes <- dim(link)[[3L]]
  chances <- matrix(softmax(link), ncol = classes)
  left <- rep_len(along_rows(check_trials(trials), link), nrow(chances))
  counts <- array(0, dim(chances))
  for (k in seq_len(classes)) {
    rest <- pmax(rowSums(chances[, k:classes, drop = FALSE]), .Machine$double.xmin)
    # A row whose trials or chances are unknown gives NA, of which R would warn.
    counts[, k] <- suppressWarnings(stats::rbinom(length(left), left, chances[, k] / rest))
    left <- left - counts[, k]
  }
  array(counts, dim(link), dimnames(link))
}
