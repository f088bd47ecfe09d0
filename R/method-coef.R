#' Coefficients of the linear terms
#'
#' The posterior of the coefficients that `linear()` puts in a model, on the scale of the link and
#' under the names that [lm()] gives them. See [mlabs_terms].
#'
#' `(Intercept)` is reported only if the formula has no flexible predictor, since otherwise the
#' flexible part can take any share of it. In a multinomial fit each class after the first has
#' coefficients for its log odds against the first, named as in `virginica:width`. A hurdle fit has
#' a second set for the probit of a positive value, named as in `positive:width`. Those of a hazard
#' are log hazard ratios, with a set for each of several causes, named as in `death:age`.
#'
#' @param object A fit made by [mlabs()].
#' @param parm Names or positions of coefficients. By default all.
#' @param level A number between 0 and 1: the probability in the equal-tailed intervals.
#' @param ... Ignored.
#' @return `coef()`, and nlme's and lme4's `fixef()`, give the posterior means, or `NULL` if there
#'   is no coefficient. `confint()` gives a matrix of credible intervals, and `vcov()` the posterior
#'   covariance. For the draws, see [as.matrix.mlabs()].
#' @examples
#' fit <- mlabs(len ~ linear(supp) + dose, ToothGrowth, seed = 1)
#' coef(fit)
#' confint(fit)
#' @importFrom stats coef
#' @export
coef.mlabs <- function(object, ...) {
  draws <- all_coefficients(object)
  if (ncol(draws) > 0L) colMeans(draws)
}

#' @rdname coef.mlabs
#' @exportS3Method nlme::fixef
fixef.mlabs <- function(object, ...) { # nolint: object_name_linter.
  coef.mlabs(object)
}

#' @rdname coef.mlabs
#' @importFrom stats confint
#' @export
confint.mlabs <- function(object, parm, level = 0.95, ...) {
  draws <- require_coefficients(object)
  if (!missing(parm)) {
    known <- if (is.character(parm)) colnames(draws) else if (is.numeric(parm)) seq_len(ncol(draws))
    if (length(parm) == 0L || !all(parm %in% known)) {
      abort_mlabs(
        "argument", "`parm` must hold names or positions of the coefficients ",
        enumerate(quote_name(colnames(draws)), 10L), "."
      )
    }
    draws <- draws[, parm, drop = FALSE]
  }
  ends <- central_intervals(draws, check_level(level))
  colnames(ends) <- sub("%", " %", colnames(ends), fixed = TRUE)
  ends
}

#' @rdname coef.mlabs
#' @importFrom stats vcov
#' @export
vcov.mlabs <- function(object, ...) {
  stats::cov(require_coefficients(object))
}

all_coefficients <- function(fit) {
  if (is_causes(fit)) {
    return(by_cause(fit, coefficient_draws))
  }
  coefficient_draws(check_fit(fit, "object"))
}

require_coefficients <- function(fit) {
  draws <- all_coefficients(fit)
  if (ncol(draws) == 0L) {
    abort_mlabs(
      "argument", "The fit has no coefficients. Put a variable inside linear() to give it one, as ",
      "in y ~ linear(arm) + age, or see mlabs_effects()."
    )
  }
  draws
}
