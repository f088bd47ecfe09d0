#' The family of a fit
#'
#' @param object A fit made by [mlabs()].
#' @param ... Ignored.
#' @return A [family] object, which [mlabs()] accepts as its `family`: `gaussian()`, `poisson()`,
#'   `Gamma("log")`, `binomial()` with the fit's link, or one named as in [mlabs_families]. Each has
#'   a `link` and, unless it is ordinal, its inverse `linkinv`. That of a hurdle, or of shares that
#'   reach 0 or 1, describes only the other values.
#'   The variance and deviance of `"continuous"` and `"student"` are the
#'   Gaussian ones, and those of `"negbin"` take the posterior median of its size.
#' @seealso [mlabs_families]
#' @examples
#' family(mlabs(am ~ wt, mtcars, seed = 1))
#' @importFrom stats family
#' @export
family.mlabs <- function(object, ...) {
  family <- get_family(check_fit(object, "object")$family)
  parts <- unclass(family$as_glm(parameter_draws(object)))
  structure(c(family$spelling, parts[!names(parts) %in% names(family$spelling)]), class = "family")
}
