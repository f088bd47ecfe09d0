#' Plot the importance of predictors
#'
#' Draws the total and first-order Sobol indices with their credible intervals. A gap between the
#' two shows that a predictor acts through interactions.
#'
#' @param x A data frame from [mlabs_importance()].
#' @param most A whole number: how many of its first rows to show.
#' @param ... Passed to [plot.default()], such as `main` or `xlim`.
#' @return `x`, invisibly.
#' @examples
#' fit <- mlabs(Ozone ~ ., airquality, seed = 1)
#' plot(mlabs_importance(fit))
#' @export
plot.mlabs_importance <- function(x, most = 20, ...) {
  shown <- utils::head(as.data.frame(x), check_count(most, "most"))
  if (nrow(shown) == 0L || !all(c("variable", "total", "total_lwr", "total_upr") %in% names(x))) {
    abort_mlabs("argument", "`x` has no rows to plot, or lacks columns of mlabs_importance().")
  }
  is_pairs <- "partner" %in% names(x)
  labels <- if (is_pairs) paste(shown$variable, "\u00d7", shown$partner) else shown$variable
  indices <- c(Total = "total", `First order` = if ("first_order_upr" %in% names(x)) "first_order")
  old <- make_room(labels, side = 2L, lines = 1.5)
  on.exit(graphics::par(old))
  heights <- rev(seq_along(labels))
  open_plot(list(
    x = c(0, max(shown$total, shown$total_upr, 0.01)), y = c(0.5, length(labels) + 0.5), yaxt = "n",
    xlab = paste0("Share of variance", if (is_pairs) " in the interaction", " (Sobol index)"),
    ylab = ""
  ), ...)
  graphics::axis(2L, heights, labels, las = 1L, tick = FALSE, gap.axis = -1)
  graphics::abline(h = heights, col = "grey92")
  colours <- group_colours(length(indices))
  for (i in seq_along(indices)) {
    at <- heights + 0.12 * (length(indices) + 1L - 2L * i)
    ends <- shown[paste0(indices[[i]], c("_lwr", "_upr"))]
    graphics::segments(ends[[1L]], at, ends[[2L]], col = colours[[i]], lwd = 2)
    graphics::points(shown[[indices[[i]]]], at, pch = 15L + i, col = colours[[i]])
  }
  if (length(indices) > 1L) {
    graphics::legend("bottomright", names(indices), col = colours, pch = 16:17, bg = "white")
  }
  invisible(x)
}
