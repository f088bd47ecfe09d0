# What a fit tells its user about results that cannot be reported as they are.

# What cannot be trusted, and what to run for it; `NULL` if there is nothing to say.
convergence_advice <- function(fit, verdict) {
  if (!is.null(verdict$fault)) {
    iter <- signif(min(max(4 * count_moves(fit), 60000), 2e9), 1L)
    return(paste0(
      "The predictions cannot be trusted yet: ", verdict$fault, ". Run the chains further with ",
      "mlabs_continue(fit, iter = ", in_full(iter), ", warmup = ", in_full(iter / 2),
      if (sum(chain_draws(fit)) < 200L) ", draws = 1000", ")."
    ))
  }
  excess <- verdict$mc_error_f / convergence_limits$steady
  doubts <- c(
    if (length(verdict$unsettled) > 0L) {
      paste0(
        "the chains differ on ", enumerate(quote_name(names(verdict$unsettled))), ": R-hat is ",
        if (length(verdict$unsettled) > 1L) "up to ", format(verdict$unsettled[[1L]], digits = 3L),
        " (the limit is ", convergence_limits$rhat, ")"
      )
    },
    if (isTRUE(excess > 1)) {
      paste0(
        "credible intervals, effects and importance would shift",
        if (verdict$mc_error_f <= convergence_limits$unsteady) " a little", " with the seed: the ",
        "Monte Carlo error is ", percent(verdict$mc_error_f), " of the posterior standard ",
        "deviation (the aim is ", percent(convergence_limits$steady), ")"
      )
    }
  )
  if (length(doubts) > 0L) {
    factor <- max(1.2 * excess^2, 4 * (length(verdict$unsettled) > 0L), na.rm = TRUE)
    paste0(
      "The predictions can be trusted, but ", paste(doubts, collapse = "; and "),
      ". Before you report them, run ", call_for_more_runs(fit, factor), "."
    )
  }
}

# Chains that have settled apart seldom meet, so more runs help where longer ones do not.
call_for_more_runs <- function(fit, factor) {
  runs <- ceiling(factor * max(length(fit[["adapted"]]), 1L))
  draws <- max(10 * runs * length(fit$chains[[1L]]), sum(chain_draws(fit)), 1000)
  choices <- paste0("list(runs = ", in_full(runs), ")")
  if (length(fit[["choices"]]) > 0L) choices <- paste0("modifyList(fit$choices, ", choices, ")")
  arguments <- if (isFALSE(fit[["fixed_length"]])) "" else "iter = NULL, warmup = NULL, "
  paste0("update(fit, ", arguments, "draws = ", in_full(draws), ", choices = ", choices, ")")
}

in_full <- function(count) {
  format(count, scientific = FALSE)
}

# Gives the fit of a `result` of `run_chains()`.
warn_of_doubts <- function(result) {
  fit <- result$fit
  warn_of_unseen_effects(fit)
  is_wanted <- !isFALSE(getOption("mlabs.warn_convergence"))
  if (is_wanted && (!result$plainly_agree || length(unsettled_parameters(fit)) > 0L)) {
    verdict <- judge_convergence(fit, result$cores %or% 1L)
    if (!verdict$converged) {
      warn_mlabs("convergence", convergence_advice(fit, verdict))
    }
  }
  fit
}

# From this share of its prior's standard deviation, a coefficient's posterior is the prior's.
most_prior_share <- 0.2

warn_of_unseen_effects <- function(fit) {
  draws <- coefficient_draws(fit)
  draws <- draws[, !endsWith(as.character(colnames(draws)), "(Intercept)"), drop = FALSE]
  if (ncol(draws) == 0L || nrow(draws) < 20L) {
    return()
  }
  stated <- fit$prior$stated
  scales <- vapply(stated$scales, `[[`, 1, "linear")
  if (count_outputs(fit, "link") > 1L) {
    scales <- sqrt(2) * scales[-1L]
  }
  if (has_noise_scale(fit$family)) {
    y <- seen_bounds(fit$response)
    scales <- scales * stats::sd(if (get_family(fit$family)$log_axes) log(y) else y)
  }
  count <- length(stated$linear)
  squares <- lapply(stated$linear, function(own) c(own$weights^2, numeric(count))[seq_len(count)])
  prior <- outer(sqrt(Reduce(`+`, squares)), scales)
  unseen <- which(apply(draws, 2L, stats::sd) > most_prior_share * c(prior))
  if (length(unseen) > 0L) {
    is_shared <- rep_len(are_also_flexible(stated$linear, fit$design), ncol(draws))[unseen]
    warn_mlabs(
      "unidentified", "The data say little about ", enumerate(quote_name(colnames(draws)[unseen])),
      ", as happens when an arm has no events or a column separates the classes. The estimate, ",
      "and at least one end of its interval, are the prior's.",
      if (any(is_shared)) {
        " The flexible part shares the effect, which can be the whole cause: compare predictions."
      }
    )
  }
}
