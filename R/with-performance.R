# Methods for the performance package, which ?mlabs_tables describes.

# nolint start: object_name_linter.

#' @exportS3Method performance::model_performance
model_performance.mlabs <- function(model, metrics = "all", verbose = TRUE, ...) {
  check_fit(model, "model")
  asked <- check_metrics(metrics)
  has <- function(name) name %in% asked
  is_numeric <- count_outputs(model) == 1L
  loo <- if (has("LOOIC")) loo_quietly(loo.mlabs, model, verbose)
  variances <- if (has("ICC") && has_one_link_with_groups(model)) get_variance.mlabs(model)
  sigma <- parameter_draws(model)[["sigma"]]
  found <- c(
    if (has("LOOIC")) {
      values <- c(t(loo$estimates[c("elpd_loo", "looic"), ]))
      stats::setNames(values, c("ELPD", "ELPD_SE", "LOOIC", "LOOIC_SE"))
    },
    WAIC = if (has("WAIC")) loo_quietly(waic.mlabs, model, FALSE)$estimates[["waic", "Estimate"]],
    if (has("R2") && is_numeric) {
      r2 <- vapply(r2_posterior.mlabs(model), stats::median, 1)
      stats::setNames(r2, sub("_Bayes", "", names(r2), fixed = TRUE))
    },
    ICC = variances$var.random / (variances$var.random + variances$var.residual),
    RMSE = if (has("RMSE") && is_numeric) sqrt(mean(residuals.mlabs(model)^2, na.rm = TRUE)),
    Sigma = if (has("SIGMA") && !is.null(sigma)) mean(sigma),
    Log_loss = if (has("LOGLOSS") && !is.null(model$levels)) fitted_log_loss(model)
  )
  structure(
    list2DF(as.list(found)), class = c("performance_model", "data.frame"),
    loo = loo[c("pointwise", "diagnostics")]
  )
}

#' @exportS3Method performance::r2
r2.mlabs <- function(model, ...) {
  performance::r2_bayes(model, ...)
}

#' @exportS3Method performance::r2_posterior
r2_posterior.mlabs <- function(model, ...) {
  found <- list(R2_Bayes = bayes_R2.mlabs(model))
  if (length(model$design$stated$groups) > 0L) {
    found$R2_Bayes_marginal <- bayes_R2.mlabs(model, re_formula = NA)
  }
  found
}

#' @exportS3Method insight::find_algorithm
find_algorithm.mlabs <- function(x, ...) {
  list(
    algorithm = "sampling", chains = length(chain_draws(check_fit(x, "x"))),
    iterations = count_moves(x), warmup = count_moves(x, "warmup")
  )
}

# nolint end

check_metrics <- function(metrics) {
  known <- c("LOOIC", "WAIC", "R2", "ICC", "RMSE", "SIGMA", "LOGLOSS")
  asked <- if (is.character(metrics)) sub("LOG_LOSS", "LOGLOSS", toupper(metrics), fixed = TRUE)
  asked <- c(asked, if ("ALL" %in% asked) known, if ("COMMON" %in% asked) known[c(1:3, 5L)])
  # One list of metrics may serve a table of several kinds of model.
  if (!any(asked %in% known)) {
    abort_mlabs(
      "argument", "`metrics` must be \"all\", \"common\" or some of ",
      enumerate(quote_value(known), Inf), "."
    )
  }
  asked
}

# As for rstanarm's fits, a table does not repeat loo's warnings. A message points to them.
loo_quietly <- function(criterion, fit, verbose) {
  check_installed("loo", "for LOOIC and WAIC")
  found <- suppressWarnings(criterion(fit))
  if (isTRUE(verbose) && mean(found$diagnostics$pareto_k > 0.7) > 0.1) {
    message("Over a tenth of the rows have a high Pareto k, so LOOIC is unreliable. See ?mlabs_loo.")
  }
  found
}

fitted_log_loss <- function(fit) {
  observed <- get_family(fit$family)$observed(fit$response)
  chances <- summarise_rows(fit, encode_newdata(fit), "response")
  if (count_outputs(fit) == 1L) {
    observed <- cbind(observed, 1 - observed)
    chances <- cbind(chances, 1 - chances)
  }
  losses <- -rowSums(observed * log(pmax(chances, .Machine$double.eps)))
  stats::weighted.mean(losses, fit$response$weights %or% rep(1, length(losses)))
}
