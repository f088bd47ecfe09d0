#' Posterior predictive checks with the bayesplot package
#'
#' Compares the fitted responses with responses drawn from the posterior predictive distribution.
#' Classes are shown as numbers: 0 and 1, or their positions if there are more than two. Survival
#' times are shown as logarithms, and a censored one is replaced by a draw from the model within its
#' bounds, so that heavy censoring makes the check lenient.
#'
#' @param object A fit made by [mlabs()].
#' @param type A string: the name of one of bayesplot's [bayesplot::PPC-overview] functions, without
#'   `ppc_`. `NULL` takes `"bars"` for classes and otherwise `"dens_overlay"`.
#' @param ndraws A whole number: how many sets of responses to draw.
#' @param ... Passed to that function, such as `stat` or `group`.
#' @return A ggplot.
#' @examplesIf requireNamespace("bayesplot")
#' fit <- mlabs(dist ~ speed, cars, seed = 1)
#' bayesplot::pp_check(fit)
#' @exportS3Method bayesplot::pp_check
pp_check.mlabs <- function(object, type = NULL, ndraws = 50, ...) { # nolint: object_name_linter.
  check_fit(object, "object")
  if (missing(ndraws)) {
    ndraws <- min(ndraws, sum(chain_draws(object)))
  }
  replicated <- posterior_predict.mlabs(object, ndraws = ndraws)
  family <- get_family(object$family)
  last <- draws_at(object, encode_newdata(object), chosen = sum(chain_draws(object)))
  observed <- family$as_simulated(object$response, last$link, last$parameters)
  if (family$log_axes) {
    observed <- log(observed)
    replicated <- log(replicated)
  }
  if (is.null(type)) {
    is_class <- !is.null(object$levels) && all(is_whole(observed), is_whole(replicated))
    type <- if (is_class) "bars" else "dens_overlay"
  }
  offered <- sub("^ppc_", "", as.character(bayesplot::available_ppc()))
  draw <- getExportedValue("bayesplot", paste0("ppc_", check_choice(type, offered, "type")))
  draw(observed, replicated, ...)
}
