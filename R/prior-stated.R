# The prior of the parts that the formula states. ?mlabs_terms states it, and must change with it.

#' Add the stated parts to a fit's prior
#'
#' @param fit A fit that lacks only its draws.
#' @param x The training matrix.
#' @param find_controls A function of the fit, the linear columns and their values.
#' @noRd
state_parts <- function(fit, x, find_controls) {
  stated <- fit$design$stated
  if (is.null(stated)) {
    return(fit)
  }
  fit$encoding$flexible <- count_flexible(fit$design)
  fit$encoding$groupings <- length(grouping_labels(fit$design))
  groups <- state_groups(fit, x)
  series <- state_series(fit, x)
  columns <- model_columns(stated$linear, fit$design, fit$frame)
  values <- column_values(columns, x)
  linear <- orthonormal_columns(columns, values)
  values <- values[, linear$kept, drop = FALSE]
  check_sharded_columns(linear$columns, values, fit$shard)
  takes_stated <- function(own) own$kind %in% c("noise", "class", "count")
  predictors <- unname(Filter(takes_stated, fit_predictors(fit)))
  fit$prior$stated <- list(
    linear = linear$columns, controls = find_controls(fit, linear$columns, values),
    groups = groups, scales = lapply(predictors, stated_scales, fit$response)
  )
  fit$prior$stated$series <- series
  if (has_spread(fit) && length(linear$columns) > 0L) {
    fit$prior$stated$spread <- spread_of_linear / sqrt(length(linear$columns))
  }
  if (stated$flexible == 0L) {
    fit$prior$predictors <- lapply(fit$prior$predictors, without_flexible_parts)
    if (has_hazard(fit)) fit$prior$predictors[[2L]]$intercept_sd <- NULL
  }
  fit
}

# The prior standard deviation of what all linear columns add to the log of a learned spread.
spread_of_linear <- 0.5

# A response's noise bounds an effect, so its prior can be nearly flat. Classes, counts and censored
# times can be separated, and then only the prior keeps a coefficient finite. A control has fitted a
# little of its column's own noise, so under a flat prior it would stand in for the terms, and
# overcorrect.
stated_scales <- function(predictor, response) {
  unit <- predictor$unit
  linear <- if (predictor$kind == "noise" && all(response$upper == response$y)) 10 else 2.5
  list(linear = linear * unit, control = 0.5 * unit, groups = unit)
}

without_process <- function(predictor) {
  predictor[names(predictor) != "integrated"]
}

without_flexible_parts <- function(predictor) {
  predictor <- without_process(predictor)
  predictor$max_terms <- 0L
  predictor$intercept_sd <- predictor$intercept_sd %or% 100
  predictor
}

# The QR decomposition of an intercept and the columns. Taking off the first row makes a constant
# column exactly zero, and keeps the digits of one that lies far from zero.
decompose_columns <- function(values) {
  origin <- values[1L, ]
  values <- values - rep(origin, each = nrow(values))
  sizes <- pmax(vapply(matrix_columns(abs(values)), max, 1), .Machine$double.xmin)
  decomposed <- qr(cbind(1, values / rep(sizes, each = nrow(values))))
  kept <- decomposed$pivot[seq_len(decomposed$rank)][-1L] - 1L
  list(qr = decomposed, kept = kept, origin = origin[kept], sizes = sizes[kept])
}

#' Give each column the `constant` and `weights` that make it orthonormal to those before it
#'
#' One scale for their coefficients is then a prior that no change of units or contrasts alters.
#'
#' @param columns A list from `model_columns()`.
#' @param values Their values.
#' @return The `columns` that can be estimated, and the positions that were `kept`.
#' @noRd
orthonormal_columns <- function(columns, values) {
  found <- decompose_columns(values)
  lost <- column_names(columns[setdiff(seq_along(columns), found$kept)])
  if (length(lost) > 0L) {
    warn_mlabs(
      "formula", "In linear(), ", enumerate(quote_name(lost)), " cannot be estimated, and is left ",
      "out: in the fitted rows it is constant, or a sum of other columns."
    )
  }
  rank <- found$qr$rank
  inverse <- backsolve(found$qr$qr, diag(sqrt(nrow(values)), rank), rank)
  weigh <- function(column, j) {
    own <- seq_len(j)
    weights <- inverse[1L + own, 1L + j] / found$sizes[own]
    constant <- inverse[1L, 1L + j] - sum(weights * found$origin[own])
    c(column, list(weights = weights, constant = constant))
  }
  list(columns = Map(weigh, columns[found$kept], seq_along(found$kept)), kept = found$kept)
}

# A shard that cannot see a coefficient would average a draw from its prior into it.
check_sharded_columns <- function(columns, values, shard) {
  for (rows in split(seq_along(shard), shard %or% integer())) {
    lost <- setdiff(seq_along(columns), decompose_columns(values[rows, , drop = FALSE])$kept)
    if (length(lost) > 0L) {
      abort_mlabs(
        "argument", "Some of the `shards` have no rows that show the effect of ",
        enumerate(quote_name(column_names(columns[lost]))), ". Use fewer shards."
      )
    }
  }
}
