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
  observed <- switch(object$family,
    multinomial = object$response$y + 1,
    lognormal = complete_log_times(object),
    get_family(object$family)$observed(object$response)
  )
  if (object$family == "lognormal") {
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

# Log times, in which each censored one is drawn within its bounds under the fit's last draw.
complete_log_times <- function(fit) {
  draw <- draws_at(fit, encode_newdata(fit), chosen = sum(chain_draws(fit)))
  bounds <- log(cbind(fit$response$y, fit$response$upper))
  link <- as.vector(draw$link)
  chances <- stats::pnorm(bounds, link, draw$parameters$sigma)
  chance <- stats::runif(length(link), chances[, 1L], chances[, 2L])
  chance <- pmin(pmax(chance, .Machine$double.eps), 1 - .Machine$double.eps)
  pmin(pmax(stats::qnorm(chance, link, draw$parameters$sigma), bounds[, 1L]), bounds[, 2L])
}
