#' Everything that the R side knows of a family
#'
#' `get_family()` adds its density, mean and simulation, from the core.
#' An argument without a default has no safe one, so a family that forgets it cannot be built.
#' In the functions below, `link` is draws by rows (by predictors) and includes the offset,
#' `parameters` is a named list with each parameter's draws (by elements, for a vector), and
#' `weights` is a number for each row or `NULL`.
#'
#' @param predictors A function of the class `levels`: a named list of `new_predictor()`s, in the
#'   core's order.
#' @param weights What a row's weight is: `"precisions"`, `"counts"` of like rows, or `"trials"`.
#' @param classes How many classes the response has: `"none"`, `"two"`, or `"many"`, which have a
#'   fitted value each.
#' @param spelling Two strings: the `family` and `link` of the family object that stands for it.
#' @param as_glm A function of `parameters`: the other elements of that object. Without a
#'   `variance`, Pearson residuals take `noise_sd`.
#' @param resembles A regular expression for the names of like families that are not offered.
#' @param encode A function of `y`, `weights`, `offset` and the response's `name`. It checks a
#'   response that has no NA and no zero weight, and gives the `response` that the core reads and
#'   the class `levels`, if any.
#' @param describe A function of `levels`: one line for `print()`.
#' @param against_noise A function of `link`, `parameters` and `weights`, for the convergence check.
#'   It gives `draws` of the predictions, and the `noise` variance of an observation about each.
#' @param observed A function of `response`: its values on the scale of the fitted ones.
#' @param as_simulated A function of `response`, and of one draw's `link` and `parameters`: the
#'   response in the form that the core simulates.
#' @param residual A function of `y`, `fitted`, `parameters` and `weights`: the `label` and `values`
#'   of residuals that have an even spread. `NULL` takes quantile residuals.
#' @param scales Two strings that go before the response's name on an axis, for the `response` and
#'   the `link` scale; or `NULL`.
#' @param log_axes `TRUE` or `FALSE`: whether the response is shown, and its residuals are taken,
#'   by its logarithm.
#' @param noise_sd A function of `link` and `parameters`: draws by rows of the standard deviation of
#'   a response of weight 1. `NULL` offers none.
#' @param ordered,models_zeros `TRUE` or `FALSE`: whether its many classes have an order, and
#'   whether the core gives it a chance of an exact zero.
#' @noRd
new_family <- function(predictors, weights, classes, spelling, as_glm, resembles, encode, describe,
                       against_noise, scales,
                       observed = function(response) response$y,
                       as_simulated = function(response, link, parameters) observed(response),
                       residual = weighted_residual, log_axes = FALSE, noise_sd = NULL,
                       ordered = FALSE, models_zeros = FALSE) {
  stopifnot(
    weights %in% c("precisions", "counts", "trials"), classes %in% c("none", "two", "many")
  )
  list(
    predictors = predictors, weights = weights, classes = classes,
    spelling = list(family = spelling[[1L]], link = spelling[[2L]]), as_glm = as_glm,
    resembles = resembles, encode = encode, describe = describe, against_noise = against_noise,
    observed = observed, as_simulated = as_simulated, residual = residual, scales = scales,
    log_axes = log_axes, noise_sd = noise_sd, ordered = ordered, models_zeros = models_zeros
  )
}

#' One function that a family needs, as its prior sees it
#'
#' @param kind What it is measured against: `"noise"`, a scale that the response supplies; or
#'   nothing, as the link of a `"class"` or of a `"count"`, or the log of a `"spread"` or of some
#'   grades' `"width"`, or a log hazard's `"change"` over time. Grades, hazards and a hurdle's zeros
#'   take the prior of a count.
#' @param unit A number: the change in it that is about as telling as one standard deviation of
#'   normal noise.
#' @param in_link `TRUE` or `FALSE`: whether `type = "link"` reports it and the offset is added to
#'   it. Those that are come first. If there are several they are classes, and are centred.
#' @param most_process A number: the greatest standard deviation of its process, in `unit`s. On the
#'   log of an amount, a large one passes for noise and then swamps the mean of new rows.
#' @param is_exact `TRUE` or `FALSE`: whether it must pass through the response.
#' @noRd
new_predictor <- function(kind, unit, in_link = TRUE,
                          most_process = if (kind == "class") 10 else 1e6,
                          is_exact = FALSE) {
  stopifnot(kind %in% c("noise", "class", "count", "spread", "width", "change"))
  mget(c("kind", "unit", "in_link", "most_process", "is_exact"))
}

# The `predictors` of a family that has only one.
one_predictor <- function(kind, unit, ...) {
  function(levels) list(mean = new_predictor(kind, unit, ...))
}

# The logistic distribution function at 1.7 x is within 0.01 of the normal one at x.
logit_unit <- 1.7

log_link <- function() {
  stats::make.link("log")[c("linkfun", "linkinv", "mu.eta")]
}

weighted_residual <- function(y, fitted, parameters, weights) {
  list(
    label = if (all(weights == 1)) "Residual" else "Weighted residual",
    values = (y - fitted) * sqrt(weights)
  )
}

against_sigma <- function(link, parameters, precisions = NULL) {
  noise <- if (is.null(precisions)) rep(1, ncol(link)) else 1 / pmax(precisions, 1e-300)
  list(draws = link / mean(parameters$sigma), noise = noise)
}

# Classes are judged by their chances, since a link is free to wander where a class is certain.
against_chances <- function(family, link, parameters = NULL) {
  draws <- matrix(get_family(family)$mean(link, parameters), nrow(link))
  list(draws = draws, noise = colMeans(draws * (1 - draws)))
}

# The means, each in units of its row's own noise.
against_sd <- function(family, link, parameters) {
  family <- get_family(family)
  unit <- pmax(colMeans(family$noise_sd(link, parameters)), .Machine$double.xmin)
  draws <- family$mean(link, parameters)
  list(draws = draws / along_rows(unit, draws), noise = rep(1, ncol(draws)))
}
