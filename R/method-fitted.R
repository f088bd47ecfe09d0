#' Fitted values, residuals and sizes of a fit
#'
#' Fitted values are posterior means on the scale of the response, computed when they are asked for.
#' Residuals are the observed values minus these; a class is observed as 0 or 1. Both follow
#' `na.action` as in [lm()].
#'
#' @param object A fit made by [mlabs()].
#' @param ... Ignored by `nobs()`, `sigma()` and `weights()`. Otherwise it must be empty.
#' @return `fitted()` and `residuals()` give a number for each row that was fitted, or for a
#'   multinomial fit a matrix with a column for each class. `nobs()` gives the number of those rows.
#'   `sigma()` gives the posterior mean of the scale of the noise, for the families that have one.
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
residuals.mlabs <- function(object, ...) {
  check_dots_empty(...)
  check_fit(object, "object")
  observed <- get_family(object$family)$observed(object$response)
  fitted <- summarise_rows(object, encode_newdata(object))
  fitted[] <- observed - fitted
  pad_excluded(object, fitted)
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
  draws <- parameter_draws(check_fit(object, "object"))[["sigma"]]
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
