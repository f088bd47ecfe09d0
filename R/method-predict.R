#' Predict from a fit
#'
#' Posterior means, with credible or prediction intervals. Each row's result depends on that row
#' alone, uses no random numbers, and takes memory in proportion to the result.
#'
#' The first call on a fit does work that later calls reuse: see `vignette("large-data")`.
#'
#' Under a log link, a few extreme draws can decide the mean of a value that the data do not bound,
#' as far beyond the fitted range. The posterior median is then given in its place, with a warning
#' of class `mlabs_warning_unbounded`.
#'
#' @param object A fit made by [mlabs()].
#' @param newdata A data frame or matrix with the predictors, matched by name, or `NULL` for the
#'   rows that were fitted. A matrix without names is matched by position. See [mlabs_inputs] for
#'   missing values and new levels.
#' @param type A string. `"response"` gives the mean, the probability of the event or of each class,
#'   or the median survival time; `"link"` gives the linear predictor; `"class"` gives the most
#'   probable class. For classes, `"prob"` is another name for `"response"`. `"quantile"` and `"sd"`
#'   describe a new observation, with both its noise and the uncertainty of the fit. `"zero"` gives
#'   the probability of an exact zero, in the hurdle and beta families. For times to an event,
#'   `"survival"`, `"hazard"`, `"cumhaz"`, `"incidence"` and `"rmst"` give curves at `times`: see
#'   [mlabs_survival], which also says what the hazard family's `"response"` is.
#' @param times A numeric vector: the times at which to give a curve.
#' @param interval A string. `"credible"`, or `"confidence"`, is an interval for the value that
#'   `type` names, and `"prediction"` one for a new observation.
#' @param level A number between 0 and 1: the probability in the equal-tailed interval.
#' @param offset A number for each row, or `NULL`. It replaces the model's offset, and is needed
#'   when that was not computed from columns of the data. A row whose offset is missing gets NA,
#'   and one with the log of no exposure gets a count of 0.
#' @param weights A positive number for each row, or `NULL`: the weights of the new observations,
#'   for their intervals, quantiles and `"sd"`. For a binary response they are numbers of trials,
#'   and the result is for the share of successes.
#'   By default the fitted rows have their own, and new rows have the
#'   trials that `newdata` shows. Otherwise they are 1, with a warning if that could mislead.
#' @param cores A whole number: the most threads to use.
#' @param se.fit `TRUE` or `FALSE`: whether to give the posterior standard deviations as well.
#' @param ... Must be empty.
#' @param probs A numeric vector: the probabilities for `type = "quantile"`.
#' @param re_formula,re.form Which groups count, under brms's name or lme4's. `NULL` keeps all, and
#'   draws a new group from the population. `NA` or `~0` keeps none. A formula such as
#'   `~ (1 | school)` keeps those that it names. See [mlabs_terms].
#' @param ndraws A whole number, or `NULL` for all: how many evenly spaced draws to summarise. Fewer
#'   take less time, and give less precise intervals. A plain mean that is linear in the draws is
#'   quicker from all of them, and ignores it.
#' @param na.action Only [na.pass()], as a function or by name: every row gets a prediction.
#'
#' @return A numeric vector with one value for each row; with an interval, a matrix with columns
#'   `fit`, `lwr` and `upr`; for `type = "class"`, a factor. A multinomial or ordinal fit gives a
#'   matrix with a column for each class, and with a credible interval an array of rows by classes
#'   by `fit`, `lwr` and `upr`. The quantiles and prediction intervals of an ordinal fit are
#'   positions among the grades that were fitted, and their `fit` is the median.
#'   With `se.fit = TRUE`, a list of that result as `fit`, and of `se.fit`, as from
#'   [predict.lm()]. So `ggplot2::geom_smooth(method = mlabs)` draws a credible band.
#'   `type = "quantile"` gives a matrix with a column for each of `probs`.
#' @examples
#' fit <- mlabs(dist ~ speed, cars, seed = 1)
#' predict(fit, data.frame(speed = c(10, 20)))
#' predict(fit, data.frame(speed = c(10, 20)), interval = "prediction", level = 0.9)
#' predict(fit, data.frame(speed = c(10, 20)), type = "quantile", probs = c(0.1, 0.5, 0.9))
#' @export
predict.mlabs <- function(object, newdata = NULL,
                          type = c("response", "link", "class", "quantile", "sd", "zero"),
                          interval = c("none", "credible", "prediction"), level = 0.95,
                          offset = NULL, weights = NULL, cores = getOption("mc.cores", 2L),
                          se.fit = FALSE, ..., na.action = "na.pass", # nolint: object_name.
                          probs = c(0.1, 0.5, 0.9), re_formula = NULL,
                          re.form = NULL, ndraws = NULL, times = NULL) { # nolint: object_name.
  check_dots_empty(..., known = names(formals()))
  check_na_pass(na.action)
  object <- keep_groups(check_fit(object, "object", takes_stripped = TRUE), re_formula, re.form)
  object <- thinned(object, ndraws)
  type <- check_prediction_type(type, object)
  interval <- check_interval(interval)
  level <- check_level(level)
  cores <- check_cores(cores)
  check_request(object, type, interval)
  check_extras(object, type, interval, check_flag(se.fit, "se.fit"), !missing(probs), times)
  check_grade_errors(object, interval, se.fit)
  if (is_curve_type(object, type, interval)) {
    asked <- if (type == "quantile") probs else times
    return(predict_curves(object, newdata, offset, type, asked, interval, level, se.fit))
  }
  if (has_hazard(object) && interval == "prediction") {
    return(predict_times(object, newdata, offset, level))
  }
  predict_rows(object, newdata, offset, weights, type, interval, level, probs, se.fit, cores)
}

