#' Effects of the groups
#'
#' Each group's departure from the population, on the scale of the link and laid out as lme4 lays it
#' out. See [mlabs_terms]. Their standard deviations and correlations are in [summary.mlabs()].
#'
#' @param object A fit made by [mlabs()].
#' @param condVar `TRUE` or `FALSE`: whether to add each group's posterior covariance.
#' @param summary `TRUE` for the posterior means, or `FALSE` for the draws.
#' @param ... Must be empty.
#' @return A list with an element for each grouping, those with the most levels first. Each is a
#'   data frame with a row for each level and a column for the intercept and each slope. With
#'   `condVar` its attribute `postVar` is an array of columns by columns by levels. With
#'   `summary = FALSE` each is instead an array of draws by levels by columns. A hurdle fit also
#'   has elements such as `positive:id`, for the probit of a positive value.
#' @examples
#' fit <- mlabs(weight ~ Time + (Time | Chick), ChickWeight, iter = 5000, seed = 1)
#' head(ranef(fit)$Chick)
#' @aliases ranef
#' @importFrom nlme ranef
#' @export ranef
#' @method ranef mlabs
#' @export
ranef.mlabs <- function(object, condVar = FALSE, summary = TRUE, ...) { # nolint: object_name.
  check_dots_empty(..., known = names(formals()))
  groups <- check_fit(object, "object")$prior$stated$groups
  with_variances <- check_flag(condVar, "condVar")
  if (length(groups) == 0L) {
    abort_mlabs("argument", "The fit has no groups. Add some to its formula, as in (1 | id).")
  }
  describe <- if (check_flag(summary, "summary")) summarise_groups else function(draws, ...) draws
  model <- core_model(object)
  effects <- Map(
    function(g, predictor) describe(group_draws(object, model, g, predictor), with_variances),
    seq_along(groups), rep(seq_along(object$prior$stated$scales), each = length(groups))
  )
  stats::setNames(effects, by_predictor(object, column_names(groups)))
}

# Draws by levels by columns, with the levels in the order that `factor()` gives them.
group_draws <- function(fit, model, g, predictor) {
  grouping <- fit$prior$stated$groups[[g]]
  columns <- fit$design$columns
  levels <- columns$levels[[grouping$variable + 1L]]
  draws <- core_group_effects(model, list(grouping = g - 1L, predictor = predictor - 1L))
  dim(draws) <- c(model$draws, length(levels), length(grouping$columns))
  name <- columns$name[[grouping$variable + 1L]]
  labels <- shown_labels(levels, name, fit$design)
  dimnames(draws) <- list(NULL, labels, column_names(grouping$columns))
  observed <- group_labels(sort(unique(fit$frame[[name]])))
  draws[, unique(match_groups(observed, levels)), , drop = FALSE]
}

summarise_groups <- function(draws, with_variances) {
  means <- as.data.frame(colMeans(draws), optional = TRUE)
  if (!with_variances) {
    return(means)
  }
  variances <- apply(draws, 2L, stats::cov)
  structure(means, postVar = array(variances, dim(draws)[c(3L, 3L, 2L)]))
}
