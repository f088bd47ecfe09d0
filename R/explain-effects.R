#' The effect of one or two predictors
#'
#' Partial dependence: the chosen predictors are set to each point of a grid in every row, the
#' others keep their values, and the predictions are averaged over the rows. Doing this for each
#' posterior draw gives pointwise credible bands.
#'
#' Rows count equally, whatever their weights, and keep their offsets. A missing value of another
#' predictor is handled once, from the row as it was observed. As with any partial dependence, a
#' predictor that depends strongly on others is moved to combinations that the data never showed.
#'
#' @inheritParams mlabs_importance
#' @param variables A character vector: the names of one or two predictors, as the formula computes
#'   them. After `y ~ log(x)` the name is `"log(x)"`, and the grid is on that scale.
#' @param type A string: whether to average on the `"response"` or the `"link"` scale, as in
#'   [predict.mlabs()].
#' @param grid A named list with the values to use for some or all of `variables`, or `NULL`. By
#'   default a predictor takes its observed values or levels, or if there are more than `points` of
#'   them, evenly spaced values over its range.
#' @param points A whole number. `NULL` takes 50 for one predictor and 25 for each of two.
#' @param newdata A data frame or matrix of rows to average over, or `NULL` for the rows that were
#'   fitted. A row is left out if it lacks a predictor that was complete in training.
#' @param rows A whole number: the most rows to average over. From more, a fixed random sample is
#'   taken, whose error the bands do not include.
#' @return A data frame of class `mlabs_effects` with a row for each grid point, the first predictor
#'   varying fastest. It has a column for each predictor, then `class` for a multinomial fit, the
#'   posterior mean `fit`, and the band `lwr` and `upr`. A predictor that has one of those names
#'   gets `.1` added to it.
#' @seealso [plot.mlabs_effects()], and [mlabs_importance()] to choose the predictors.
#' @examples
#' fit <- mlabs(Ozone ~ ., airquality, seed = 1)
#' mlabs_effects(fit, "Temp", grid = list(Temp = c(60, 75, 90)))
#' plot(mlabs_effects(fit, "Wind"))
#' plot(mlabs_effects(fit, c("Wind", "Temp")))
#' @export
mlabs_effects <- function(fit, variables, type = c("response", "link"), grid = NULL, points = NULL,
                          newdata = NULL, level = 0.95, rows = 1000, ndraws = NULL,
                          cores = getOption("mc.cores", 2L)) {
  check_fit(fit)
  chosen <- check_variables(if (!missing(variables)) variables, fit$design$columns)
  type <- check_choice(type, c("response", "link"), "type")
  level <- check_level(level)
  points <- if (is.null(points)) 50L %/% length(chosen) else check_count(points, "points", min = 2L)
  observed <- split_variables(frame_predictors(fit$frame, fit$design))[chosen]
  described <- lapply(fit$design$columns, `[`, chosen)
  grid <- build_grid(grid, observed, described, points)
  check_limit(
    prod(nrow(grid), count_outputs(fit, type), sum(chain_draws(fit))), "matrix_cells",
    "values to compute (grid points times draws)", "Use a smaller `grid`."
  )
  averaged <- averaged_rows(fit, newdata, check_count(rows, "rows"))
  draws <- core_effects(
    if (type == "link") link_model(fit) else core_model(fit),
    averaged$x, encode_columns(grid, described, nrow(grid)),
    list(
      variables = chosen - 1L, scale = type, offset = averaged$offset, family = fit$family,
      # The core applies the inverse link to the rows of one draw, which stand in for draws.
      parameters = lapply(parameter_draws(fit), rep_len, nrow(averaged$x)),
      draws = check_most_draws(ndraws), threads = check_cores(cores)
    )
  )
  structure(
    summarise_effects(fit, grid, draws, type, level),
    class = c("mlabs_effects", "data.frame"), variables = described$name,
    response = describe_scale(fit, type), deciles = lapply(observed, deciles)
  )
}

