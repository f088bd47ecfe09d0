#' Which predictors matter, and which interact
#'
#' Each predictor's share of the variance of the fitted function, in two senses: at the rows as they
#' were observed, and as Sobol indices. They are computed for each posterior draw, which gives them
#' intervals. Where weights count observations or trials, a fitted row counts that many times. Rows
#' of `newdata` count once.
#'
#' # The share at the observed rows
#'
#' `observed` is the one to read first. Each row's value of a predictor is moved a short way, to a
#' nearby quantile or the next level, while the rest of the row stays. So the function is read only
#' near the data. Those steps add up to the predictor's accumulated local effect (Apley and Zhu,
#' 2020). It is found apart for groups of rows that differ in the other predictors, so interactions
#' count. `observed` is the variance of that effect over the rows, divided by that of the function.
#'
#' A predictor gets no credit for being correlated with one that matters, and loses none to it. For
#' independent predictors `observed` is close to `total`, or below it if the rows are too few to
#' show an interaction. The shares need not add up to 1: they fall short of it if correlated
#' predictors push the same way, and one can exceed it if they cancel. Where the data cannot tell
#' near copies apart, both have wide intervals. A fixed sample of up to 1,000 rows is used.
#'
#' # Sobol indices
#'
#' These take the predictors to be **independent**, each distributed as `inputs` says, or else as
#' its own column of the fitted rows or of `newdata`, missing values included. That suits a designed
#' experiment. If predictors are strongly dependent, the function is judged at combinations that the
#' data never showed.
#'
#' The integrals use up to 4,096 quasi-random points, and fewer for a very large model. They are
#' scrambled anew for each of 4 to 16 groups of draws, so the intervals hold the error of
#' integration as well as that of the fit.
#'
#' Beyond the fitted range of a flexible predictor, the function is held at its value on the edge.
#' That gets a warning of class `mlabs_warning_range`, unless the inputs overshoot by no more than a
#' random design of as many rows would leave uncovered: six mean spacings, and 15% at most.
#'
#' # What counts as a predictor
#'
#' The variables of `linear()` and of groups count as any other does.
#'
#' A variable that the formula uses in several columns, as in `x + I(x^2)`, `poly(x, 2)` or
#' `x + z + I(x * z)`, is one predictor, and those columns move with it. A column that shares its
#' variables with no other, such as `log(x)` alone, is listed under its own name, and so is each
#' column of a matrix in the data and a column that depends on other rows, such as `rank(x)`. With a
#' Gaussian process, the `inclusion` of a variable with several columns is an upper bound.
#'
#' The function is on the link scale, without the offset. For a multinomial fit the variances of the
#' classes' centred functions are added. All shares include the Gaussian process.
#'
#' @inheritParams predict.mlabs
#' @param fit A fit made by [mlabs()].
#' @param pairs `TRUE` or `FALSE`: whether to list the pairs that interact instead. They are sought
#'   among the 20 predictors with the largest total index.
#' @param newdata A data frame or matrix of rows to judge by, or `NULL` for the rows that were
#'   fitted. A row is left out if it lacks a predictor that was complete in training.
#' @param ndraws A whole number: the most draws to use, evenly spaced. `NULL` uses all, unless the
#'   model is so large that this would take more than a few seconds. For importance it uses 250 if a
#'   variable has several columns, and 100 for `observed`.
#' @param type A string: `"link"`, or for the continuous family `"spread"`, which splits the
#'   variance of the log of the noise's standard deviation instead. That includes what a predictor
#'   does to the spread through the mean. For the hurdle and beta families, `"zero"` splits that of
#'   the log odds of a zero. A hurdle's link holds only the size of its positive values. For a
#'   hazard, `"change"` splits that of the part which changes with time.
#' @param along A numeric vector: for a fit of curves, the points at which to give the indices.
#'   `NULL` gives those of the whole curve.
#' @param inputs A named list with a distribution for every variable of the fit, or `NULL`. A number
#'   takes a range, as in `c(0, 1)`, which is uniform; a quantile function, such as `qnorm`; or one
#'   fixed value. A factor takes chances that are named by its levels, as in `c(a = 0.2, b = 0.8)`.
#' @return A data frame of class `mlabs_importance`, in descending order of `observed`, which
#'   is printed first:
#'   * `variable`: the predictor.
#'   * `inclusion`: the share of draws in which some term or group reads it. A term may be tiny,
#'     and the Gaussian process does not count, so judge by the shares.
#'   * `first_order`: the posterior mean share of the variance that it explains alone.
#'   * `total`: the share that it explains alone and through all its interactions.
#'   * `first_order_lwr`, `first_order_upr`, `total_lwr` and `total_upr`: their credible intervals.
#'   * `observed`, `observed_lwr` and `observed_upr`: the share at the observed rows.
#'
#'   With `pairs = TRUE` there is a row for each `variable` and `partner` that ever share a term or
#'   the Gaussian process. `inclusion` is how often they share a term, and `total` is the share of
#'   the variance that lies in interactions which hold both. `second_order` is the share of the two
#'   alone, without any third. These are Sobol indices, each with its `_lwr` and `_upr`.
#'
#'   For several responses a first column names the `response`. For curves the values are the
#'   components' own, weighted by their variance. With `along` there is a row for each `variable`
#'   and point, with the `first_order` and `total` indices of the posterior mean.
#' @references Apley, D. W. and Zhu, J. (2020). Visualizing the effects of predictor variables in
#'   black box supervised learning models. *Journal of the Royal Statistical Society B*, 82,
#'   1059-1086.
#' @seealso [mlabs_effects()] for the shape of an effect, [mlabs_explain()] for single rows, and
#'   [plot.mlabs_importance()].
#' @examples
#' set.seed(1)
#' fit <- mlabs(y ~ ., sim_friedman(1, p = 6)$train, iter = 20000)
#' importance <- mlabs_importance(fit, ndraws = 100)
#' importance
#' plot(importance)
#' head(mlabs_importance(fit, pairs = TRUE, ndraws = 20), 3)
#' @export
mlabs_importance <- function(fit, pairs = FALSE, newdata = NULL, level = 0.95, ndraws = NULL,
                             cores = getOption("mc.cores", 2L),
                             type = c("link", "spread", "zero"), along = NULL, inputs = NULL) {
  if (!is.null(inputs)) {
    if (!is.null(newdata)) abort_mlabs("argument", "Give `inputs` or `newdata`, but not both.")
    newdata <- sample_inputs(check_fit(as_one_output(fit)), inputs)
  }
  if (is_outputs(fit)) {
    others <- mget(c("pairs", "newdata", "level", "ndraws", "cores", "type"))
    return(output_importance(fit, along, others))
  }
  check_along_applies(check_fit(fit), along)
  fit <- without_series(fit)
  type <- check_explained_scale(type, "link", fit, if (has_hazard(fit)) "change")
  pairs <- check_flag(pairs, "pairs")
  level <- check_level(level)
  request <- list(draws = check_most_draws(ndraws), threads = check_cores(cores))
  free <- free_variables(fit)
  names <- free$name
  rows <- averaged_rows(fit, newdata, 50000L, offset = FALSE, inputs = names[free$is_input])
  if (!is.null(newdata)) warn_beyond_range(fit, rows$x)
  indices <- function(request) {
    if (any(free$tied) || type != "link") {
      return(tied_importance(fit, free, rows, request, type))
    }
    core_importance(link_model(fit), rows$x, request)
  }
  found <- indices(request)
  table <- summarise_indices(found, factor(found$variable + 1, as.double(seq_along(names))), level)
  table <- cbind(variable = names, table)
  stated <- which(fit$design$labels[label_of_column(fit$design)] %in% always_read(fit$design))
  table$inclusion[reads(free$columns, stated)] <- 1
  if (pairs) {
    request$pairs_of <- utils::head(order(-table$total), 20L) - 1L
    table <- summarise_pairs(indices(request), names, level)
  } else {
    shares <- local_shares(fit, free, rows, request, table$total, type)
    ends <- apply(shares, 2L, interval_ends, level)
    table[observed_columns] <- list(colMeans(shares), ends[1L, ], ends[2L, ])
    table <- table[!names %in% only_in_strata(fit$design), , drop = FALSE]
  }
  table <- table[order(-table[[if (pairs) "total" else "observed"]], -table$total), , drop = FALSE]
  structure(table, row.names = seq_len(nrow(table)), class = c("mlabs_importance", "data.frame"))
}

# The variables of the formula that groups read, in every draw.
always_read <- function(design) {
  c(design$columns$name[group_columns(design)], slope_labels(design$stated$groups))
}

observed_columns <- c("observed", "observed_lwr", "observed_upr")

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
    table[c("inclusion", "total", "total_lwr", "total_upr")], second_order = table$first_order,
    second_order_lwr = table$first_order_lwr, second_order_upr = table$first_order_upr
  )
}

#' @export
print.mlabs_importance <- function(x, digits = 3, ...) {
  shown <- as.data.frame(x)[order(!names(x) %in% c("response", "variable", observed_columns))]
  shares <- vapply(shown, is.double, NA)
  shown[shares] <- lapply(shown[shares], round, check_count(digits, "digits", max = 22L))
  print(shown, ...)
  invisible(x)
}
