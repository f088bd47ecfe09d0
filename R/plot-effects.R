#' Plot the effect of one or two predictors
#'
#' A numeric predictor gives a curve with its credible band, above marks at the deciles of the data.
#' A categorical one, or one with two values such as 0 and 1, gives points with intervals. Two
#' numeric predictors give a map of the posterior mean, with a colour key and up to 2,000 of the
#' fitted rows as points: trust it least where there are none. If one of two is categorical, or has
#' at most four values, each of its values gets a colour instead. The classes of a multinomial fit
#' get a colour each, or with two predictors a panel.
#'
#' @param x A data frame from [mlabs_effects()].
#' @param ... Passed to [plot.default()], such as `main` or `ylim`.
#' @return `x`, invisibly.
#' @examples
#' fit <- mlabs(len ~ dose + supp, ToothGrowth, seed = 1)
#' plot(mlabs_effects(fit, c("dose", "supp")))
#' @export
plot.mlabs_effects <- function(x, ...) {
  labels <- attr(x, "variables")
  if (is.null(labels) || nrow(x) == 0L || !all(c("fit", "lwr", "upr") %in% names(x))) {
    abort_mlabs("argument", "`x` has no rows to plot, or lacks columns of mlabs_effects().")
  }
  has_classes <- names(x)[[length(labels) + 1L]] == "class"
  if (length(labels) == 1L) {
    plot_curves(x, 1L, if (has_classes) x$class, NULL, ...)
  } else if (has_classes) {
    classes <- levels(droplevels(x$class))
    old <- set_panels(length(classes))
    on.exit(graphics::par(old))
    for (class in classes) plot_pair(x[x$class == class, ], class, range(x$fit), ...)
  } else {
    plot_pair(x, NULL, range(x$fit), ...)
  }
  invisible(x)
}

# A line between two values would show what was never computed.
is_categorical <- function(values) {
  is.factor(values) || length(unique(values)) <= 2L
}

# Numbers become levels with short labels.
as_plotted_levels <- function(values) {
  if (!is.numeric(values)) {
    return(factor(values))
  }
  distinct <- sort(unique(values))
  labels <- format(distinct, digits = 4L, trim = TRUE)
  if (anyDuplicated(labels) > 0L) {
    labels <- make.unique(as.character(distinct))
  }
  factor(match(values, distinct), labels = labels)
}

# `ends` are the values at the two ends of a map's colours.
plot_pair <- function(x, heading, ends, ...) {
  sizes <- vapply(x[1:2], function(values) length(unique(values)), 1L)
  categorical <- vapply(x[1:2], is_categorical, NA)
  if (!any(categorical) && all(sizes > 4L)) {
    return(plot_map(x, heading, ends, ...))
  }
  along <- order(categorical, -sizes)[[1L]]
  group <- as_plotted_levels(x[[3L - along]])
  plot_curves(x, along, group, heading, ..., key = attr(x, "variables")[[3L - along]])
}

#' Curves or points, with their bands
#'
#' @param x An `mlabs_effects`.
#' @param along The position of the predictor on the horizontal axis.
#' @param group A factor that gives each row's colour, or `NULL`.
#' @param heading,key Strings or `NULL`: the titles of the plot and of its legend.
#' @noRd
plot_curves <- function(x, along, group, heading, ..., key = NULL) {
  values <- x[[along]]
  discrete <- is_categorical(values)
  groups <- split(seq_len(nrow(x)), if (is.null(group)) 1L else group, drop = TRUE)
  if (discrete) {
    values <- as_plotted_levels(values)
  }
  # R would leave out the labels of levels that do not fit side by side.
  upright <- discrete && count_across(levels(values), 1) < nlevels(values)
  if (upright) {
    old <- make_room(levels(values), side = 1L, lines = 1.5)
    on.exit(graphics::par(old))
  }
  heights <- range(x$fit, x$lwr, x$upr)
  columns <- max(1, min(length(groups), count_across(names(groups), 4)))
  legend_rows <- if (is.null(group)) 0 else ceiling(length(groups) / columns) + length(key)
  label <- attr(x, "variables")[[along]]
  open_plot(list(
    yaxp = ticks_below_legend(heights, legend_rows, names(list(...))),
    x = if (discrete) c(0.5, nlevels(values) + 0.5) else range(values),
    y = heights + c(0, min(0.1 * legend_rows, 1) * diff(heights)),
    xaxt = if (discrete) "n" else "s", xlab = if (upright) "" else label,
    ylab = attr(x, "response"), main = toString(c(if (upright) label, heading))
  ), ...)
  if (discrete) {
    graphics::axis(1L, seq_len(nlevels(values)), levels(values), las = 2L * upright, gap.axis = -1)
  } else {
    graphics::rug(attr(x, "deciles")[[along]], quiet = TRUE)
  }
  draw_groups(x, values, groups, key, if (!is.null(group)) columns)
}

# The room for a legend gets no ticks, which could name a chance above 1. `given` names the user's
# graphical parameters.
ticks_below_legend <- function(heights, legend_rows, given) {
  ticks <- pretty(heights)
  if (legend_rows > 0 && length(ticks) > 1L && !any(c("ylim", "log") %in% given)) {
    c(range(ticks), length(ticks) - 1L)
  }
}

# `groups` are the rows of each colour. The legend has so many `columns`, or is left out if `NULL`.
draw_groups <- function(x, values, groups, key, columns) {
  discrete <- is.factor(values)
  colours <- group_colours(length(groups))
  styles <- (seq_along(groups) - 1L) %% 6L + 1L
  symbols <- c(16L, 17L, 15L, 18L, 1L, 2L)[styles]
  for (i in seq_along(groups)) {
    rows <- groups[[i]][order(values[groups[[i]]])]
    at <- as.double(values[rows])
    if (discrete) {
      at <- at + 0.6 * (i / (length(groups) + 1L) - 0.5)
      graphics::segments(at, x$lwr[rows], y1 = x$upr[rows], col = colours[[i]], lwd = 2)
      graphics::points(at, x$fit[rows], pch = symbols[[i]], col = colours[[i]])
    } else {
      band <- grDevices::adjustcolor(colours[[i]], 0.2)
      graphics::polygon(c(at, rev(at)), c(x$lwr[rows], rev(x$upr[rows])), col = band, border = NA)
      graphics::lines(at, x$fit[rows], col = colours[[i]], lty = styles[[i]], lwd = 2)
    }
  }
  if (!is.null(columns)) {
    graphics::legend(
      "top", names(groups), title = key, col = colours, lty = if (discrete) 1L else styles, lwd = 2,
      pch = if (discrete) symbols, ncol = columns, bty = "n",
      text.width = max(graphics::strwidth(paste0(names(groups), "  ")))
    )
  }
}
