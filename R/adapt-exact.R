# What a fit of the exact family can take, and which of its runs repeat each other.

# Inputs are equal within the first share of their size and of their range, and responses within the
# second share of theirs.
exact_tolerances <- list(input = 1e-6, response = 1e-4)

check_exact_applies <- function(fit, settings) {
  directions <- vapply(fit$encoding$shapes, `[[`, 1, "direction")
  refused <- c(
    "linear(), groups and ar1()" = !is.null(fit$design$stated),
    "increasing() and decreasing()" = any(directions != 0),
    "`weights`" = length(unique(fit$response$weights)) > 1L,
    "`shards`" = settings$shards > 1L,
    "a prior without the background" = fit$prior$kind != "default" ||
      isFALSE(fit$prior$background) || isFALSE(settings$choices$process[[1L]])
  )
  for (what in names(which(refused))) {
    abort_mlabs(
      "argument", "An exact fit must pass through every run, which rules out ", what, ". Leave ",
      "that out, or use `family = \"continuous\"`."
    )
  }
}

# For each row the first with the same inputs, or `NULL` if there are none.
find_repeated_runs <- function(fit, x) {
  first <- first_alike(ncol(x), function(j) nearly_equal(x[, j]))
  y <- fit$response$y - fit$response$offset %or% 0
  differs <- abs(y / 2 - y[first] / 2) > exact_tolerances$response * diff(range(y / 2))
  if (any(differs)) {
    names <- split(row.names(fit$frame), first)[as.character(unique(first[differs]))]
    sets <- vapply(names, function(own) enumerate(own[order(nchar(own), own)]), "")
    abort_response(
      names(fit$frame)[[1L]], "differs between runs that have the same inputs: rows ",
      paste(utils::head(sets, 3L), collapse = "; rows "), if (length(sets) > 3L) "; and more",
      ". So it has noise, or an input is missing. Use `family = \"continuous\"`."
    )
  }
  if (anyDuplicated(first) > 0L) first
}

# Each value as the least of those that differ from it by rounding alone.
nearly_equal <- function(values) {
  sorted <- sort(unique(values))
  if (length(sorted) < 2L) {
    return(values)
  }
  size <- pmin(abs(sorted[-1L]), diff(range(sorted)))
  is_first <- c(TRUE, diff(sorted) > exact_tolerances$input * size)
  sorted[is_first][cumsum(is_first)][match(values, sorted)]
}

# No step may fall between runs that count as one. A design stops short of the ends of its inputs'
# ranges, so the range within which f is not extrapolated is wider by the spacing near each end.
exact_encoding <- function(x, levels) {
  encoding <- core_encode(matrix(apply(x, 2L, nearly_equal), nrow(x)), levels)
  is_dense <- encoding$points >= 5L
  last <- cumsum(encoding$points)[is_dense]
  first <- last - encoding$points[is_dense] + 1L
  ends <- encoding$values[c(first, last)]
  wider <- ends + (ends - encoding$values[c(first + 4L, last - 4L)]) / 4
  encoding$values[c(first, last)] <- ifelse(is.finite(wider), wider, ends)
  encoding
}
