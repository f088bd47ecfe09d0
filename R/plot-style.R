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

# Opens a plot without drawing data. The user's arguments override the defaults.
open_plot <- function(defaults, ...) {
  do.call(graphics::plot, utils::modifyList(c(defaults, type = "n"), list(...)), quote = TRUE)
}