predict_rows <- function(object, newdata, offset, weights, type, interval, level, probs, has_se,
                         cores) {
  pad <- function(values) if (is.null(newdata)) pad_excluded(object, values) else values
  if (type %in% c("quantile", "sd")) {
    rows <- encode_observations(object, newdata, offset, weights)
    return(pad(describe_responses(object, rows, type, probs)))
  }
  rows <- if (interval == "prediction" || !is.null(weights)) {
    encode_observations(object, newdata, offset, weights)
  } else {
    encode_newdata(object, newdata, offset)
  }
  scale <- if (type %in% c("link", "zero") && interval != "prediction") type else "response"
  result <- summarise_rows(object, rows, scale, interval, level, cores)
  if (type == "class") {
    result <- most_probable(result, object)
  }
  if (!has_se) {
    return(pad(result))
  }
  list(fit = pad(result), se.fit = pad(posterior_sds(object, rows, scale)))
}

is_curve_type <- function(fit, type, interval) {
  type %in% curve_types ||
    (type == "quantile" && has_curves(fit) && (has_hazard(fit) || interval == "credible"))
}

check_extras <- function(fit, type, interval, has_se, has_probs, times) {
  is_curve <- is_curve_type(fit, type, interval)
  if (!is.null(times) && !type %in% curve_types) {
    abort_mlabs("argument", "`times` needs the `type` ", toString(quote_value(curve_types)), ".")
  }
  if (all(has_se, !is_curve, !type %in% c("response", "link", "zero"))) {
    abort_mlabs("argument", "`se.fit` cannot go with `type = \"", type, "\"`.")
  }
  if (all(type %in% c("quantile", "sd"), !is_curve, interval != "none")) {
    abort_mlabs("argument", "`interval` cannot go with `type = \"", type, "\"`.")
  }
  if (has_probs && type != "quantile") {
    abort_mlabs("argument", "`probs` needs `type = \"quantile\"`.")
  }
}

check_na_pass <- function(action) {
  if (!identical(action, stats::na.pass) && !identical(action, "na.pass")) {
    abort_mlabs("argument", "`na.action` can only be na.pass. Drop rows from `newdata` instead.")
  }
}

