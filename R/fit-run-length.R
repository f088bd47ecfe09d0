# The lengths of a run that the user has fixed. The core lets each chain's progress settle the rest.

warmup_share <- 0.4

#' Settle the length of the chains
#'
#' @param settings A list from `check_settings()`.
#' @return The moves of `warmup` and of `sampling`, each `NULL` if the chains are to choose it, and
#'   the `draws` of each chain.
#' @noRd
plan_run <- function(settings) {
  chains <- settings$chains
  iter <- settings$iter
  warmup <- settings$warmup
  if (is.null(iter)) {
    return(list(warmup = warmup, sampling = NULL, draws = share_out(settings$draws, chains)))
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
  list(
    warmup = warmup, sampling = iter - warmup,
    draws = share_out(min(settings$draws, available), chains)
  )
}

# Splits a total into whole parts that differ by at most one.
share_out <- function(total, parts) {
  as.integer(total %/% parts + (seq_len(parts) <= total %% parts))
}
