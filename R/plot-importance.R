#' Plot the importance of predictors
#'
#' Draws each predictor's share of the variance at the observed rows, with its credible interval.
#' `type = "sobol"` draws the total and first-order Sobol indices instead. A gap between those two
#' shows that a predictor acts through interactions.
#'
#' @param x A data frame from [mlabs_importance()].
#' @param most A whole number: how many of its first rows to show.
#' @param ... Passed to [plot.default()], such as `main` or `xlim`.
#' @param type A string: `"observed"` or `"sobol"`. Pairs have only the second.
#' @return `x`, invisibly.
#' @examples
#' fit <- mlabs(Ozone ~ ., airquality, seed = 1)
#' importance <- mlabs_importance(fit)
#' plot(importance)
#' plot(importance, type = "sobol")
#' @export
plot.mlabs_importance <- function(x, most = 20, ..., type = c("observed", "sobol")) {
  shown <- utils::head(as.data.frame(x), check_count(most, "most"))
  indices <- plotted_indices(shown, check_choice(type, c("observed", "sobol"), "type"))
  is_pairs <- "partner" %in% names(x)
  labels <- if (is_pairs) paste(shown$variable, "\u00d7", shown$partner) else shown$variable
  old <- make_room(labels, side = 2L, lines = 1.5)
  on.exit(graphics::par(old))
  sense <- if (indices[[1L]] == "observed") " at the observed rows" else " (Sobol index)"
  heights <- open_lines(labels, list(
    x = c(0, max(shown[paste0(indices[[1L]], c("", "_upr"))], 0.01)),
    xlab = paste0("Share of variance", if (is_pairs) " in the interaction", sense)
  ), ...)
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

plotted_indices <- function(x, type) {
  has <- function(index) all(c("variable", paste0(index, c("", "_lwr", "_upr"))) %in% names(x))
  is_observed <- type == "observed" && has("observed")
  if (nrow(x) == 0L || !(is_observed || has("total"))) {
    abort_mlabs("argument", "`x` has no rows to plot, or lacks columns of mlabs_importance().")
  }
  if (is_observed) {
    return("observed")
  }
  c(Total = "total", `First order` = if (has("first_order")) "first_order")
}
