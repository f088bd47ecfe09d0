# Methods for insight, through which marginaleffects and the easystats packages read a model.

# nolint start: object_name_linter.

#' @exportS3Method insight::get_data
get_data.mlabs <- function(x, effects = "all", additional_variables = FALSE,
                           source = "environment", ...) {
  rows <- original_rows(check_fit(x, "x"))
  if (identical(effects, "random")) {
    return(rows[find_predictors.mlabs(x, "random", flatten = TRUE)])
  }
  weights <- x$call$weights
  if (!is.null(x$frame[["(weights)"]]) && is.symbol(weights)) {
    rows[[as.character(weights)]] <- rows[[as.character(weights)]] %or% x$frame[["(weights)"]]
  }
  others <- if (!isFALSE(additional_variables)) other_columns(x, rows)
  rows[names(others)] <- others
  if (isTRUE(source %in% c("frame", "mf"))) {
    # insight marks the numbers that the formula makes levels of, and ggeffects reads the marks.
    as_levels <- intersect(level_inputs(x$design$terms$calls, only = TRUE), names(rows))
    as_levels <- names(Filter(is.numeric, rows[as_levels]))
    rows[as_levels] <- lapply(rows[as_levels], structure, factor = TRUE)
    attr(rows, "factors") <- if (length(as_levels) > 0L) as_levels
  }
  rows
}

#' @exportS3Method insight::find_formula
find_formula.mlabs <- function(x, ...) {
  formula <- formula.mlabs(x)
  random <- list()
  if (!is.null(x$design$stated)) {
    parts <- split_bars(formula[[3L]], environment(formula))
    formula[[3L]] <- parts$rest %or% 1
    formula <- evaluate_quietly(stats::update(formula, . ~ .)) %or% formula
    random <- lapply(unlist(lapply(parts$bars, single_bars)), function(bar) {
      eval(call("~", bar), globalenv())
    })
  }
  found <- list(conditional = formula)
  found$random <- if (length(random) > 1L) random else if (length(random) == 1L) random[[1L]]
  structure(found, class = c("insight_formula", "list"))
}

# By default insight looks only at the classes that it lists.
#' @exportS3Method insight::find_transformation
find_transformation.mlabs <- function(x, ...) {
  if (!is.call(response_call(check_fit(x, "x")))) {
    return("identity")
  }
  # It reads one function, and would take `-log(y)` or `scale(log(y))` for `log(y)`.
  expr <- x$formula[[2L]]
  arithmetic <- c("+", "-", "*", "/", "^", "(", "I")
  inside <- if (is_call_to(expr, arithmetic)) expr else as.call(c(quote(I), as.list(expr)[-1L]))
  if (all(all.names(inside) %in% c(all.vars(inside), arithmetic))) {
    evaluate_quietly(insight::find_transformation(deparse1(expr)))
  }
}

#' @exportS3Method insight::find_predictors
find_predictors.mlabs <- function(x, effects = "fixed", component = "all", flatten = FALSE, ...) {
  effects <- check_choice(effects, c("fixed", "random", "all"), "effects")
  own <- population_variables(check_fit(x, "x"))
  found <- Filter(length, list(
    conditional = if (effects != "random") own,
    random = if (effects != "fixed") grouping_variable_names(x)
  ))
  if (length(found) == 0L) {
    return(NULL)
  }
  if (isTRUE(flatten)) unique(unlist(found, use.names = FALSE)) else found
}

#' @exportS3Method insight::get_datagrid
get_datagrid.mlabs <- function(x, by = "all", include_random = FALSE, ...) {
  names <- needed_variables(check_fit(x, "x"))
  asked <- trimws(sub("=.*", "", c(names(by), if (is.character(by)) by)))
  kept <- isTRUE(include_random) | names %in% c(population_variables(x), asked)
  rows <- original_rows(x)[names[kept]]
  as_levels <- intersect(level_inputs(x$design$terms$calls, only = TRUE), names(rows))
  rows[as_levels] <- lapply(rows[as_levels], factor)
  insight::get_datagrid(rows, by = by, ...)
}

