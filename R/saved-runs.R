# The runs that a saved chain consists of.

# What the sampler traces besides the family's parameters.
sampler_traces <- c("log_lik", "terms", "phi")

run_draws <- function(run) {
  length(run$trace$log_lik)
}

shard_runs <- function(chains) {
  unlist(lapply(chains, `[[`, "runs"), recursive = FALSE)
}

# How many numbers describe the shape of skewed noise.
skewed_numbers <- 21L

# A matrix of the runs' draws by the `count` numbers of an element of their `noise`; 0 where absent.
noise_by_draw <- function(runs, name, count) {
  numbers <- vapply(runs, function(run) run$noise[[name]] %or% numeric(count), numeric(count))
  t(numbers)[rep(seq_along(runs), vapply(runs, run_draws, 1L)), , drop = FALSE]
}
