# The method through which ggeffects predicts at its grid.

# Before version 2 it lacks the generic, and a method in NAMESPACE would then fail to load.
register_ggeffects <- function() {
  if ("get_predictions" %in% getNamespaceExports("ggeffects")) {
    registerS3method("get_predictions", "mlabs", ggeffects_predictions, asNamespace("ggeffects"))
  }
}

ggeffects_predictions <- function(model, data_grid = NULL, terms = NULL, ci_level = 0.95,
                                  type = "fixed", vcov = NULL, condition = NULL,
                                  interval = "confidence", bias_correction = FALSE,
                                  link_inverse = NULL, ...) {
  scale <- ggeffects_scale(check_fit(model, "model"), type)
  check_no_vcov(vcov)
  # The variable of an `offset` argument comes twice.
  data_grid <- data_grid[!duplicated(names(data_grid))]
  level <- if (!all(is.na(ci_level))) check_level(ci_level, "ci_level")
  # The grid holds a group that nobody asked for at its first level.
  asked <- if (endsWith(type, "random")) c(trimws(sub("[[].*", "", terms)), names(condition))
  is_asked <- vapply(grouping_variable_names(model, FALSE), function(own) all(own %in% asked), NA)
  model <- replace(without_series(model), "left_out", list(which(!is_asked)))
  corrects <- isTRUE(bias_correction) && link_gives_mean(model)
  if (isTRUE(bias_correction) && !corrects) {
    abort_mlabs("argument", "This fit has no `bias_correction`. Use `margin = \"empirical\"`.")
  }
  draws <- shared_draws(model, data_grid, if (corrects) "link" else scale, ...)
  classes <- classes_of(draws)
  draws <- matrix(if (corrects) link_inverse(draws) else draws, nrow(draws))
  ends <- if (is.null(level)) {
    matrix(NA_real_, ncol(draws), 2L)
  } else if (interval == "prediction") {
    new_response_bounds(model, data_grid, scale, level)
  } else {
    central_intervals(draws, level)
  }
  found <- data_grid[rep_len(seq_len(nrow(data_grid)), ncol(draws)), , drop = FALSE]
  found$response.level <- if (!is.null(classes)) as.character(classes)
  found[c("predicted", "std.error", "conf.low", "conf.high")] <- list(
    colMeans(draws), apply(draws, 2L, stats::sd), ends[, 1L], ends[, 2L]
  )
  structure(found, prediction.interval = interval == "prediction")
}

# ggeffects drops from a call any list whose text has an element "NULL", as that of a fit would.
#' @export
as.character.mlabs <- function(x, ...) {
  paste0("<mlabs fit: ", x$family, ">")
}

ggeffects_scale <- function(fit, type) {
  scales <- c(
    fixed = "response", count = "response", random = "response", zero_inflated = "response",
    zero_inflated_random = "response", if (get_family(fit$family)$models_zeros) c(zi_prob = "zero")
  )
  if (!type %in% names(scales)) {
    abort_mlabs(
      "argument", "`type = ", quote_value(type), "` is not offered for this fit. Use \"fixed\" or ",
      "\"random\", with `interval = \"prediction\"` for new observations. For survival curves use ",
      "survfit(), and for quantiles predict()."
    )
  }
  scales[[type]]
}

new_response_bounds <- function(fit, rows, scale, level) {
  if (count_outputs(fit) > 1L || scale == "zero") {
    abort_mlabs(
      "argument", "These predictions are probabilities, which have no prediction interval. Use ",
      "`interval = \"confidence\"`."
    )
  }
  offset <- if (has_bare_offset(fit)) bare_offset(fit, rows)
  predict.mlabs(fit, rows, "response", "prediction", level, offset)[, -1L, drop = FALSE]
}
