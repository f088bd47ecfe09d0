#' Fitted values, residuals and sizes of a fit
#'
#' Fitted values are posterior means on the scale of the response, computed when they are asked for.
#' Residuals are the observed values minus these; a class is observed as 0 or 1. Both follow
#' `na.action` as in [lm()].
#'
#' # Variation finer than the spacing of the rows
#'
#' Where some rows are very alike, a rough Gaussian process can follow nearly every response, though
#' new rows will miss it by much. What it cannot predict of a row from the others is then reported
#' as noise: in `sigma()`, fitted values, residuals, R-squared and all else that describes the
#' fitted rows. Predictions for `newdata` still use it, as it helps beside a known row, and
#' their credible bands hold under either reading. In such a fit, the training data as `newdata`
#' give values that lie closer to the response than `fitted()` does.
#'
#' @param object A fit made by [mlabs()].
#' @param type A string. `"pearson"`, `"deviance"` and `"working"` are as in [residuals.glm()], for
#'   the [family.mlabs()] of the fit. For survival times these three are of the logarithm. A
#'   censored time has no residual. In the continuous family the first two are divided by the row's
#'   own spread over `sigma()`, so their spread is even and stays in the response's units.
#'   A hazard's are those of its count of events, so `"response"` gives `"martingale"` residuals.
#'   Classes, grades, shares and hurdles have only the first.
#'   `"quantile"` is the normal score of the chance of a smaller response, with ties broken at
#'   random but repeatably; it is near standard normal if the model suits the data.
#' @param ... Ignored by `nobs()`, `sigma()` and `weights()`. Otherwise it must be empty.
#' @return `fitted()` and `residuals()` give a number for each row that was fitted, or for a
#'   multinomial or ordinal fit a matrix with a column for each class, unless they are quantile
#'   residuals. `nobs()` gives the number of those rows.
#'   `sigma()` gives the posterior mean of the scale of the noise, for the families that have one.
#'   In the continuous family that is the root of the mean noise variance over the fitted rows.
#'   `weights()` gives the weights of the fitted rows, or `NULL` if none were given.
#' @examples
#' fit <- mlabs(dist ~ speed, cars, seed = 1)
#' head(cbind(cars, fitted = fitted(fit), residual = residuals(fit)))
#' c(nobs(fit), sigma(fit))
#' @importFrom stats fitted
#' @export
fitted.mlabs <- function(object, ...) {
  check_dots_empty(...)
  predict.mlabs(object)
}

#' @rdname fitted.mlabs
#' @importFrom stats residuals
#' @export
residuals.mlabs <- function(object,
                            type = c("response", "pearson", "deviance", "working", "quantile"),
                            ...) {
  check_dots_empty(..., known = names(formals()))
  check_fit(object, "object")
  if (has_hazard(object) && identical(type, "martingale")) type <- "response"
  type <- check_choice(type, residual_types, "type")
  if (type == "quantile" || has_hazard(object)) {
    return(glm_residuals(object, type))
  }
  fitted <- predict.mlabs(object)
  fitted[] <- glm_residuals(object, type, fitted)
  fitted
}

residual_types <- c("response", "pearson", "deviance", "working", "quantile")

# `fitted` and the result are padded for excluded rows.
glm_residuals <- function(fit, type, fitted) {
  if (has_hazard(fit)) {
    return(hazard_residuals(fit, type))
  }
  observed <- pad_excluded(fit, get_family(fit$family)$observed(fit$response))
  if (type == "response") {
    return(observed - fitted)
  }
  if (type == "quantile") {
    return(pad_excluded(fit, quantile_residuals(fit)))
  }
  family <- family.mlabs(fit)
  if (get_family(fit$family)$log_axes) {
    family <- stats::gaussian()
    observed <- log(observed)
    fitted <- log(fitted)
  }
  if (type != "pearson" && is.null(family$dev.resids)) {
    abort_mlabs(
      "argument", "The ", fit$family, " family is no generalised linear model, so it has no ", type,
      " residuals. Use the `type` \"response\" or \"pearson\"",
      if (fit$family != "multinomial") ", or \"quantile\"", "."
    )
  }
  weights <- pad_excluded(fit, residual_weights(fit, seq_len(nrow(fit$frame))))
  error <- observed - fitted
  scaled <- switch(type,
    pearson = error * sqrt(weights) / pearson_unit(fit, family, fitted),
    deviance = sign(error) * sqrt(pmax(family$dev.resids(observed, fitted, weights), 0)),
    working = error / family$mu.eta(family$linkfun(fitted))
  )
  # A probability that rounds to 0 or 1 has no variance.
  replace(scaled, which(error == 0), 0)
}

hazard_residuals <- function(fit, type) {
  if (type == "quantile") {
    return(pad_excluded(fit, -completed_residuals(fit, seq_len(nrow(fit$frame)))))
  }
  pad_excluded(fit, event_residuals(events_by_row(fit), type), rows = NULL)
}

pearson_unit <- function(fit, family, fitted) {
  if (!is.null(family$variance)) {
    return(sqrt(family$variance(fitted)))
  }
  sds <- function(at, block) colMeans(get_family(fit$family)$noise_sd(at$link, at$parameters))
  pad_excluded(fit, c(map_row_blocks(fit, encode_newdata(fit), sds)))
}

# The weights of these fitted rows, times the relative precisions that were learned for them.
residual_weights <- function(fit, rows) {
  weights <- rep_len(fit$response$weights[rows] %or% 1, length(rows))
  if (!has_spread(fit) || all(parameter_draws(fit)$.learned == 0)) {
    return(weights)
  }
  weights * (sigma.mlabs(fit) / mean_spread(fit, encode_fitted(fit, rows)))^2
}

#' @rdname fitted.mlabs
#' @importFrom stats nobs
#' @export
nobs.mlabs <- function(object, ...) {
  nrow(check_fit(object, "object")$frame)
}

#' @rdname fitted.mlabs
#' @importFrom stats sigma
#' @export
sigma.mlabs <- function(object, ...) {
  draws <- parameter_traces(check_fit(object, "object"))[["sigma"]]
  if (is.null(draws)) {
    abort_mlabs("argument", "A fit of the ", object$family, " family has no `sigma`.")
  }
  mean(draws)
}

#' @rdname fitted.mlabs
#' @importFrom stats weights
#' @export
weights.mlabs <- function(object, ...) {
  weights <- check_fit(object, "object")$frame[["(weights)"]]
  if (!is.null(weights)) pad_excluded(object, weights)
}
