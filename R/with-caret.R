#' Use mlabs with caret, parsnip and plotmo
#'
#' `mlabs_caret()` describes the model to [caret::train()]. The parsnip engine and the methods for
#' plotmo need no call: they are registered when those packages are loaded.
#'
#' # caret
#'
#' The tuning parameters are `max_order` and `oblique` of [mlabs_prior()]. The first row of the grid
#' is the default prior, so `tuneLength = 1` only estimates its error. Further arguments of
#' `train()` go to [mlabs()]. Give `train()` the data as `x` and `y`, since its formula method turns
#' factors into dummy columns and refuses missing values. [caret::varImp()] gives the total indices
#' of [mlabs_importance()].
#'
#' # parsnip
#'
#' `"mlabs"` is an engine of `parsnip::bart()`, for regression, classification and, from parsnip
#' 1.3, quantile regression. Give arguments of [mlabs()], such as `prior` and `family`, to
#' `set_engine()`. Those of `bart()` are not used.
#' The prediction types are `"numeric"`, `"conf_int"` and `"pred_int"`, or `"class"`, `"prob"` and
#' `"conf_int"`. Frequency weights act as repeated rows, and importance weights are the `weights` of
#' [mlabs()]. To tune the prior, give the engine any of `max_order = tune()`, `oblique = tune()` and
#' `background = tune()`. Unless you give a grid, tune tries orders from 1 to 4, and both values of
#' the other two.
#'
#' # plotmo
#'
#' [plotmo::plotmo()] draws the fit with the other predictors held at typical values, for the
#' ten most important predictors and the strongest pairs. It shows the predictors as the formula
#' computes them, holds an offset at its mean, and needs `nresponse` to choose a class of a
#' multinomial fit. Its `level` adds credible and prediction bands.
#'
#' @return A list, for the `method` argument of `train()`.
#' @seealso [mlabs_mlr3] for mlr3.
#' @examplesIf requireNamespace("caret") && requireNamespace("plotmo")
#' \donttest{
#' tuned <- caret::train(
#'   mtcars[c("wt", "hp")], mtcars$mpg, method = mlabs_caret(), tuneLength = 2, iter = 5000,
#'   trControl = caret::trainControl("cv", number = 3)
#' )
#' tuned$results
#' plotmo::plotmo(tuned$finalModel)
#' }
#' @export
mlabs_caret <- function() {
  check_installed("caret", "to use mlabs_caret()")
  # caret passes these arguments by name.
  # nolint start: object_name_linter.
  list(
    label = "Multivariate Adaptive B-Splines (mlabs)", library = "mlabs",
    type = c("Regression", "Classification"),
    parameters = data.frame(
      parameter = c("max_order", "oblique"), class = c("numeric", "logical"),
      label = c("Most Factors in a Term", "Oblique Factors")
    ),
    grid = caret_grid,
    fit = function(x, y, wts, param, lev, last, classProbs, ...) caret_fit(x, y, wts, param, ...),
    predict = function(modelFit, newdata, submodels = NULL) {
      predict.mlabs(modelFit, newdata, if (is.factor(modelFit$frame[[1L]])) "class" else "response")
    },
    prob = function(modelFit, newdata, submodels = NULL) {
      class_probabilities(predict.mlabs(modelFit, newdata), modelFit, modelFit$obsLevels)
    },
    varImp = function(object, ...) {
      importance <- mlabs_importance(object, ...)
      data.frame(Overall = importance$total, row.names = importance$variable)
    },
    levels = function(x) x$obsLevels,
    sort = function(x) x[order(x$max_order, x$oblique), , drop = FALSE]
  )
  # nolint end
}

caret_grid <- function(x, y, len = 3L, search = "grid") {
  grid <- expand.grid(max_order = c(3L, 2L, 1L, 4L), oblique = c(TRUE, FALSE))
  utils::head(if (search == "grid") grid else grid[sample(nrow(grid)), ], len)
}

caret_fit <- function(x, y, weights, setting, ..., verbose = FALSE) {
  if ("prior" %in% ...names()) {
    abort_mlabs("argument", "caret sets the `prior`. Give `max_order` and `oblique` in `tuneGrid`.")
  }
  prior <- mlabs_prior(max_order = setting$max_order, oblique = setting$oblique)
  mlabs(x, y, weights = weights, prior = prior, verbose = verbose, ...)
}

# A data frame with a column for each class, also when there are two. Any of `classes` that the fit
# lacks, as a resample may lack a rare one, is added with a probability of 0.
class_probabilities <- function(predicted, fit, classes = NULL) {
  columns <- if (is.matrix(predicted)) matrix_columns(predicted) else list(1 - predicted, predicted)
  replace(list2DF(stats::setNames(columns, fit$levels)), setdiff(classes, fit$levels), 0)
}
