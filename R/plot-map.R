# The map of an effect of two numeric predictors.

#' @param x An `mlabs_effects`.
#' @param heading A string or `NULL`: the class that is drawn.
#' @param ends The values at the two ends of the colours.
#' @noRd
plot_map <- function(x, heading, ends, ...) {
  axes <- lapply(x[1:2], function(values) sort(unique(as.double(values))))
  heights <- array(NA_real_, lengths(axes))
  heights[do.call(cbind, Map(match, lapply(x[1:2], as.double), axes))] <- x$fit
  labels <- attr(x, "variables")
  # The key fits in R's usual margin, which is left alone so that the user can add to the plot.
  margins <- graphics::par("mar")
  if (margins[[4L]] < 2.1) {
    old <- graphics::par(mar = replace(margins, 4L, 2.1))
    on.exit(graphics::par(old))
  }
  title <- paste(c(attr(x, "response"), heading), collapse = " = ")
  room <- graphics::par("pin")[[1L]] + 4 * line_inches()
  width <- graphics::strwidth(title, "inches", font = 2L)
  open_plot(list(
    x = range(x[[1L]]), y = range(x[[2L]]), xaxs = "i", yaxs = "i", xlab = labels[[1L]],
    ylab = labels[[2L]], main = title, cex.main = min(graphics::par("cex.main"), 0.9 * room / width)
  ), ...)
  if (all(x$fit == x$fit[[1L]])) {
    graphics::text(mean(range(axes[[1L]])), mean(range(axes[[2L]])), format(x$fit[[1L]]))
  } else {
    # The lighter part of viridis, on which the contours' labels and the points can be seen.
    colours <- grDevices::hcl.colors(80L, "viridis")[33:80]
    graphics::image(axes[[1L]], axes[[2L]], heights, zlim = ends, col = colours, add = TRUE)
    graphics::contour(axes[[1L]], axes[[2L]], heights, add = TRUE, labcex = 0.8)
    draw_colour_key(ends, colours)
  }
  observed <- lapply(attr(x, "observed"), as.double)
  if (length(observed) == 2L) {
    crowded <- length(observed[[1L]]) > 500L
    graphics::points(
      observed[[1L]], observed[[2L]], pch = 16L, cex = if (crowded) 0.45 else 0.8,
      col = grDevices::adjustcolor("black", if (crowded) 0.35 else 0.6)
    )
  }
  graphics::box()
}

# A bar in the right margin, as high as the plot.
draw_colour_key <- function(ends, colours) {
  edge <- graphics::grconvertX(1, "npc", "inches")
  sides <- graphics::grconvertX(edge + c(0.3, 0.9) * line_inches(), "inches")
  steps <- graphics::grconvertY(seq(0, 1, length.out = length(colours) + 1L), "npc")
  count <- length(steps)
  graphics::rect(sides[[1L]], steps[-count], sides[[2L]], steps[-1L],
    col = colours, border = colours, xpd = NA
  )
  graphics::rect(sides[[1L]], steps[[1L]], sides[[2L]], steps[[count]], xpd = NA)
  ticks <- pretty(ends)
  ticks <- ticks[ticks >= ends[[1L]] & ticks <= ends[[2L]]]
  graphics::axis(
    4L, graphics::grconvertY((ticks - ends[[1L]]) / diff(ends), "npc"), format(ticks, trim = TRUE),
    pos = sides[[2L]], las = 0L, tcl = -0.2, mgp = c(0, 0.1, 0), cex.axis = 0.8
  )
}
