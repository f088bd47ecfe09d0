#' What each predictor adds to each prediction
#'
#' Shapley values split a row's prediction among its predictors. They are on the link scale, and
#' with the `baseline` they add up to `predict(fit, newdata, type = "link")`. In the hurdle family
#' that is the size of a positive value, without the chance of one.
#'
#' A set of predictors is worth the mean prediction over the reference rows, when those predictors
#' take the explained row's values. A predictor's value is what it adds to that worth, averaged over
#' all the orders in which they could join. So one that the fit does not read gets 0, however it is
#' correlated with others. As in [mlabs_effects()], the fit is read at mixtures of rows that the
#' data may never have shown.
#'
#' Where weights count observations or trials, a fitted row counts that many times among the
#' reference rows, and in the summaries of `print()` and `plot()`. Rows that are given count once.
#'
#' # What counts as a predictor
#'
#' A variable gets all that the formula computes from it, as in `x + I(x^2)` or `offset(log(x))`,
#' and two share a column such as `I(x * z)`. A column of variables that have no other is listed
#' under its own name, and so are one of more than four variables and each column of a matrix in the
#' data. Any offset that is not computed from one variable makes the whole offset `(offset)`.
#' The variables of `linear()` and of groups count as any other does.
#'
#' # What is exact
#'
#' The values of the terms, linear ones included, and of the offset are exact, but for a term that
#' reads more than ten predictors. The Gaussian process, groups and the trend beyond the training
#' range are evaluated for every set of predictors if `evaluations` allows, and
#' otherwise in a fixed sample of orders and of the reference rows. That is still exact for what
#' they add to each predictor alone, and the values still add up. The fewer rows share the
#' `evaluations`, the smaller the error, which is not in the intervals. For hundreds of rows the
#' intervals are rough too, and tend to be wide: explain a row alone to report it. Among so many
#' rows, the trend of one beyond the range goes to the predictors that left it.
#'
#' A gap that the training rows did not have, or an unseen level, is filled from similar rows as in
#' [predict.mlabs()], and that predictor's value is the mean over those.
#'
#' @inheritParams mlabs_importance
#' @param newdata A data frame or matrix of rows to explain, or `NULL` for those that were fitted.
#' @param reference A data frame or matrix of rows to compare with, or `NULL` for those that were
#'   fitted. A row is left out if it lacks a predictor that was complete in training.
#' @param rows A whole number up to 1,000: the most reference rows. From more, a fixed sample is
#'   taken that matches their predictors and predictions.
#' @param offset A number for each row of `newdata`, or `NULL`, as in [predict.mlabs()].
#' @param ndraws A whole number: the most draws for the intervals, evenly spaced. The values are
#'   means over all the draws.
#' @param evaluations A whole number: about how many mixed rows to give the Gaussian process.
#'   `NULL` takes 100 for each fitted row, but at least 20,000 and at most 100,000. Groups cost
#'   less, and get ten times as many. The intervals get a third.
#' @return A list of class `mlabs_explanation`:
#'   * `values`: the posterior means, a matrix of rows by predictors.
#'   * `lwr` and `upr`: their credible intervals.
#'   * `baseline`: the mean prediction of the reference rows.
#'   * `prediction`: that of each row.
#'   * `data`: a data frame of the predictors at those rows.
#'   * `exact`: `TRUE` if nothing in `values` was sampled.
#'
#'   For a multinomial fit the first five have one more dimension, the classes.
#'
#'   `as.matrix()` gives the `values` of one class, and `as.data.frame()` has a line for each row,
#'   predictor and class. The shapviz package reads an explanation `e` as
#'   `shapviz(as.matrix(e), X = e$data, baseline = e$baseline)`.
#' @seealso [plot.mlabs_explanation()], and [mlabs_importance()] for the fit as a whole.
#' @examples
#' fit <- mlabs(Ozone ~ ., airquality, seed = 1)
#' explained <- mlabs_explain(fit)
#' explained
#' plot(explained)
#' plot(explained, row = 30)
#' all.equal(explained$baseline + unname(rowSums(explained$values)), predict(fit))
#' @export
mlabs_explain <- function(fit, newdata = NULL, reference = NULL, level = 0.95, rows = 32,
                          offset = NULL, ndraws = 128, evaluations = NULL,
                          cores = getOption("mc.cores", 2L)) {
  fit <- without_series(check_fit(fit))
  if (is.null(newdata)) {
    fit <- smoothed(fit)
  }
  evaluations <- evaluations %or% min(max(100 * nrow(fit$frame), 2e4), 1e5)
  request <- list(
    family = fit$family, parameters = parameter_draws(fit), level = check_level(level),
    draws = min(check_count(ndraws, "ndraws"), sum(chain_draws(fit))),
    evaluations = check_count(evaluations, "evaluations"), threads = check_cores(cores)
  )
  rows <- check_count(rows, "rows", max = 1000L)
  players <- shapley_players(fit, has_own_offset = !is.null(offset))
  own <- explained_rows(fit, newdata, offset, players)
  reference <- reference_rows(fit, reference, rows, players, request$threads)
  found <- shapley_values(fit, players, own, reference, request)
  found[1:3] <- lapply(found[1:3], `+`, offset_values(fit, players, own, reference))
  baseline <- colMeans(reference$link)
  found <- settle_gaps(fit, found, baseline, players, own, request$threads)
  explanation <- new_explanation(fit, found, baseline, own$data, request$level)
  structure(explanation, counts = if (is.null(newdata)) unequal_counts(fit))
}