# DALEX has a generic of the same name.
#' @rawNamespace S3method(insight::model_info, mlabs, insight_model_info)
insight_model_info <- function(x, ...) {
  info <- NextMethod()
  family <- get_family(check_fit(x, "x")$family)
  info$is_bayesian <- TRUE
  info$is_mixed <- length(x$design$stated$groups) > 0L
  info$is_linear <- family$spelling$link == "identity"
  # A hurdle's predictions are of both halves together, and its coefficients are one component.
  info$is_zero_inflated <- info$is_zeroinf <- FALSE
  info$is_ordinal <- isTRUE(family$ordered)
  info$is_multinomial <- info$is_categorical <- family$classes == "many" && !info$is_ordinal
  info
}

#' @exportS3Method insight::find_parameters
find_parameters.mlabs <- function(x, flatten = FALSE, effects = "all", component = "all",
                                  parameters = NULL, ...) {
  names <- colnames(parameter_table(check_fit(x, "x")))
  kinds <- parameter_kinds(x)
  chosen <- names %in% colnames(choose_parameters(x, effects, component, parameters))
  found <- Filter(length, split(names[chosen], factor(kinds, unique(kinds))[chosen]))
  if (isTRUE(flatten)) unlist(found, use.names = FALSE) else found
}

#' @exportS3Method insight::get_parameters
get_parameters.mlabs <- function(x, effects = "all", component = "all", parameters = NULL, ...) {
  check_fit(x, "x")
  if (in_hypotheses()) {
    estimates <- tested_coefficients(x)
    return(data.frame(Parameter = names(estimates), Estimate = unname(estimates)))
  }
  as.data.frame(choose_parameters(x, effects, component, parameters))
}

#' @exportS3Method insight::get_varcov
get_varcov.mlabs <- function(x, component = "all", ...) {
  effects <- if (identical(component, "all")) "all" else "fixed"
  stats::cov(choose_parameters(check_fit(x, "x"), effects, component))
}

#' @exportS3Method insight::get_predicted
get_predicted.mlabs <- function(x, data = NULL, predict = "expectation", ci = NULL,
                                iterations = NULL, include_random = NULL, ..., newdata = NULL) {
  check_fit(x, "x")
  scales <- c(
    expectation = "response", response = "response", link = "link", prediction = "prediction",
    classification = "class"
  )
  predict <- check_choice(predict %or% "expectation", names(scales), "predict")
  data <- data %or% newdata %or% original_rows(x)
  # As for lme4's fits, rows without their groups are predicted for the population.
  has_groups <- all(needed_variables(x) %in% colnames(data))
  if (!(if (is.logical(include_random)) isTRUE(include_random) else has_groups)) {
    x <- keep_groups(x, NA)
  }
  if (predict == "classification") {
    found <- predict.mlabs(x, data, type = "class")
  } else {
    draws <- shared_draws(x, data, scales[[predict]], ..., ndraws = iterations)
    found <- describe_predicted(draws, if (!all(is.na(ci))) check_level(ci, "ci"))
  }
  class(found) <- c("get_predicted", class(found))
  structure(found, data = data, ci = ci, predict = predict)
}

# nolint end

# The `bars` of a formula's right side, and the `rest`, with `linear()` opened.
split_bars <- function(expr, env) {
  if (is_bar(expr)) {
    return(list(bars = list(expr)))
  }
  if (!is_call_to(expr, c("+", "-", "("))) {
    return(list(rest = unstate(expr, env)))
  }
  parts <- lapply(as.list(expr)[-1L], split_bars, env)
  rest <- Filter(Negate(is.null), lapply(parts, `[[`, "rest"))
  is_whole <- length(rest) == length(parts) || (is_call_to(expr, "-") && is.null(parts[[1L]]$rest))
  list(
    bars = do.call(c, lapply(parts, `[[`, "bars")),
    rest = if (is_whole) as.call(c(expr[[1L]], rest)) else if (length(rest) > 0L) rest[[1L]]
  )
}

