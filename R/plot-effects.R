#' Plot the effect of one or two predictors
#'
#' A numeric predictor gives a curve with its credible band, above marks at the deciles of the data.
#' A categorical one gives points with intervals. Two numeric predictors give a surface of the
#' posterior mean; if one of two is categorical, or has at most four values, each of its values gets
#' a colour. The classes of a multinomial fit get a colour each, or with two predictors a panel.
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

is_categorical <- function(values) {
  is.factor(values) || is.logical(values)
}

# `ends` are the values at the two ends of a surface's colours.
plot_pair <- function(x, heading, ends, ...) {
  sizes <- vapply(x[1:2], function(values) length(unique(values)), 1L)
  categorical <- vapply(x[1:2], is_categorical, NA)
  if (!any(categorical) && all(sizes > 4L)) {
    return(plot_surface(x, heading, ends, ...))
  }
  along <- order(categorical, -sizes)[[1L]]
  group <- x[[3L - along]]
  if (is.numeric(group)) {
    values <- sort(unique(group))
    group <- factor(group, values, make.unique(format(values, digits = 4L, trim = TRUE)))
  }
  plot_curves(x, along, factor(group), heading, ..., key = attr(x, "variables")[[3L - along]])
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
  discrete <- is_categorical(values) || length(unique(values)) == 1L
  groups <- split(seq_len(nrow(x)), if (is.null(group)) 1L else group, drop = TRUE)
  if (discrete) {
    values <- factor(values)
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

plot_surface <- function(x, heading, ends, ...) {
  axes <- lapply(x[1:2], function(values) sort(unique(as.double(values))))
  heights <- array(NA_real_, lengths(axes))
  heights[do.call(cbind, Map(match, lapply(x[1:2], as.double), axes))] <- x$fit
  labels <- attr(x, "variables")
  open_plot(list(
    x = range(x[[1L]]), y = range(x[[2L]]), xaxs = "i", yaxs = "i", xlab = labels[[1L]],
    ylab = labels[[2L]], main = paste(c(attr(x, "response"), heading), collapse = " = ")
  ), ...)
  # The lighter part of viridis, on which the contours' labels can be read.
  colours <- grDevices::hcl.colors(80L, "viridis")[33:80]
  if (all(x$fit == x$fit[[1L]])) {
    graphics::text(mean(range(axes[[1L]])), mean(range(axes[[2L]])), format(x$fit[[1L]]))
    return(invisible())
  }
  graphics::image(axes[[1L]], axes[[2L]], heights, zlim = ends, col = colours, add = TRUE)
  graphics::contour(axes[[1L]], axes[[2L]], heights, add = TRUE, labcex = 0.8)
  graphics::box()
}
