#' Posterior draws, for the posterior and rstantools packages
#'
#' These methods are registered when their generic's package is loaded. Draws are ordered by chain.
#'
#' `as_draws()`, and through it `as_draws_df()` and every other format, gives the quantities that
#' [summary.mlabs()] describes. If the chains differ in length, the longer ones lose their first
#' draws there. `f[12]` is the linear predictor at row 12 of the model frame; `as_draws_rvars()`
#' gives `f` an element for each row that is watched, named by its number.
#'
#' @inheritParams predict.mlabs
#' @param x,object A fit made by [mlabs()].
#' @param newdata A data frame or matrix, or `NULL` for the rows that were fitted. For `log_lik()`
#'   it must also hold the response, which after `mlabs(x, y)` is the column `y`.
#' @param transform `TRUE` or `FALSE`: whether to apply the inverse link.
#' @param weights A positive number for each row, with the meaning that it has in [mlabs()]. `NULL`
#'   takes the weights of the fitted rows, or the trials that `newdata` shows, and otherwise 1. For
#'   new binomial responses they are the trials.
#' @param ndraws,draws A whole number: how many evenly spaced draws to return. `NULL` returns all.
#' @param type,times A string and a numeric vector, or `NULL`: for times to an event, a curve as in
#'   [predict.mlabs()], by default survival. Its times are a third dimension.
#' @param pars,regex_pars Character vectors: names of quantities, and regular expressions for more.
#'   If both are `NULL`, all are taken.
#' @param seed A whole number, which leaves R's generator untouched, or `NULL` to draw from it.
#' @param ... Must be empty, but for `re_formula` or `re.form` as in [predict.mlabs()]. brms's
#'   `allow_new_levels` is accepted too, though new groups are always allowed.
#' @return `as_draws()` gives a `draws_array`. `as.array()` gives the same as a plain array of
#'   iterations by chains by quantities, which bayesplot's `mcmc_` plots read, and `as.matrix()` all
#'   draws by quantities. The others give a matrix of draws by rows:
#'   * `posterior_linpred()`: the linear predictor, with the offset.
#'   * `posterior_epred()`: the expected response, whose mean is `predict(type = "response")`. For
#'     log-normal times it is the mean time, where `predict()` gives the median.
#'   * `posterior_predict()`: new responses, drawn with R's generator. Binomial ones are numbers of
#'     successes after `cbind(successes, failures)`, and otherwise shares. Classes and grades
#'     are their positions, or after columns of counts, counts with the classes as a third
#'     dimension. Survival times are never censored.
#'   * `log_lik()`: each row's log likelihood.
#'
#'   For a multinomial fit the first two have a third dimension, the classes. For an ordinal fit
#'   the second has.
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
  posterior::as_draws_array(as.array.mlabs(x))
}

#' @rdname mlabs_draws
#' @export
as.matrix.mlabs <- function(x, ..., pars = NULL, regex_pars = NULL) {
  check_dots_empty(..., known = names(formals()))
  draws <- cbind(reported_draws(check_fit(x, "x")), monitored_draws(x))
  draws[, choose_quantities(colnames(draws), pars, regex_pars), drop = FALSE]
}

#' @rdname mlabs_draws
#' @export
as.array.mlabs <- function(x, ..., pars = NULL, regex_pars = NULL) {
  draws <- as.matrix.mlabs(x, ..., pars = pars, regex_pars = regex_pars)
  positions <- chain_positions(x)
  array(draws[positions, ], c(dim(positions), ncol(draws)), list(NULL, NULL, colnames(draws)))
}

#' @rdname mlabs_draws
#' @exportS3Method posterior::as_draws_rvars
as_draws_rvars.mlabs <- function(x, ...) {
  draws <- as_draws.mlabs(x, ...)
  # posterior reads a number in brackets as a position, and fills the positions between with NA.
  rows <- watched_rows(x)
  posterior::variables(draws) <- c(colnames(reported_draws(x)), link_names(x, seq_along(rows)))
  draws <- posterior::as_draws_rvars(draws)
  dimnames(draws$f) <- c(list(rows), if (count_outputs(x, "link") > 1L) list(x$levels))
  draws
}

