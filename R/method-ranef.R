#' Effects of the groups
#'
#' Each group's departure from the population, on the scale of the link and laid out as lme4 lays it
#' out. See [mlabs_terms]. Their standard deviations and correlations are in [summary.mlabs()]
#' and [VarCorr.mlabs()].
#'
#' @param object A fit made by [mlabs()].
#' @param condVar `TRUE` or `FALSE`: whether to add each group's posterior covariance.
#' @param summary `TRUE` for the posterior means, or `FALSE` for the draws.
#' @param x The result, with `summary = TRUE`.
#' @param row.names,optional Ignored.
#' @param ... Must be empty for `ranef()`.
#' @return A list with an element for each grouping, those with the most levels first. Each is a
#'   data frame with a row for each level and a column for the intercept and each slope. With
#'   `condVar` its attribute `postVar` is an array of columns by columns by levels. With
#'   `summary = FALSE` each is instead an array of draws by levels by columns. A hurdle fit also
#'   has elements such as `positive:id`, for the probit of a positive value. A multinomial fit has
#'   one for each class, such as `red:id`; only their differences matter.
#'
#'   `as.data.frame()` gives a row for each effect: its grouping `grpvar`, its `term`, its level
#'   `grp`, and its posterior mean `condval` and standard deviation `condsd`.
#' @examples
#' fit <- mlabs(weight ~ Time + (Time | Chick), ChickWeight, iter = 5000, seed = 1)
#' head(ranef(fit)$Chick)
#' head(as.data.frame(ranef(fit)))
#' @aliases ranef
#' @importFrom nlme ranef
#' @export ranef
#' @method ranef mlabs
#' @export
ranef.mlabs <- function(object, condVar = FALSE, summary = TRUE, ...) { # nolint: object_name.
  check_dots_empty(..., known = names(formals()))
  groups <- require_groups(check_fit(object, "object"))
  with_variances <- check_flag(condVar, "condVar")
  describe <- if (check_flag(summary, "summary")) summarise_groups else function(draws, ...) draws
  model <- core_model(object)
  effects <- Map(
    function(g, predictor) describe(group_draws(object, model, g, predictor), with_variances),
    seq_along(groups), rep(seq_along(object$prior$stated$scales), each = length(groups))
  )
  names(effects) <- by_predictor(object, column_names(groups))
  if (!summary) {
    return(effects)
  }
  structure(
    lapply(effects, `[[`, "means"), sds = lapply(effects, `[[`, "sds"),
    class = c("mlabs_ranef", "ranef.mer", "list")
  )
}

#' @rdname ranef.mlabs
#' @export
as.data.frame.mlabs_ranef <- function(x, row.names = NULL, # nolint: object_name_linter.
                                      optional = FALSE, ...) {
  do.call(rbind, lapply(names(x), function(name) {
    means <- x[[name]]
    levels <- row.names(means)
    data.frame(
      grpvar = name, term = gl(ncol(means), nrow(means), labels = names(means)),
      grp = factor(levels, levels[order(means[[1L]])]), condval = unlist(means, use.names = FALSE),
      condsd = c(attr(x, "sds")[[name]][levels, names(means)])
    )
  }))
}

#' @export
print.mlabs_ranef <- function(x, ...) {
  print(x[seq_along(x)], ...)
  invisible(x)
}

require_groups <- function(fit) {
  groups <- fit$prior$stated$groups
  if (length(groups) == 0L) {
    abort_mlabs("argument", "The fit has no groups. Add some to its formula, as in (1 | id).")
  }
  groups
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
  if (with_variances) {
    means <- structure(means, postVar = array(apply(draws, 2L, stats::cov), dim(draws)[c(3, 3, 2)]))
  }
  squares <- colSums((draws - rep(colMeans(draws), each = nrow(draws)))^2)
  list(means = means, sds = sqrt(squares / (nrow(draws) - 1)))
}
