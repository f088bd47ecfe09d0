# The migrations from formats 1 and 2. A fit is migrated when its draws are read or its chains go
# on, and the object that the user holds is left as it is.

is_format_1 <- function(fit) {
  isTRUE(fit[["format_version"]] == 1)
}

had_background <- function(fit) {
  is_format_1(fit) && !is.null(fit$prior[["process"]])
}

#' A fit in the present format
#'
#' @param fit A checked fit of any format.
#' @noRd
as_current_format <- function(fit) {
  if (is_format_1(fit)) {
    fit <- migrate_format_1(fit)
  }
  # The chains of format 2 saw the rows as they came, and it has no record of their adaptation.
  if (fit$format_version < 3L) {
    fit[c("format_version", "order", "fixed_length")] <- list(3L, seq_len(nrow(fit$frame)), TRUE)
  }
  fit
}

migrate_format_1 <- function(fit) {
  shape <- list(
    encoding = fit$encoding, predictors = max(1L, fit$response$classes),
    components = length(fit$prior$components), intercepts = length(fit$prior$intercept_sd)
  )
  fit$chains <- lapply(fit$chains, lapply, migrate_chain, shape)
  fit$prior <- migrate_prior(fit, shape$predictors)
  fit
}

migrate_chain <- function(chain, shape) {
  parameters <- length(chain$runs[[1L]]$trace) - length(sampler_traces)
  chain$state <- list(parts = core_migrate_state(c(shape, chain$state, parameters = parameters)))
  chain$runs <- lapply(chain$runs, function(run) {
    run$parts <- core_migrate_run(c(shape, run["terms"], draws = run_draws(run)))
    run[names(run) != "terms"]
  })
  chain
}

# The terms keep their prior. A background gives way to today's process.
migrate_prior <- function(fit, predictors) {
  prior <- fit$prior
  rename <- function(component) {
    stats::setNames(component, sub("^spread$", "phi", names(component)))
  }
  predictor <- get_family(fit$family)$predictors(fit$levels)[[1L]]
  each <- list(
    components = lapply(prior$components, rename), intercept_sd = prior$intercept_sd,
    max_terms = prior$max_terms,
    integrated = if (had_background(fit)) process_prior(predictor, is.null(prior$background))
  )
  prior[c("components", "intercept_sd", "process")] <- NULL
  prior$predictors <- rep(list(each), predictors)
  prior
}

# The new process has to learn its distances, which only a warm-up does. So the run gets at least
# this long a one, before the moves that were asked for.
plan_restart <- function(run) {
  run$warmup <- max(run$warmup, 10000L)
  message(
    "This fit's background is from an earlier version of mlabs, and cannot go on. Its chains ",
    "restart under the present Gaussian process, after ", format_count(run$warmup),
    " moves of warm-up."
  )
  run
}