#' The values of f, a block of rows at a time
#'
#' @param players A list from `shapley_players()`.
#' @param own,reference Lists from `explained_rows()` and `reference_rows()`.
#' @param request A list as for `core_shapley()`, without what the players decide.
#' @return `fit`, `lwr` and `upr`, each rows by outputs by players, and `exact`.
#' @noRd
shapley_values <- function(fit, players, own, reference, request) {
  model <- link_model(fit)
  shape <- c(nrow(own$x), count_outputs(fit, "link"), length(players$name))
  check_limit(
    3 * prod(shape), "matrix_cells", "values to return (rows times predictors)",
    "Use fewer rows at a time."
  )
  request$players <- shape[[3L]]
  request$sources <- lapply(players$sources, function(sources) list(players = sources - 1L))
  # The core takes a row with a new gap once for each of its donors.
  cases <- 1 + 15 * (rowSums(own$gaps) > 0)
  size <- prod(shape[-1L], request$draws) + 5 * count_masks(players) * length(reference$x)
  found <- list(fit = array(0, shape), lwr = array(0, shape), upr = array(0, shape), exact = TRUE)
  evaluations <- request$evaluations
  for (block in split(seq_along(cases), floor((cumsum(cases) - 1) * size / 2e7))) {
    request$evaluations <- ceiling(evaluations * sum(cases[block]) / sum(cases))
    request$mixed <- mixed_columns(fit, players, lapply(own$inputs, `[`, block), reference$inputs)
    part <- core_shapley(model, own$x[block, , drop = FALSE], reference$x, request)
    for (field in c("fit", "lwr", "upr")) {
      found[[field]][block, , ] <- part[[field]]
    }
    found$exact <- found$exact && part$exact
  }
  found
}

# A prediction gives each draw one of a new gap's donors, where the values gave it all of them. The
# small difference goes to the predictors that were missing.
settle_gaps <- function(fit, found, baseline, players, own, threads) {
  rows <- which(rowSums(own$gaps) > 0)
  if (length(rows) == 0L) {
    return(found)
  }
  left <- summarise_rows(fit, subset_encoded(own, rows), "link", cores = threads) -
    rep(baseline, each = length(rows)) - rowSums(found$fit[rows, , , drop = FALSE], dims = 2L)
  left[!is.finite(left)] <- 0
  shares <- matrix(0, length(rows), length(players$name))
  for (j in which(colSums(own$gaps) > 0)) {
    shares[own$gaps[rows, j], players$sources[[j]]] <- 1
  }
  shares <- (shares / rowSums(shares))[rep(seq_along(rows), length(baseline)), ]
  for (field in c("fit", "lwr", "upr")) {
    found[[field]][rows, , ] <- c(found[[field]][rows, , ]) + c(shares * c(left))
  }
  found
}

new_explanation <- function(fit, found, baseline, data, level) {
  classes <- if (length(baseline) > 1L) list(as.character(fit$levels))
  shaped <- function(values, axes) {
    axes <- c(axes, classes)
    if (length(axes) == 1L) c(values) else array(values, lengths(axes), axes)
  }
  tables <- lapply(lapply(found[1:3], aperm, c(1L, 3L, 2L)), shaped, dimnames(data))
  totals <- rowSums(found$fit, dims = 2L) + rep(baseline, each = nrow(data))
  structure(
    list(
      values = tables$fit, lwr = tables$lwr, upr = tables$upr,
      baseline = stats::setNames(baseline, unlist(classes)),
      prediction = shaped(totals, list(row.names(data))), data = data, exact = found$exact
    ),
    class = "mlabs_explanation", response = describe_scale(fit, "link"), level = level
  )
}
