# Tells DALEX what kind of task a fit is for. Its default way to predict already suits a fit.

#' @exportS3Method DALEX::model_info
model_info.mlabs <- function(model, is_multiclass = FALSE, ...) { # nolint: object_name_linter.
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
