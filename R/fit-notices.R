# Checks of a fit against what its formula assumes: independent errors, and monotone shapes.
# ?mlabs_series and ?mlabs_shapes state the rules.

# The least z-score and correlation that are plain; the rows that are read; and the least mean
# length of a series, and the rows and moves, for a pilot run.
notice_limits <- list(
  z = 4, correlation = 0.25, rows = 3000L, length = 30L, pilot_rows = 600L, moves = 6000L
)

# Warns of each finding, and keeps it for `print()` and `summary()`.
add_notices <- function(fit) {
  if (fit$family %in% c("multinomial", "hurdle", "exact") || nrow(fit$frame) < 10L) {
    return(fit)
  }
  notices <- c(
    autocorrelation = autocorrelation_notice(fit), shape = contradiction_notice(fit),
    misfit = misfit_notice(fit), proportionality = proportionality_notice(fit),
    outliers = outlier_notice(fit)
  )
  for (class in names(notices)) {
    warn_mlabs(class, notices[[class]])
  }
  fit$notices <- notices
  fit
}

contradiction_notice <- function(fit) {
  shapes <- Filter(function(own) own$direction != 0, fit$encoding$shapes)
  if (length(shapes) == 0L) {
    return(NULL)
  }
  rows <- monitored_rows(fit, notice_limits$rows)
  residuals <- completed_residuals(fit, rows) / sqrt(variance_inflation(fit))
  x <- encode_fitted(fit, rows)$x
  is_contradicted <- function(own) {
    steepest_fall(own$direction * residuals, x[, own$variable + 1L]) > notice_limits$z
  }
  said <- vapply(Filter(is_contradicted, shapes), function(own) {
    way <- if (own$direction > 0) "falls" else "rises"
    paste(way, "with", quote_name(fit$design$columns$name[[own$variable + 1L]]))
  }, "")
  if (length(said) > 0L) {
    paste0(
      "The data contradict a monotone shape: over some range the response plainly ",
      enumerate(said), ". The fit is flat there. Compare a fit without the constraint."
    )
  }
}

# How many times the variance of a long mean of the errors is that of independent ones.
variance_inflation <- function(fit) {
  if (!has_series(fit)) {
    return(1)
  }
  means <- colMeans(series_draws(fit))
  decay <- means[[if (length(means) == 3L) 3L else 1L]]
  max(1 + 2 * means[[1L]] / (1 - decay), 1)
}

# The greatest z-score of a fall in standard normal `residuals` between adjacent ranges of `x`.
steepest_fall <- function(residuals, x) {
  known <- !is.na(residuals) & !is.na(x)
  if (!any(known)) {
    return(0)
  }
  bins <- ceiling(12 * rank(x[known]) / sum(known))
  totals <- rbind(0, apply(rowsum(cbind(residuals[known], 1), bins), 2L, cumsum))
  if (nrow(totals) < 3L) {
    return(0)
  }
  ends <- utils::combn(nrow(totals), 3L)
  before <- totals[ends[2L, ], , drop = FALSE] - totals[ends[1L, ], , drop = FALSE]
  after <- totals[ends[3L, ], , drop = FALSE] - totals[ends[2L, ], , drop = FALSE]
  falls <- before[, 1L] / before[, 2L] - after[, 1L] / after[, 2L]
  max(falls / sqrt(1 / before[, 2L] + 1 / after[, 2L]))
}

autocorrelation_notice <- function(fit) {
  is_checked <- !has_series(fit) && !has_curves(fit) && fit$prior$kind == "default"
  # A shard measures its groups from its own population, which shifts a whole series' residuals.
  is_shifted <- length(fit$chains) > 1L && length(fit$design$stated$groups) > 0L
  series <- if (is_checked && !is_shifted) find_series(fit)
  if (is.null(series)) {
    return(NULL)
  }
  rows <- utils::head(series$rows, notice_limits$rows)
  if (!is_plainly_correlated(completed_residuals(fit, rows), series$codes[rows]) &&
        !pilot_finds_correlation(fit, series)) {
    return(NULL)
  }
  names <- fit$design$columns$name[c(series$time, series$group)]
  paste0(
    "The errors look autocorrelated along ", quote_name(names[[1L]]), ", so credible intervals ",
    "are too narrow, and the fit may follow noise. Add ar1(",
    paste(vapply(names, quote_term, ""), collapse = " | "), ") to the formula, or cyclic() if ",
    "they follow a season."
  )
}

