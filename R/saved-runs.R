# The runs that a saved chain consists of.

# What the sampler traces besides the family's parameters.
sampler_traces <- c("log_lik", "terms", "phi")

run_draws <- function(run) {
  length(run$trace$log_lik)
}

shard_runs <- function(chains) {
  unlist(lapply(chains, `[[`, "runs"), recursive = FALSE)
}
