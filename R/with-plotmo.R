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
  columns <- object$design$columns
  observed <- split_variables(frame_predictors(object$frame, object$design))
  # plotmo refuses a column that was never observed, and the fit ignores its values.
  observed[columns$kind == "empty"] <- list(numeric(nrow(object$frame)))
  plain <- function(x, levels) {
    if (is.null(levels)) as.double(x) else factor(x, levels(default_axis(x, levels)))
  }
  list(field = list2DF(Map(plain, observed, columns$levels)), do.subset = FALSE)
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
    abort_mlabs("argument", "For the bands of a multinomial fit, use mlabs_effects().")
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
  ranked <- match(mlabs_importance(object, ndraws = 50L)$variable, object$design$columns$name)
  ranked <- ranked[object$design$columns$kind[ranked] != "empty"]
  if (all1) ranked else utils::head(ranked, 10L)
}

#' @exportS3Method plotmo::plotmo.pairs
plotmo.pairs.mlabs <- function(object, x, nresponse, trace, all2, ...) {
  pairs <- mlabs_importance(object, pairs = TRUE, ndraws = 50L)
  pairs <- utils::head(pairs[pairs$total > 0.01, ], 6L)
  if (nrow(pairs) > 0L) {
    matrix(match(c(pairs$variable, pairs$partner), object$design$columns$name), ncol = 2L)
  }
}

# nolint end

plotmo_rows <- function(fit, newdata) {
  if (is.null(newdata)) {
    return(encode_newdata(fit))
  }
  columns <- fit$design$columns
  columns$kind[columns$kind %in% c("logical", "date", "time", "duration")] <- "number"
  list(
    x = encode_columns(as_columns(newdata, "newdata"), columns, nrow(newdata)),
    offset = if (fit$design$has_offset) rep(mean(fit$frame[["(offset)"]]), nrow(newdata))
  )
}
