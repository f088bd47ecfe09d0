# Methods for plotmo, which ?mlabs_caret describes. They give it the predictors from the fit itself,
# as numbers and factors, so that it neither looks for the data nor parses their names.

# nolint start: object_name_linter.

# plotmo needs fitted values for the fitted rows alone.
#' @exportS3Method plotmo::plotmo.prolog
plotmo.prolog.mlabs <- function(object, object.name, trace, ...) {
  pad_to_rows(check_fit(object, "object"), nrow(object$frame))
}

#' @exportS3Method plotmo::plotmo.x
plotmo.x.mlabs <- function(object, trace, ...) {
  plain <- function(x) {
    # plotmo refuses a column that was never observed, and the fit ignores its values.
    if (is_all_missing(x)) {
      return(numeric(length(x)))
    }
    if (is_text(x)) factor(x, levels(default_axis(x))) else as.double(x)
  }
  list(field = list2DF(lapply(plotmo_variables(object), plain)), do.subset = FALSE)
}

#' @exportS3Method plotmo::plotmo.y
plotmo.y.mlabs <- function(object, trace, naked, expected.len, ...) {
  y <- get_family(object$family)$observed(object$response)
  y <- observed_points(list(observed = y, response = object$response))$y
  names <- if (is.matrix(y)) object$levels else names(object$frame)[[1L]]
  list(field = matrix(y, ncol = length(names), dimnames = list(NULL, names)), do.subset = FALSE)
}

#' @exportS3Method plotmo::plotmo.predict
plotmo.predict.mlabs <- function(object, newdata, type, ..., TRACE) {
  scale <- check_choice(type, c("response", "link"), "type")
  summarise_rows(object, plotmo_rows(object, newdata), scale)
}

#' @exportS3Method plotmo::plotmo.pint
plotmo.pint.mlabs <- function(object, newdata, type, level, ...) {
  if (count_outputs(object) > 1L) {
    abort_mlabs("argument", "For the bands of many classes, use mlabs_effects().")
  }
  rows <- plotmo_rows(object, newdata)
  scale <- check_choice(type, c("response", "link"), "type")
  ends <- function(interval, names) {
    bounds <- summarise_rows(object, rows, scale, interval, check_level(level))
    stats::setNames(as.data.frame(bounds)[-1L], names)
  }
  credible <- ends("credible", c("cint.lwr", "cint.upr"))
  if (scale == "link" || !is.null(object$levels)) {
    return(credible)
  }
  cbind(ends("prediction", c("lwr", "upr")), credible)
}

#' @exportS3Method plotmo::plotmo.singles
plotmo.singles.mlabs <- function(object, x, nresponse, trace, all1, ...) {
  variables <- plotmo_variables(object)
  ranked <- match(mlabs_importance(object, ndraws = 50L)$variable, names(variables))
  ranked <- ranked[!vapply(variables[ranked], is_all_missing, NA)]
  if (all1) ranked else utils::head(ranked, 10L)
}

#' @exportS3Method plotmo::plotmo.pairs
plotmo.pairs.mlabs <- function(object, x, nresponse, trace, all2, ...) {
  pairs <- mlabs_importance(object, pairs = TRUE, ndraws = 50L)
  pairs <- utils::head(pairs[pairs$total > 0.01, ], 6L)
  if (nrow(pairs) > 0L) {
    matrix(match(c(pairs$variable, pairs$partner), free_variables(object)$name), ncol = 2L)
  }
}

# nolint end

# The free variables at the fitted rows. Numbers that the formula makes levels of are factors.
plotmo_variables <- function(fit, free = free_variables(fit)) {
  columns <- split_variables(frame_predictors(fit$frame, fit$design))
  spelt <- which(fit$design$columns$kind == "logical")
  columns[spelt] <- matrix_columns(training_matrix(fit)[, spelt, drop = FALSE])
  inputs <- trained_inputs(fit)[free$name[free$is_input]]
  as_levels <- names(inputs) %in% level_inputs(fit$design$terms$calls)
  inputs[as_levels] <- lapply(inputs[as_levels], factor)
  c(inputs, columns)[free$name]
}

plotmo_rows <- function(fit, newdata) {
  if (is.null(newdata)) {
    return(encode_newdata(fit))
  }
  free <- free_variables(fit)
  values <- as_columns(newdata, "newdata")
  own <- unlist(free$columns[!free$is_input])
  columns <- lapply(fit$design$columns, `[`, own)
  columns$kind[columns$kind %in% c("logical", "date", "time", "duration")] <- "number"
  x <- matrix(NA_real_, nrow(newdata), length(fit$design$columns$name))
  x[, own] <- encode_columns(values[!free$is_input], columns, nrow(newdata))
  if (any(free$tied)) {
    trained <- trained_inputs(fit)[free$name[free$is_input]]
    restore <- function(x, new) if (is.factor(new)) new else like_column(new, x)
    inputs <- Map(restore, trained, values[free$is_input])
    followed <- follow_inputs(subset_design(fit$design, free$tied), grid_inputs(inputs, trained))
    x[, free$tied[label_of_column(fit$design)]] <- followed
  }
  list(x = x, offset = if (fit$design$has_offset) rep(mean(fit$frame[["(offset)"]]), nrow(x)))
}
