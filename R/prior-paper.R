#' The priors of Park and Lee
#'
#' `mlabs_prior_paper()` is the prior of Multivariate Lévy Adaptive B-Spline regression, whose
#' settings the paper chooses by cross-validation. `mlabs_prior_labs()` is the univariate LABS model
#' that it extends. For prediction, prefer [mlabs_prior()].
#'
#' @details
#' The function is \eqn{f(x) = \beta_0 + \sum_{j=1}^J \beta_j B_j(x)}, where \eqn{B_j} is a product
#' of B-splines of distinct predictors. \eqn{J} is Poisson with mean \eqn{M}, and \eqn{M} is gamma
#' with shape `a` and rate `b`. A term's order, its predictors and its splines' degrees are uniform.
#'
#' For a continuous response \eqn{\beta_0} is its mean and \eqn{\beta_j} is \eqn{N(0, \phi^2)}. The
#' variance of the noise, on the standardised response, is inverse gamma with shape \eqn{r / 2} and
#' rate \eqn{r R / 2}. For a binary or multinomial response there is no intercept. Where the
#' response is discrete and `phi` is `NULL`, \eqn{1 / \phi^2} is gamma with shape 1 and rate 1; the
#' paper gives no values.
#'
#' Knots lie within the predictor's range, widened on each side by `expansion` times its length.
#' With `knots = "uniform"` they are uniform there, as the paper states. The paper's sampler instead
#' places them about a data point, which is not a valid move for that prior. `knots = "anchored"`
#' makes that scheme the prior: an anchor lies at a uniform quantile of the predictor, half the
#' knots are uniform on each side of it, and for odd degrees the middle knot is the anchor.
#'
#' In LABS every term is one spline, and each degree has its own \eqn{J}, \eqn{M} and \eqn{\phi}.
#' With several predictors it gives an additive model. Its knots stay within the data, so every
#' spline is 0 at both ends; a small `expansion` frees them.
#'
#' New inputs are not held within the training range: beyond its last knot a spline is 0.
#' Categorical predictors and missing values are handled as in [mlabs_prior()].
#'
#' @inheritParams mlabs_prior
#' @param max_order An integer from 1 to 10: the most factors in a term. It is lowered to the number
#'   of predictors.
#' @param expansion A number from 0 to 1,000: the paper's \eqn{E}.
#' @param knots A string: `"anchored"` or `"uniform"`.
#' @param a,b Positive numbers: the shape and rate of \eqn{M}. For LABS, one number or one for each
#'   of `degrees`.
#' @param phi `NULL`, or positive numbers as for `a`: the standard deviation of the coefficients, in
#'   standard deviations of a continuous response and otherwise on the link scale. `NULL` takes half
#'   the range of a continuous response.
#' @param r,R Positive numbers: the degrees of freedom and scale of the noise variance's prior.
#' @inherit mlabs_prior return
#' @references Park, S. and Lee, J. Multivariate Lévy Adaptive B-Spline Regression.
#'
#'   Park, S., Oh, H.-S. and Lee, J. (2021) Lévy Adaptive B-Spline Regression. arXiv:2101.12179.
#' @examples
#' data <- sim_friedman(1)
#' fit <- mlabs(y ~ ., data$train, prior = mlabs_prior_paper(0:3, 2, 1), seed = 1)
#' sqrt(mean((predict(fit, data$test) - data$truth)^2))
#'
#' curve <- mlabs(accel ~ times, MASS::mcycle, prior = mlabs_prior_labs(1:3), seed = 1)
#' plot(MASS::mcycle)
#' lines(MASS::mcycle$times, fitted(curve))
#' @export
mlabs_prior_paper <- function(degrees = 0:3, max_order = 2, expansion = 1, knots = "anchored", ...,
                              a = 5, b = 1, phi = NULL,
                              r = 0.01, R = 0.01, max_terms = 1000) { # nolint: object_name_linter.
  check_dots_empty(..., known = names(formals()))
  prior <- new_prior("paper", degrees, max_order, max_terms)
  with_paper_settings(
    prior, 1L, expansion, knots, list(a = a, b = b, phi = phi), list(r = r, R = R)
  )
}

#' @rdname mlabs_prior_paper
#' @export
mlabs_prior_labs <- function(degrees = 0:3, ..., expansion = 0, knots = "uniform",
                             a = 5, b = 1, phi = NULL,
                             r = 0.01, R = 0.01, max_terms = 1000) { # nolint: object_name_linter.
  check_dots_empty(..., known = names(formals()))
  prior <- new_prior("labs", degrees, 1L, max_terms)
  with_paper_settings(
    prior, length(degrees), expansion, knots, list(a = a, b = b, phi = phi), list(r = r, R = R)
  )
}

check_positive <- function(x, name, count = 1L) {
  if (!is.numeric(x) || !length(x) %in% c(1L, count) || !all(is.finite(x) & x > 0)) {
    abort_mlabs(
      "argument", quote_name(name), " must be one positive number",
      if (count > 1L) ", or one for each degree", "."
    )
  }
  rep_len(as.double(x), count)
}

with_paper_settings <- function(prior, components, expansion, knots, terms, noise) {
  if (!is_scalar_number(expansion) || expansion < 0 || expansion > 1000) {
    abort_mlabs("argument", "`expansion` must be one number from 0 to 1,000.")
  }
  prior$expansion <- as.double(expansion)
  prior$knots <- check_choice(knots, c("anchored", "uniform"), "knots")
  for (name in c("a", "b", if (!is.null(terms$phi)) "phi")) {
    prior[[name]] <- check_positive(terms[[name]], name, components)
  }
  for (name in names(noise)) {
    prior[[name]] <- check_positive(noise[[name]], name)
  }
  prior
}

resolve_paper_prior <- function(prior, size, predictor) {
  phi <- function(k) {
    if (!is.null(prior[["phi"]])) {
      list(kind = "fixed", value = prior[["phi"]][[k]])
    } else if (predictor$kind == "noise") {
      list(kind = "half_range")
    } else {
      list(kind = "gamma_precision", shape = 1, rate = 1)
    }
  }
  component <- function(degrees, k) {
    each <- rep(1, length(degrees))
    forms <- list(
      placement = rep(prior$knots, length(degrees)), degree = degrees,
      expansion = prior$expansion * each
    )
    list(
      count_shape = prior[["a"]][[k]], count_rate = prior[["b"]][[k]], phi = phi(k),
      forms = c(forms, dirichlet(each)), orders = dirichlet(rep(1, min(prior$max_order, size$p))),
      scales = dirichlet(c(1, 0)), obliques = dirichlet(c(1, 0))
    )
  }
  groups <- if (prior$kind == "labs") as.list(prior$degrees) else list(prior$degrees)
  list(
    predictor = list(components = Map(component, groups, seq_along(groups))),
    noise_df = prior[["r"]], noise_variance = prior[["R"]], clamp = FALSE
  )
}
