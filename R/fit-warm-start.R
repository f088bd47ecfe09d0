# Fits a fit's rows together with new ones. Its chains start where the old ones stopped, and so need
# only a share of the work.

# The least share. It is that of the new rows among all, if that is more.
least_effort <- 0.25

#' @param fit A checked fit, of one output or of several.
#' @param rows A list from `with_new_rows()`.
#' @param given A list of the arguments `iter`, `warmup`, `draws`, `cores` and `verbose`.
#' @noRd
fit_with_rows <- function(fit, rows, given) {
  one <- as_current_format(as_one_output(fit))
  effort <- max(least_effort, 1 - nrow(fit$frame) / nrow(rows$frame))
  draws <- sum(chain_draws(one))
  if (is.null(given$iter) && is.null(given$warmup) && one$fixed_length) {
    given$iter <- max(ceiling(effort * count_moves(one)), 2 * max(chain_draws(one)))
  }
  prior <- one$prior
  prior[c("stated", "weak_signal")] <- NULL
  settings <- check_settings(
    prior, length(one$chains[[1L]]), given$iter, given$warmup, given$draws %or% draws,
    is.null(given$draws), given$cores, with_key(fit$key, sample.int(.Machine$integer.max, 1L)),
    given$verbose, length(one$chains), one[["choices"]] %or% list()
  )
  if (is_curves(fit)) settings$choices$runs <- NULL
  settings$start <- list(fit = fit, effort = effort)
  longer <- fit_rows(fit$call, fit$formula, one$design, rows, fit$family, settings)
  longer$added <- (fit[["added"]] %or% 0L) + count_given(longer) - count_given(fit)
  longer
}

# The settings of one component, which starts from the old one of that name.
component_start <- function(settings, name) {
  settings$start$fit <- settings$start$fit$components[[name]]
  settings
}

# The `start` of the settings, if its states suit a fit with these class `levels`.
usable_start <- function(start, levels) {
  is_usable <- isTRUE(start$fit$format_version == format_version) &&
    identical(start$fit$levels, levels)
  if (is_usable) start
}

# Run after run, the chains take the states in which the old runs ended.
take_states <- function(shards, old, run) {
  take <- function(chain, old) {
    states <- c(old[["earlier"]], list(old$state))
    replace(chain, "state", states[(run - 1L) %% length(states) + 1L])
  }
  Map(function(chains, old) Map(take, chains, old), shards, old$chains)
}
