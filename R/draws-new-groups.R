# Draws new effects for the groups, for `simulate()`. The core's own draws for a new label would not
# do: they are fixed, so two simulations from one posterior draw would share them.

#' As `encode_observations()`, with some groupings at the population
#'
#' They are those that the fit leaves out, or all if it says nothing.
#'
#' @return Also `new_groups`, their codes at the rows, with a column for each, and `redrawn`, their
#'   positions among the core's columns.
#' @noRd
encode_new_groups <- function(fit, newdata, offset, weights) {
  groupings <- group_columns(fit$design)
  if (length(groupings) == 0L) {
    abort_mlabs("argument", "`new_groups` needs a fit with groups, such as (1 | id).")
  }
  redrawn <- fit[["left_out"]] %or% seq_along(groupings)
  fit$left_out <- NULL
  rows <- encode_observations(fit, newdata, offset, weights)
  fit$left_out <- redrawn
  rows$redrawn <- groupings[redrawn]
  rows$new_groups <- rows$x[, rows$redrawn, drop = FALSE]
  rows$x <- leave_groups_out(fit, rows$x)
  rows
}

#' What the new effects add to the link: draws by rows by predictors, as a vector
#'
#' @param fit A checked fit.
#' @param rows A list from `encode_new_groups()`.
#' @param chosen An integer vector: the positions of the draws.
#' @noRd
new_group_draws <- function(fit, rows, chosen) {
  stated <- fit$prior$stated
  deviations <- stated_trace(fit, ".groups")[chosen, , drop = FALSE]
  added <- array(0, c(length(chosen), nrow(rows$x), count_predictors(fit)))
  before <- 0
  for (predictor in seq_along(stated$scales)) {
    for (grouping in stated$groups) {
      own <- before + seq_len(count_deviations(grouping))
      before <- max(own)
      j <- match(grouping$variable + 1L, rows$redrawn)
      if (is.na(j)) next
      level <- match(rows$new_groups[, j], unique(rows$new_groups[, j]))
      slopes <- slope_values(grouping, rows$x, fit$design)
      for (i in seq_along(chosen)) {
        root <- covariance_root(grouping, deviations[i, own])
        effects <- matrix(stats::rnorm(max(level, 0L) * ncol(root)), ncol = ncol(root)) %*% root
        added[i, , predictor] <- added[i, , predictor] +
          rowSums(effects[level, , drop = FALSE] * slopes)
      }
    }
  }
  as.vector(added)
}

# A grouping's model matrix at any rows. A missing value stands at its column's centre.
slope_values <- function(grouping, x, design) {
  of_factor <- function(factor) {
    j <- factor$variable + 1L
    is_logical <- design$columns$kind[[j]] == "logical"
    if (is.null(factor$values)) x[, j] else factor$values[x[, j] + is_logical]
  }
  of_column <- function(column) {
    values <- Reduce(`*`, lapply(column$factors, of_factor), rep(1, nrow(x)))
    replace(values, is.na(values), column$center)
  }
  matrix(vapply(grouping$columns, of_column, numeric(nrow(x))), ncol = length(grouping$columns))
}

# R such that R'R is the covariance of a group's effects, from one draw of its standard deviations
# and then its correlations. A correlation of 1 would defeat chol().
covariance_root <- function(grouping, deviations) {
  block <- vapply(grouping$columns, `[[`, 1, "block")
  sds <- seq_along(block)
  correlations <- diag(length(block))
  correlations[upper.tri(correlations) & outer(block, block, "==")] <- deviations[-sds]
  # eigen() reads the lower triangle.
  found <- eigen(t(correlations), symmetric = TRUE)
  t(found$vectors * deviations[sds]) * sqrt(pmax(found$values, 0))
}
