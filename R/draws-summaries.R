# Posterior means, standard deviations and intervals at chosen rows.

#' Posterior means and intervals, shaped as `predict()` returns them
#'
#' @param fit A checked fit.
#' @param rows A list from `encode_newdata()`, perhaps with `weights`.
#' @param scale `"link"`, `"response"` or `"zero"`.
#' @inheritParams predict.mlabs
#' @noRd
summarise_rows <- function(fit, rows, scale = "response", interval = "none", level = 0.95,
                           cores = default_cores()) {
  if (interval == "prediction" && get_family(fit$family)$ordered) {
    return(grade_intervals(fit, rows, level))
  }
  fit <- fit_for_rows(fit, rows)
  count <- nrow(rows$x)
  # The core gets a stand-in for each offset or weight that it cannot use.
  unbounded <- which(!is.finite(rows$offset))
  weights <- if (interval == "prediction") rows$weights
  if (!is.null(fit$levels)) {
    weights <- check_trials(weights)
  }
  no_trials <- which(is.na(weights) | weights == 0)
  stand_in <- function(values, at) if (length(at) > 0L) replace(values, at, 1) else values
  summary <- if (count > 0L) {
    summarise_draws_at(fit, rows$x, list(
      offset = stand_in(rows$offset, unbounded), weights = stand_in(weights, no_trials),
      scale = scale, interval = interval, level = level, threads = cores
    ))
  }
  values <- as.double(c(summary$fit, summary$lwr, summary$upr))
  if (length(unbounded) + length(no_trials) > 0L) {
    values <- matrix(values, count)
    values[unbounded, ] <- limit_of_offset(fit, rows$offset[unbounded], scale)
    values[no_trials, -1L] <- NA
    dim(values) <- NULL
  }
  axes <- c(
    if (count_outputs(fit, scale) > 1L) list(as.character(fit$levels)),
    if (interval != "none") list(c("fit", "lwr", "upr"))
  )
  if (length(axes) == 0L) values else array(values, c(count, lengths(axes)), c(list(NULL), axes))
}

# An infinite offset decides a prediction alone, and a missing one leaves it unknown.
limit_of_offset <- function(fit, offset, scale) {
  if (fit$family == "hurdle") {
    offset <- as.double(offset)
    return(switch(scale, link = offset, zero = ifelse(offset < 0, 1, NA), exp(offset)))
  }
  width <- count_outputs(fit)
  if (width > 1L || length(offset) == 0L || scale == "zero") {
    return(NA_real_)
  }
  offset[is.na(offset)] <- NA
  if (scale == "link") offset else c(get_family(fit$family)$mean(t(as.double(offset))))
}

# The posterior standard deviation of each value that `summarise_rows()` gives.
posterior_sds <- function(fit, rows, scale) {
  if (has_fine_variation(fit)) {
    fit <- smoothed(fit)
  }
  sds <- matrix(0, nrow(rows$x), count_outputs(fit, scale))
  for (block in row_blocks(fit, nrow(rows$x))) {
    values <- on_scale(fit, draws_at(fit, subset_encoded(rows, block)), scale)
    sds[block, ] <- apply(matrix(values, nrow(values)), 2L, stats::sd)
  }
  if (ncol(sds) == 1L) sds[, 1L] else structure(sds, dimnames = list(NULL, fit$levels))
}

#' The median grade of a new response and its interval, as positions among the grades
#'
#' @param fit A checked ordinal fit.
#' @param rows A list from `encode_observations()`.
#' @param level A number between 0 and 1.
#' @noRd
grade_intervals <- function(fit, rows, level) {
  grades <- describe_responses(fit, rows, "quantile", interval_probs(level))
  structure(grades, dimnames = list(NULL, c("fit", "lwr", "upr")))
}

# The probabilities of a new response's median, and of the ends of its interval.
interval_probs <- function(level) {
  if (level > 0.9995) {
    abort_mlabs("argument", "The `level` of a prediction interval can be at most 0.9995.")
  }
  0.5 + c(0, -0.5, 0.5) * level
}