time_names <- paste0(
  "(^|[^[:alpha:]])",
  "(t|time|timestamp|date|year|quarter|month|week|day|hour|minute|period|visit|wave|index)",
  "s?($|[^[:alpha:]])"
)

#' The first column that looks like time, and that tells rows apart alone or with one factor
#'
#' @param fit A fit.
#' @return `NULL`, or the columns of the `time` and any `group`; each row's series, as `codes`; and
#'   the `rows` that have both, in order.
#' @noRd
find_series <- function(fit) {
  times <- time_columns(fit)
  x <- if (length(times) > 0L) training_matrix(fit)
  factors <- which(fit$design$columns$kind == "factor")
  for (time in times) {
    for (group in c(list(integer()), utils::head(rev(factors), 5L))) {
      codes <- if (length(group) > 0L) x[, group] else numeric(nrow(x))
      rows <- order(codes, x[, time], na.last = NA)
      gaps <- diff(x[rows, time])[diff(codes[rows]) == 0]
      if (all(length(gaps) >= 20L, gaps > 0)) {
        return(list(time = time, group = group, codes = codes, rows = rows))
      }
    }
  }
}

# Up to three columns that look like time, the likeliest first.
time_columns <- function(fit) {
  columns <- fit$design$columns
  is_named <- grepl(time_names, columns$name, ignore.case = TRUE, useBytes = TRUE)
  is_dated <- columns$kind %in% c("date", "time")
  counts_rows <- function(x) is.numeric(x) && isTRUE(all(abs(diff(x)) == 1)) && !anyDuplicated(x)
  is_index <- vapply(split_variables(frame_predictors(fit$frame, fit$design)), counts_rows, NA)
  times <- c(which(is_dated), which(is_named & !columns$kind %in% c("factor", "logical")))
  utils::head(unique(c(times, which(is_index))), 3L)
}

is_plainly_correlated <- function(values, codes) {
  pairs <- cbind(values[-1L], values[-length(values)])[diff(codes) == 0, , drop = FALSE]
  pairs <- pairs[stats::complete.cases(pairs), , drop = FALSE]
  least <- max(notice_limits$correlation, notice_limits$z / sqrt(nrow(pairs)))
  least < 1 && isTRUE(suppressWarnings(stats::cor(pairs))[[2L]] > least)
}

# Beyond the frequencies that a smooth function has, independent errors leave a flat spectrum. Ranks
# give the few peaks of a season little say.
has_falling_spectrum <- function(values) {
  found <- stats::spec.pgram(values, taper = 0.2, fast = FALSE, plot = FALSE)
  powers <- found$spec[found$freq > 1 / 20]
  slope <- suppressWarnings(stats::cor(rank(powers), seq_along(powers)))
  isTRUE(slope * sqrt(length(powers)) < -2.1)
}

# In a long series the fit itself follows correlated errors, and leaves none in its residuals. So a
# short run with `ar1()` says which of the two explains them.
pilot_finds_correlation <- function(fit, series) {
  rows <- utils::head(series$rows, notice_limits$pilot_rows)
  y <- seen_bounds(fit$response)[rows] - fit$response$offset[rows] %or% 0
  scores <- stats::qnorm((rank(y) - 0.5) / length(y))
  is_long <- length(rows) >= notice_limits$length * length(unique(series$codes[rows]))
  if (!is_long || !has_falling_spectrum(scores)) {
    return(FALSE)
  }
  x <- encode_fitted(fit, rows)$x
  stated <- fit$prior$stated[c("linear", "groups")] %or% list(linear = list(), groups = list())
  stated$controls <- list()
  stated$scales <- list(list(linear = 10, control = 1, groups = 1))
  gaps <- diff(x[, series$time])[diff(series$codes[rows]) == 0]
  stated$series <- timing(x, series$time, series$group, gaps)
  y <- if (get_family(fit$family)$spelling$link == "identity") y else scores
  trace <- pilot_run(fit, x, y, mlabs_prior(), notice_limits$moves, 100L, stated = stated)$trace
  correlation <- trace[[".series[2]"]] * (trace[[".series[1]"]] / trace$sigma)^2
  stats::quantile(correlation, 0.1) > notice_limits$correlation && mean(trace$sigma) > 0.02
}
