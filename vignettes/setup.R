# What the vignettes share: chunk options, and two ways to draw.

knitr::opts_chunk$set(
  collapse = TRUE, comment = "#>", fig.width = 7, fig.height = 3.2, dpi = 90, fig.retina = 1,
  fig.cap = ""
)
options(mc.cores = 2, width = 90)

colours <- unname(grDevices::palette.colors(8, "Okabe-Ito")[c(6, 2, 4, 8, 7, 3, 1, 5)])

#' Divides the next figure into panels with narrow margins.
panels <- function(rows, columns, margins = c(4, 4, 2, 1)) {
  graphics::par(mfrow = c(rows, columns), mar = margins, mgp = c(2.4, 0.7, 0), cex = 0.8)
}

#' Draws `y` against `x` on log scales, with a line for each of `methods` that `rows` has.
log_lines <- function(rows, x, y, methods, ...) {
  graphics::plot(rows[[x]], rows[[y]], type = "n", log = "xy", xaxt = "n", las = 1, ...)
  ticks <- unique(rows[[x]])
  graphics::axis(1, ticks, formatC(ticks, format = "d", big.mark = ","))
  for (i in seq_along(methods)) {
    own <- rows[rows$method == methods[[i]], ]
    own <- own[order(own[[x]]), ]
    graphics::lines(own[[x]], own[[y]], type = "o", col = colours[[i]], pch = 14 + i, lwd = 1.5)
  }
}

#' Fills a panel with the key to `log_lines()`.
line_key <- function(labels) {
  graphics::par(mar = c(0, 0, 0, 0))
  graphics::plot.new()
  index <- seq_along(labels)
  graphics::legend("left", labels, col = colours[index], pch = 14 + index, lwd = 1.5, bty = "n")
}