check_prediction_type <- function(type, fit) {
  is_one_of <- function(...) is.character(type) && isTRUE(type %in% c(...))
  if (is_one_of("prob", "probs", "probability", "probabilities")) {
    if (is.null(fit$levels)) {
      abort_mlabs(
        "argument", "A `type` that gives probabilities needs a fit whose response is a class. ",
        "Use `\"response\"`."
      )
    }
    return("response")
  }
  if (is_one_of("terms")) {
    abort_mlabs("argument", "No `type` splits the fit by predictor. Use mlabs_effects().")
  }
  if (is_one_of("lp", "linear", "linear_pred", "linpred")) {
    return("link")
  }
  if (is_one_of("numeric", "raw")) {
    return("response")
  }
  usual <- c("response", "link", "class", "quantile", "sd", "zero")
  if (identical(type, usual)) {
    return("response")
  }
  # Abbreviations that meant one of the usual types still do.
  is_usual <- is.character(type) && isTRUE(!is.na(pmatch(type, usual)))
  check_choice(type, c(usual, if (!is_usual) curve_types), "type")
}

# Takes the names that `lm()` and parsnip use as well.
check_interval <- function(interval) {
  others <- c(confidence = "credible", conf_int = "credible", pred_int = "prediction",
              predictive = "prediction")
  if (is.character(interval) && length(interval) == 1L && !interval %in% c("", NA)) {
    interval <- c(others[startsWith(names(others), interval)], interval)[[1L]]
  }
  check_choice(interval, c("none", "credible", "prediction"), "interval")
}

check_request <- function(fit, type, interval) {
  one_scale <- get_family(fit$family)$spelling$link == "identity"
  if (type == "zero") {
    check_models_zeros(fit)
  }
  if (type %in% c("link", "zero") && interval == "prediction" && !one_scale) {
    abort_mlabs("argument", "A prediction `interval` of this family needs `type = \"response\"`.")
  }
  if (type == "class" && is.null(fit$levels)) {
    abort_mlabs("argument", "`type = \"class\"` needs a fit whose response is a class.")
  }
  if (type == "class" && interval != "none") {
    abort_mlabs(
      "argument", "`interval` cannot go with `type = \"class\"`. Use `type = \"response\"` for an ",
      "interval of the probability."
    )
  }
}

most_probable <- function(probability, fit) {
  codes <- if (is.matrix(probability)) max.col(probability, "first") else 1L + (probability > 0.5)
  as_classes(codes, fit)
}

# R compares factors only if they have the same levels and kind, so the response's are kept, with
# those that had no rows.
as_classes <- function(codes, fit) {
  y <- fit$frame[[1L]]
  levels <- if (is.factor(y)) levels(y) else fit$levels
  levels <- levels[levels %in% fit$levels | !is.na(text_values(levels))]
  factor(match(fit$levels, levels)[codes], seq_along(levels), levels, ordered = is.ordered(y))
}

# Results for the fitted rows, for the rows of the data: one for each of those that were joined, and
# after `na.exclude` an NA for each that was dropped.
pad_excluded <- function(fit, result, rows = fit[["joined"]]$rows) {
  if (inherits(fit$na.action, "exclude")) {
    rows <- rows %or% seq_len(NROW(result))
    all_rows <- seq_len(length(rows) + length(fit$na.action))
    rows <- rows[match(all_rows, all_rows[-unclass(fit$na.action)])]
  }
  if (is.null(rows) || length(dim(result)) < 3L) {
    return(if (is.null(rows)) result else take_rows(result, rows))
  }
  array(matrix(result, nrow(result))[rows, ], c(length(rows), dim(result)[-1L]), dimnames(result))
}

check_grade_errors <- function(fit, interval, has_se) {
  if (has_se && interval == "prediction" && has_hazard(fit)) {
    abort_mlabs("argument", "`se.fit` is of the hazard, and a prediction `interval` is of a time.")
  }
  if (has_se && interval == "prediction" && get_family(fit$family)$ordered) {
    abort_mlabs(
      "argument", "`se.fit` is of each grade's probability, and a prediction `interval` is of the ",
      "grade itself. Ask for one at a time."
    )
  }
}
