#' Add draws or rows to a fit
#'
#' By default every chain gets as much work again, in independent runs with an adaptation and
#' warm-ups of their own. The new draws join the old, and the seed's share in a prediction falls as
#' the square root of the work. This works after the fit was saved and read back, too: the data are
#' in the fit, and need not be at hand.
#'
#' If `iter` or `warmup` is given, here or to [mlabs()], every chain goes on from the state in which
#' it stopped. So do those of a fit made by mlabs 0.2.0 or earlier. With `warmup = 0` the new draws
#' are added to the old. With a `warmup` the chains adapt again, everything before it counts as
#' warm-up too, and the new draws replace the old. Do that after a warning that the predictions
#' cannot be trusted: draws from chains that had not settled would otherwise stay in the average.
#'
#' A fit that mlabs 0.1.0 made with a background goes on under the present Gaussian process, after a
#' warm-up of its own, and a message says so.
#'
#' # Adding rows
#'
#' With `newdata` the result is a fit of the old rows and the new, whose draws replace the old. The
#' new rows may bring new levels, groups, strata and a wider range. Transformations such as
#' `scale(x)` keep the values that they learned.
#'
#' The chains start where the old ones stopped, so they adapt and sample with 25% of a new fit's
#' moves, or with the new rows' share among all if that is more. They start afresh if the response
#' has a new class, or the fit is from mlabs 0.2.0 or earlier. `iter` and `warmup` are as in
#' [mlabs()].
#'
#' @inheritParams mlabs
#' @param newdata A data frame or matrix of rows to add, or `NULL`. It holds their response too,
#'   which after `mlabs(x, y)` is the column `y`.
#' @param y The response of the new rows as the model sees it, if `newdata` lacks it; or `NULL`.
#' @param weights,offset,id A value for each new row, or `NULL`. They are needed if the fit has them
#'   and they cannot be computed from columns of `newdata`.
#' @param fit A fit made by [mlabs()].
#' @param iter A whole number: the further moves in each chain, `warmup` included. Where chains go
#'   on, `NULL` takes `warmup` plus the number of moves that the present draws span.
#' @param warmup A whole number below `iter`: the first of the further moves, from which no draw is
#'   kept.
#' @param draws A whole number: the new draws, in all chains together. `NULL` takes as many as the
#'   fit has, if `iter` allows.
#' @return The longer fit. Its call is unchanged, so [update()] starts again with the first length
#'   and the first rows.
#' @seealso [summary.mlabs()] for the convergence check.
#' @examples
#' fit <- mlabs(dist ~ speed, cars, draws = 200, seed = 1)
#' mlabs_continue(fit)
#' mlabs_continue(fit, iter = 20000, warmup = 10000)
#' mlabs_continue(fit, newdata = data.frame(speed = c(28, 30), dist = c(110, 135)))
#' @export
mlabs_continue <- function(fit, iter = NULL, warmup = 0, draws = NULL,
                           cores = getOption("mc.cores", 2L), verbose = interactive(),
                           newdata = NULL, y = NULL, weights = NULL, offset = NULL, id = NULL) {
  others <- mget(c("y", "weights", "offset", "id"))
  if (!is.null(newdata)) {
    return(fit_with_rows(check_any_fit(fit), with_new_rows(fit, newdata, others), list(
      iter = iter, warmup = if (!missing(warmup)) warmup, draws = draws, cores = cores,
      verbose = verbose
    )))
  }
  for (name in names(Filter(Negate(is.null), others))) {
    abort_mlabs("argument", quote_name(name), " is of new rows, so it needs `newdata`.")
  }
  if (is_outputs(fit)) {
    given <- intersect(names(match.call()), c("iter", "warmup", "draws", "cores", "verbose"))
    return(continue_outputs(fit, mget(given)))
  }
  adds_runs <- is.null(iter) & missing(warmup) & isFALSE(check_fit(fit)[["fixed_length"]])
  add_draws(fit, iter, warmup, draws, adds_runs, check_cores(cores), check_flag(verbose, "verbose"))
}

add_draws <- function(fit, iter, warmup, draws, adds_runs, cores, verbose) {
  restarts <- had_background(fit)
  fit <- as_current_format(fit)
  warmup <- check_count(warmup, "warmup", min = 0L)
  run <- plan_more(fit, iter, warmup, draws, adds_runs)
  held <- sum(chain_draws(fit))
  check_limit(
    sum(run$draws) + if (warmup == 0L) held else 0L, "draws", "draws in all",
    "Lower `draws`, or give a `warmup` so that the new draws replace the old."
  )
  if (restarts) {
    run <- plan_restart(run)
  }
  if (adds_runs) {
    fit$chains <- start_afresh(fit$chains)
  } else if (warmup > 0L) {
    fit$adapted <- NULL
  }
  result <- run_chains(fit, run, cores, verbose)
  if (warmup > 0L) {
    result$fit$chains <- lapply(result$fit$chains, lapply, keep_last_run)
  } else {
    result$plainly_agree <- FALSE
  }
  warn_of_doubts(result)
}

# As `plan_run()`, with what is not given taken from the fit.
plan_more <- function(fit, iter, warmup, draws, adds_runs) {
  chains <- length(fit$chains[[1L]])
  settings <- list(
    chains = chains, default_draws = is.null(draws),
    draws = check_count(draws %or% sum(chain_draws(fit)), "draws", chains, limits$draws)
  )
  if (adds_runs) {
    return(plan_run(c(settings, list(choices = check_choices(fit$choices)))))
  }
  span <- min(warmup + count_moves(fit) - count_moves(fit, "warmup"), .Machine$integer.max)
  plan_run(c(settings, list(iter = check_count(iter %or% span, "iter"), warmup = warmup)))
}

# The earlier runs become part of the last one's warm-up.
keep_last_run <- function(chain) {
  last <- chain$runs[[length(chain$runs)]]
  earlier <- sum(vapply(chain$runs, `[[`, 1, "iter")) - last$iter
  last$iter <- last$iter + earlier
  last$warmup <- last$warmup + earlier
  chain$runs <- list(last)
  chain
}
