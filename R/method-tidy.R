#' Tidy data frames from a fit
#'
#' Methods for the generics that broom and the generics package export.
#'
#' @inheritParams predict.mlabs
#' @param x A fit made by [mlabs()].
#' @param conf.level A number between 0 and 1: the probability in the equal-tailed intervals.
#' @param exponentiate `TRUE` or `FALSE`: whether to give the coefficients and their intervals as
#'   ratios, such as odds ratios. As in broom.mixed, `std.error` is then multiplied by the ratio.
#'   The other rows do not change.
#' @param data A data frame to add the columns to, if not the model frame: the fitted rows, or the
#'   data before rows with missing values were dropped.
#' @param newdata A data frame or matrix of new rows to add the columns to, or `NULL`.
#' @param ... Ignored by `tidy()` and `glance()`. `augment()` passes it to [predict.mlabs()].
#' @param type,type.predict A string: the scale of `.fitted` and its interval, as in
#'   [predict.mlabs()]. The second is broom's spelling.
#' @param type.residuals A string: the type of `.resid`, as in [residuals.mlabs()].
#' @param se_fit,se.fit `TRUE` or `FALSE`: whether to add the posterior standard deviations.
#' @return A data frame.
#'   * `tidy()` has a row for each of the `coefficients`, `groups` and `parameters` of
#'     [summary.mlabs()], with `term`, `estimate`, `std.error`, `conf.low`, `conf.high`, `rhat` and
#'     `ess`. For a row for each predictor, see [mlabs_importance()], and for a table without
#'     the sampler's traces, [mlabs_tables].
#'   * `glance()` has one row: `family`, `nobs`, `chains`, `draws`, the posterior means `terms`,
#'     `sigma` (`NA` if the family has none) and `log_lik`, and `mc_error` and `converged`.
#'   * `augment()` adds `.fitted`, then `.lower` and `.upper` for an `interval`, `.se.fit` if asked,
#'     `.resid`, and `.class` if the response is a class. For a multinomial fit, each but the last
#'     has a column for each class, such as `.fitted_setosa`. New rows have a `.resid` if they hold
#'     the response, and only of the type `"response"`.
#' @examplesIf requireNamespace("generics")
#' fit <- mlabs(dist ~ speed, cars, seed = 1)
#' generics::tidy(fit)
#' generics::glance(fit)
#' head(generics::augment(fit, interval = "prediction"))
#' @name mlabs_tidiers
NULL

# nolint start: object_name_linter.

#' @rdname mlabs_tidiers
#' @exportS3Method generics::tidy
tidy.mlabs <- function(x, conf.level = 0.95, ..., exponentiate = FALSE) {
  draws <- reported_draws(check_fit(x, "x"))
  table <- describe_draws(x, draws, check_level(conf.level, "conf.level"))
  if (check_flag(exponentiate, "exponentiate")) {
    rows <- seq_len(ncol(coefficient_draws(x)))
    table[rows, c("mean", "lwr", "upr")] <- exp(table[rows, c("mean", "lwr", "upr")])
    table$sd[rows] <- table$sd[rows] * table$mean[rows]
  }
  # modelsummary falls back on this, and needs a row. It prints none that is missing.
  if (!is.null(caller_frame("modelsummary", "get_estimates"))) {
    table[colnames(draws) %in% sampler_traces, ] <- NA
  }
  data.frame(
    term = colnames(draws), estimate = table$mean, std.error = table$sd, conf.low = table$lwr,
    conf.high = table$upr, rhat = table$rhat, ess = table$ess_bulk
  )
}

#' @rdname mlabs_tidiers
#' @exportS3Method generics::glance
glance.mlabs <- function(x, ...) {
  means <- vapply(trace_draws(check_fit(x, "x")), mean, 1)
  verdict <- judge_convergence(x)
  data.frame(
    family = x$family, nobs = nrow(x$frame), chains = length(chain_draws(x)),
    draws = sum(chain_draws(x)), terms = means[["terms"]], sigma = unname(means["sigma"]),
    log_lik = means[["log_lik"]], mc_error = verdict$mc_error, converged = verdict$converged
  )
}

