#' Tables for a paper
#'
#' modelsummary and the easystats packages take a fit as they take one from rstanarm or lme4. Their
#' rows are the coefficients of `linear()` and the spread of the groups; see [mlabs_terms]. The
#' flexible part has no coefficients, so describe it with [mlabs_effects()] or [mlabs_contrasts].
#'
#' # Parameters
#'
#' `parameters::model_parameters()` and `modelsummary::modelsummary()` give posterior medians and
#' credible intervals, and the second has the posterior standard deviation as its `std.error`. With
#' groups they add their standard deviations and correlations and the residual standard deviation,
#' named as for lme4. `exponentiate = TRUE` changes only coefficients.
#'
#' `bayestestR::describe_posterior()` gives the coefficients, as do `point_estimate()`, `ci()`,
#' `eti()`, `hdi()`, `p_direction()` and `rope()`. There are no Bayes factors.
#'
#' In all of them `effects` is `"fixed"`, `"random"` or `"all"`. `component = "all"` adds the
#' family's parameters, such as `sigma` or the cut points, which are also shown if there is nothing
#' else. A fit with no parameter at all shows `mean(f)`, the mean link over the fitted rows.
#' For each group's own effects, use `as.data.frame(ranef(fit))`.
#'
#' # Fit
#'
#' `performance::model_performance()` takes these `metrics`, and gives those that suit the family:
#'
#' | Metric | Source |
#' |---|---|
#' | `LOOIC`, `WAIC` | [mlabs_loo], with `ELPD` and standard errors |
#' | `R2` | The median of `bayes_R2()`, with the groups' effects and, as `R2_marginal`, without |
#' | `ICC` | `performance::icc()` |
#' | `RMSE`, `SIGMA` | [residuals.mlabs()] and [sigma.mlabs()] |
#' | `LOGLOSS` | The fitted probabilities of classes, for each trial |
#'
#' `performance::r2()` gives the same two, with intervals.
#' `compare_performance()` and `compare_parameters()` know only a fixed list of classes. Give
#' `modelsummary()` a list of fits instead.
#'
#' # Intraclass correlation
#'
#' `performance::icc()`, `performance::r2_nakagawa()` and `insight::get_variance()` divide the
#' variance on the scale of the link, at the estimates of [VarCorr.mlabs()]. The fixed part includes
#' the flexible function, and not the offset. A hurdle has two links, and so no single answer. The
#' residual variance follows Nakagawa, Johnson and Schielzeth (2017), with m the mean response,
#' which for counts is per unit of exposure:
#'
#' | Family | Residual variance |
#' |---|---|
#' | Continuous, Gaussian, log-normal | `sigma^2` |
#' | Student-t | `sigma^2 * df / (df - 2)` |
#' | Probit and ordinal; logit | 1; `pi^2 / 3`. After `cbind()`, divided by the mean trials |
#' | Poisson; negative binomial | `log1p(1 / m)`; `log1p(1 / m + 1 / size)` |
#' | Hazard | `pi^2 / 6`, that of the log of a unit exponential |
#' | Gamma | `log1p(sigma^2)` |
#' | Beta | `trigamma(m * precision) + trigamma((1 - m) * precision)` |
#'
#' @references Nakagawa, S., Johnson, P. C. D. and Schielzeth, H. (2017). The coefficient of
#'   determination R2 and intra-class correlation coefficient from generalized linear mixed-effects
#'   models revisited and expanded. Journal of the Royal Society Interface, 14, 20170213.
#' @examplesIf requireNamespace("parameters") && requireNamespace("performance")
#' fit <- mlabs(extra ~ linear(group) + (1 | ID), sleep, family = gaussian(), seed = 1)
#' parameters::model_parameters(fit)
#' performance::icc(fit)
#' @name mlabs_tables
NULL

# nolint start: object_name_linter.

