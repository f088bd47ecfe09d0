# What the plots share.

# Okabe and Ito's colours, or viridis for many groups. Both suit colour-blind readers.
group_colours <- function(count) {
  if (count > 7L) {
    return(grDevices::hcl.colors(count + 1L, "viridis")[seq_len(count)])
  }
  unname(grDevices::palette.colors(8L, "Okabe-Ito")[c(6L, 2L, 4L, 8L, 7L, 3L, 1L)][seq_len(count)])
}

#' Divide the page, unless there is one panel, which takes its place in the user's own layout
#'
#' @param count The number of panels. More than nine go on further pages.
#' @param ... Further graphical parameters.
#' @return The parameters to restore.
#' @noRd
set_panels <- function(count, ...) {
  layout <- if (count > 1L) {
    list(mfrow = rev(grDevices::n2mfrow(min(count, 9L))), mar = c(4.1, 4.1, 2.1, 1.1))
  }
  settings <- utils::modifyList(as.list(layout), list(...))
  if (length(settings) == 0L) {
    return(list())
  }
  # A change of layout resets the size of text.
  size <- graphics::par("cex")
  c(graphics::par(settings), list(cex = size))
}

#' Widen a margin for labels that stand across it, up to half the figure
#'
#' @param labels A character vector.
#' @param side 1 for the bottom, or 2 for the left.
#' @param lines The lines of text needed besides.
#' @return The parameters to restore.
#' @noRd
make_room <- function(labels, side, lines) {
  margins <- graphics::par("mar")
  needed <- lines + widest(labels) / line_inches()
  margins[[side]] <- min(needed, graphics::par("fin")[[3L - side]] / 2 / line_inches())
  graphics::par(mar = margins)
}

widest <- function(labels) {
  max(graphics::strwidth(labels, "inches"))
}

line_inches <- function() {
  graphics::par("cin")[[2L]] * graphics::par("cex") * graphics::par("mex")
}

# How many such labels fit side by side in the next plot, each with some `lines` beside it.
count_across <- function(labels, lines) {
  width <- graphics::par("fin")[[1L]] - sum(graphics::par("mar")[c(2L, 4L)]) * line_inches()
  floor(width / (widest(labels) + lines * line_inches()))
}

# Opens a plot without drawing data. The user's arguments override the defaults.
open_plot <- function(defaults, ...) {
  do.call(graphics::plot, utils::modifyList(c(defaults, type = "n"), list(...)), quote = TRUE)
}

# Opens a plot with a line for each label, the first at the top, and gives their heights.
open_lines <- function(labels, defaults, ...) {
  heights <- rev(seq_along(labels))
  open_plot(c(defaults, list(y = c(0.5, length(labels) + 0.5), yaxt = "n", ylab = "")), ...)
  graphics::axis(2L, heights, labels, las = 1L, tick = FALSE, gap.axis = -1)
  graphics::abline(h = heights, col = "grey92")
  heights
}
