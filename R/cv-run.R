# Runs the fits of a cross-validation. A `study` is a list from `new_study()`, with its `folds`.

# Gives the scores, with a row for each fit.
run_study <- function(study, priors, key) {
  tasks <- expand.grid(
    fold = seq_len(max(study$folds)), repetition = seq_len(ncol(study$folds)),
    prior = names(priors), stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE
  )[3:1]
  # A fold has the same seed under every prior.
  seeds <- with_key(key + 1, sample.int(.Machine$integer.max, max(study$folds) * ncol(study$folds)))
  jobs <- Map(
    list, prior = priors[tasks$prior], repetition = tasks$repetition, fold = tasks$fold,
    seed = rep_len(seeds, nrow(tasks))
  )
  bar <- new_progress(study$settings$verbose)
  on.exit(bar$close())
  workers <- count_workers()
  run <- if (workers > 0) run_jobs_on_workers else run_jobs
  study$settings$verbose <- FALSE
  results <- list()
  for (batch in split(unname(jobs), (seq_along(jobs) - 1L) %/% min(max(4 * workers, 1), 1000))) {
    results <- c(results, lapply(run(batch, study), check_job))
    bar$update(length(results) / length(jobs))
  }
  for (condition in unique(do.call(c, lapply(results, `[[`, "warnings")))) {
    warning(condition)
  }
  cbind(tasks, do.call(rbind, lapply(results, `[[`, "scores")))
}

run_jobs <- function(jobs, study) {
  lapply(jobs, run_job, study)
}

run_jobs_on_workers <- function(jobs, study) {
  run_on_workers(
    length(jobs), work_on_job, function(i) list(jobs[[i]], study), function(i) "its fold"
  )
}

# Under a nested plan the chains go to workers of their own, which share this worker's threads.
work_on_job <- function(job, study, allowance) {
  threads <- worker_threads(study$settings$cores, allowance)
  study$settings$cores <- as.integer(max(threads %/% max(count_workers(), 1L), 1L))
  run_job(job, study)
}

# The package's conditions come back as values, to be given once and with their fold. R's own
# errors, such as a time limit, are not about the fold and pass through.
run_job <- function(job, study) {
  warnings <- list()
  keep_warning <- function(condition) {
    # A level that only the held-out rows have is part of what is being tested.
    if (!inherits(condition, "mlabs_warning_new_level")) {
      warnings <<- c(warnings, list(condition))
    }
    invokeRestart("muffleWarning")
  }
  scores <- withCallingHandlers(tryCatch(fit_fold(job, study), mlabs_error = identity),
    warning = keep_warning
  )
  if (inherits(scores, "error")) {
    scores$message <- paste0("Without the rows of fold ", job$fold, ": ", conditionMessage(scores))
  }
  list(scores = scores, warnings = warnings)
}

check_job <- function(result) {
  if (inherits(result$scores, "error")) {
    stop(result$scores)
  }
  result
}

fit_fold <- function(job, study) {
  started <- proc.time()[["elapsed"]]
  held_out <- study$folds[, job$repetition] == job$fold
  settings <- study$settings
  settings[c("prior", "seed")] <- job[c("prior", "seed")]
  # A fold whose own rows never reach 0, say, must still give the held-out zeros a chance.
  settings$form <- if (get_family(study$family)$models_zeros) study$response$form
  is_fitted <- if (study$is_forecast) study$folds[, 1L] < job$fold else !held_out
  rows <- list(frame = frame_rows(study$frame, is_fitted), dropped = c(0L, 0L))
  scores <- if (is.null(study$outputs)) score_one_output else score_outputs
  if (study$family == "hazard") scores <- score_hazards
  scores <- scores(study, rows, held_out, settings)
  data.frame(scores, seconds = proc.time()[["elapsed"]] - started, check.names = FALSE)
}

score_one_output <- function(study, rows, held_out, settings) {
  fit <- fit_model(quote(mlabs()), NULL, study$design, rows, study$family, settings)$fit
  scores <- score_rows(
    fit, encode_fitted(fit, held_out, study$frame), subset_response(study$response, held_out),
    settings$cores
  )
  c(scores, list(converged = judge_convergence(fit)$converged))
}

# The loss is of a subject's whole history, under all causes.
score_hazards <- function(study, rows, held_out, settings) {
  fits <- if (is.null(settings$causes)) {
    list(fit_model(quote(mlabs()), NULL, study$design, rows, study$family, settings)$fit)
  } else {
    fit_causes(quote(mlabs()), NULL, study$design, rows, study$family, settings)$components
  }
  held <- frame_rows(study$frame, held_out)
  subjects <- held[["(id)"]] %or% seq_len(nrow(held))
  log_lik <- Reduce(`+`, lapply(fits, function(fit) {
    encoded <- encode_fitted(fit, held_out, study$frame)
    check_known_strata(fit, encoded$x, split_variables(frame_predictors(held, fit$design)))
    response <- encode_new_response(fit, held[[1L]], held[["(weights)"]])
    map_row_blocks(fit, encoded, width = sum(chain_draws(fit)), function(at, block) {
      get_family("hazard")$log_lik(subset_response(response, block), at$link, at$parameters)
    })
  }))
  list(
    log_loss = -mean(apply(rowsum(log_lik, match(subjects, subjects)), 1L, log_mean_exp)),
    converged = all(vapply(fits, function(fit) judge_convergence(fit)$converged, NA))
  )
}
