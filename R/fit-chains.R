# Adapts and samples a fit's chains, here or on workers, and stores what they drew.

# The share of the progress bar for the first adaptation, which settles how much work follows.
first_share <- 0.25

# Every chain of every shard has a random stream of its own.
new_chains <- function(shards, chains) {
  lapply(seq_len(shards) - 1L, function(before) {
    lapply(before * chains + seq_len(chains), function(stream) {
      list(stream = stream, state = NULL, runs = list())
    })
  })
}

# The chains keep their draws, and start again from nothing on streams that none has used. The
# states that they leave are kept for a fit with added rows.
start_afresh <- function(shards) {
  lapply(shards, lapply, function(chain) {
    chain$stream <- chain$stream + length(shards) * length(shards[[1L]])
    chain$earlier <- c(chain[["earlier"]], list(chain$state))
    chain["state"] <- list(NULL)
    chain
  })
}

#' Add runs to every chain
#'
#' A run adapts, and then samples the target that it chose. Runs after the first start afresh.
#'
#' @param fit A fit. Chains that have a state go on from it, and adapt only if `plan` has a warm-up.
#' @param plan A list from `plan_run()`.
#' @param cores A count of threads.
#' @param verbose `TRUE` or `FALSE`: whether to show progress.
#' @param x The training matrix, if it is at hand.
#' @param start `NULL`, or a `fit` of fewer rows whose states the runs start from, and the `effort`.
#' @return The `fit`, whether the new draws `plainly_agree()`, and the `cores`.
#' @noRd
run_chains <- function(fit, plan, cores, verbose, x = training_matrix(fit), start = NULL) {
  bar <- new_progress(verbose)
  on.exit(bar$close())
  # Runs the tasks as the progress bar goes from one of the `marks` to the next.
  marks <- c(0, first_share)
  run_all <- function(tasks, describe) {
    prepare <- function(task) {
      data <- shard_data(fit, x, task$shard)
      c(describe(task), list(encoding = fit$encoding, data = data, threads = cores))
    }
    on.exit(marks <<- marks[-1L])
    update <- function(done) bar$update(marks[[1L]] + done * (marks[[2L]] - marks[[1L]]))
    run_tasks(tasks, prepare, if (verbose) update)
  }
  results <- list()
  while (length(results) < plan$runs %or% 1L) {
    number <- length(results) + 1L
    if (number > 1L) fit$chains <- start_afresh(fit$chains)
    if (!is.null(start)) {
      fit$chains <- take_states(fit$chains, start$fit, number)
      plan$extension <- list(encoding = start$fit$encoding, effort = start$effort)
    }
    step <- adapt_run(fit, moves_of_run(plan, number), run_all)
    if (number == 1L) {
      plan$runs <- step$runs
      marks <- seq(utils::head(marks, 1L), 1, length.out = 2 * plan$runs)
    }
    draws <- vapply(plan$draws, function(all) share_out(all, plan$runs)[[number]], 1L)
    step <- sample_run(step, draws, run_all)
    fit <- step$fit
    results[[number]] <- step$results
  }
  warn_if_capped(unlist(results, recursive = FALSE), fit$prior)
  agree <- !is_exact(fit) && plainly_agree(lapply(results, utils::head, length(draws)), fit)
  list(fit = fit, plainly_agree = agree, cores = cores)
}

# Gives the `fit` with its chains' new states, how many `runs` are called for, and for each shard
# the moves of `warmup` and of `sampling` and any `fine` variation.
adapt_run <- function(fit, run, run_all) {
  shards <- length(fit$chains)
  if (!is.null(fit$chains[[1L]][[1L]]$state) && is.null(run$extension) && run$warmup == 0L) {
    sampling <- rep(run$sampling, shards)
    fine <- lapply(fit$chains, function(chains) utils::tail(chains[[1L]]$runs, 1L)[[1L]]$noise$fine)
    return(list(fit = fit, warmup = numeric(shards), sampling = sampling, fine = fine, runs = 1L))
  }
  adapted <- run_all(plan_tasks(shards, length(run$draws), 1L), function(task) {
    c(adaptation_request(fit, fit$chains[[task$shard]], run), work = core_adapt_chains)
  })
  set_state <- function(chain, state) replace(chain, "state", list(state))
  fit$chains <- Map(function(chains, own) Map(set_state, chains, own$states), fit$chains, adapted)
  fit$adapted <- c(fit[["adapted"]], list(lapply(adapted, record_choices, fit)))
  each <- function(name) vapply(adapted, `[[`, 1, name)
  list(
    fit = fit, warmup = each("moves"), sampling = each("sampling"), runs = min(each("runs")),
    fine = lapply(adapted, record_fine, fit)
  )
}

# Gives the `fit` with one more run in every chain, and the core's `results`, shard by shard.
sample_run <- function(step, draws, run_all) {
  fit <- step$fit
  tasks <- plan_tasks(length(fit$chains), length(draws), max(count_workers(), 1))
  results <- run_all(tasks, function(task) {
    chains <- fit$chains[[task$shard]][task$chains]
    moves <- step$sampling[[task$shard]]
    control <- sampling_plan(chains, moves, draws[task$chains], fit$key, length(chains[[1L]]$runs))
    list(prior = fit$prior, control = control, work = sample_chains)
  })
  results <- unlist(results, recursive = FALSE)
  by_shard <- split(results, rep(seq_along(fit$chains), each = length(draws)))
  add_runs <- function(chains, results, ...) Map(add_run, chains, results, MoreArgs = list(...))
  fit$chains <- unname(Map(add_runs, fit$chains, by_shard, step$warmup, step$sampling, step$fine))
  list(fit = fit, results = results)
}

# A task is some chains of one shard. There are as few as keep the workers busy, since each carries
# a copy of its shard's data.
plan_tasks <- function(shards, chains, workers) {
  groups <- min(chains, ceiling(workers / shards))
  members <- split(seq_len(chains), rep(seq_len(groups), share_out(chains, groups)))
  tasks <- lapply(seq_len(shards), function(shard) {
    lapply(unname(members), function(chains) list(shard = shard, chains = chains))
  })
  unlist(tasks, recursive = FALSE)
}

sample_chains <- function(task, progress = NULL) {
  lapply(core_sample_chains(task, progress), function(chain) {
    chain$trace$log_lik <- task$data$power * chain$trace$log_lik + task$data$constant
    chain
  })
}

add_run <- function(chain, result, warmup, sampling, fine) {
  new <- c(list(iter = warmup + sampling, warmup = warmup), result[c("parts", "trace")])
  noise <- Filter(length, list(skewed = result$skewed, fine = fine))
  new$noise <- if (length(noise) > 0L) noise
  replace(chain, c("state", "runs"), list(result$state, c(chain$runs, list(new))))
}

warn_if_capped <- function(results, prior) {
  if (any(vapply(results, `[[`, NA, "capped"))) {
    warn_mlabs(
      "max_terms", "The model reached its cap of ", format_count(prior$max_terms), " terms, so it ",
      "may be too simple for the data. Raise `max_terms` in the prior."
    )
  }
}
