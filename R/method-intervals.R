#' Intervals, errors and R-squared, for the rstantools package
#'
#' Summaries of the draws of [mlabs_draws], with the names and defaults that rstanarm gives them.
#' The intervals are equal-tailed. Those of new responses come from random draws, where
#' [predict.mlabs()] computes them exactly.
#'
#' R-squared is the variance of the fitted means, divided by that plus the variance of the
#' residuals, with each row counted by its weight. For survival times it is on the log scale, with
#' `sigma` as the residuals' spread.
#'
#' The `loo_` methods leave each fitted row out of the Gaussian process exactly, and out of the rest
#' by importance sampling. They need the loo package; see [mlabs_loo]. A multinomial or ordinal fit
#' has only `posterior_interval()` and `nsamples()`, since its classes are not numbers.
#'
#' @param object A fit made by [mlabs()].
#' @param prob A number between 0 and 1: the probability in the interval.
#' @inheritParams mlabs_draws
#' @param newdata A data frame or matrix, or `NULL` for the rows that were fitted. For
#'   `predictive_error()` it must also hold the response.
#' @param type A string: `"mean"`, `"var"` or `"quantile"`. For `posterior_interval()`, only
#'   `"central"`.
#' @param probs A numeric vector: the probabilities of the quantiles.
#' @param transform `TRUE` or `FALSE`: whether to apply the inverse link.
#' @param ... For `predictive_interval()` and `predictive_error()`, further arguments of
#'   [posterior_predict.mlabs()]. Otherwise it must be empty, though `bayes_R2()` takes
#'   `re_formula` and `re.form` as the draws do.
#' @return
#'   * `posterior_interval()`: a matrix with a row for each quantity and a column for each end.
#'   * `predictive_interval()` and `loo_predictive_interval()`: the same for each row of the data.
#'   * `predictive_error()`: observed minus drawn responses, as draws by rows. A censored time
#'     gives `NA`.
#'   * `bayes_R2()`: a number for each draw.
#'   * `loo_predict()` and `loo_linpred()`: what [loo::E_loo()] returns.
#'   * `nsamples()`: the number of draws.
#' @references Gelman, A., Goodrich, B., Gabry, J. and Vehtari, A. (2019). R-squared for Bayesian
#'   regression models. The American Statistician, 73, 307-309.
#' @examplesIf requireNamespace("rstantools")
#' fit <- mlabs(dist ~ speed, cars, seed = 1)
#' rstantools::posterior_interval(fit, pars = "sigma")
#' rstantools::predictive_interval(fit, newdata = data.frame(speed = c(10, 20)))
#' median(rstantools::bayes_R2(fit))
#' @name mlabs_intervals
NULL

# nolint start: object_name_linter.

#' @rdname mlabs_intervals
#' @exportS3Method rstantools::posterior_interval
posterior_interval.mlabs <- function(object, prob = 0.9, pars = NULL, regex_pars = NULL,
                                     type = "central", ...) {
  check_dots_empty(..., known = names(formals()))
  check_choice(type, "central", "type")
  draws <- as.matrix.mlabs(check_fit(object, "object"), pars = pars, regex_pars = regex_pars)
  central_intervals(draws, check_level(prob, "prob"))
}

#' @rdname mlabs_intervals
#' @exportS3Method rstantools::predictive_interval
predictive_interval.mlabs <- function(object, prob = 0.9, newdata = NULL, ...) {
  check_numeric_fit(object, "predictive_interval")
  prob <- check_level(prob, "prob")
  central_intervals(posterior_predict.mlabs(object, newdata, ...), prob)
}

#' @rdname mlabs_intervals
#' @exportS3Method rstantools::predictive_error
predictive_error.mlabs <- function(object, newdata = NULL, ...) {
  check_numeric_fit(object, "predictive_error")
  drawn <- posterior_predict.mlabs(object, newdata, ...)
  weights <- list(...)[["weights"]]
  response <- observed_response(object, newdata, weights, ncol(drawn))
  trials <- weights %or% if (is.null(newdata)) fitted_weights(object) else response$weights
  along_rows(observed_as_drawn(object, response, trials), drawn) - drawn
}

