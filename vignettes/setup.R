# What the vignettes share: chunk options, colours and panels.

knitr::opts_chunk$set(
  collapse = TRUE, comment = "#>", fig.width = 7, fig.height = 3.2, dpi = 80, fig.retina = 1,
  fig.cap = ""
)
options(mc.cores = 2, width = 90)

colours <- unname(grDevices::palette.colors(8, "Okabe-Ito")[c(6, 2, 4, 8, 7, 3, 1, 5)])

#' Divides the next figure into panels with narrow margins.
panels <- function(rows, columns, margins = c(4, 4, 2, 1)) {
  graphics::par(mfrow = c(rows, columns), mar = margins, mgp = c(2.4, 0.7, 0), cex = 0.8)
}
