# Finds copies whose numbers were disturbed a little, as by jitter or a change of units. They form
# clumps that agree in the response, where the next row beyond the clump often does not.

# The rows searched and those probed among them; the largest clump; how many times its radius the
# next row is away; the fewest clumps that chance must leave mixed, and the most of that number that
# may be; and how far along the sorted rows a copy is sought.
clump_limits <- list(
  rows = 2000L, probes = 250L, size = 16L, gap = 4, expected = 12, mixed = 0.1, lags = 200L
)

#' For each row the first of its near copies, or `NULL` if chance explains the clumps
#'
#' @param x The training matrix.
#' @param is_number A logical vector: which columns of `x` are not factors.
#' @param value For each row, the first with the same response.
#' @noRd
find_near_copies <- function(x, is_number, value) {
  count_values <- function(j) length(unique(utils::head(x[, j], clump_limits$rows)))
  fine <- Filter(function(j) count_values(j) > most_table_levels, which(is_number))
  if (length(fine) == 0L || anyDuplicated(value) == 0L) {
    return(NULL)
  }
  points <- vapply(fine, function(j) standardised(x[, j]), numeric(nrow(x)))
  along <- drop(points %*% sin(seq_along(fine))) / sqrt(sum(sin(seq_along(fine))^2))
  rows <- order(along)
  rows <- rows[!duplicated(along[rows])]
  rows <- rows[abs(seq_along(rows) - length(rows) / 2) <= clump_limits$rows / 2]
  radius <- copy_radius(points[rows, , drop = FALSE], value[rows])
  if (!is.null(radius)) {
    coarse <- cbind(value, x[, -fine, drop = FALSE])
    join_within(points, along, first_alike(ncol(coarse), function(j) coarse[, j]), radius)
  }
}

# Gaps lie together, apart from the usual values.
standardised <- function(values) {
  values <- values / max(abs(values), na.rm = TRUE)
  replace((values - mean(values, na.rm = TRUE)) / stats::sd(values, na.rm = TRUE), is.na(values), 3)
}

# The distance within which rows are copies, or `NULL`.
copy_radius <- function(points, value) {
  if (nrow(points) <= clump_limits$size) {
    return(NULL)
  }
  probes <- unique(round(seq(1, nrow(points), length.out = clump_limits$probes)))
  norms <- rowSums(points^2)
  squares <- norms - 2 * tcrossprod(points, points[probes, , drop = FALSE])
  nearest <- matrix(row(squares)[order(col(squares), squares)], nrow(squares))
  clumps <- vapply(seq_along(probes), function(k) {
    near <- nearest[seq_len(clump_limits$size + 1L), k]
    near <- near[near != probes[[k]]]
    distance <- sqrt(pmax(squares[near, k] + norms[[probes[[k]]]], 1e-12))
    gaps <- distance[-1L] / distance[-length(near)]
    last <- which.max(gaps)
    differs <- value[near] != value[[probes[[k]]]]
    c(gaps[last], distance[last], any(differs[seq_len(last)]), differs[last + 1L])
  }, c(gap = 0, radius = 0, mixed = 0, beyond = 0))
  clumps <- clumps[, clumps["gap", ] > clump_limits$gap, drop = FALSE]
  expected <- sum(clumps["beyond", ])
  if (expected >= clump_limits$expected && sum(clumps["mixed", ]) < clump_limits$mixed * expected) {
    2 * stats::quantile(clumps["radius", ], 0.9, names = FALSE)
  }
}

# Links each row to an earlier one of its `kind` within the `radius`. `along` is a projection.
join_within <- function(points, along, kind, radius) {
  rows <- order(kind, along)
  leader <- open <- seq_along(rows)
  for (lag in seq_len(clump_limits$lags)) {
    open <- open[open > lag]
    own <- rows[open]
    other <- rows[open - lag]
    in_reach <- kind[own] == kind[other] & along[own] - along[other] <= radius
    is_near <- in_reach &
      rowSums((points[own, , drop = FALSE] - points[other, , drop = FALSE])^2) <= radius^2
    leader[own[is_near]] <- other[is_near]
    open <- open[in_reach & !is_near]
  }
  while (any(leader[leader] != leader)) leader <- leader[leader]
  match(leader, leader)
}
