#' Everything that the R side knows of a family
#'
#' In the functions below, `link` is draws by rows (by classes) and includes the offset,
#' `parameters` is a named list with a value of each parameter for each draw, and `weights` is a
#' number for each row or `NULL`.
#'
#' @param encode A function of `y`, `weights`, `offset` and the response's `name`. It checks a
#'   response that has no NA and no zero weight, and gives the `response` that the core reads and
#'   the class `levels`, if any.
#' @param describe A function of `levels`: one line for `print()`.
#' @param log_lik A function of `response`, `link` and `parameters`: a matrix, draws by rows.
#' @param simulate A function of `link`, `parameters` and `weights`: a matrix, draws by rows.
#' @param against_noise A function of `link`, `parameters` and `weights`, for the convergence check.
#'   It gives `draws` of the predictions, and the `noise` variance of an observation about each.
#' @param observed A function of `response`: its values on the scale of the fitted ones.
#' @param as_simulated A function of `response`, and of one draw's `link` and `parameters`: the
#'   response in the form that `simulate` gives.
#' @param mean A function of `link`: the fitted value.
#' @param expected A function of `link` and `parameters`: the mean of a new response.
#' @param residual A function of `y`, `fitted`, `parameters` and `weights`: the `label` and `values`
#'   of residuals that have an even spread.
#' @param scales Two strings that go before the response's name on an axis, for the `response` and
#'   the `link` scale; or `NULL`.
#' @param log_axes `TRUE` or `FALSE`: whether the response is shown by its logarithm.
#' @noRd
new_family <- function(encode, describe, log_lik, simulate, against_noise,
                       observed = function(response) response$y,
                       as_simulated = function(response, link, parameters) observed(response),
                       mean = identity, expected = function(link, parameters) mean(link),
                       residual = weighted_residual, scales = NULL, log_axes = FALSE) {
  list(
    encode = encode, describe = describe, log_lik = log_lik, simulate = simulate,
    against_noise = against_noise, observed = observed, as_simulated = as_simulated, mean = mean,
    expected = expected, residual = residual, scales = scales, log_axes = log_axes
  )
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
against_chances <- function(chances) {
  draws <- matrix(chances, nrow(chances))
  list(draws = draws, noise = colMeans(draws * (1 - draws)))
}
