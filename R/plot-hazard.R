# The diagnostic panels of a hazard. Each sets the events beside those that the fit expects.

hazard_panels <- function(fit, panels, title = NULL) {
  rows <- monitored_rows(fit, 5000L)
  events <- events_by_period(fit, rows, 25L)
  link <- summarise_rows(fit, encode_fitted(fit, rows), "link")
  draw <- list(fitted = plot_survival, residuals = plot_deviances, calibration = plot_event_counts)
  for (panel in panels) {
    draw[[panel]](events, link)
    graphics::title(title)
  }
}

# At most so many groups of about equal size, from the lowest link to the highest.
risk_groups <- function(link, count) {
  groups <- ceiling(count * rank(link) / length(link) - 1e-9)
  match(groups, sort(unique(groups)))
}

plot_survival <- function(events, link) {
  groups <- risk_groups(link, 3L)
  exposure <- rowsum(events$exposure, groups)
  curves <- function(counts) {
    gains <- t(rowsum(counts, groups) / exposure) * diff(events$breaks)
    exp(-apply(rbind(0, replace(gains, is.nan(gains), 0)), 2L, cumsum))
  }
  colours <- group_colours(max(groups))
  graphics::matplot(
    events$breaks, curves(events$expected), type = "l", lty = 1L, col = colours, ylim = 0:1,
    xlab = "Time", ylab = "Survival, by thirds of risk"
  )
  graphics::matpoints(events$breaks, curves(events$observed), pch = 16L, cex = 0.7, col = colours)
}

plot_deviances <- function(events, link) {
  totals <- lapply(events[c("observed", "expected")], rowSums)
  graphics::plot(
    link, event_residuals(totals, "deviance"), pch = ifelse(totals$observed > 0, 16L, 1L),
    col = point_colour(), xlab = "Fitted log hazard", ylab = "Deviance residual (open: censored)"
  )
  graphics::abline(h = 0, lty = 2L)
}

plot_event_counts <- function(events, link) {
  groups <- risk_groups(link, 8L)
  total <- function(counts) c(rowsum(rowSums(counts), groups))
  expected <- total(events$expected)
  ratio <- total(events$observed) / expected
  ends <- cbind(pmax(ratio - 2 / sqrt(expected), 0), ratio + 2 / sqrt(expected))
  at <- as.vector(tapply(link, groups, mean))
  graphics::plot(
    at, ratio, ylim = range(1, ends, finite = TRUE), pch = 16L, col = group_colours(1L),
    xlab = "Fitted log hazard", ylab = "Events over expected"
  )
  graphics::segments(at, ends[, 1L], y1 = ends[, 2L], col = group_colours(1L))
  graphics::abline(h = 1, lty = 2L)
}

#' @export
plot.mlabs_causes <- function(x, which = c("fitted", "calibration"), ...) {
  choices <- c("fitted", "residuals", "calibration")
  which <- vapply(if (length(which) > 0L) which else NA, check_choice, "", choices, "which")
  old <- set_panels(length(which) * length(check_outputs(x)$components), ...)
  on.exit(graphics::par(old))
  for (cause in names(x$components)) {
    hazard_panels(x$components[[cause]], which, cause)
  }
  invisible(x)
}

#' @export
plot.mlabs_curve_effects <- function(x, ...) {
  variables <- attr(x, "variables")
  if (is.null(variables) || nrow(x) == 0L || !all(c("time", "fit", "lwr", "upr") %in% names(x))) {
    abort_mlabs("argument", "`x` has no rows to plot, or lacks columns of mlabs_effects().")
  }
  table <- as.data.frame(x)
  labels <- c(variables, "Time")
  columns <- c(seq_along(variables), match("time", names(x)))
  along <- if (length(unique(x$time)) > 1L) length(labels) else 1L
  others <- setdiff(seq_along(variables), along)
  panels <- split(table, table[["cause"]] %or% "", drop = TRUE)
  if (length(panels) > 1L) {
    old <- set_panels(length(panels))
    on.exit(graphics::par(old))
  }
  for (k in seq_along(panels)) {
    own <- panels[[k]]
    levels <- lapply(own[others], as_plotted_levels)
    group <- if (length(others) > 0L) interaction(levels, sep = ", ")
    shown <- own[c(names(own)[columns[[along]]], "fit", "lwr", "upr")]
    attributes(shown)[c("variables", "response")] <- list(labels[[along]], attr(x, "response"))
    plot_curves(shown, 1L, group, names(panels)[[k]], ..., key = toString(variables[others]))
  }
  invisible(x)
}
