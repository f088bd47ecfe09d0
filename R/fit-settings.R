# The arguments of `mlabs()` that steer the run, checked before the data are touched.

check_settings <- function(prior, chains, iter, warmup, draws, default_draws, cores, seed,
                           verbose, shards, choices = list()) {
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
    shards = check_count(shards, "shards", max = limits$shards), choices = check_choices(choices)
  )
}
