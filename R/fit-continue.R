#' Run a fit's chains further
#'
#' Every chain goes on from the state in which it stopped, with its own random stream, also after
#' the fit was saved and read back. The data are in the fit, and need not be at hand.
#'
#' With `warmup = 0` the new draws are added to the old. With a `warmup`, everything before it
#' counts as warm-up too, and the new draws replace the old. Do that after a convergence warning:
#' draws from chains that had not settled would otherwise stay in the average.
#'
#' A fit that mlabs 0.1.0 made with a background goes on under the present Gaussian process, after a
#' warm-up of its own, and a message says so.
#'
#' @inheritParams mlabs
#' @param fit A fit made by [mlabs()].
#' @param iter A whole number: the further moves in each chain, `warmup` included. `NULL` takes
#'   `warmup` plus the number of moves that the present draws span.
#' @param warmup A whole number below `iter`: the first of the further moves, from which no draw is
#'   kept.
#' @param draws A whole number: the new draws, in all chains together. `NULL` takes as many as the
#'   fit has, if `iter` allows.
#' @return The longer fit. Its call is unchanged, so [update()] starts again with the first length.
#' @seealso [summary.mlabs()] for the convergence check.
#' @examples
#' fit <- mlabs(dist ~ speed, cars, iter = 5000, draws = 200, seed = 1)
#' mlabs_continue(fit)
#' mlabs_continue(fit, iter = 20000, warmup = 10000)
#' @export
mlabs_continue <- function(fit, iter = NULL, warmup = 0, draws = NULL,
                           cores = getOption("mc.cores", 2L), verbose = interactive()) {
  restarts <- had_background(check_fit(fit))
  fit <- as_current_format(fit)
  warmup <- check_count(warmup, "warmup", min = 0L)
  chains <- length(fit$chains[[1L]])
  held <- sum(chain_draws(fit))
  if (is.null(iter)) {
    iter <- min(warmup + count_moves(fit) - count_moves(fit, "warmup"), .Machine$integer.max)
  }
  settings <- list(
    chains = chains, iter = check_count(iter, "iter"), warmup = warmup,
    draws = if (is.null(draws)) held else check_count(draws, "draws", chains, limits$draws),
    default_draws = is.null(draws)
  )
  run <- plan_run(settings)
  check_limit(
    sum(run$draws) + if (warmup == 0L) held else 0L, "draws", "draws in all",
    "Lower `draws`, or give a `warmup` so that the new draws replace the old."
  )
  if (restarts) {
    run <- plan_restart(run)
  }
  fit <- run_chains(fit, run, check_cores(cores), check_flag(verbose, "verbose"))
  if (warmup > 0L) {
    fit$chains <- lapply(fit$chains, lapply, keep_last_run)
  } else {
    attr(fit, "settled") <- NULL
  }
  warn_unless_converged(fit)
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
