#' Fit a Bayesian adaptive B-spline model
#'
#' Fits a sum of products of B-splines, in which the number of terms and each term's variables,
#' degrees and knots are learned by reversible-jump Markov chain Monte Carlo. The default needs no
#' tuning. Factors, text, dates and missing values are taken as they are: see [mlabs_inputs].
#'
#' # Runs and their length
#'
#' Many sets of terms fit about equally well, and a chain seldom passes from one to another. So a
#' fit pools several independent runs. In each, all chains start from nothing, adapt together, and
#' then sample the one model that they chose: see [mlabs_choices]. The runs may show as steps in a
#' trace.
#'
#' Adaptation is longer the more structure the chains find, and longer still while their fit keeps
#' improving. There are more runs where they are cheap, and one on many thousands of rows. The clock
#' and `cores` play no part. With `iter` or `warmup` given there is one run, unless `choices` asks
#' for more, which then share those moves.
#'
#' # Repeated rows
#'
#' Rows that repeat others exactly, response included, as in a bootstrap sample or with frequency
#' weights, would pass for proof that there is no noise. So where rows with the same predictors
#' agree far more often than chance explains, the default prior takes them for copies of one
#' observation. Each distinct row is then fitted once, with a weight in proportion to its copies:
#' they keep their say in the predictions, but do not narrow the intervals. Results such as
#' [fitted()] still have every row.
#'
#' So are near copies: rows with the same response whose numbers lie several times closer to each
#' other than to any other row, as after jittering.
#'
#' Other ties count in full: those of a rounded or discrete response, of replicates that mostly
#' differ, of classes and counts that agree no more than their group does, and of a table of a few
#' levels. So do the `weights` of classes and counts. Whole weights on survival times are read as
#' repeated rows.
#'
#' # Reproducibility
#'
#' The same `seed`, or the same [set.seed()], gives the same fit for any number of `cores`, and
#' for any order of the rows. Fits are identical only on the same kind of processor and the same
#' version of the package, because the arithmetic is chosen for the processor. A fit is plain data,
#' and can be saved with [saveRDS()].
#'
#' # Clusters and shards
#'
#' If a parallel [future::plan()] is active, the chains run on its workers, which need mlabs
#' installed, and give the same fit as local threads. A shard's chains adapt on one worker, and then
#' sample on all of them. Each worker uses up to `cores` threads: its share of its machine's cores,
#' or as many as the second level of a nested plan has workers, if that is more.
#' If a worker dies, the fit stops with an error.
#' Ctrl-C returns at once, but workers finish the chains that they have begun.
#'
#' `shards = k` deals the rows at random into `k` groups, runs `chains` chains on each, and
#' averages one draw of the function from each group to make a draw of the whole (consensus Monte
#' Carlo). This is approximate. Each shard has to find the function from its own rows, so use
#' shards only when a `k`-th of the data is still plenty.
#'
#' @param formula A formula, read as [lm()] reads it. Only its variables matter: the model always
#'   has an intercept and finds interactions itself, so `x + z`, `x * z` and `x:z` are the same.
#'   `linear(x)` and `(1 | id)` add a coefficient and groups: see [mlabs_terms].
#'   `increasing(x)`, `decreasing(x)` and `cyclic(x, period)` give a variable a shape: see
#'   [mlabs_shapes]. `ar1(t)` adds errors that are correlated in time: see [mlabs_series].
#' @param data A data frame, list or matrix that holds the variables. Those that it lacks are
#'   looked up where the formula was written.
#' @param x A matrix or data frame of predictors, or a vector if there is only one.
#' @param y The response, with one value for each row of `x`. A matrix gives several: see
#'   [mlabs_outputs].
#' @param family `NULL` to choose from the response; `gaussian()`, `poisson()`, `Gamma("log")`,
#'   `binomial("probit")` or `binomial("logit")`; or one of the strings `"continuous"`,
#'   `"gaussian"`, `"student"`, `"gamma"`, `"beta"`, `"probit"`, `"logit"`, `"multinomial"`,
#'   `"ordinal"`, `"poisson"`, `"negbin"`, `"hurdle"`, `"lognormal"`, `"hazard"`,
#'   `"censored"` and `"exact"`. Numbers get `"continuous"`, which learns the spread and shape of
#'   the noise. See [mlabs_families].
#' @param weights A non-negative number for each row, or `NULL`. They are precisions for the
#'   continuous, Gaussian, Student and gamma families, as in [lm()], and otherwise counts of the
#'   row, which may be fractions: see [mlabs_families]. Zero drops the row. hardhat's frequency
#'   weights repeat it.
#' @param subset A logical vector, row numbers or row names: the rows to fit.
#' @param offset A number for each row, added to the function on the link scale, or `NULL`.
#' @param na.action A function such as [na.omit()] or [na.exclude()]. By default rows with a
#'   missing predictor are kept, and only rows with a missing response are dropped.
#' @param prior A prior, as made by [mlabs_prior()].
#' @param chains A whole number: how many chains to run.
#' @param iter A whole number: the moves in each chain, warm-up included. `NULL` lets the chains'
#'   progress decide.
#' @param warmup A whole number below `iter`: the first moves, from which no draw is kept. `NULL`
#'   takes 40% of a given `iter`, and otherwise lets the chains' progress decide.
#' @param draws A whole number: the draws to keep, in all chains together. The default is lowered
#'   if the chains are too short to give that many.
#' @param cores A whole number: the most threads to use. It does not change the result.
#' @param seed A whole number, which leaves R's generator untouched, or `NULL` to draw from it.
#' @param verbose `TRUE` or `FALSE`: whether a long fit shows a progress bar.
#' @param shards A whole number: how many groups of rows to fit apart.
#' @param ... Must be empty, so that a misspelt argument is an error.
#' @param choices A named list of what to fix by hand, and not to learn from the data: see
#'   [mlabs_choices].
#' @param along A number for each column of a matrix response, which makes its rows curves; or
#'   `NULL`. See [mlabs_outputs].
#' @param shapes A formula such as `~ increasing(dose) + cyclic(hour, 24)`, which gives known shapes
#'   to columns of `x`; or `NULL`. Columns without names are `x1`, `x2` and so on.
#' @param id A label for each row, or `NULL`: in the hazard family, whose row it is. Like `weights`,
#'   it may name a column of `data`, which `.` then leaves out. See [mlabs_survival].
#'
#' @return An object of class `mlabs`. Use it through [predict.mlabs()] and the other methods.
#' @references Park, S. and Lee, J. Multivariate Lévy adaptive B-spline regression.
#' @examples
#' fit <- mlabs(Ozone ~ ., airquality, seed = 1)
#' fit
#' predict(fit, airquality[1:5, ], interval = "prediction")
#'
#' # The same by `x` and `y`, here with three classes
#' flowers <- mlabs(iris[1:4], iris$Species, iter = 4000, seed = 1)
#' predict(flowers, iris[c(1, 51, 101), ], type = "class")
#' @export
mlabs <- function(x, ...) {
  UseMethod("mlabs", if ("formula" %in% ...names() || (!missing(x) && is_formula(x))) ~1 else 0)
}

