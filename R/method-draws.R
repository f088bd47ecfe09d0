#' Posterior draws, for the posterior and rstantools packages
#'
#' These methods are registered when their generic's package is loaded. Draws are ordered by chain.
#'
#' `as_draws()`, and through it `as_draws_df()` and every other format, gives the quantities that
#' [summary.mlabs()] describes. If the chains differ in length, the longer ones lose their first
#' draws there.
#'
#' @inheritParams predict.mlabs
#' @param x,object A fit made by [mlabs()].
#' @param newdata A data frame or matrix, or `NULL` for the rows that were fitted. For `log_lik()`
#'   it must also hold the response, which after `mlabs(x, y)` is the column `y`.
#' @param transform `TRUE` or `FALSE`: whether to apply the inverse link.
#' @param weights A positive number for each row, with the meaning that it has in [mlabs()]. `NULL`
#'   takes the weights of the fitted rows, and 1 for `newdata`.
#' @param ndraws A whole number: how many evenly spaced draws to return. `NULL` returns all.
#' @return `as_draws()` gives a `draws_array`. The others give a matrix of draws by rows:
#'   * `posterior_linpred()`: the linear predictor, with the offset.
#'   * `posterior_epred()`: the values whose mean is `predict(type = "response")`.
#'   * `posterior_predict()`: new responses, drawn with R's generator. Binomial ones are shares of
#'     successes, multinomial ones are positions among the classes, and survival times are never
#'     censored.
#'   * `log_lik()`: each row's log likelihood.
#'
#'   For a multinomial fit the first two have a third dimension, the classes.
#' @seealso [mlabs_loo] to compare models, and [pp_check.mlabs()].
#' @examplesIf requireNamespace("posterior") && requireNamespace("rstantools")
#' fit <- mlabs(dist ~ speed, cars, seed = 1)
#' posterior::as_draws_df(fit)
#'
#' # The chance that a car at 20 mph needs more than 80 feet
#' mean(rstantools::posterior_predict(fit, data.frame(speed = 20)) > 80)
#' @name mlabs_draws
NULL

# nolint start: object_name_linter.

#' @rdname mlabs_draws
#' @exportS3Method posterior::as_draws
as_draws.mlabs <- function(x, ...) {
  check_dots_empty(...)
  check_fit(x, "x")
  draws <- cbind(do.call(cbind, trace_draws(x)), monitored_draws(x))
  positions <- chain_positions(x)
  shape <- c(dim(positions), ncol(draws))
  posterior::as_draws_array(array(draws[positions, ], shape, list(NULL, NULL, colnames(draws))))
}

#' @rdname mlabs_draws
#' @exportS3Method rstantools::posterior_linpred
posterior_linpred.mlabs <- function(object, transform = FALSE, newdata = NULL, offset = NULL,
                                    ndraws = NULL, ...) {
  check_dots_empty(..., known = names(formals()))
  check_fit(object, "object")
  link <- draws_at(object, encode_newdata(object, newdata, offset), ndraws)$link
  if (check_flag(transform, "transform")) {
    link[] <- get_family(object$family)$mean(link)
  }
  link
}

#' @rdname mlabs_draws
#' @exportS3Method rstantools::posterior_epred
posterior_epred.mlabs <- function(object, newdata = NULL, offset = NULL, ndraws = NULL, ...) {
  check_dots_empty(..., known = names(formals()))
  posterior_linpred.mlabs(object, TRUE, newdata, offset, ndraws)
}

#' @rdname mlabs_draws
#' @exportS3Method rstantools::posterior_predict
posterior_predict.mlabs <- function(object, newdata = NULL, offset = NULL, weights = NULL,
                                    ndraws = NULL, ...) {
  check_dots_empty(..., known = names(formals()))
  check_fit(object, "object")
  rows <- encode_observations(object, newdata, offset, weights)
  draws <- draws_at(object, rows, ndraws)
  get_family(object$family)$simulate(draws$link, draws$parameters, rows$weights)
}

#' @rdname mlabs_draws
#' @exportS3Method rstantools::log_lik
log_lik.mlabs <- function(object, newdata = NULL, offset = NULL, weights = NULL, ndraws = NULL,
                          ...) {
  check_dots_empty(..., known = names(formals()))
  check_fit(object, "object")
  rows <- encode_newdata(object, newdata, offset)
  weights <- check_new_weights(weights, nrow(rows$x))
  response <- if (!is.null(newdata)) {
    encode_new_response(object, find_new_response(object, newdata, nrow(rows$x)), weights)
  } else if (!is.null(weights)) {
    encode_new_response(object, object$frame[[1L]], weights)
  } else {
    object$response
  }
  draws <- draws_at(object, rows, ndraws)
  get_family(object$family)$log_lik(response, draws$link, draws$parameters)
}

# nolint end
