#' Predict from a fit
#'
#' Posterior means, with credible or prediction intervals. Each row's result depends on that row
#' alone, uses no random numbers, and takes memory in proportion to the result.
#'
#' @param object A fit made by [mlabs()].
#' @param newdata A data frame or matrix with the predictors, matched by name, or `NULL` for the
#'   rows that were fitted. A matrix without names is matched by position. See [mlabs_inputs] for
#'   missing values and new levels.
#' @param type A string. `"response"` gives the mean, the probability of the event or of each class,
#'   or the median survival time; `"link"` gives the linear predictor; `"class"` gives the most
#'   probable class.
#' @param interval A string. `"credible"` is an interval for the value that `type` names, and
#'   `"prediction"` one for a new observation.
#' @param level A number between 0 and 1: the probability in the equal-tailed interval.
#' @param offset A number for each row, or `NULL`. It replaces the model's offset, and is needed
#'   when that was not computed from columns of the data.
#' @param weights A positive number for each row, or `NULL` for 1: the weights of the new
#'   observations, for prediction intervals. For a binary response they are numbers of trials,
#'   and the interval is for the share of successes.
#' @param cores A whole number: the most threads to use.
#' @param ... Must be empty.
#'
#' @return A numeric vector with one value for each row; with an interval, a matrix with columns
#'   `fit`, `lwr` and `upr`; for `type = "class"`, a factor. A multinomial fit gives a matrix with a
#'   column for each class, and with an interval an array of rows by classes by `fit`, `lwr` and
#'   `upr`.
#' @examples
#' fit <- mlabs(dist ~ speed, cars, seed = 1)
#' predict(fit, data.frame(speed = c(10, 20)))
#' predict(fit, data.frame(speed = c(10, 20)), interval = "prediction", level = 0.9)
#' @export
predict.mlabs <- function(object, newdata = NULL, type = c("response", "link", "class"),
                          interval = c("none", "credible", "prediction"), level = 0.95,
                          offset = NULL, weights = NULL, cores = getOption("mc.cores", 2L), ...) {
  check_dots_empty(..., known = names(formals()))
  check_fit(object, "object")
  if (identical(type, "prob")) {
    abort_mlabs("argument", "The `type` that gives probabilities is `\"response\"`.")
  }
  type <- check_choice(type, c("response", "link", "class"), "type")
  interval <- check_choice(interval, c("none", "credible", "prediction"), "interval")
  level <- check_level(level)
  cores <- check_cores(cores)
  check_request(object, type, interval)
  rows <- encode_observations(object, newdata, offset, weights)
  scale <- if (type == "link" && interval != "prediction") "link" else "response"
  result <- summarise_rows(object, rows, scale, interval, level, cores)
  if (type == "class") {
    result <- most_probable(result, object)
  }
  if (is.null(newdata)) pad_excluded(object, result) else result
}

check_request <- function(fit, type, interval) {
  one_scale <- identical(get_family(fit$family)$mean, identity)
  if (type == "link" && interval == "prediction" && !one_scale) {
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

#' Posterior means and intervals, shaped as `predict()` returns them
#'
#' @param fit A checked fit.
#' @param rows A list from `encode_newdata()`, perhaps with `weights`.
#' @param scale `"link"` or `"response"`.
#' @inheritParams predict.mlabs
#' @noRd
summarise_rows <- function(fit, rows, scale = "response", interval = "none", level = 0.95,
                           cores = default_cores()) {
  count <- nrow(rows$x)
  summary <- if (count > 0L) {
    core_summarise(core_model(fit), rows$x, list(
      family = fit$family, parameters = parameter_draws(fit), offset = rows$offset,
      weights = rows$weights, scale = scale, interval = interval, level = level, threads = cores
    ))
  }
  values <- as.double(c(summary$fit, summary$lwr, summary$upr))
  axes <- c(
    if (count_functions(fit) > 1L) list(as.character(fit$levels)),
    if (interval != "none") list(c("fit", "lwr", "upr"))
  )
  if (length(axes) == 0L) values else array(values, c(count, lengths(axes)), c(list(NULL), axes))
}

most_probable <- function(probability, fit) {
  codes <- if (is.matrix(probability)) max.col(probability, "first") else 1L + (probability > 0.5)
  as_classes(codes, fit)
}

# An ordered response gives ordered classes, since R cannot compare the two kinds of factor.
as_classes <- function(codes, fit) {
  factor(codes, seq_along(fit$levels), fit$levels, ordered = is.ordered(fit$frame[[1L]]))
}

# After `na.exclude`, results for the fitted rows get an NA for each row that was dropped.
pad_excluded <- function(fit, result) {
  if (!inherits(fit$na.action, "exclude")) {
    return(result)
  }
  all_rows <- seq_len(NROW(result) + length(fit$na.action))
  rows <- match(all_rows, all_rows[-unclass(fit$na.action)])
  if (length(dim(result)) == 3L) result[rows, , , drop = FALSE] else take_rows(result, rows)
}
