#' The effect of one or two predictors
#'
#' Partial dependence: the chosen predictors are set to each point of a grid in every row, the
#' others keep their values, and the predictions are averaged over the rows. Doing this for each
#' posterior draw gives pointwise credible bands.
#'
#' Everything that the formula computes from a chosen variable moves with it: after
#' `y ~ x + I(x^2) + offset(log(x))`, the effect of `"x"` is that of all three.
#'
#' Where weights count observations or trials, a fitted row counts that many times. Under weights
#' that are precisions, and in `newdata`, rows count equally. They keep their other offsets. A
#' missing value of another predictor is handled from the rest of its row. As with any partial
#' dependence, a predictor that depends strongly on others is moved to combinations that the data
#' never showed. Under a log link, where a few extreme draws would decide the mean there, `fit` is
#' the posterior median.
#'
#' # Shrinkage
#'
#' The flexible part shrinks every effect towards zero, a small one most, and its band with it. So
#' do not report a treatment's effect from `y ~ arm + .`. Write `y ~ linear(arm) + .` for the
#' average effect, or `y ~ linear(arm) + arm + .` for one that varies with the other predictors,
#' which is shrunk towards its average. `vignette("effects")` shows both.
#'
#' @inheritParams mlabs_importance
#' @param variables A character vector: the names of one or two variables of the data. A column that
#'   the formula computes, such as `"log(x)"`, may be named instead. It then moves alone, on its own
#'   scale, with a warning if others come from the same variable.
#' @param type A string: whether to average on the `"response"` or the `"link"` scale, as in
#'   [predict.mlabs()]. For the continuous family, `"spread"` averages the standard deviation of the
#'   noise in a row of weight 1. For the hurdle and beta families, `"zero"` averages the chance of a
#'   zero. For times to an event, `"survival"`, `"hazard"`, `"cumhaz"`, `"incidence"` and `"rmst"`
#'   give standardised curves, from 400 draws unless `ndraws` is given.
#' @param times A numeric vector: the times of those curves. `NULL` takes 41 over the follow-up.
#' @param grid A named list with the values to use for some or all of `variables`, or `NULL`. By
#'   default a predictor takes its observed values or levels, or if there are more than `points` of
#'   them, values over its range: evenly spaced, or for a skewed predictor closer where its rows
#'   lie.
#' @param points A whole number. `NULL` takes 50 for one predictor and 25 for each of two.
#' @param newdata A data frame or matrix of rows to average over, or `NULL` for the rows that were
#'   fitted. A row is left out if it lacks a predictor that was complete in training.
#' @param rows A whole number: the most rows to average over. From more, a fixed random sample is
#'   taken, whose error the bands do not include.
#' @param along A numeric vector: for a fit of curves, the points to give. `NULL` takes up to 50.
#' @return A data frame of class `mlabs_effects` with a row for each grid point, the first predictor
#'   varying fastest. It has a column for each predictor, then `class` for a multinomial fit, the
#'   posterior mean `fit`, and the band `lwr` and `upr`. A predictor that has one of those names
#'   gets `.1` added to it. For several responses a first column names the `response`. For curves
#'   there is a row for each point `along` at each point of a grid, whose default size is 7.
#'   Standardised curves have columns `time` and any `cause`, and a grid of 5, or 20 for one time.
#' @seealso [plot.mlabs_effects()], and [mlabs_importance()] to choose the predictors.
#' @examples
#' fit <- mlabs(Ozone ~ ., airquality, seed = 1)
#' mlabs_effects(fit, "Temp", grid = list(Temp = c(60, 75, 90)))
#' plot(mlabs_effects(fit, "Wind"))
#' plot(mlabs_effects(fit, c("Wind", "Temp")))
#' @export
mlabs_effects <- function(fit, variables, type = c("response", "link", "spread", "zero"),
                          grid = NULL, points = NULL, newdata = NULL, level = 0.95, rows = 1000,
                          ndraws = NULL, cores = getOption("mc.cores", 2L), along = NULL,
                          times = NULL) {
  variables <- if (!missing(variables)) variables
  arguments <- mget(c("variables", "type", "grid", "points", "newdata", "rows", "ndraws", "cores"))
  if (!is.null(times) || (is.character(type) && isTRUE(type %in% curve_types))) {
    arguments$type <- check_choice(if (missing(type)) "survival" else type, curve_types, "type")
    return(curve_effects(fit, times, check_level(level), arguments))
  }
  if (is_outputs(fit)) {
    return(output_effects(fit, along, c(arguments, list(level = level))))
  }
  check_along_applies(check_fit(fit), along)
  level <- check_level(level)
  found <- do.call(partial_dependence, c(list(fit), arguments))
  fitted <- seq_len(nrow(fit$frame))
  counted <- sample_rows(fit, fitted, 1e5, unequal_counts(fit))
  structure(
    summarise_effects(fit, found$grid, found$draws, found$type, level),
    class = c("mlabs_effects", "data.frame"), variables = variables,
    response = describe_scale(fit, found$type),
    deciles = lapply(found$observed, function(x) deciles(x[counted])),
    observed = lapply(found$observed, `[`, sample_rows(fit, fitted, 2000L))
  )
}

# The `grid` and the `draws` at it, the `type`, and the variables' `observed` values.
partial_dependence <- function(fit, variables, type, grid, points, newdata, rows, ndraws, cores) {
  fit <- without_series(fit)
  chosen <- check_variables(variables, fit)
  type <- check_explained_scale(type, c("response", "link"), fit)
  for (name in intersect(variables, only_in_strata(fit$design))) {
    abort_mlabs(
      "argument", quote_name(name), " makes strata, which are no part of the link. Compare their ",
      "curves, with `type = \"survival\"`."
    )
  }
  points <- check_count(points %or% (50L %/% length(variables)), "points", min = 2L)
  grid <- build_grid(grid, chosen$observed, points, fit$design$terms$calls)
  check_limit(
    prod(nrow(grid), count_outputs(fit, type), sum(chain_draws(fit))), "matrix_cells",
    "values to compute (grid points times draws)", "Use a smaller `grid`."
  )
  averaged <- averaged_rows(fit, newdata, check_count(rows, "rows"), inputs = chosen$others)
  request <- list(
    scale = type, family = fit$family, parameters = parameter_draws(fit),
    draws = check_most_draws(ndraws), threads = check_cores(cores)
  )
  draws <- effect_draws(fit, chosen, grid, averaged, request)
  list(grid = grid, draws = draws, type = type, observed = chosen$observed)
}

summarise_effects <- function(fit, grid, draws, type, level) {
  classes <- count_outputs(fit, type)
  draws <- matrix(draws, nrow(grid) * classes)
  point <- rep(seq_len(nrow(grid)), classes)
  if (classes > 1L && type == "link") {
    draws <- draws - unname(rowsum(draws, point))[point, , drop = FALSE] / classes
  }
  band <- apply(draws, 1L, interval_ends, level)
  means <- rowMeans(draws)
  if (has_log_link(fit, type)) {
    medians <- function(chosen) apply(draws[chosen, , drop = FALSE], 1L, stats::median)
    means <- bound_means(fit, means, rowMeans(draws > means), medians, is_grid = TRUE)
  }
  values <- c(
    if (classes > 1L) list(class = gl(classes, nrow(grid), labels = fit$levels)),
    list(fit = means, lwr = band[1L, ], upr = band[2L, ])
  )
  names(grid) <- make.unique(c(names(values), names(grid)))[-seq_along(values)]
  list2DF(c(lapply(grid, `[`, point), values))
}