#' @rdname mlabs_tidiers
#' @exportS3Method generics::augment
augment.mlabs <- function(x, data = NULL, newdata = NULL,
                          interval = c("none", "credible", "prediction"), conf.level = 0.95, ...,
                          type = type.predict, type.predict = "response",
                          type.residuals = "response", se_fit = se.fit, se.fit = FALSE) {
  check_fit(x, "x")
  check_flag(se_fit, "se_fit")
  residual_type <- check_choice(type.residuals, residual_types, "type.residuals")
  type <- check_choice(type, c("response", "link", "prob", "class"), "type")
  check_level(conf.level, "conf.level")
  if (is.null(newdata)) {
    data <- as_data_frame(if (is.null(data)) x$frame else data, "data")
    x <- pad_to_rows(x, nrow(data))
  } else {
    data <- as_data_frame(newdata, "newdata")
  }
  predict_as <- function(scale, band, ..., level = conf.level) {
    predict.mlabs(x, newdata, scale, band, level, ...)
  }
  scale <- if (type == "link") "link" else "response"
  check_request(x, type, "none")
  predicted <- predict_as(scale, interval, ...)
  if (get_family(x$family)$ordered && check_interval(interval) == "prediction") {
    # It is an interval of the grade, and not one for each grade's chance.
    data <- augment.mlabs(x, data, newdata, ..., type.residuals = residual_type, se_fit = se_fit)
    return(replace(data, c(".lower", ".upper"), matrix_columns(predicted)[-1L]))
  }
  suffixes <- if (count_outputs(x, scale) > 1L) paste0("_", x$levels) else ""
  parts <- c(".fitted", ".lower", ".upper")[seq_len(prod(dim(predicted)[-1L]) / length(suffixes))]
  values <- matrix(predicted, nrow(data), length(parts) * length(suffixes))
  fitted <- if (scale == "link") {
    predict_as("response", "none", ...)
  } else {
    values[, seq_along(suffixes), drop = length(suffixes) == 1L]
  }
  if (se_fit) {
    parts <- c(parts, ".se.fit")
    values <- cbind(values, predict_as(scale, "none", ..., se.fit = TRUE)$se.fit)
  }
  data[paste0(rep(parts, each = length(suffixes)), suffixes)] <- matrix_columns(values)
  residuals <- if (is.null(newdata)) {
    glm_residuals(x, residual_type, fitted)
  } else {
    new_residuals(x, as_data_frame(newdata, "newdata"), residual_type, fitted)
  }
  if (!is.null(residuals)) {
    residuals <- as.matrix(residuals)
    classes <- if (ncol(residuals) > 1L) paste0("_", x$levels)
    data[paste0(".resid", classes)] <- matrix_columns(residuals)
  }
  if (!is.null(x$levels)) {
    data$.class <- most_probable(fitted, x)
  }
  data
}

# nolint end

# `NULL` if the rows lack the response. A response that cannot be read costs only the residuals.
new_residuals <- function(fit, newdata, type, fitted) {
  inputs <- fit$design$response$inputs %or% response_inputs(fit)
  if (length(inputs) == 0L || !all(inputs %in% names(newdata))) {
    return(NULL)
  }
  omit <- function(cause) {
    message("`.resid` is left out. ", cause)
    NULL
  }
  if (has_hazard(fit)) {
    return(NULL)
  }
  if (type != "response") {
    return(omit("New rows have only `type.residuals = \"response\"`."))
  }
  tryCatch(
    new_observed(fit, newdata) - fitted, mlabs_error = function(error) omit(conditionMessage(error))
  )
}

# The responses of new rows on the scale of the fitted values, and NA where they are missing.
new_observed <- function(fit, newdata) {
  observed <- matrix(NA_real_, nrow(newdata), count_outputs(fit))
  y <- follow_response(fit, newdata, nrow(newdata))
  if (!all(is.na(y))) {
    y <- check_response(y, names(fit$frame)[[1L]], nrow(newdata))
    known <- !missing_response(y) & if (is_count_columns(y)) rowSums(y) > 0 else TRUE
    observed[known, ] <- if (is.numeric(y) && !is.matrix(y) && !has_class_labels(fit) &&
                               !is.matrix(fit$frame[[1L]])) {
      y[known]
    } else {
      get_family(fit$family)$observed(encode_new_response(fit, take_rows(y, which(known)), NULL))
    }
  }
  if (ncol(observed) == 1L) observed[, 1L] else observed
}

as_data_frame <- function(data, name) {
  data <- as_columns(data, name)
  if (is.data.frame(data)) data else list2DF(data)
}

# Makes the results for the fitted rows line up with data that do or do not hold the dropped rows.
pad_to_rows <- function(fit, rows) {
  if (rows == nrow(fit$frame)) {
    fit[c("joined", "na.action", "dropped")] <- list(NULL, NULL, 0L * fit$dropped)
  }
  if (!rows %in% (count_given(fit) + c(0L, length(fit$na.action)))) {
    abort_mlabs(
      "argument", "`data` has ", format_count(rows), " rows, but ", format_count(nrow(fit$frame)),
      " were fitted. Give other rows as `newdata`."
    )
  }
  if (!is.null(fit$na.action)) {
    class(fit$na.action) <- if (rows > count_given(fit)) "exclude" else "omit"
  }
  fit
}
