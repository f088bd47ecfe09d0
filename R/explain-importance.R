#' Which predictors matter, and which interact
#'
#' Sobol indices split the variance of the fitted function among its predictors. They are computed
#' for each posterior draw, which gives them intervals.
#'
#' # What the indices assume
#'
#' The predictors are taken to be **independent, each distributed as its own column** of the fitted
#' rows or of `newdata`, missing values included. If predictors are strongly dependent, the function
#' is then judged at combinations that the data never showed, and near copies share their importance
#' from draw to draw.
#'
#' A variable that the formula uses in several columns, as in `x + I(x^2)`, `poly(x, 2)` or
#' `x + z + I(x * z)`, is one predictor, and those columns move with it. A column that shares its
#' variables with no other, such as `log(x)` alone, is listed under its own name, and so is each
#' column of a matrix in the data and a column that depends on other rows, such as `rank(x)`. With a
#' background, the `inclusion` of a variable with several columns is an upper bound.
#'
#' The function is on the link scale, without the offset. For a multinomial fit the variances of the
#' classes' centred functions are added. The integrals use up to 4,096 fixed quasi-random points,
#' and fewer for a very large model. The indices include the background (see [mlabs_prior()]).
#'
#' @inheritParams predict.mlabs
#' @param fit A fit made by [mlabs()].
#' @param pairs `TRUE` or `FALSE`: whether to list the pairs that interact instead. They are sought
#'   among the 20 predictors with the largest total index.
#' @param newdata A data frame or matrix whose columns give the predictors' distributions, or `NULL`
#'   for the rows that were fitted. A row is left out if it lacks a predictor that was complete in
#'   training.
#' @param ndraws A whole number: the most draws to use, evenly spaced. `NULL` uses all, unless the
#'   model is so large that this would take more than a few seconds, or 250 if a variable has
#'   several columns.
#' @param type A string: `"link"`, or for the continuous family `"spread"`, which splits the
#'   variance of the log of the noise's standard deviation instead. That includes what a predictor
#'   does to the spread through the mean.
#' @return A data frame of class `mlabs_importance`, the most important row first:
#'   * `variable`: the predictor.
#'   * `inclusion`: the share of draws in which some term reads it. A term may be tiny, and the
#'     background does not count, so judge by the indices.
#'   * `first_order`: the posterior mean share of the variance that it explains alone.
#'   * `total`: the share that it explains alone and through all its interactions.
#'   * `first_order_lwr`, `first_order_upr`, `total_lwr` and `total_upr`: their credible intervals.
#'
#'   With `pairs = TRUE` there is a row for each `variable` and `partner` that ever share a term or
#'   the background. `inclusion` is how often they share a term, and `total` is the share of the
#'   variance that lies in interactions which hold both.
#' @seealso [mlabs_effects()] for the shape of an effect, and [plot.mlabs_importance()].
#' @examples
#' set.seed(1)
#' fit <- mlabs(y ~ ., sim_friedman(1, p = 6)$train, iter = 20000)
#' importance <- mlabs_importance(fit, ndraws = 100)
#' importance
#' plot(importance)
#' head(mlabs_importance(fit, pairs = TRUE, ndraws = 20), 3)
#' @export
mlabs_importance <- function(fit, pairs = FALSE, newdata = NULL, level = 0.95, ndraws = NULL,
                             cores = getOption("mc.cores", 2L), type = c("link", "spread")) {
  check_fit(fit)
  of_spread <- check_choice(type, c("link", "spread"), "type") == "spread"
  if (of_spread) {
    check_has_spread(fit)
  }
  pairs <- check_flag(pairs, "pairs")
  level <- check_level(level)
  request <- list(draws = check_most_draws(ndraws), threads = check_cores(cores))
  free <- free_variables(fit)
  names <- free$name
  rows <- averaged_rows(fit, newdata, 50000L, offset = FALSE, inputs = names[free$is_input])
  indices <- function(request) {
    if (any(free$tied) || of_spread) {
      return(tied_importance(fit, free, rows, request, of_spread))
    }
    core_importance(link_model(fit), rows$x, request)
  }
  found <- indices(request)
  table <- summarise_indices(found, factor(found$variable + 1, as.double(seq_along(names))), level)
  table <- cbind(variable = names, table)
  if (pairs) {
    request$pairs_of <- utils::head(order(-table$total), 20L) - 1L
    table <- summarise_pairs(indices(request), names, level)
  }
  table <- table[order(-table$total), , drop = FALSE]
  structure(table, row.names = seq_len(nrow(table)), class = c("mlabs_importance", "data.frame"))
}

#' A row of means and intervals for each level of `subject`
#'
#' @param found A list from `core_importance()`. An index that a draw does not list is 0.
#' @param subject A factor: the variable or pair of each entry.
#' @param level A probability.
#' @noRd
summarise_indices <- function(found, subject, level) {
  describe <- function(values) {
    if (length(values) == 0L) {
      return(numeric(3L))
    }
    values <- c(values, numeric(found$draws - length(values)))
    c(mean(values), interval_ends(values, level))
  }
  each <- function(index) unname(vapply(split(index, subject), describe, numeric(3L)))
  first <- each(found$first_order)
  total <- each(found$total)
  data.frame(
    inclusion = tabulate(subject[found$in_term == 1], nlevels(subject)) / found$draws,
    first_order = first[1L, ], total = total[1L, ], first_order_lwr = first[2L, ],
    first_order_upr = first[3L, ], total_lwr = total[2L, ], total_upr = total[3L, ]
  )
}

summarise_pairs <- function(found, names, level) {
  key <- found$variable * length(names) + found$partner
  first <- which(!duplicated(key))
  table <- summarise_indices(found, factor(match(key, key[first]), seq_along(first)), level)
  data.frame(
    variable = names[found$variable[first] + 1], partner = names[found$partner[first] + 1],
    table[c("inclusion", "total", "total_lwr", "total_upr")]
  )
}

#' @export
print.mlabs_importance <- function(x, digits = 3, ...) {
  shown <- as.data.frame(x)
  shares <- vapply(shown, is.double, NA)
  shown[shares] <- lapply(shown[shares], round, check_count(digits, "digits", max = 22L))
  print(shown, ...)
  invisible(x)
}
