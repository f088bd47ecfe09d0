# Adaptation: every choice of a fit that depends on its data. Those of the rows and the prior are
# made here, and those that need warmed-up chains in the core. ?mlabs_choices lists them all.

#' Choose which rows count, and what the prior takes from the data
#'
#' @param fit A fit that has yet to be run, with its rows in the sampler's order.
#' @param x The training matrix.
#' @param settings A list from `check_settings()`.
#' @param order The position in the user's data of each of those rows.
#' @noRd
adapt_rows_and_prior <- function(fit, x, settings, order) {
  choices <- settings$choices
  check_choices_apply(choices, fit)
  fit$choices <- choices
  if (is_exact(fit)) check_exact_applies(fit, settings)
  fit$copies <- choose_copies(fit, x, choices$copies)
  together <- unsplit_groups(x, fit$design, settings$shards) %or% fit[["copies"]]
  fit["shard"] <- list(deal_shards(settings$shards, seen_values(fit$response), fit$key, together))
  check_shards_see_all(fit, x)
  fit$wild <- choose_wild_rows(fit, x, fixed_wild_rows(choices$wild, order))
  was_weak <- if (!is.null(settings$start$fit)) isTRUE(settings$start$fit$prior$weak_signal)
  if (choices$weak_signal %or% was_weak %or% has_weak_signal(fit, x, settings$prior)) {
    terms <- fit$prior$predictors[[1L]]$components[[1L]]
    fit$prior$predictors[[1L]]$components[[1L]] <- many_weak_terms(terms, weak_signal$rate)
    fit$prior$weak_signal <- TRUE
  }
  state_parts(fit, x, function(fit, ...) fit_controls(fit, x, ..., settings$prior))
}

#' What the core needs to adapt some chains
#'
#' @param fit A fit, or as much of one as has a `prior`, a `key` and any `choices`.
#' @param chains A list of chains, which go on from their states if they have any.
#' @param run A list as from `plan_run()`, with the moves of this run alone.
#' @noRd
adaptation_request <- function(fit, chains, run) {
  choices <- fit[["choices"]]
  prior <- fit$prior
  covariances <- rep(list(list()), length(prior$predictors))
  for (j in seq_along(choices$process)) {
    k <- which(has_processes(fit$prior))[[j]]
    if (isFALSE(choices$process[[j]])) {
      prior$predictors[[k]]$integrated <- NULL
    } else {
      covariances[[k]] <- choices$process[[j]]
    }
  }
  control <- list(
    key = fit$key, streams = vapply(chains, `[[`, 1, "stream"), draws = max(run$draws),
    states = Filter(length, lapply(chains, `[[`, "state")), warmup = run$warmup,
    sampling = run$sampling, runs = run$runs, run = length(fit[["adapted"]]),
    noise = choices$noise, covariances = covariances, extension = run$extension
  )
  list(prior = prior, control = control)
}

# What a fit keeps of an adaptation, in the form of the `choices` argument.
record_choices <- function(adapted, fit) {
  cycles <- as.character(cycle_names(fit$encoding$shapes))
  readings <- replace(adapted$readings, adapted$readings == "cycle", cycles)
  features <- paste0(
    fit$design$columns$name[adapted$variables + 1L],
    ifelse(readings == "value", "", paste0(" (", readings, ")"))
  )
  name_covariance <- function(own) {
    if (length(own) == 0L) {
      return(FALSE)
    }
    names(own$variances) <- c("1/2", "3/2", "5/2", "9/2", "17/2")
    names(own$relevances) <- features
    own
  }
  process <- lapply(adapted$covariances[has_processes(fit$prior)], name_covariance)
  Filter(length, list(noise = adapted$noise, process = process))
}

# The process's fine variation, as docs/format.md describes it, or `NULL`.
record_fine <- function(adapted, fit) {
  if (has_noise_scale(fit$family) && !is_exact(fit) && adapted$fine[[1L]] > 0) adapted$fine
}

# What the core needs to sample `chains` from their states, which have been sampled `batch` times.
sampling_plan <- function(chains, moves, draws, key, batch = 0L) {
  list(
    key = key, moves = moves, batch = batch, draws = draws,
    streams = vapply(chains, `[[`, 1, "stream"), states = lapply(chains, `[[`, "state")
  )
}
