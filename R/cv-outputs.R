# One fold of a cross-validation of several outputs.

# The log loss is of each known output by itself, under a normal predictive distribution.
score_outputs <- function(study, rows, held_out, settings) {
  rows$outputs <- study$outputs
  fit <- fit_outputs(quote(mlabs()), NULL, study$design, rows, study$family, settings)
  held <- fit
  held$frame <- frame_rows(study$frame, held_out)
  observed <- study$outputs$values[held$frame[[1L]], , drop = FALSE]
  encoded <- lapply(encode_components(held, NULL, observations = TRUE), replace, "fitted", FALSE)
  means <- stack_outputs(Map(summarise_rows, fit$components, encoded))
  basis <- check_along_applies(fit, NULL)
  if (is.null(basis)) {
    sds <- stack_outputs(Map(describe_responses, fit$components, encoded, "sd", 0.5))
  } else {
    near <- near_runs(fit, encoded, basis)
    means <- as_curves(means, basis) + near$known
    sds <- band_halves(fit, encoded, basis, near$unknown, TRUE, 2 * stats::pnorm(1) - 1, FALSE)
  }
  errors <- observed - means
  rmse <- if (is.null(basis)) {
    each <- as.list(sqrt(colMeans(errors^2, na.rm = TRUE)))
    stats::setNames(each, paste0("rmse_", names(each)))
  } else {
    list(rmse = sqrt(mean(errors^2, na.rm = TRUE)))
  }
  converged <- vapply(fit$components, function(own) judge_convergence(own)$converged, NA)
  c(
    list(log_loss = -mean(stats::dnorm(errors, 0, sds, log = TRUE), na.rm = TRUE)), rmse,
    list(converged = all(converged))
  )
}
