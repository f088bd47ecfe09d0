#' Contrasts, slopes and marginal means from other packages
#'
#' marginaleffects, emmeans, ggeffects and insight take a fit as it is. They get its posterior
#' draws, so their intervals are credible intervals. The first two report posterior medians, where
#' [predict.mlabs()] gives means. For tables of coefficients, see [mlabs_tables].
#'
#' # marginaleffects
#'
#' `predictions()`, `comparisons()`, `slopes()`, their `avg_` forms and their plots all work. `type`
#' is `"response"` or `"link"` as in [predict.mlabs()], `"prediction"` for new observations, or
#' `"spread"` or `"zero"` in the families that have one. Classes are its `group`s. `ndraws` and
#' `re_formula` are as in [mlabs_draws]; marginaleffects warns that it does not know them, and
#' passes them on. Shifting a missing value changes nothing, so such a row has a slope of 0. For an
#' average slope, give as `newdata` the rows that have the variable.
#'
#' `hypotheses()` of a fit is about [coef.mlabs()], so `b1` is its first element, which is seldom an
#' intercept. It takes their posterior to be normal. For exact intervals use [as.matrix.mlabs()].
#'
#' # emmeans
#'
#' The reference grid holds each number at its mean, so a marginal mean is the fit at that one
#' point. To average over the rows, use marginaleffects or [mlabs_effects()]. Groups are left out,
#' unless `re_formula` says otherwise. `emmeans()` and `emtrends()` take `ndraws`, and a `mode`:
#'
#' | `mode` | Averages | Default for |
#' |---|---|---|
#' | `"link"` | The link, which `type = "response"` transforms back | Most families |
#' | `"response"` | The fitted values | Hurdles, shares with 0 or 1, and unordered classes |
#' | `"prob0"` | The chance of a zero | |
#' | `"prob"` | The chance of each class | Grades, if the call names the response |
#' | `"latent"` | The link less the mean cut point, or centred over the classes | Other grades |
#'
#' Grades also have the other modes of `MASS::polr()`: `"linear.predictor"`, `"cum.prob"`,
#' `"exc.prob"` and `"mean.class"`. Classes are a factor named after the response, and a call that
#' would average over them is refused.
#'
#' `offset` sets the offset on the scale of the link in every mode, so `offset = 0` gives a rate.
#' Give it in the call that takes the fit: given later, it is added to the scale of the grid.
#'
#' `type = "response"` undoes a response such as `log(y)`, `sqrt(y + 1)` or `scale(y)`. One that
#' emmeans cannot undo is left as it is, with a note. `joint_tests()` takes the posterior to be
#' normal. It has a row for each interaction in the formula, and calls the rest confounded. It
#' moves each number 1 either side of its mean. If that leaves the data, give `cov.reduce = range`.
#'
#' # ggeffects
#'
#' `predict_response()` gives posterior means for the population, whichever group its footer lists.
#' With `type = "random"`, the groups in `terms` or `condition` have their own effects. A hurdle's
#' prediction is the mean over both halves, and `type = "zi_prob"` is the chance of a zero.
#'
#' # insight
#'
#' `get_predicted()` gives posterior means, with the draws as `iterations`, and intervals if it is
#' given `ci`. Its `predict` is `"expectation"`, `"link"`, `"prediction"` or `"classification"`.
#' It leaves groups out if `include_random = FALSE`, or if `data` lacks them.
#' `get_data()` gives the rows that the fit holds. `get_parameters()` gives the draws of what
#' [summary.mlabs()] describes, but for the function and the sampler's own traces, and takes
#' `effects` and `component` as in [mlabs_tables].
#' `is_model()` and `is_bayesian_model()` know only a fixed list of classes, and say `FALSE`.
#'
#' @examplesIf requireNamespace("marginaleffects") && requireNamespace("collapse")
#' fit <- mlabs(len ~ supp + dose, ToothGrowth, seed = 1)
#' marginaleffects::avg_comparisons(fit, variables = "supp", by = "dose")
#' @examplesIf requireNamespace("emmeans") && requireNamespace("coda")
#' fit <- mlabs(len ~ supp + dose, ToothGrowth, seed = 1)
#' pairs(emmeans::emmeans(fit, ~ supp | dose, at = list(dose = c(0.5, 2))))
#' @name mlabs_contrasts
NULL

# Such an offset is the column `(offset)` of some rows, or else the mean of those that were fitted.
bare_offset <- function(fit, rows) {
  rows[["(offset)"]] %or% rep(mean(fit$frame[["(offset)"]]), nrow(rows))
}

# The variables that the response is computed from, at the fitted rows.
fitted_sources <- function(fit) {
  sources <- fit$design$response$training
  if (is.null(fit$na.action)) sources else lapply(sources, take_rows, -unclass(fit$na.action))
}

# The columns of the data that label the groups: all together, or for each grouping.
grouping_variable_names <- function(fit, flatten = TRUE) {
  design <- fit$design
  labels <- vapply(design$stated$groups, `[[`, "", "label")
  names <- inputs_by_label(design)[match(labels, design$labels)]
  if (flatten) unique(unlist(names)) else names
}

check_no_vcov <- function(vcov) {
  if (!is.null(vcov) && !is.logical(vcov)) {
    abort_mlabs("argument", "`vcov` has no use here: the intervals come from posterior draws.")
  }
}

# The fitted rows as the user gave them: the response's variables, and those that new rows need.
original_rows <- function(fit) {
  count <- nrow(fit$frame)
  sources <- fitted_sources(fit)
  if (length(sources) == 0L || any(vapply(sources, NROW, 1L) != count)) {
    sources <- .subset(fit$frame, 1L)
  }
  known <- trained_inputs(fit)
  lacking <- setdiff(needed_variables(fit), names(known))
  if (length(lacking) > 0L) {
    abort_mlabs(
      "formula", "The fit does not hold ", enumerate(quote_name(lacking)), ", which its formula ",
      "reads. Fit the model again, with it as a column of `data`."
    )
  }
  columns <- c(
    sources, known[needed_variables(fit)], if (has_bare_offset(fit)) .subset(fit$frame, "(offset)")
  )
  new_frame(columns[!duplicated(names(columns))], attr(fit$frame, "row.names"))
}

#' Draws for another package: draws by rows, or by rows by named classes
#'
#' @param fit A checked fit.
#' @param newdata A data frame.
#' @param type A scale of `on_scale()`, or `"prediction"`.
#' @param ndraws,re_formula,re.form As in [mlabs_draws].
#' @param offset As for `encode_newdata()`.
#' @param ... Ignored: these packages pass on arguments of their own.
#' @noRd
shared_draws <- function(fit, newdata, type, ..., ndraws = NULL, re_formula = NULL,
                         re.form = NULL, offset = NULL) { # nolint: object_name_linter.
  fit <- keep_groups(fit, re_formula, re.form)
  newdata <- as.data.frame(newdata)
  if (is.null(offset) && has_bare_offset(fit)) {
    offset <- bare_offset(fit, newdata)
  }
  if (type == "prediction") {
    draws <- posterior_predict.mlabs(fit, newdata, offset, ndraws = ndraws)
  } else {
    draws <- on_scale(fit, draws_at(fit, encode_newdata(fit, newdata, offset), ndraws), type)
  }
  name_classes(draws, fit)
}

# The classes of some draws, as a factor with an element for each row and class; `NULL` for none.
classes_of <- function(draws) {
  classes <- if (length(dim(draws)) == 3L) dimnames(draws)[[3L]]
  if (!is.null(classes)) gl(length(classes), ncol(draws), labels = classes)
}