# Gives the positions of the variables among the core's columns.
check_variables <- function(variables, columns) {
  if (!is.character(variables) || !length(variables) %in% 1:2 || anyDuplicated(variables) > 0L) {
    abort_mlabs("argument", "`variables` must be the names of one or two different predictors.")
  }
  chosen <- match(variables, columns$name)
  if (anyNA(chosen)) {
    abort_mlabs(
      "argument", "The model has no predictor ", enumerate(quote_name(variables[is.na(chosen)])),
      ". It has ", enumerate(quote_name(columns$name), 10L), "."
    )
  }
  empty <- variables[columns$kind[chosen] == "empty"]
  if (length(empty) > 0L) {
    abort_mlabs("data", "Column ", enumerate(quote_name(empty)), " was never observed.")
  }
  chosen
}

build_grid <- function(given, observed, described, points) {
  if (sum(names(given) %in% described$name) < length(given)) {
    abort_mlabs("argument", "`grid` must be a list whose names are among `variables`.")
  }
  axes <- lapply(seq_along(observed), function(j) {
    name <- described$name[[j]]
    axis <- default_axis(observed[[j]], described$levels[[j]], points)
    if (name %in% names(given)) check_axis(given[[name]], axis, name) else axis
  })
  check_limit(prod(lengths(axes)), "rows", "grid points", "Use a smaller `grid`.")
  expand.grid(stats::setNames(axes, described$name), KEEP.OUT.ATTRS = FALSE)
}

# Levels keep the order that the user gave them.
default_axis <- function(x, levels, points) {
  if (!is.null(levels)) {
    levels <- intersect(if (is.factor(x)) base::levels(x) else sort(levels), text_values(unique(x)))
    return(factor(levels, levels, ordered = is.ordered(x)))
  }
  values <- sort(unique(as.double(x)))
  if (length(values) > points) {
    share <- seq(0, 1, length.out = points)
    values <- (1 - share) * values[[1L]] + share * values[[length(values)]]
  }
  like_column(values, x)
}

# Turns numbers back into the logicals, dates, times or durations that a column holds.
like_column <- function(values, x) {
  if (column_kind(x) %in% c("date", "time", "duration")) {
    attributes(values) <- attributes(unname(x[1L]))
  }
  if (is.logical(x)) values == 1 else values
}

check_axis <- function(values, default, name) {
  if (length(check_column(values, name, length(values))) == 0L || anyNA(values)) {
    abort_mlabs("argument", "The `grid` of ", quote_name(name), " is empty or has missing values.")
  }
  if (!is.factor(default)) {
    return(unname(values[!duplicated(values)]))
  }
  values <- unique(as.character(values))
  unknown <- setdiff(values, levels(default))
  if (length(unknown) > 0L) {
    abort_mlabs(
      "argument", "The `grid` of ", quote_name(name), " has levels that were not seen in ",
      "training: ", enumerate(quote_value(unknown)), "."
    )
  }
  factor(values, values, ordered = is.ordered(default))
}

deciles <- function(x) {
  if (!is.factor(x) && !is.character(x)) {
    stats::quantile(as.double(x), 0:10 / 10, na.rm = TRUE, names = FALSE)
  }
}

summarise_effects <- function(fit, grid, draws, type, level) {
  classes <- count_outputs(fit, type)
  draws <- matrix(draws, nrow(grid) * classes)
  point <- rep(seq_len(nrow(grid)), classes)
  if (classes > 1L && type == "link") {
    draws <- draws - unname(rowsum(draws, point))[point, , drop = FALSE] / classes
  }
  band <- apply(draws, 1L, interval_ends, level)
  values <- c(
    if (classes > 1L) list(class = gl(classes, nrow(grid), labels = fit$levels)),
    list(fit = rowMeans(draws), lwr = band[1L, ], upr = band[2L, ])
  )
  names(grid) <- make.unique(c(names(values), names(grid)))[-seq_along(values)]
  list2DF(c(lapply(grid, `[`, point), values))
}
