# Plots of several outputs: a panel for each response, or lines along the curve.

#' @rdname mlabs_outputs
#' @export
plot.mlabs_outputs <- function(x, ...) {
  observed <- check_outputs(x)$frame[[1L]]
  if (is_curves(x)) {
    plot_fitted_curves(x, ...)
    return(invisible(x))
  }
  fitted <- predict.mlabs_outputs(replace(x, "na.action", list(NULL)))
  old <- set_panels(min(ncol(observed), 9L))
  on.exit(graphics::par(old))
  for (name in colnames(observed)) {
    open_plot(list(x = fitted[, name], y = observed[, name], xlab = "Fitted", ylab = name), ...)
    graphics::points(fitted[, name], observed[, name], col = point_colour())
    graphics::abline(0, 1)
  }
  invisible(x)
}

# The fitted curves that span the first component.
plot_fitted_curves <- function(fit, ...) {
  rows <- order(fit$basis$scores[, 1L])[unique(round(seq(1, nrow(fit$frame), length.out = 6L)))]
  encoded <- lapply(encode_components(fit, NULL), subset_encoded, rows)
  ndraws <- min(200L, sum(chain_draws(fit$components[[1L]])))
  draws <- output_draws(fit, encoded, NULL, ndraws, noisy = FALSE)
  ends <- apply(draws, 2:3, interval_ends, 0.95)
  table <- data.frame(
    x = rep(fit$along, each = length(rows)), line = row.names(fit$frame)[rows],
    fit = c(colMeans(draws)), lwr = c(ends[1L, , ]), upr = c(ends[2L, , ])
  )
  observed <- c(fit$frame[[1L]][rows, ])
  plot_along(table, c("along", names(fit$frame)[[1L]], "Row"), observed, ...)
}

# A line, with any band and `observed` points, for each value of the table's `line`.
plot_along <- function(table, labels, observed = NULL, ...) {
  heights <- range(table$fit, table$lwr, table$upr, observed, na.rm = TRUE)
  open_plot(list(x = range(table$x), y = heights, xlab = labels[[1L]], ylab = labels[[2L]]), ...)
  line <- factor(table$line, unique(table$line))
  colours <- group_colours(nlevels(line))
  for (i in seq_len(nlevels(line))) {
    own <- table[as.integer(line) == i, ]
    own <- own[order(own$x), ]
    if (!is.null(own$lwr)) {
      shade <- grDevices::adjustcolor(colours[[i]], 0.2)
      graphics::polygon(c(own$x, rev(own$x)), c(own$lwr, rev(own$upr)), col = shade, border = NA)
    }
    graphics::lines(own$x, own$fit, col = colours[[i]], lwd = 2)
  }
  if (!is.null(observed)) {
    graphics::points(table$x, observed, col = colours[line], cex = 0.4)
  }
  graphics::legend(
    "topright", levels(line), col = colours, lwd = 2, title = labels[[3L]], bty = "n"
  )
}

# A panel for each response, drawn by the method of one response's `class`.
plot_responses <- function(x, class, ...) {
  tables <- split(as.data.frame(x)[-1L], x$response, drop = TRUE)
  old <- set_panels(min(length(tables), 9L))
  on.exit(graphics::par(old))
  for (name in names(tables)) {
    table <- structure(
      tables[[name]], class = c(class, "data.frame"), variables = attr(x, "variables"),
      response = name
    )
    plot(table, ...)
    if (class == "mlabs_importance") graphics::title(name)
  }
}

#' @rdname plot.mlabs_importance
#' @export
plot.mlabs_output_importance <- function(x, most = 20, ...) {
  if (!"along" %in% names(x)) {
    plot_responses(x, "mlabs_importance", most = most, ...)
    return(invisible(x))
  }
  ranked <- names(sort(tapply(x$total, x$variable, mean), decreasing = TRUE))
  shown <- x[x$variable %in% utils::head(ranked, min(check_count(most, "most"), 8L)), ]
  table <- data.frame(x = shown$along, line = shown$variable, fit = shown$total)
  plot_along(table, c("along", "Total share of variance", ""), ...)
  invisible(x)
}

#' @rdname plot.mlabs_effects
#' @export
plot.mlabs_output_effects <- function(x, ...) {
  if (names(x)[[1L]] == "response" && !"along" %in% utils::tail(names(x), 4L)) {
    plot_responses(x, "mlabs_effects", ...)
    return(invisible(x))
  }
  grid <- as.data.frame(x)[seq_len(ncol(x) - 4L)]
  line <- do.call(paste, c(unname(lapply(grid, format, digits = 3L)), sep = ", "))
  table <- data.frame(x = x$along, line, as.data.frame(x)[c("fit", "lwr", "upr")])
  plot_along(table, c("along", "Mean", toString(names(grid))), ...)
  invisible(x)
}
