#' Learners for mlr3
#'
#' `mlr3::lrn("regr.mlabs")` and `mlr3::lrn("classif.mlabs")` fit [mlabs()]. They are registered
#' once mlabs and mlr3 (1.0 or later) are both loaded.
#'
#' Their parameters are `family`, `chains`, `iter`, `warmup`, `draws`, `shards`, `seed` and `cores`
#' of [mlabs()], and `degrees`, `max_order`, `oblique`, `background` and `max_terms` of
#' [mlabs_prior()]. `prior` takes a whole prior in place of those five. `cores` starts at 1, and
#' `mlr3::set_threads()` sets it. An ordered target needs `family = "ordinal"` to be fitted as one.
#'
#' Both take every type of feature, missing values, new levels and weights, and have an
#' `$importance()` method, which gives the total indices of [mlabs_importance()]. Classification
#' predicts `"response"` or `"prob"`. Regression takes an offset, and predicts `"response"`, `"se"`,
#' which is the posterior standard deviation of that mean, or the `"quantiles"` of a new
#' observation. `$model` is the fit.
#'
#' @name mlabs_mlr3
#' @seealso [mlabs_caret()] for caret and parsnip.
#' @examplesIf requireNamespace("mlr3") && packageVersion("mlr3") >= "1.0.0"
#' learner <- mlr3::lrn("regr.mlabs", iter = 5000, seed = 1, predict_type = "se")
#' task <- mlr3::tsk("mtcars")
#' learner$train(task, 1:25)$predict(task, 26:32)
NULL

# R6 binds these in a method.
utils::globalVariables(c("self", "private", "super"))

register_mlr3 <- function() {
  if (utils::packageVersion("mlr3") >= "1.0.0") {
    learners <- mlr3::mlr_learners
    learners$add("regr.mlabs", mlr3_learner("regr"))
    learners$add("classif.mlabs", mlr3_learner("classif"))
  }
}

#' The learner's class, which can be built only once mlr3 is there
#'
#' @param type `"regr"` or `"classif"`.
#' @noRd
mlr3_learner <- function(type) {
  parent <- c(regr = "LearnerRegr", classif = "LearnerClassif")[[type]]
  R6::R6Class(
    paste0(parent, "Mlabs"),
    inherit = getExportedValue("mlr3", parent),
    public = list(
      initialize = function() do.call(super$initialize, mlr3_description(type)),
      importance = function() mlr3_importance(self$model)
    ),
    private = list(
      .train = function(task) {
        mlr3_fit(task, self$param_set$get_values(tags = "train"), private$.get_weights(task))
      },
      .predict = function(task) mlr3_predict(self, task)
    )
  )
}

mlr3_description <- function(type) {
  classes <- type == "classif"
  known <- mlr3::mlr_reflections
  properties <- c("missings", "weights", "importance", "new_levels")
  list(
    id = paste0(type, ".mlabs"), param_set = mlr3_parameters(classes),
    predict_types = c("response", if (classes) "prob" else c("se", "quantiles")),
    feature_types = intersect(
      c("logical", "integer", "numeric", "character", "factor", "ordered", "POSIXct", "Date"),
      known$task_feature_types
    ),
    properties = intersect(
      c(properties, if (classes) c("twoclass", "multiclass") else "offset"),
      known$learner_properties[[type]]
    ),
    packages = "mlabs", label = "Multivariate Adaptive B-Splines", man = "mlabs::mlabs_mlr3"
  )
}

mlr3_parameters <- function(classes) {
  of_classes <- vapply(family_list(), function(make) make()$classes != "none", NA)
  count <- function(least = 1L, ...) paradox::p_int(least, ..., tags = "train")
  paradox::ps(
    family = paradox::p_fct(names(of_classes)[of_classes == classes], tags = "train"),
    degrees = paradox::p_uty(default = 0:3, tags = "train"),
    max_order = count(upper = 10L, default = 3L),
    oblique = paradox::p_lgl(default = TRUE, tags = "train"),
    background = paradox::p_lgl(tags = "train"),
    max_terms = count(upper = 5000L, default = 1000L),
    prior = paradox::p_uty(tags = "train"),
    chains = count(default = 4L), iter = count(), warmup = count(0L),
    draws = count(default = 1000L), shards = count(default = 1L),
    seed = paradox::p_int(tags = "train"),
    cores = paradox::p_int(1L, init = 1L, tags = c("train", "predict", "threads"))
  )
}

mlr3_features <- function(task, names = task$feature_names) {
  list2DF(as.list(task$data(cols = names)))
}

mlr3_offset <- function(task) {
  if ("offset" %in% task$properties) task$offset$offset
}

mlr3_fit <- function(task, values, weights) {
  of_prior <- names(values) %in% names(formals(mlabs_prior))
  if (any(of_prior)) {
    check_prior_unset(names(values), names(values)[of_prior])
    values <- c(values[!of_prior], list(prior = do.call(mlabs_prior, values[of_prior])))
  }
  # By name, so that the fit's call does not hold the data.
  data <- list(
    x = mlr3_features(task), y = task$truth(), weights = weights, offset = mlr3_offset(task)
  )
  symbols <- sapply(names(Filter(Negate(is.null), data)), as.name)
  eval(as.call(c(quote(mlabs::mlabs), symbols, values, verbose = FALSE)), data, baseenv())
}

mlr3_predict <- function(learner, task) {
  fit <- learner$model
  features <- mlr3_features(task)
  cores <- learner$param_set$values$cores %or% 1L
  offset <- if (fit$design$has_offset) mlr3_offset(task)
  predicted <- function(...) predict.mlabs(fit, features, ..., offset = offset, cores = cores)
  switch(learner$predict_type,
    response = list(
      response = if (is.null(fit$levels)) predicted() else as.character(predicted("class"))
    ),
    se = stats::setNames(predicted(se.fit = TRUE), c("response", "se")),
    prob = list(
      prob = as.matrix(class_probabilities(predicted(), fit, task$class_names)[task$class_names])
    ),
    quantiles = {
      if (is.null(learner$quantiles) || is.null(learner$quantile_response)) {
        abort_mlabs("argument", "Set the learner's `quantiles` and its `quantile_response`.")
      }
      probs <- learner$quantiles
      found <- unname(predicted("quantile", probs = probs))
      list(quantiles = structure(found, probs = probs, response = learner$quantile_response))
    }
  )
}

mlr3_importance <- function(fit) {
  if (is.null(fit)) {
    abort_mlabs("argument", "The learner has no model. Train it first.")
  }
  importance <- mlabs_importance(fit)
  sort(stats::setNames(importance$total, importance$variable), decreasing = TRUE)
}
