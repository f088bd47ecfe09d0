# Draws of several outputs from those of their components. Arrays are draws by rows by outputs.

# For each component, the rows as from `encode_observations()`, or without `weights` if unwanted.
encode_components <- function(fit, newdata, offset = NULL, weights = NULL, observations = FALSE) {
  warning_once(lapply(fit$components, function(own) {
    if (is.null(newdata)) {
      own$frame <- fit$frame
      own$response$weights <- fit$frame[["(weights)"]]
    }
    if (observations) {
      encode_observations(own, newdata, offset, weights)
    } else {
      encode_newdata(own, newdata, offset)
    }
  }))
}

# A list of alike vectors or arrays as one array, with a last dimension that has their names.
stack_outputs <- function(parts) {
  shape <- dim(parts[[1L]]) %or% length(parts[[1L]])
  names <- c(dimnames(parts[[1L]]) %or% vector("list", length(shape)), list(names(parts)))
  array(unlist(parts, use.names = FALSE), c(shape, length(parts)), names)
}

# The `mean` of each component, and if `noisy` its `noise`.
component_draws <- function(fit, rows, chosen, noisy) {
  each <- Map(function(own, rows) {
    at <- draws_at(own, rows, chosen = chosen)
    mean <- on_scale(own, at, "response")
    list(mean = mean, noise = if (noisy) draw_responses(own, at, rows$weights) - mean)
  }, fit$components, rows)
  parts <- c(mean = "mean", noise = if (noisy) "noise")
  lapply(parts, function(part) stack_outputs(lapply(each, `[[`, part)))
}

# The correlation of the components' noise, from the normal scores of their residuals.
noise_correlation <- function(fit) {
  known <- !is.na(fit$basis$scores %or% fit$frame[[1L]])
  rows <- round(seq(1, nrow(known), length.out = min(nrow(known), 4000L)))
  scores <- stack_outputs(Map(function(own, known) {
    chosen <- cumsum(known)[rows][known[rows]]
    errors <- own$response$y[chosen] - summarise_rows(own, encode_fitted(own, chosen))
    errors <- errors * sqrt(residual_weights(own, chosen))
    scores <- stats::qnorm(rank(errors) / (length(errors) + 1))
    replace(rep(NA_real_, length(rows)), known[rows], scores)
  }, fit$components, matrix_columns(known)))
  pairs <- crossprod(!is.na(scores))
  found <- suppressWarnings(stats::cor(scores, use = "pairwise.complete.obs")) * pairs / (pairs + 2)
  found[is.na(found)] <- 0
  diag(found) <- 1
  # Pairs that are seen in different rows need not fit together.
  parts <- eigen(found, symmetric = TRUE)
  found[] <- stats::cov2cor(parts$vectors %*% (pmax(parts$values, 1e-4) * t(parts$vectors)))
  found
}

# Reorders each row's draws of the noise to follow a normal copula (Iman and Conover, 1982), which
# keeps each component's own spread and shape.
correlate_noise <- function(noise, correlation) {
  shape <- dim(noise)
  normals <- matrix(stats::rnorm(length(noise)), ncol = shape[[3L]]) %*% chol(correlation)
  cell <- rep(seq_len(prod(shape[-1L])), each = shape[[1L]])
  noise[order(cell, normals)] <- noise[order(cell, noise)]
  noise
}

#' The curves' basis at some points
#'
#' @param fit A checked fit of curves.
#' @param along A numeric vector, or `NULL` for the points that were fitted.
#' @return `along`, `center`, `loadings`, the `names` of the points, and the `rest` that the basis
#'   leaves of each fitted curve, scaled so that a column's mean square allows for its gaps.
#'   `left` is that rest unscaled.
#' @noRd
basis_at <- function(fit, along = NULL) {
  basis <- fit$basis
  names <- if (is.null(along)) colnames(fit$frame[[1L]]) else as.character(along)
  is_inside <- function(at) is.finite(at) & at >= min(fit$along) & at <= max(fit$along)
  if (!is.null(along) && !(is.numeric(along) && length(along) > 0L && all(is_inside(along)))) {
    abort_mlabs(
      "argument", "`along` must be numbers from ", min(fit$along), " to ", max(fit$along),
      ", the range of the fitted curves."
    )
  }
  along <- as.double(along %or% fit$along)
  held <- pmin(pmax(along, min(basis$along)), max(basis$along))
  between <- function(values) stats::spline(basis$along, values, xout = held)$y
  values <- fit$frame[[1L]][, match(basis$along, fit$along), drop = FALSE]
  rest <- values - along_rows(basis$center, values) - tcrossprod(basis$scores, basis$loadings)
  freedom <- pmax(colSums(!is.na(rest)) - ncol(basis$loadings) * basis$share - 1, 1)
  left <- replace(rest, is.na(rest), 0)
  rest <- left * along_rows(sqrt(nrow(rest) / freedom), rest)
  nearest <- round(stats::approx(basis$along, seq_along(basis$along), held)$y)
  list(
    along = along, names = names, center = between(basis$center),
    loadings = matrix(vapply(matrix_columns(basis$loadings), between, along), length(along)),
    rest = unname(rest[, nearest, drop = FALSE]), left = unname(left[, nearest, drop = FALSE])
  )
}

