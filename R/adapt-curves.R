# The basis of a set of curves: their principal components, smoothed if the curves are noisy.

# The most components; the share of the variance that may be left out; the correlation of
# neighbouring errors below which they are noise; the components kept within that noise, which carry
# the uncertainty of what it hides; and the work that filling gaps may take.
basis_limits <- list(components = 24L, left = 1e-5, rough = 0.3, spare = 2L, work = 2e10)

#' Learn the basis
#'
#' @param values A matrix of curves by points, with at least one value in each row.
#' @param along A number for each point.
#' @param is_exact `TRUE` or `FALSE`: whether the curves are known to have no noise.
#' @return The sorted points that were ever observed, `along`; there the mean curve, `center`, and
#'   the orthonormal `loadings`; each curve's `scores`; and the `share` of the variance that they
#'   leave which is uncertainty of the function, and not noise.
#' @noRd
curve_basis <- function(values, along, is_exact = FALSE) {
  seen <- intersect(order(along), which(colSums(!is.na(values)) > 0L))
  if (length(seen) < 2L) {
    abort_mlabs("response", "Curves need values at two or more points of `along`.")
  }
  along <- along[seen]
  # Rounding must not depend on the order of the rows, nor squares overflow.
  rows <- do.call(order, matrix_columns(values))
  unit <- max(abs(values), .Machine$double.xmin, na.rm = TRUE)
  curves <- unname(values[rows, seen, drop = FALSE]) / unit
  gaps <- is.na(curves)
  curves <- fill_gaps(curves, along)
  found <- principal_components(curves, gaps, is_exact)
  basis <- cbind(colMeans(curves), found$v[, seq_len(found$rank), drop = FALSE])
  share <- 1
  if (found$is_noisy) {
    splines <- lapply(matrix_columns(basis), function(y) stats::smooth.spline(along, y))
    basis[] <- vapply(splines, function(spline) stats::predict(spline, along)$y, along)
    share <- min(sum(vapply(splines, `[[`, 1, "df")) / sum(!is.na(values)), 1)
  }
  loadings <- qr.Q(qr(basis[, -1L, drop = FALSE]))
  scores <- (curves - along_rows(basis[, 1L], curves)) %*% loadings
  list(
    along = along, center = unit * basis[, 1L], loadings = loadings,
    scores = unit * scores[order(rows), , drop = FALSE], share = share
  )
}

# The singular value decomposition of the centred curves, with the `rank` to keep and whether the
# rest `is_noisy`. Noise is cut at the threshold of Gavish and Donoho (2014).
principal_components <- function(curves, gaps, is_exact = FALSE) {
  centred <- curves - along_rows(colMeans(curves), curves)
  found <- svd(centred)
  if (found$d[[1L]] <= 1e-13) {
    abort_mlabs("response", "The curves are all the same, so there is nothing to fit.")
  }
  left <- rev(cumsum(rev(found$d^2))) / sum(found$d^2)
  most <- min(sum(left > basis_limits$left), basis_limits$components, max(nrow(curves) - 2L, 1L))
  aspect <- min(dim(curves)) / max(dim(curves))
  threshold <- stats::median(found$d) * sum(c(1.43, 1.82, -0.95, 0.56) * aspect^(0:3))
  above <- max(sum(found$d > threshold), 1L)
  kept <- found$v[, seq_len(above), drop = FALSE]
  rest <- replace(centred - tcrossprod(centred %*% kept, kept), gaps, NA)
  likeness <- mean(rest[, -1L] * rest[, -ncol(rest)], na.rm = TRUE) / mean(rest^2, na.rm = TRUE)
  is_noisy <- !is_exact && above < most && ncol(curves) >= 10L &&
    !isTRUE(likeness >= basis_limits$rough)
  rank <- if (is_noisy) min(above + basis_limits$spare, most) else most
  c(found, list(rank = rank, is_noisy = is_noisy))
}

# Gaps start as straight lines, and then follow ever more components of the other curves, shrunk as
# in Josse and Husson (2012).
fill_gaps <- function(curves, along) {
  gaps <- is.na(curves)
  if (!any(gaps)) {
    return(curves)
  }
  for (row in which(rowSums(gaps) > 0L)) {
    own <- curves[row, !gaps[row, ]]
    curves[row, ] <- if (length(own) > 1L) {
      stats::approx(along[!gaps[row, ]], own, along, rule = 2L)$y
    } else {
      own
    }
  }
  steps <- min(max(basis_limits$work %/% (length(curves) * min(dim(curves)) * 5), 24), 240)
  for (step in seq_len(steps)) {
    found <- principal_components(curves, gaps)
    kept <- seq_len(min(found$rank - found$is_noisy, 2 + basis_limits$components * step / steps))
    noise <- if (length(found$d) > length(kept)) mean(found$d[-kept]^2) / mean(!gaps) else 0
    sizes <- pmax(found$d[kept] - noise / found$d[kept], 0)
    fitted <- found$u[, kept, drop = FALSE] %*% (sizes * t(found$v[, kept, drop = FALSE]))
    curves[gaps] <- (fitted + along_rows(colMeans(curves), curves))[gaps]
  }
  curves
}
