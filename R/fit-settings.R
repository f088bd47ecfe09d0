# The arguments of `mlabs()` that steer the run, checked before the data are touched.

check_settings <- function(prior, chains, iter, warmup, draws, default_draws, cores, seed,
                           verbose, shards) {
  if (!inherits(prior, "mlabs_prior")) {
    abort_mlabs(
      "argument", "`prior` must be made by mlabs_prior() or one of its relatives. It is ",
      kind_of(prior), "."
    )
  }
  chains <- check_count(chains, "chains", max = limits$chains)
  list(
    prior = prior, chains = chains,
    iter = if (!is.null(iter)) check_count(iter, "iter"),
    warmup = if (!is.null(warmup)) check_count(warmup, "warmup", min = 0L),
    draws = check_count(draws, "draws", min = chains, max = limits$draws),
    default_draws = default_draws, cores = check_cores(cores), seed = check_seed(seed),
    verbose = check_flag(verbose, "verbose"),
    shards = check_count(shards, "shards", max = limits$shards)
  )
}

#' Settle the length of the chains
#'
#' @param settings A list from `check_settings()`.
#' @param rows,columns The size of one shard's data.
#' @param family A string: the family's name.
#' @return `iter`, `warmup`, and the `draws` of each chain.
#' @noRd
plan_run <- function(settings, rows, columns, family) {
  chains <- settings$chains
  run <- run_length(rows, columns, family, settings$iter, settings$warmup)
  available <- as.double(run$iter - run$warmup) * chains
  if (available <= 0) {
    abort_mlabs(
      "argument", "`warmup` (", format_count(run$warmup), ") must be less than `iter` (",
      format_count(run$iter), "), which includes it."
    )
  }
  if (settings$draws > available && !settings$default_draws) {
    abort_mlabs(
      "argument", "`draws` is ", format_count(settings$draws), ", but the chains make only ",
      format_count(available), " moves after warm-up. Raise `iter` or lower `draws`."
    )
  }
  list(
    iter = run$iter, warmup = run$warmup,
    draws = share_out(min(settings$draws, available), chains)
  )
}

# Splits a total into whole parts that differ by at most one.
share_out <- function(total, parts) {
  as.integer(total %/% parts + (seq_len(parts) <= total %% parts))
}