#' @exportS3Method parameters::model_parameters
model_parameters.mlabs <- function(model, centrality = "median", dispersion = FALSE, ci = 0.95,
                                   ci_method = "eti", test = "pd", effects = "all",
                                   component = NULL, exponentiate = FALSE, keep = NULL, drop = NULL,
                                   verbose = TRUE, ...) {
  check_table_options(...)
  draws <- table_draws(check_fit(model, "model"), effects, component)
  info <- insight::model_info(model)
  all <- parameter_table(model)
  if (info$is_mixed && effects != "fixed" && is.null(component)) {
    draws <- all[, colnames(all) %in% c(colnames(draws), "sigma"), drop = FALSE]
  }
  labels <- parameter_labels(model, colnames(draws))
  shown <- has_pattern(labels$Parameter, keep %or% "") & !has_pattern(labels$Parameter, drop)
  if (!any(shown)) {
    abort_mlabs("argument", "No parameter is left by `keep` and `drop`.")
  }
  exponentiate <- if (identical(exponentiate, "nongaussian")) !info$is_linear else exponentiate
  table <- describe_parameters(
    model, draws[, shown, drop = FALSE], centrality, dispersion, ci, ci_method, test, ...,
    verbose = verbose
  )
  if (length(ci) > 1L) {
    table <- datawizard::reshape_ci(table)
  }
  rows <- match(table$Parameter, colnames(draws))
  labels <- labels[rows, ]
  # modelsummary prints this column by default.
  if (!is.null(caller_frame("modelsummary", "get_estimates"))) {
    table$SE <- apply(draws, 2L, stats::sd)[rows]
  }
  table <- data.frame(labels[1L], as.list(table)[-1L], labels[-1L], row.names = NULL,
                      check.names = FALSE)
  if (check_flag(exponentiate, "exponentiate")) {
    rows <- table$Effects == "fixed" & table$Component == "conditional"
    columns <- grepl("^(Median|Mean|MAP|CI_low|CI_high)", names(table))
    table[rows, columns] <- exp(table[rows, columns])
  }
  table[c("ROPE_CI", "ROPE_low", "ROPE_high", if (!info$is_mixed) c("Effects", "Group"))] <- NULL
  structure(
    table, class = c("parameters_model", "see_parameters_model", "data.frame"), ci = ci,
    ci_method = ci_method, exponentiate = exponentiate, is_bayesian = TRUE, model_class = "mlabs",
    mixed_model = info$is_mixed, ran_pars = TRUE, verbose = verbose, n_obs = nrow(model$frame),
    pretty_names = stats::setNames(nm = table$Parameter),
    pretty_labels = stats::setNames(nm = table$Parameter)
  )
}

# nolint end

check_table_options <- function(...) {
  advice <- c(
    standardize = "Standardise the variables before fitting.",
    group_level = "For each group's effects, use as.data.frame(ranef(fit)).",
    bootstrap = "The intervals come from posterior draws.",
    vcov = "The intervals come from posterior draws.", p_adjust = "There are no p-values."
  )
  given <- names(Filter(function(value) !is.null(value) && !isFALSE(value), list(...)))
  for (name in intersect(given, names(advice))) {
    abort_mlabs("argument", quote_name(name), " is not offered for this fit. ", advice[[name]])
  }
}

# A row for each of some parameters, labelled as the parameters package labels lme4's.
parameter_labels <- function(fit, names) {
  kinds <- parameter_kinds(fit)[match(names, colnames(parameter_table(fit)))]
  is_random <- kinds %in% "random"
  labels <- data.frame(
    Parameter = names, Effects = ifelse(is_random, "random", "fixed"),
    Component = ifelse(kinds %in% "auxiliary", "dispersion", "conditional"), Group = ""
  )
  labels$Component[kinds %in% "auxiliary" & startsWith(names, "cut[")] <- "thresholds"
  if (any(is_random)) {
    layout <- deviation_layout(fit)
    first <- sub("^[(]Intercept[)]$", "Intercept", layout$first)
    labels$Parameter[is_random] <- ifelse(
      is.na(layout$second), paste0("SD (", first, ")"),
      paste0("Cor (", first, "~", layout$second, ")")
    )
    labels$Group[is_random] <- layout$group
    labels[names == "sigma", ] <- list("SD (Observations)", "random", "conditional", "Residual")
  }
  labels
}
