#' The family of a fit
#'
#' @param object A fit made by [mlabs()].
#' @param ... Ignored.
#' @return A [family] object, which [mlabs()] accepts as its `family`: `gaussian()`, `binomial()`
#'   with the fit's link, or one named `"student"`, `"negbin"`, `"lognormal"` or `"multinomial"`.
#'   Each has a `link` and its inverse `linkinv`. The variance and deviance of `"student"` are the
#'   Gaussian ones, and those of `"negbin"` take the posterior median of its size.
#' @seealso [mlabs_families]
#' @examples
#' family(mlabs(am ~ wt, mtcars, seed = 1))
#' @importFrom stats family
#' @export
family.mlabs <- function(object, ...) {
  name <- check_fit(object, "object")$family
  custom <- function(link, ...) {
    structure(c(list(family = name, link = link), ...), class = "family")
  }
  log_link <- stats::make.link("log")[c("linkfun", "linkinv", "mu.eta")]
  switch(name,
    gaussian = stats::gaussian(),
    probit = stats::binomial("probit"),
    logit = stats::binomial("logit"),
    student = replace(stats::gaussian(), c("family", "aic"), list(name, function(...) NA_real_)),
    negbin = custom("log", log_link, negbin_spread(stats::median(parameter_draws(object)$size))),
    lognormal = custom("log", log_link),
    multinomial = custom(
      "softmax", linkinv = get_family(name)$mean, variance = stats::binomial()$variance
    )
  )
}

negbin_spread <- function(size) {
  force(size)
  log_density <- function(y, mu) stats::dnbinom(y, size = size, mu = mu, log = TRUE)
  list(
    variance = function(mu) mu + mu^2 / size,
    dev.resids = function(y, mu, wt) 2 * wt * (log_density(y, y) - log_density(y, mu))
  )
}
