# The response of rows that were not fitted, for their likelihood.

find_new_response <- function(fit, newdata, rows) {
  label <- names(fit$frame)[[1L]]
  newdata <- as_columns(newdata, "newdata")
  if (!any(response_inputs(fit) %in% names(newdata))) {
    abort_mlabs("data", "`newdata` must hold the response ", quote_name(label), ".")
  }
  y <- check_response(follow_response(fit, newdata, rows), label, rows)
  if (any(missing_response(y))) {
    abort_response(label, "has missing values in `newdata`. Leave those rows out.")
  }
  y
}

#' Encode new responses as the fitted ones were
#'
#' They are encoded behind the fitted rows, since alone they may be constant or lack a class.
#'
#' @param fit A checked fit.
#' @param y The new responses, without missing values.
#' @param weights Their weights, or `NULL`.
#' @noRd
encode_new_response <- function(fit, y, weights) {
  label <- names(fit$frame)[[1L]]
  fitted <- fit$frame[[1L]]
  weights_of <- function(weights, y) if (is.null(weights)) rep(1, NROW(y)) else weights
  weights <- c(weights_of(fit$frame[["(weights)"]], fitted), weights_of(weights, y))
  both <- encode_response(
    fit$family, stack_responses(fit, y, label), weights, NULL, label,
    c(row.names(fit$frame), paste(seq_len(NROW(y)), "of `newdata`"))
  )
  subset_response(both$response, NROW(fitted) + seq_len(NROW(y)))
}

stack_responses <- function(fit, y, label) {
  fitted <- fit$frame[[1L]]
  if (has_class_labels(fit)) {
    unknown <- setdiff(as.character(y), as.character(fit$levels))
    if (length(unknown) > 0L) {
      abort_response(label, "has a class that was not fitted: ", enumerate(quote_value(unknown)))
    }
    return(factor(c(as.character(fitted), as.character(y)), as.character(fit$levels)))
  }
  if (NCOL(y) != NCOL(fitted) || !identical(attr(y, "type"), attr(fitted, "type")) ||
        is.factor(y)) {
    abort_response(label, "must be of the same kind in `newdata` as in training.")
  }
  if (!is.matrix(fitted)) {
    return(c(fitted, y))
  }
  if (has_causes(y)) {
    y <- with_first_cause(y, attr(fitted, "states")[[1L]])
  }
  like_surv(rbind(unclass(fitted), unclass(y)), fitted)
}

# Whether the response was given as classes, and not as numbers of successes.
has_class_labels <- function(fit) {
  y <- fit$frame[[1L]]
  if (count_outputs(fit) > 1L) !is_count_columns(y) else !is.null(fit$levels) && !is.numeric(y)
}
