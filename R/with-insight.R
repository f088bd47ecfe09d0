# Methods for insight, through which marginaleffects and the easystats packages read a model.

# nolint start: object_name_linter.

#' @exportS3Method insight::get_data
get_data.mlabs <- function(x, effects = "all", additional_variables = FALSE, ...) {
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
  rows
}

#' @exportS3Method insight::find_formula
find_formula.mlabs <- function(x, ...) {
  formula <- formula.mlabs(x)
  random <- list()
  if (!is.null(x$design$stated)) {
    parts <- split_bars(formula[[3L]])
    formula[[3L]] <- parts$rest %or% 1
    formula <- evaluate_quietly(stats::update(formula, . ~ .)) %or% formula
    random <- lapply(parts$bars, function(bar) eval(call("~", bar), globalenv()))
  }
  found <- list(conditional = formula)
  found$random <- if (length(random) > 1L) random else if (length(random) == 1L) random[[1L]]
  structure(found, class = c("insight_formula", "list"))
}

#' @exportS3Method insight::find_predictors
find_predictors.mlabs <- function(x, effects = "fixed", component = "all", flatten = FALSE, ...) {
  effects <- check_choice(effects, c("fixed", "random", "all"), "effects")
  own <- population_variables(check_fit(x, "x"))
  groups <- inputs_by_label(x$design)[x$design$labels %in% grouping_labels(x$design)]
  found <- Filter(length, list(
    conditional = if (effects != "random") own,
    random = if (effects != "fixed") unique(unlist(groups))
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
  info$is_ordinal <- isTRUE(family$ordered)
  info$is_multinomial <- info$is_categorical <- family$classes == "many" && !info$is_ordinal
  info
}

#' @exportS3Method insight::find_parameters
find_parameters.mlabs <- function(x, flatten = FALSE, ...) {
  names <- colnames(parameter_table(check_fit(x, "x")))
  is_own <- names %in% names(parameter_traces(x))
  is_random <- names %in% colnames(deviation_draws(x))
  found <- Filter(length, list(
    conditional = names[!is_own & !is_random], random = names[is_random], auxiliary = names[is_own]
  ))
  if (isTRUE(flatten)) unlist(found, use.names = FALSE) else found
}

#' @exportS3Method insight::get_parameters
get_parameters.mlabs <- function(x, ...) {
  as.data.frame(parameter_table(check_fit(x, "x")))
}

#' @exportS3Method insight::get_varcov
get_varcov.mlabs <- function(x, ...) {
  stats::cov(parameter_table(check_fit(x, "x")))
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
split_bars <- function(expr) {
  if (is_bar(expr)) {
    return(list(bars = list(expr)))
  }
  if (!is_call_to(expr, c("+", "-", "("))) {
    return(list(rest = unstate(expr)))
  }
  parts <- lapply(as.list(expr)[-1L], split_bars)
  rest <- Filter(Negate(is.null), lapply(parts, `[[`, "rest"))
  is_whole <- length(rest) == length(parts) || (is_call_to(expr, "-") && is.null(parts[[1L]]$rest))
  list(
    bars = do.call(c, lapply(parts, `[[`, "bars")),
    rest = if (is_whole) as.call(c(expr[[1L]], rest)) else if (length(rest) > 0L) rest[[1L]]
  )
}

# Draws by the named parameters that mean something to a user.
parameter_table <- function(fit) {
  draws <- reported_draws(fit)
  draws[, !colnames(draws) %in% sampler_traces, drop = FALSE]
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