#' @rdname mlabs
#' @export
mlabs.formula <- function(formula, data = NULL, family = NULL, weights = NULL, subset = NULL,
                          offset = NULL, na.action = NULL, # nolint: object_name_linter.
                          prior = mlabs_prior(), chains = 4, iter = NULL, warmup = NULL,
                          draws = 1000, cores = getOption("mc.cores", 2L), seed = NULL,
                          verbose = interactive(), shards = 1, ..., choices = list(),
                          along = NULL, id = NULL) {
  check_dots_empty(..., known = names(formals()), .hint = prior_hint)
  settings <- check_settings(
    prior, chains, iter, warmup, draws, missing(draws), cores, seed, verbose, shards, choices
  )
  read <- read_formula_arguments(environment(), parent.frame())
  formula <- read$formula
  environment(formula) <- globalenv()
  design <- read$variables$design
  fit_rows(match.call(), formula, design, read$rows, family, settings)
}

#' @rdname mlabs
#' @export
mlabs.default <- function(x, y, family = NULL, weights = NULL, subset = NULL, offset = NULL,
                          na.action = NULL, # nolint: object_name_linter.
                          prior = mlabs_prior(), chains = 4, iter = NULL, warmup = NULL,
                          draws = 1000, cores = getOption("mc.cores", 2L), seed = NULL,
                          verbose = interactive(), shards = 1, ..., choices = list(),
                          along = NULL, shapes = NULL, id = NULL) {
  if (missing(x) || missing(y) || is_formula(y)) {
    abort_mlabs("argument", "Call mlabs(formula, data), or mlabs(x, y) with both `x` and `y`.")
  }
  check_dots_empty(..., known = names(formals()), .hint = prior_hint)
  settings <- check_settings(
    prior, chains, iter, warmup, draws, missing(draws), cores, seed, verbose, shards, choices
  )
  na_action <- check_na_action(na.action, parent.frame())
  variables <- split_off_outputs(xy_frame(x, y, offset, shapes), family, along, na_action)
  diagnose_variables(variables, family, x)
  rows <- select_rows(variables, row_names(x), weights, subset, na_action, id)
  fit_rows(match.call(), NULL, variables$design, rows, family, settings)
}

prior_hint <- function(given, known) {
  if (!given %in% names(formals(mlabs_prior))) {
    return(argument_hint(given, known))
  }
  " It is an argument of mlabs_prior(), whose result goes to `prior`."
}
