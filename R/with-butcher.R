#' Strip a fit for serving
#'
#' Methods for the butcher package. `butcher::butcher(fit)` applies them all.
#'
#' * `axe_call()` drops the call.
#' * `axe_ctrl()` drops the states from which the chains would go on, and what adaptation chose.
#' * `axe_data()` drops the fitted rows, but for a few hundred against which new data is checked. A
#'   fit with a Gaussian process predicts from all its rows, and keeps them.
#'
#' A stripped fit gives the same results for `newdata` in [predict.mlabs()], `posterior_epred()`,
#' `posterior_linpred()` and `posterior_predict()`, and it prints. Anything else is an error.
#' Stripping saves space, and does not hide the data. A fit of several outputs cannot be stripped.
#'
#' @param x A fit made by [mlabs()].
#' @param verbose `TRUE` or `FALSE`: whether to say how much was dropped.
#' @param ... Ignored.
#' @return The stripped fit.
#' @seealso `vignette("large-data")`, which serves one.
#' @examplesIf requireNamespace("butcher", quietly = TRUE)
#' fit <- mlabs(dist ~ speed, cars, seed = 1)
#' predict(butcher::butcher(fit), data.frame(speed = 12))
#' @name mlabs_butcher
NULL

# nolint start: object_name_linter.

#' @rdname mlabs_butcher
#' @exportS3Method butcher::axe_call
axe_call.mlabs <- function(x, verbose = FALSE, ...) {
  strip(x, verbose, function(fit) {
    # New rows' trials are found by the expression that gave the weights.
    weights <- if (is.language(fit$call[["weights"]])) list(weights = fit$call[["weights"]])
    replace(fit, "call", list(as.call(c(quote(mlabs), weights))))
  })
}

#' @rdname mlabs_butcher
#' @exportS3Method butcher::axe_ctrl
axe_ctrl.mlabs <- function(x, verbose = FALSE, ...) {
  strip(x, verbose, function(fit) {
    fit$chains <- lapply(fit$chains, lapply, function(chain) {
      list(stream = chain$stream, state = NULL, runs = chain$runs)
    })
    fit$adapted <- NULL
    fit
  })
}

#' @rdname mlabs_butcher
#' @exportS3Method butcher::axe_data
axe_data.mlabs <- function(x, verbose = FALSE, ...) {
  strip(x, verbose, function(fit) {
    if (has_process_draws(shard_runs(unlist(fit$chains, recursive = FALSE)))) {
      return(fit)
    }
    rows <- telling_rows(fit)
    fit$frame <- frame_rows(fit$frame, rows)
    fit$inputs <- if (!is.null(fit[["inputs"]])) lapply(fit$inputs, take_rows, rows)
    fit$response <- subset_response(fit$response, rows)
    fit$order <- seq_along(rows)
    fit$dropped[] <- 0L
    fit[c("copies", "wild", "na.action", "joined")] <- NULL
    fit["shard"] <- list(fit$shard[rows])
    fit
  })
}

# nolint end

strip <- function(fit, verbose, drop) {
  stripped <- drop(as_current_format(check_fit(fit, "x", takes_stripped = TRUE)))
  stripped$stripped <- TRUE
  if (check_flag(verbose, "verbose")) {
    saved <- max(utils::object.size(fit) - utils::object.size(stripped), 0)
    message("Dropped ", format_count(round(saved / 1000)), " kB. The fit only predicts new rows.")
  }
  stripped
}

# A sample of the rows, and those that show each column's levels, extremes, gaps and fractions.
telling_rows <- function(fit) {
  of_column <- function(x) {
    if (is.matrix(x)) {
      return(unlist(lapply(matrix_columns(x), of_column)))
    }
    if (is_text(x) || length(unique(x)) <= limits$levels / 10) {
      return(which(!duplicated(x)))
    }
    x <- replace(as.double(x), !is.finite(x), NA)
    c(which.min(x), which.max(x), match(TRUE, is.na(x), 1L), match(TRUE, x != round(x), 1L))
  }
  response <- fit$response[row_fields]
  columns <- c(fit$frame, fit[["inputs"]], response, fit["shard"])
  sampled <- utils::head(fit$order, 200L)
  sort(unique(c(sampled, unlist(lapply(Filter(length, columns), of_column), use.names = FALSE))))
}