#' @rdname mlabs_draws
#' @exportS3Method rstantools::posterior_linpred
posterior_linpred.mlabs <- function(object, transform = FALSE, newdata = NULL, offset = NULL,
                                    ndraws = draws, ..., draws = NULL) {
  check_fit(object, "object", takes_stripped = TRUE)
  object <- check_draw_options(object, ..., known = names(formals()))
  at <- draws_at(object, encode_newdata(object, newdata, offset), ndraws)
  on_scale(object, at, if (check_flag(transform, "transform")) "response" else "link")
}

#' @rdname mlabs_draws
#' @exportS3Method rstantools::posterior_epred
posterior_epred.mlabs <- function(object, newdata = NULL, offset = NULL, ndraws = draws, ...,
                                  draws = NULL, type = NULL, times = NULL) {
  check_fit(object, "object", takes_stripped = TRUE)
  object <- check_draw_options(object, ..., known = names(formals()))
  if (!is.null(type) || !is.null(times)) {
    request <- curve_request(object, check_choice(type %or% "survival", curve_types, "type"), times)
    return(curve_draws(thinned(object, ndraws), encode_causes(object, newdata, offset), request))
  }
  at <- draws_at(object, encode_newdata(object, newdata, offset), ndraws)
  name_classes(get_family(object$family)$expected(at$link, at$parameters), object)
}

#' @rdname mlabs_draws
#' @exportS3Method rstantools::posterior_predict
posterior_predict.mlabs <- function(object, newdata = NULL, offset = NULL, weights = NULL,
                                    ndraws = draws, ..., draws = NULL, seed = NULL) {
  check_fit(object, "object", takes_stripped = TRUE)
  object <- check_draw_options(object, ..., known = names(formals()))
  rows <- encode_observations(object, newdata, offset, weights)
  at <- draws_at(object, rows, ndraws)
  noisy <- function() draw_responses(object, at, rows$weights)
  if (is.null(check_seed(seed))) noisy() else with_key(new_key(seed), noisy())
}

#' @rdname mlabs_draws
#' @exportS3Method rstantools::log_lik
log_lik.mlabs <- function(object, newdata = NULL, offset = NULL, weights = NULL, ndraws = draws,
                          ..., draws = NULL) {
  object <- check_draw_options(check_fit(object, "object"), ..., known = names(formals()))
  rows <- encode_newdata(object, newdata, offset)
  response <- observed_response(object, newdata, weights, nrow(rows$x))
  at <- draws_at(object, rows, ndraws)
  get_family(object$family)$log_lik(response, at$link, at$parameters)
}

# nolint end

choose_quantities <- function(names, pars, patterns) {
  if (is.null(pars) && is.null(patterns)) {
    return(names)
  }
  matching <- function(pattern) {
    found <- if (is.character(pattern)) evaluate_quietly(names[which(grepl(pattern, names))])
    if (length(found) == 0L) {
      abort_mlabs("argument", "Each of `regex_pars` must match one of ", enumerate(names), ".")
    }
    found
  }
  unique(c(vapply(pars, check_choice, "", names, "pars"), unlist(lapply(patterns, matching))))
}

# The encoded response of `count` rows.
observed_response <- function(fit, newdata, weights, count) {
  weights <- check_new_weights(weights, count)
  if (!is.null(newdata)) {
    y <- find_new_response(fit, newdata, count)
    encode_new_response(fit, y, weights %or% new_weights(fit, newdata, count))
  } else if (!is.null(weights)) {
    encode_new_response(fit, fit$frame[[1L]], weights)
  } else {
    fit$response
  }
}

# Gives the fit with the groups that are asked for. brms's `allow_new_levels` is accepted, but new
# groups are always allowed.
check_draw_options <- function(.fit, ..., re_formula = NULL, allow_new_levels = TRUE, known,
                               re.form = NULL) { # nolint: object_name_linter.
  check_dots_empty(..., known = known)
  check_flag(allow_new_levels, "allow_new_levels")
  keep_groups(.fit, re_formula, re.form)
}