# Rows by points, from rows by components.
as_curves <- function(scores, basis) {
  tcrossprod(scores, basis$loadings) + along_rows(basis$center, scores)
}

# What the basis leaves of an exact curve is known at its run, and fades out halfway to the next.
# Gives the `known` part, as rows by points, and each row's share of the rest that stays `unknown`.
near_runs <- function(fit, rows, basis) {
  x <- rows[[1L]]$x
  if (!is_exact(fit) || nrow(x) == 0L) {
    return(list(known = 0, unknown = rep(1, nrow(x))))
  }
  runs <- training_matrix(fit$components[[1L]])
  widths <- apply(runs, 2L, function(own) suppressWarnings(diff(range(own, na.rm = TRUE))))
  widths[!widths > 0] <- 1
  scaled <- function(x) replace(t(x) / widths, is.na(t(x)), -1e3)
  runs <- scaled(runs)
  distances <- function(point) sqrt(colSums((runs - point)^2))
  nearest <- apply(scaled(x), 2L, function(point) {
    all <- distances(point)
    others <- distances(runs[, which.min(all)])
    c(which.min(all), min(2 * min(all) / min(others[others > 1e-5], Inf), 1))
  })
  known <- (1 - nearest[2L, ]^2)^2
  list(known = known * basis$left[nearest[1L, ], , drop = FALSE], unknown = sqrt(1 - known))
}

# Draws by points: what the basis misses of the function. Their mean is zero.
basis_errors <- function(fit, basis) {
  count <- sum(chain_draws(fit$components[[1L]]))
  normals <- with_key(fit$key, matrix(stats::rnorm(count * nrow(basis$rest)), count))
  normals <- normals - along_rows(colMeans(normals), normals)
  normals %*% basis$rest * sqrt(fit$basis$share / nrow(basis$rest))
}

#' Draws of all outputs
#'
#' @param fit A checked fit of several outputs.
#' @param rows A list from `encode_components()`.
#' @param along As for `basis_at()`.
#' @param ndraws A count, or `NULL` for all.
#' @param noisy `TRUE` or `FALSE`: whether to draw new responses, or their means.
#' @noRd
output_draws <- function(fit, rows, along, ndraws, noisy) {
  first <- fit$components[[1L]]
  chosen <- choose_draws(first, ndraws)
  basis <- check_along_applies(fit, along)
  shape <- c(length(chosen), nrow(rows[[1L]]$x), length(basis$along %or% fit$components))
  check_limit(
    prod(shape), "matrix_cells", "values to return (draws times rows times outputs)",
    "Use fewer draws, or fewer rows at a time."
  )
  # The copula needs many draws to reorder.
  used <- if (noisy) choose_draws(first, NULL) else chosen
  draws <- component_draws(fit, rows, used, noisy)
  values <- draws$mean
  if (noisy) {
    values <- values + correlate_noise(draws$noise, noise_correlation(fit))
    values <- values[chosen, , , drop = FALSE]
  }
  if (is.null(basis)) {
    return(if (noisy) stop_at_zero(fit, values) else values)
  }
  errors <- basis_errors(fit, basis)[rep(chosen, shape[[2L]]), , drop = FALSE]
  near <- near_runs(fit, rows, basis)
  errors <- errors * rep(near$unknown, each = shape[[1L]]) + rep(near$known, each = shape[[1L]])
  curves <- as_curves(matrix(values, ncol = dim(values)[[3L]]), basis) + errors
  if (noisy) {
    others <- basis$rest[sample.int(nrow(basis$rest), nrow(curves), TRUE), , drop = FALSE]
    curves <- curves + sqrt(1 - fit$basis$share) * sample(c(-1, 1), nrow(curves), TRUE) * others
  }
  array(curves, shape, list(NULL, NULL, basis$names))
}

# Reordered noise can cross the zero at which a response's own draws stop.
stop_at_zero <- function(fit, values) {
  for (k in seq_along(fit$components)) {
    sign <- sign(sum(parameter_draws(fit$components[[k]])$.sign))
    if (sign != 0) values[, , k] <- sign * pmax(sign * values[, , k], 0)
  }
  values
}

# The basis at `along`, or `NULL` if the outputs are no curves.
check_along_applies <- function(fit, along) {
  if (is_curves(fit)) {
    return(basis_at(fit, along))
  }
  if (!is.null(along)) {
    abort_mlabs("argument", "`along` is only for a fit of curves.")
  }
}