# One bar for each grouping and each block of correlated effects, as lme4 spells them out.
single_bars <- function(bar) {
  interaction <- function(variables) Reduce(function(a, b) call(":", a, b), variables)
  sides <- list(bar[[2L]])
  if (is_call_to(bar, "||")) {
    terms <- formula_terms(sides)
    slopes <- lapply(seq_along(attr(terms, "order")), function(j) {
      call("+", 0, interaction(term_variables(terms)[attr(terms, "factors")[, j] > 0L]))
    })
    sides <- c(if (attr(terms, "intercept") == 1L) list(1), slopes)
  }
  groups <- lapply(grouping_variables(bar[[3L]], bar), interaction)
  groups <- if (is_call_to(bar[[3L]], "/")) rev(groups) else groups
  Map(function(side, group) call("|", side, group), sides, rep(groups, each = length(sides)))
}

#' Some columns of `parameter_table()`
#'
#' @param fit A checked fit.
#' @param effects,component Strings, as easystats spells them.
#' @param patterns A character vector of regular expressions for the names, or `NULL` for all.
#' @noRd
choose_parameters <- function(fit, effects, component, patterns = NULL) {
  effects <- check_choice(effects, c("fixed", "random", "all", "full"), "effects")
  of_link <- c("conditional", "location")
  of_family <- c("auxiliary", "distributional", "dispersion", "sigma")
  component <- check_choice(component, c("all", of_link, of_family), "component")
  is_chosen <- c(
    conditional = effects != "random" && !component %in% of_family,
    random = effects != "fixed" && !component %in% of_family,
    auxiliary = effects != "random" && !component %in% of_link
  )
  draws <- parameter_table(fit)
  chosen <- is_chosen[parameter_kinds(fit)] & has_pattern(colnames(draws), patterns %or% "")
  draws[, chosen, drop = FALSE]
}

has_pattern <- function(names, patterns) {
  Reduce(`|`, lapply(patterns, grepl, names, perl = TRUE), logical(length(names)))
}

# The other columns of the data that the call names, if it still has the fitted rows.
other_columns <- function(fit, rows) {
  data <- if (is.symbol(fit$call$data)) get0(as.character(fit$call$data), globalenv())
  if (!is.data.frame(data)) {
    return(NULL)
  }
  data <- as.data.frame(data)[match(row.names(rows), row.names(data)), , drop = FALSE]
  shared <- intersect(names(rows), names(data))
  same <- function(a, b) identical(as.character(a), as.character(b))
  if (length(shared) > 0L && all(mapply(same, rows[shared], data[shared]))) {
    data[setdiff(names(data), shared)]
  }
}

# Means in insight's shape: a vector, or with classes a line for each row and class.
describe_predicted <- function(draws, level) {
  classes <- classes_of(draws)
  labels <- if (!is.null(classes)) {
    data.frame(Row = rep(seq_len(ncol(draws)), nlevels(classes)), Response = classes)
  }
  draws <- matrix(draws, nrow(draws))
  found <- if (is.null(labels)) colMeans(draws) else cbind(labels, Predicted = colMeans(draws))
  if (!is.null(level)) {
    ends <- apply(draws, 2L, interval_ends, level)
    errors <- apply(draws, 2L, stats::sd)
    bounds <- data.frame(SE = errors, CI_low = ends[1L, ], CI_high = ends[2L, ])
    attr(found, "ci_data") <- if (is.null(labels)) bounds else cbind(labels, bounds)
  }
  iterations <- stats::setNames(as.data.frame(t(draws)), paste0("iter_", seq_len(nrow(draws))))
  structure(found, iterations = iterations)
}
