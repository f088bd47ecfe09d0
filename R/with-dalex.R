# Tells DALEX what kind of task a fit is for. Its default way to predict already suits a fit.

# insight has a generic of the same name.
#' @rawNamespace S3method(DALEX::model_info, mlabs, dalex_model_info)
dalex_model_info <- function(model, is_multiclass = FALSE, ...) {
  classes <- length(check_fit(model, "model")$levels)
  # One class of several, chosen by `predict_function_target_column`, is a task of two.
  one_class <- !is.null(attr(model, "predict_function_target_column"))
  type <- if (classes > 2L && !one_class) "multiclass" else "classification"
  structure(
    list(
      package = "mlabs", ver = format(utils::packageVersion("mlabs")),
      type = if (classes == 0L) "regression" else type
    ),
    class = "model_info"
  )
}
