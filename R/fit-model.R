# Builds a fit from the chosen rows. docs/format.md describes its fields.

#' Prepare the data, adapt and sample
#'
#' @param call The user's call.
#' @param formula A formula, or `NULL` after `mlabs(x, y)`.
#' @param design A list, as in the value of `formula_frame()`.
#' @param rows A list from `select_rows()`.
#' @param family The `family` argument.
#' @param settings A list from `check_settings()`, in which a fold may have the `form` of all rows,
#'   and a fit with added rows its `start`.
#' @return As `run_chains()`.
#' @noRd
fit_model <- function(call, formula, design, rows, family, settings) {
  frame <- rows$frame
  n <- nrow(frame)
  predictors <- frame_predictors(frame, design)
  design$widths <- vapply(predictors, NCOL, 1L, USE.NAMES = FALSE)
  observations <- if (n < 3L) min(floor(count_observations(frame, family)), 3L) else n
  check_enough_data(observations, sum(design$widths), rows$dropped, names(frame)[[1L]])
  columns <- split_variables(predictors)
  check_unique(names(columns), names(columns))
  design$columns <- describe_predictors(columns, design)
  x <- encode_columns(columns, design$columns, n)

  label <- names(frame)[[1L]]
  y <- frame[[1L]]
  family <- resolve_family(family, y, label, list(settings$prior))
  encoded <- encode_frame(family, frame)
  encoded$response$form <- settings$form %or% encoded$response$form
  check_class_markers(if (!is_count_columns(y)) encoded$levels, label)
  check_weight_scale(frame, family)
  check_offset_scale(encoded$response, design, call$offset)
  shard_rows <- check_shards(settings$shards, n)
  run <- plan_run(settings)
  key <- new_key(settings$seed)

  start <- usable_start(settings$start, encoded$levels)
  ordered <- order_by_content(x, encoded$response, design$columns, key, start$fit$design$columns)
  design$columns <- ordered$columns
  flexible <- max(count_flexible(design), 1L)
  encode <- if (family == "exact") exact_encoding else core_encode
  fit <- list(
    format_version = format_version, call = plain_call(call, family), formula = formula,
    family = family, levels = encoded$levels,
    prior = resolve_prior(settings$prior, flexible, family, encoded$levels, shard_rows),
    design = design, frame = frame_rows(frame, ordered$rows), na.action = rows$na.action,
    dropped = rows$dropped, response = subset_response(encoded$response, ordered$rows),
    encoding = encode(ordered$x, level_counts(design$columns)), key = key, shard = NULL,
    chains = new_chains(settings$shards, settings$chains)
  )
  fit$inputs <- rows$inputs
  fit$joined <- rows$joined
  fit <- add_strata(fit, ordered$x)
  fit$encoding$shapes <- known_shapes(fit, ordered$x)
  if (has_series(fit)) {
    fit$prior$predictors <- lapply(fit$prior$predictors, without_process)
  }
  fit <- adapt_rows_and_prior(fit, ordered$x, settings, ordered$rows)
  fit <- restore_order(fit, ordered$rows, frame)
  fit$fixed_length <- !is.null(run$warmup)
  x[ordered$rows, ] <- ordered$x
  rm(ordered, columns)
  # R would not collect the preparation's copies of large data while the core runs.
  if (length(x) > 2e6) gc()
  run_chains(structure(fit, class = "mlabs"), run, settings$cores, settings$verbose, x, start)
}

check_enough_data <- function(rows, columns, dropped, response) {
  if (columns == 0L) {
    abort_mlabs("data", "There is no predictor. Give at least one besides the response.")
  }
  if (rows < 3L) {
    abort_mlabs(
      "data", "At least 3 rows are needed to fit ", quote_name(response), ", and there ",
      if (rows == 1L) "is " else "are ", rows, describe_dropped(dropped), "."
    )
  }
  check_data_size(rows, columns)
}

# `do.call()` puts values in the call, and a formula or a function brings its environment along.
plain_call <- function(call, family) {
  call[[1L]] <- as.name("mlabs")
  if (inherits(call[["formula"]], "formula")) {
    attributes(call[["formula"]]) <- NULL
  }
  if (is.list(call[["family"]]) || is.function(call[["family"]])) {
    call[["family"]] <- family
  }
  action <- call[["na.action"]]
  if (is.function(action) && !isNamespace(environment(action))) {
    call[["na.action"]] <- str2lang(deparse1(action, "\n"))
  }
  call
}
