# Tells copies of one observation, as in a bootstrap sample, from observations that tie by chance.
# Copies share their noise, so a flexible model would take their agreement as proof that there is
# none. A cell is the rows that have the same predictors.

# Up to here a number's values may be the levels of a table, and the distinct rows are too few to
# judge by.
most_table_levels <- 12L

# `fixed` is `TRUE`, `FALSE`, or `NULL` to let the data decide.
choose_copies <- function(fit, x, fixed) {
  if (is_exact(fit)) {
    return(find_repeated_runs(fit, x))
  }
  if (fixed %or% (fit$prior$kind == "default")) {
    # Classes and counts tie within a group because of its effect.
    groups <- if (!has_noise_scale(fit$family)) grouping_codes(x, fit$design)
    find_copies(x, fit$response, level_counts(fit$design$columns) == 0L, isTRUE(fixed), groups)
  }
}

#' For each row the first of its copies, or `NULL` if chance explains all ties
#'
#' @param x,response The training matrix and the encoded response.
#' @param is_number A logical vector: which columns of `x` are not factors.
#' @param surely `TRUE` or `FALSE`: whether any equal rows are copies.
#' @param groups A list with each grouping's codes.
#' @noRd
find_copies <- function(x, response, is_number, surely = FALSE, groups = list()) {
  if (holds_tallies(response)) {
    return(NULL)
  }
  parts <- Filter(length, response[c("y", "upper", "offset", "entry")])
  value <- first_alike(length(parts), function(j) parts[[j]])
  near <- find_near_copies(x, is_number, value)
  if (!is.null(near) && could_mislead(length(unique(near)), length(near), response$family)) {
    return(near)
  }
  find_exact_copies(x, response, value, is_number, surely, groups)
}

# `value` is, for each row, the first with the same response.
find_exact_copies <- function(x, response, value, is_number, surely, groups) {
  counts <- row_counts(response)
  cell <- first_alike(ncol(x), function(j) x[, j])
  if (anyDuplicated(cell) == 0L && all(counts == 1)) {
    return(NULL)
  }
  first <- first_alike(2L, function(j) list(cell, value)[[j]])
  if (surely) {
    return(first)
  }
  if (!could_mislead(sum(first == seq_along(first)), sum(counts), response$family)) {
    return(NULL)
  }
  tabled <- is_table(x[unique(cell), , drop = FALSE], is_number)
  y <- seen_bounds(response)
  if (!tabled && agree_too_often(cell, value, first, counts, y, groups)) first
}

# Without a noise scale to collapse, a few copies do no harm.
could_mislead <- function(distinct, rows, family) {
  distinct > most_table_levels && distinct < rows * if (has_noise_scale(family)) 1 else 0.85
}

holds_tallies <- function(response) {
  is_mixed <- response$y > 0 & response$y < response$weights %or% 1
  !is.null(response$shares) || (get_family(response$family)$weights == "trials" && any(is_mixed))
}

# Whether the cells fill much of a grid of few levels, so that rows are bound to share them.
is_table <- function(cells, is_number) {
  levels <- apply(cells, 2L, function(column) length(unique(column)))
  all(levels[is_number] <= most_table_levels) && prod(levels) <= 4 * nrow(cells)
}

#' Whether far fewer cells hold different responses than would by chance
#'
#' The chance of a tie is how common the response is in other cells, or in those of its group if
#' that is more. It is too low if the noise is no wider than the response's rounding, so then nearly
#' every cell must agree.
#'
#' @param cell,value,first For each row, the first with the same predictors, response, and both.
#' @param counts,y Numeric vectors: how many rows each stands for, and its response.
#' @param groups A list with each grouping's codes.
#' @noRd
agree_too_often <- function(cell, value, first, counts, y, groups) {
  total_by <- function(group) rowsum(counts, group, reorder = FALSE)[match(group, unique(group))]
  size <- total_by(cell)
  chance_within <- function(group) {
    alike <- total_by(first_alike(2L, function(j) list(group, value)[[j]])) - total_by(first)
    ifelse(total_by(group) > size, alike / (total_by(group) - size), 1)
  }
  chance <- do.call(pmax, lapply(c(list(rep(1, length(cell))), groups), chance_within))
  leads <- cell == seq_along(cell)
  expected <- sum(1 - chance[leads]^(size[leads] - 1))
  others <- which(first == seq_along(first) & !leads)
  mixed <- length(unique(cell[others]))
  step <- min(diff(sort(unique(y))), Inf)
  rounded <- mixed > 0L && stats::median(abs(y[others] - y[cell[others]])) <= 2.5 * step
  mixed < expected * if (rounded) 0.05 else 0.5
}
