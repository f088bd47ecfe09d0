# Runs a fit's chains, from the start or from where they stopped, and stores what they drew.

# Every chain of every shard has a random stream of its own.
new_chains <- function(shards, chains) {
  lapply(seq_len(shards) - 1L, function(before) {
    lapply(before * chains + seq_len(chains), function(stream) {
      list(stream = stream, state = NULL, runs = list())
    })
  })
}

#' Add one run to every chain
#'
#' @param fit A fit. Chains that have a state go on from it.
#' @param run A list from `plan_run()`.
#' @param cores A count of threads.
#' @param verbose `TRUE` or `FALSE`: whether to show progress.
#' @param x The training matrix, if it is at hand.
#' @return The fit, with an attribute `settled` for `warn_unless_converged()` to take off.
#' @noRd
run_chains <- function(fit, run, cores, verbose, x = training_matrix(fit)) {
  workers <- count_workers()
  tasks <- plan_tasks(length(fit$chains), length(run$draws), max(workers, 1))
  prepare <- function(task) prepare_task(task, fit, x, run, cores)
  bar <- new_progress(verbose)
  on.exit(bar$close())
  results <- if (workers > 0) {
    run_on_workers(tasks, prepare, bar$update)
  } else {
    lapply(seq_along(tasks), function(i) {
      update <- if (verbose) function(fraction) bar$update((i - 1 + fraction) / length(tasks))
      run_task(prepare(tasks[[i]]), update)
    })
  }
  for (i in seq_along(tasks)) {
    shard <- tasks[[i]]$shard
    chains <- tasks[[i]]$chains
    fit$chains[[shard]][chains] <- Map(add_run, fit$chains[[shard]][chains], results[[i]])
  }
  results <- unlist(results, recursive = FALSE)
  warn_if_capped(results, fit$prior)
  structure(fit, settled = plainly_agree(results[seq_along(run$draws)], fit))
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

# The rows of a shard as its chains see them, and the `power` and `constant` that turn their log
# likelihood into that of the fitted rows.
shard_data <- function(fit, x, shard) {
  response <- fit$response
  copies <- fit[["copies"]]
  if (!is.null(fit$shard) || !is.null(fit$wild)) {
    rows <- if (is.null(fit$shard)) seq_len(nrow(x)) else which(fit$shard == shard)
    rows <- setdiff(rows, fit$wild)
    x <- x[rows, , drop = FALSE]
    response <- subset_response(response, rows)
    copies <- copies[rows]
  }
  if (is.null(copies)) {
    return(c(one_class_a_row(x, response), power = 1))
  }
  merge_copies(x, response, copies)
}

# For each shard, the matrix that its chains saw.
sampled_rows <- function(fit, shards) {
  x <- training_matrix(fit)
  lapply(shards, function(shard) shard_data(fit, x, shard)$x)
}

prepare_task <- function(task, fit, x, run, cores) {
  data <- shard_data(fit, x, task$shard)
  chains <- fit$chains[[task$shard]][task$chains]
  list(
    encoding = fit$encoding, data = data, prior = fit$prior,
    control = list(
      key = fit$key, streams = unlist(lapply(chains, `[[`, "stream")), warmup = run$warmup,
      sampling = run$sampling, draws = run$draws[task$chains], threads = cores,
      states = if (length(chains[[1L]]$runs) > 0L) lapply(chains, `[[`, "state")
    )
  )
}

run_task <- function(task, progress = NULL) {
  control <- c(task$control, list(progress = progress))
  data <- task$data
  chains <- core_sample_chains(task$encoding, data$x, data$response, task$prior, control)
  lapply(chains, function(chain) {
    chain$trace$log_lik <- data$power * chain$trace$log_lik + data$constant
    chain
  })
}

add_run <- function(chain, result) {
  new <- list(
    iter = result$warmup + result$sampling, warmup = result$warmup, parts = result$parts,
    trace = result$trace
  )
  list(stream = chain$stream, state = result$state, runs = c(chain$runs, list(new)))
}

warn_if_capped <- function(results, prior) {
  if (any(vapply(results, `[[`, NA, "capped"))) {
    warn_mlabs(
      "max_terms", "The model reached its cap of ", format_count(prior$max_terms), " terms, so it ",
      "may be too simple for the data. Raise `max_terms` in the prior."
    )
  }
}
