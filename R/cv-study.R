#' Compare priors by cross-validation
#'
#' Repeated k-fold cross-validation, with every prior on the same folds. The default prior learns
#' its own settings, so this is mostly for estimating its error, or for tuning
#' [mlabs_prior_paper()]. The winner's score flatters it, the more so the more priors are tried.
#'
#' Fits run side by side on the workers of a parallel [future::plan()] if one is active. Otherwise
#' they run in turn in this R process. The chains of each fit share up to `cores` threads. Neither
#' changes the scores.
#'
#' Random folds judge new rows among the known ones. To judge new groups, give `groups`. To judge
#' forecasts, give `time`: the rows are cut into `folds + 1` stretches of about equal size, of which
#' the first is only fitted. Rows at one time stay together.
#'
#' The rows of a subject of `id` stay together, and are scored as one.
#'
#' Classes are dealt evenly among random folds. Transformations in the formula are computed once,
#' from all rows. So is whether shares can be exactly 0 or 1, and whether a hurdle's values are
#' counts.
#'
#' @inheritParams mlabs
#' @param priors A list of priors, or one prior. Those without a name are named by their settings.
#' @param folds A whole number of random folds, or a vector with the fold of each row of `data`.
#' @param groups A label for each row, or `NULL`: the folds then keep the rows of a group together.
#'   Like `weights`, it may name a column of `data`.
#' @param time A number, date or time for each row, or `NULL`: each fold is then a stretch of time,
#'   and is predicted from the rows before it. It may name a column of `data`.
#' @param repeats A whole number: how many times to deal random folds.
#' @param seed A whole number, which leaves R's generator untouched, or `NULL` to draw from it. The
#'   same seed deals the same folds whatever the priors.
#' @param verbose `TRUE` or `FALSE`: whether a long run shows a progress bar.
#' @return A list of class `mlabs_cv`:
#'   * `scores`: a data frame with a row for each `prior`, `repetition` and `fold`. `log_loss` is
#'     minus the mean log predictive density of the held-out rows. `rmse` compares them with their
#'     predictions: for classes it is the root of the Brier score, and for survival times, which may
#'     be censored, it is left out. Classes also get `accuracy`, and two classes `auc`. `converged`
#'     is the check of [summary.mlabs()], and `seconds` the time to fit and score. Several responses
#'     get an `rmse_` each. For them and for curves `log_loss` is the mean over the known outputs,
#'     each under a normal with its predictive mean and spread.
#'   * `summary`: a row for each prior, with the mean of each score over the folds, its standard
#'     error (`_se`, which treats one repetition's folds as independent), the share of fits that
#'     `converged` and the total `seconds`.
#'   * `best`: the prior with the least `log_loss`.
#'   * `folds`: a matrix of each row's fold, with a column for each repetition. It is 0 for a row
#'     that is never held out.
#' @seealso [mlabs_loo], which needs no refitting, and [mlabs_caret()].
#' @examples
#' priors <- list(default = mlabs_prior(), additive = mlabs_prior(max_order = 1, oblique = FALSE))
#' mlabs_cv(Ozone ~ ., airquality, priors, iter = 5000, seed = 1)
#'
#' # Each month from those before it
#' mlabs_cv(Ozone ~ Temp + Wind, airquality, folds = 4, time = Month, iter = 2000, seed = 1)
#'
#' # The 144 settings of the paper's search, to pass as `priors`
#' degrees <- c(as.list(0:3), combn(0:3, 2, simplify = FALSE), list(0:2, 0:3))
#' settings <- expand.grid(degrees = degrees, max_order = 1:3, expansion = c(0.1, 1, 2, 3))
#' length(do.call(Map, c(mlabs_prior_paper, settings)))
#' @export
mlabs_cv <- function(formula, data, priors = list(default = mlabs_prior()), folds = 5, repeats = 1,
                     family = NULL, weights = NULL, subset = NULL, offset = NULL,
                     na.action = NULL, # nolint: object_name_linter.
                     chains = 4, iter = NULL, warmup = NULL, draws = 1000,
                     cores = getOption("mc.cores", 2L), seed = NULL, verbose = interactive(),
                     shards = 1, ..., along = NULL, groups = NULL, time = NULL, id = NULL) {
  check_dots_empty(..., known = names(formals()))
  priors <- check_priors(priors)
  settings <- check_settings(
    priors[[1L]], chains, iter, warmup, draws, missing(draws), cores, seed, verbose, shards
  )
  repeats <- check_count(repeats, "repeats", max = 1000L)
  if (missing(formula) || missing(data)) {
    abort_mlabs("argument", "Give both `formula` and `data`.")
  }
  read <- read_formula_arguments(environment(), parent.frame())
  frame <- read$rows$frame
  if (!is.null(read$rows$outputs)) {
    family <- family %or% family_for_numbers(priors)
  }
  study <- new_study(frame, read$variables$design, family, settings, priors)
  study$outputs <- read$rows$outputs
  key <- new_key(settings$seed)
  envs <- list(parent.frame(), environment(read$formula))
  given <- lapply(c(groups = "groups", time = "time"), fold_variable, environment(), read, envs)
  study$is_forecast <- !is.null(given$time)
  if (length(folds) == 1L && !study$is_forecast) {
    given$groups <- given$groups %or% frame[["(id)"]]
  }
  study$folds <- choose_folds(study, folds, repeats, given, read, key)
  check_fold_classes(study)
  summarise_study(run_study(study, priors, key), priors, study$folds)
}

