# Methods for the performance package, which ?mlabs_tables describes.

# nolint start: object_name_linter.

#' @exportS3Method performance::model_performance
model_performance.mlabs <- function(model, metrics = "all", verbose = TRUE, ...) {
  check_fit(model, "model")
  asked <- check_metrics(metrics)
  loo <- if ("LOOIC" %in% asked) loo_quietly(loo.mlabs, model, verbose)
  found <- if (!is.null(loo)) {
    values <- c(t(loo$estimates[c("elpd_loo", "looic"), ]))
    stats::setNames(values, c("ELPD", "ELPD_SE", "LOOIC", "LOOIC_SE"))
  }
  for (metric in intersect(suitable_metrics(model), asked)) {
    found <- c(found, measure_fit(model, metric))
  }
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

suitable_metrics <- function(fit) {
  is_numeric <- count_outputs(fit) == 1L && !has_hazard(fit)
  names(which(c(
    WAIC = TRUE, R2 = is_numeric, ICC = has_one_link_with_groups(fit), RMSE = is_numeric,
    SIGMA = "sigma" %in% names(parameter_draws(fit)), LOGLOSS = !is.null(fit$levels)
  )))
}

measure_fit <- function(fit, metric) {
  switch(metric,
    WAIC = c(WAIC = loo_quietly(waic.mlabs, fit, FALSE)$estimates[["waic", "Estimate"]]),
    R2 = {
      r2 <- vapply(r2_posterior.mlabs(fit), stats::median, 1)
      stats::setNames(r2, sub("_Bayes", "", names(r2), fixed = TRUE))
    },
    ICC = c(ICC = performance::icc(fit)$ICC_adjusted),
    RMSE = c(RMSE = sqrt(mean(residuals.mlabs(fit)^2, na.rm = TRUE))),
    SIGMA = c(Sigma = sigma.mlabs(fit)),
    LOGLOSS = c(Log_loss = fitted_log_loss(fit))
  )
}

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
    message("Many rows have a high Pareto k, so LOOIC is unreliable. See ?mlabs_loo.")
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