#' @rdname mlabs_intervals
#' @exportS3Method rstantools::bayes_R2
bayes_R2.mlabs <- function(object, ...) {
  check_numeric_fit(object, "bayes_R2")
  check_draw_options(object, ..., known = character())
  if (has_hazard(object)) {
    abort_mlabs("argument", "A hazard has no such R-squared. See summary() and concordance().")
  }
  weights <- object$response$weights
  share <- proportions(if (is.null(weights)) rep(1, nrow(object$frame)) else weights)
  variance <- function(draws) drop((draws - drop(draws %*% share))^2 %*% share)
  if (!is.null(object$response$upper)) {
    fitted <- posterior_linpred.mlabs(object, ...)
    noise <- parameter_traces(object)$sigma^2
  } else {
    fitted <- posterior_epred.mlabs(object, ...)
    observed <- get_family(object$family)$observed(object$response)
    noise <- variance(along_rows(observed, fitted) - fitted)
  }
  explained <- variance(fitted)
  explained / (explained + noise)
}

#' @rdname mlabs_intervals
#' @exportS3Method rstantools::loo_predict
loo_predict.mlabs <- function(object, type = c("mean", "var", "quantile"), probs = 0.5, ...) {
  check_dots_empty(..., known = names(formals()))
  check_numeric_fit(object, "loo_predict")
  weights <- fitted_weights(object)
  loo_expectation(object, function(at, rows) draw_responses(object, at, weights[rows]), type, probs)
}

#' @rdname mlabs_intervals
#' @exportS3Method rstantools::loo_linpred
loo_linpred.mlabs <- function(object, type = c("mean", "var", "quantile"), probs = 0.5,
                              transform = FALSE, ...) {
  check_dots_empty(..., known = names(formals()))
  check_numeric_fit(object, "loo_linpred")
  scale <- if (check_flag(transform, "transform")) "response" else "link"
  loo_expectation(object, function(at, rows) on_scale(object, at, scale), type, probs)
}

#' @rdname mlabs_intervals
#' @exportS3Method rstantools::loo_predictive_interval
loo_predictive_interval.mlabs <- function(object, prob = 0.9, ...) {
  check_dots_empty(..., known = names(formals()))
  check_numeric_fit(object, "loo_predictive_interval")
  probs <- 0.5 + c(-0.5, 0.5) * check_level(prob, "prob")
  ends <- loo_predict.mlabs(object, "quantile", probs)$value
  structure(t(ends), dimnames = list(NULL, end_labels(prob)))
}

#' @rdname mlabs_intervals
#' @exportS3Method rstantools::nsamples
nsamples.mlabs <- function(object, ...) {
  check_dots_empty(...)
  sum(chain_draws(check_fit(object, "object")))
}

# nolint end

check_numeric_fit <- function(fit, generic) {
  if (count_outputs(check_fit(fit, "object")) > 1L) {
    lack <- if (get_family(fit$family)$ordered) {
      "the grades of an ordinal fit have no distances. For their intervals and probabilities"
    } else {
      "the classes of a multinomial fit have no order. For their probabilities"
    }
    abort_mlabs(
      "argument", generic, "() needs numbers, and ", lack, " use predict() or posterior_epred()."
    )
  }
}

# A response on the scale of `posterior_predict()`.
observed_as_drawn <- function(fit, response, trials) {
  observed <- get_family(fit$family)$observed(response)
  if (is_count_columns(fit$frame[[1L]])) observed * (trials %or% 1) else observed
}

loo_expectation <- function(fit, value, type, probs) {
  type <- check_choice(type, c("mean", "var", "quantile"), "type")
  if (!is.numeric(probs) || length(probs) == 0L || !isTRUE(all(probs > 0 & probs < 1))) {
    abort_mlabs("argument", "`probs` must be numbers between 0 and 1.")
  }
  left_out <- leave_one_out(fit, value)
  loo::E_loo(
    left_out$draws, left_out$smoothed, type = if (type == "var") "variance" else type,
    probs = probs, log_ratios = left_out$log_ratios
  )
}
