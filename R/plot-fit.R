#' Diagnostic plots of a fit
#'
#' The panels are:
#' * `"trace"`: each chain's log likelihood, number of terms and family parameters. Dotted lines
#'   separate the runs. Each run adapts for itself, so all chains may step together there. Within a
#'   run, chains that have settled overlap and show no trend.
#' * `"fitted"`: observed against fitted values, or for classes the fitted probability of each
#'   observed class.
#' * `"residuals"`: residuals against fitted values, or for classes a calibration plot: the share of
#'   events in groups of similar fitted probability, with two standard errors.
#' * `"calibration"`: how often the central 50% and 90% prediction intervals hold the fitted rows,
#'   in five groups from the narrowest intervals to the widest, with two standard errors. The fit
#'   has seen these rows, so a flexible one covers a little more. For classes it is the plot above.
#'
#' Residuals allow for weights and, for counts, for the fitted variance. Survival times are on the
#' log scale, and a censored one is an open triangle at its bound, pointing to where the time lies.
#' Shares and hurdles have quantile residuals. At most 5,000 rows are drawn.
#'
#' For a hazard the last three are survival in thirds of the rows by risk, fitted as lines and
#' observed as points; deviance residuals; and observed over expected events by risk.
#'
#' @param x A fit made by [mlabs()].
#' @param which A character vector: the panels to draw.
#' @param ... Graphical parameters for [par()], which hold while the panels are drawn.
#' @return `x`, invisibly.
#' @seealso [plot.mlabs_importance()], [plot.mlabs_effects()] and [pp_check.mlabs()].
#' @examples
#' plot(mlabs(Ozone ~ ., airquality, seed = 1))
#' @export
plot.mlabs <- function(x, which = c("trace", "fitted", "residuals", "calibration"), ...) {
  check_fit(x, "x")
  choices <- c("trace", "fitted", "residuals", "calibration")
  which <- vapply(if (length(which) > 0L) which else NA, check_choice, "", choices, "which")
  trace <- if ("trace" %in% which) trace_draws(x)
  trace$phi <- NULL
  if (!is.null(x$levels)) {
    which[which == "calibration"] <- "residuals"
  }
  panels <- setdiff(which, "trace")
  old <- set_panels(length(trace) + length(panels), ...)
  on.exit(graphics::par(old))
  for (name in names(trace)) {
    plot_trace(trace[[name]], name, x)
  }
  if (length(panels) > 0L && has_hazard(x)) {
    hazard_panels(x, panels)
  } else if (length(panels) > 0L) {
    shown <- fitted_rows(x)
    draw <- if (is.null(x$levels)) {
      list(fitted = plot_observed, residuals = plot_residuals, calibration = plot_coverage)
    } else {
      list(fitted = plot_probabilities, residuals = plot_calibration)
    }
    for (panel in panels) draw[[panel]](x, shown)
  }
  invisible(x)
}

fitted_rows <- function(fit) {
  rows <- monitored_rows(fit, 5000L)
  response <- subset_response(fit$response, rows)
  list(
    fitted = summarise_rows(fit, encode_fitted(fit, rows)),
    observed = get_family(fit$family)$observed(response), response = response,
    weights = residual_weights(fit, rows), rows = rows
  )
}

plot_trace <- function(values, name, fit) {
  draws <- chain_draws(fit)
  titles <- c(log_lik = "Log likelihood", terms = "Number of terms")
  graphics::plot(
    sequence(draws), values, type = "n", xlab = "Draw (a colour for each chain)",
    ylab = if (name %in% names(titles)) titles[[name]] else name
  )
  colours <- grDevices::adjustcolor(group_colours(length(draws)), 0.75)
  Map(graphics::lines, split(values, rep(seq_along(draws), draws)), col = colours)
  ends <- cumsum(vapply(fit$chains[[1L]][[1L]]$runs, run_draws, 1L))
  graphics::abline(v = utils::head(ends, -1L) + 0.5, lty = 3L)
}

# Each row's value and plotting symbol. A censored time stands at its finite bound.
observed_points <- function(shown) {
  censored <- is.na(shown$observed)
  if (!any(censored)) {
    return(list(y = shown$observed, symbol = 16L))
  }
  symbol <- ifelse(is_left_censored(shown$response), 6L, 2L)
  list(y = seen_bounds(shown$response), symbol = ifelse(censored, symbol, 16L))
}

point_colour <- function() {
  grDevices::adjustcolor(group_colours(1L), 0.6)
}

plot_observed <- function(fit, shown) {
  points <- observed_points(shown)
  response <- names(fit$frame)[[1L]]
  graphics::plot(
    shown$fitted, points$y, pch = points$symbol, col = point_colour(),
    log = if (get_family(fit$family)$log_axes) "xy" else "",
    xlab = paste("Fitted", response), ylab = paste("Observed", response)
  )
  graphics::abline(0, 1, lty = 2L)
}

plot_residuals <- function(fit, shown) {
  points <- observed_points(shown)
  family <- get_family(fit$family)
  residual <- if (is.null(family$residual)) {
    list(label = "Quantile residual", values = quantile_residuals(fit, shown$rows))
  } else {
    family$residual(points$y, shown$fitted, parameter_draws(smoothed(fit)), shown$weights)
  }
  graphics::plot(
    shown$fitted, residual$values, pch = points$symbol, col = point_colour(),
    log = if (family$log_axes) "x" else "",
    xlab = paste("Fitted", names(fit$frame)[[1L]]), ylab = residual$label
  )
  graphics::abline(h = 0, lty = 2L)
}

plot_probabilities <- function(fit, shown) {
  response <- names(fit$frame)[[1L]]
  observed <- shown$observed
  fitted <- shown$fitted
  label <- "Probability of the observed class"
  if (!is.matrix(fitted)) {
    observed <- cbind(1 - observed, observed)
    fitted <- cbind(fitted, fitted)
    label <- describe_scale(fit, "response")
  }
  groups <- lapply(stats::setNames(seq_along(fit$levels), fit$levels), function(k) {
    counts <- shown$weights * observed[, k]
    if (any(counts > 0)) fitted[repeat_by_count(counts, 5000L), k] else numeric()
  })
  graphics::boxplot(
    groups, ylim = 0:1, col = grDevices::adjustcolor(group_colours(1L), 0.3),
    xlab = paste("Observed", response), ylab = label
  )
}

# With several classes, every pair of a row and a class counts as one forecast.
calibration_table <- function(shown) {
  fitted <- as.vector(shown$fitted)
  weights <- rep_len(shown$weights, length(fitted))
  bins <- min(10, ceiling(sqrt(length(fitted)) / 2))
  sums <- rowsum(
    weights * cbind(1, fitted, as.vector(shown$observed), fitted * (1 - fitted)),
    pmax(ceiling(fitted * bins), 1)
  )
  sums <- sums[sums[, 1L] > 0, , drop = FALSE]
  data.frame(
    fitted = sums[, 2L] / sums[, 1L], observed = sums[, 3L] / sums[, 1L],
    error = sqrt(sums[, 4L]) / sums[, 1L]
  )
}

plot_calibration <- function(fit, shown) {
  table <- calibration_table(shown)
  graphics::plot(
    table$fitted, table$observed, xlim = 0:1, ylim = 0:1, pch = 16L, col = group_colours(1L),
    xlab = "Fitted probability", ylab = "Observed share"
  )
  graphics::segments(
    table$fitted, pmax(table$observed - 2 * table$error, 0),
    y1 = pmin(table$observed + 2 * table$error, 1), col = group_colours(1L)
  )
  graphics::abline(0, 1, lty = 2L)
}
