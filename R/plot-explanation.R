#' Plot Shapley values
#'
#' For one row, a waterfall: bars lead from the baseline to the prediction, the greatest last, each
#' with the credible interval of its own length. For all rows, a swarm: a point for each row and
#' predictor, coloured by the rank of the predictor's value. Unordered levels and gaps are grey.
#'
#' @param x A list from [mlabs_explain()].
#' @param row The number or name of one row, or `NULL` for all.
#' @param most A whole number: how many predictors to show. A waterfall has one bar for the rest.
#' @inheritParams as.matrix.mlabs_explanation
#' @param ... Passed to [plot.default()], such as `main` or `xlim`.
#' @return `x`, invisibly.
#' @examples
#' explained <- mlabs_explain(mlabs(mpg ~ wt + hp + qsec, mtcars, seed = 1))
#' plot(explained)
#' plot(explained, row = "Fiat 128")
#' @export
plot.mlabs_explanation <- function(x, row = NULL, most = 12, class = NULL, ...) {
  shown <- one_class(x, class)
  most <- check_count(most, "most")
  if (is.null(row) && nrow(shown$data) > 1L) {
    plot_swarm(shown, most, ...)
  } else {
    plot_waterfall(shown, check_position(row %or% 1L, row.names(shown$data), "row"), most, ...)
  }
  invisible(x)
}

plot_waterfall <- function(x, row, most, ...) {
  if (!is.finite(x$prediction[[row]])) {
    abort_mlabs("argument", "That `row` has no finite prediction, because of its offset.")
  }
  first <- utils::head(by_size(x$values[row, , drop = FALSE]), most)
  rest <- x$values[row, -first]
  cells <- format_cells(x$data[row, first, drop = FALSE])
  labels <- c(
    paste(names(x$data)[first], "=", cells),
    if (length(rest) > 0L) paste(length(rest), if (length(rest) == 1L) "other" else "others")
  )
  values <- c(x$values[row, first], sum(rest))[seq_along(labels)]
  ends <- x$baseline + rev(cumsum(rev(values)))
  starts <- ends - values
  bounds <- starts[seq_along(first)] + cbind(x$lwr[row, first], x$upr[row, first])
  old <- make_room(labels, side = 2L, lines = 1.5)
  on.exit(graphics::par(old))
  limits <- range(starts, ends, bounds)
  heights <- open_lines(labels, list(x = limits, xlab = attr(x, "response")), ...)
  marks <- c(x$baseline, x$prediction[[row]])
  graphics::abline(v = marks, lty = c(3L, 2L), col = "grey40")
  texts <- paste(c("Baseline", "Prediction"), format(marks, digits = 3L, trim = TRUE))
  graphics::mtext(paste(texts[order(marks)], collapse = ", "), 3L, 0.3, cex = graphics::par("cex"))
  colours <- group_colours(2L)[1L + (values > 0)]
  graphics::rect(starts, heights - 0.3, ends, heights + 0.3, col = colours, border = colours)
  graphics::segments(bounds[, 1L], heights[seq_along(first)], bounds[, 2L], lwd = 1.5)
}

plot_swarm <- function(x, most, ...) {
  first <- utils::head(by_size(x$values, attr(x, "counts")), most)
  rows <- repeat_by_count(attr(x, "counts") %or% rep(1, nrow(x$data)), 2000L)
  values <- x$values[rows, first, drop = FALSE]
  limits <- range(0, values, finite = TRUE)
  old <- make_room(colnames(values), side = 2L, lines = 1.5)
  on.exit(graphics::par(old))
  label <- paste("Shapley value:", attr(x, "response"))
  heights <- open_lines(colnames(values), list(x = limits, xlab = label), ...)
  graphics::abline(v = 0, col = "grey60")
  colours <- grDevices::hcl.colors(23L, "viridis")[1:21]
  for (k in seq_along(first)) {
    graphics::points(
      values[, k], heights[[k]] + swarm_heights(values[, k], diff(limits) / 80),
      pch = 16L, cex = 0.6, col = rank_colours(x$data[[first[[k]]]][rows], colours)
    )
  }
  graphics::legend(
    "bottom", c("Low", "Middle", "High"),
    col = colours[c(1L, 11L, 21L)], pch = 16L, horiz = TRUE, bty = "n", inset = c(0, 1), xpd = NA
  )
}

# Points within one `width` of each other go above and below their line in turn.
swarm_heights <- function(values, width) {
  bins <- round(replace(values, !is.finite(values), 0) / max(width, .Machine$double.xmin))
  place <- stats::ave(bins, bins, FUN = seq_along)
  0.4 * (place %/% 2) * (-1)^place / max(place %/% 2, 6)
}

rank_colours <- function(x, colours) {
  ranks <- if (is_text(x) && !is.ordered(x)) NA else rank(xtfrm(x), na.last = "keep")
  if (length(unique(ranks[!is.na(ranks)])) < 2L) {
    return("grey55")
  }
  ends <- range(ranks, na.rm = TRUE)
  found <- colours[1L + round((length(colours) - 1L) * (ranks - ends[[1L]]) / diff(ends))]
  replace(found, is.na(found), "grey55")
}
