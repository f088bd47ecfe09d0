# The lengths of a run that the user has fixed. Adaptation settles the rest.

warmup_share <- 0.4

#' Settle the length of the chains
#'
#' @param settings A list from `check_settings()`.
#' @return The moves of `warmup` and of `sampling` and the `runs`, each `NULL` if adaptation is to
#'   choose it, and the `draws` of each chain.
#' @noRd
plan_run <- function(settings) {
  chains <- settings$chains
  iter <- settings$iter
  warmup <- settings$warmup
  if (is.null(iter)) {
    return(with_runs(list(warmup = warmup, draws = share_out(settings$draws, chains)), settings))
  }
  if (is.null(warmup)) {
    warmup <- as.integer(warmup_share * iter)
  }
  available <- as.double(iter - warmup) * chains
  if (available <= 0) {
    abort_mlabs(
      "argument", "`warmup` (", format_count(warmup), ") must be less than `iter` (",
      format_count(iter), "), which includes it."
    )
  }
  if (settings$draws > available && !settings$default_draws) {
    abort_mlabs(
      "argument", "`draws` is ", format_count(settings$draws), ", but the chains make only ",
      format_count(available), " moves after warm-up. Raise `iter` or lower `draws`."
    )
  }
  draws <- share_out(min(settings$draws, available), chains)
  with_runs(list(warmup = warmup, sampling = iter - warmup, draws = draws), settings)
}

# Moves that the user has fixed make one run, unless the runs are fixed too.
with_runs <- function(plan, settings) {
  plan$runs <- settings$choices$runs %or% if (!is.null(plan$warmup)) 1L
  if (isTRUE(plan$runs > min(plan$draws))) {
    abort_choice("runs", "is more than the ", min(plan$draws), " draws of a chain.")
  }
  plan
}

moves_of_run <- function(plan, number) {
  for (name in names(Filter(length, plan[c("warmup", "sampling")]))) {
    plan[[name]] <- share_out(plan[[name]], plan$runs)[[number]]
  }
  plan
}

# Splits a total into whole parts that differ by at most one.
share_out <- function(total, parts) {
  as.integer(total %/% parts + (seq_len(parts) <= total %% parts))
}