#' @export
print.mlabs_cv <- function(x, digits = 3, ...) {
  table <- x$summary[order(x$summary$log_loss), ]
  cat(
    "Cross-validation of mlabs: ", max(x$folds), " folds",
    if (ncol(x$folds) > 1L) paste0(", repeated ", ncol(x$folds), " times"), "\n", sep = ""
  )
  print(utils::head(table, 10L), digits = digits, row.names = FALSE, ...)
  if (nrow(table) > 10L) {
    cat("... and", nrow(table) - 10L, "more priors in `$summary`\n")
  }
  invisible(x)
}

check_priors <- function(priors) {
  if (inherits(priors, "mlabs_prior")) {
    priors <- list(priors)
  }
  if (!is.list(priors) || length(priors) == 0L ||
        !all(vapply(priors, inherits, NA, "mlabs_prior"))) {
    abort_mlabs(
      "argument", "`priors` must be a list of priors, as made by mlabs_prior() or its relatives."
    )
  }
  stats::setNames(priors, make.unique(fill_names(names(priors), vapply(priors, format, ""))))
}

# What all fits share. The family and the classes are settled once, from all rows.
new_study <- function(frame, design, family, settings, priors) {
  label <- names(frame)[[1L]]
  check_enough_data(nrow(frame), length(design$labels), c(0L, 0L), label)
  y <- if (is.factor(frame[[1L]])) droplevels(frame[[1L]]) else frame[[1L]]
  family <- resolve_family(family, y, label, priors)
  if (has_causes(y)) {
    settings$causes <- seen_causes(y)
    y <- with_first_cause(y, settings$causes[1L])
  }
  encoded <- encode_frame(family, frame, y)
  list(
    frame = frame, design = design, family = family, response = encoded$response,
    levels = encoded$levels, settings = settings
  )
}

summarise_study <- function(scores, priors, folds) {
  by_prior <- function(column, f) {
    as.vector(tapply(scores[[column]], factor(scores$prior, names(priors)), f))
  }
  summary <- data.frame(prior = names(priors))
  for (score in setdiff(names(scores), c("prior", "repetition", "fold", "converged", "seconds"))) {
    summary[[score]] <- by_prior(score, function(x) mean(x, na.rm = TRUE))
    summary[[paste0(score, "_se")]] <- by_prior(score, function(x) {
      stats::sd(x, na.rm = TRUE) / sqrt(sum(!is.na(x)) / ncol(folds))
    })
  }
  summary$converged <- by_prior("converged", mean)
  summary$seconds <- by_prior("seconds", sum)
  best <- priors[[order(summary$log_loss)[[1L]]]]
  result <- list(summary = summary, scores = scores, best = best, folds = folds)
  structure(result, class = "mlabs_cv")
}
