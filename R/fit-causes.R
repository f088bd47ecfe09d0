# Fits competing risks as components: a hazard for each cause, under which the others censor.

# As `fit_model()`, for a response with causes. It gives the fit alone.
fit_causes <- function(call, formula, design, rows, family, settings) {
  frame <- rows$frame
  label <- names(frame)[[1L]]
  check_enough_data(nrow(frame), length(design$labels), rows$dropped, label)
  family <- resolve_family(family, frame[[1L]], label)
  causes <- settings$causes %or% seen_causes(frame[[1L]])
  if (family != "hazard" || length(causes) == 0L) {
    # This says what is wrong.
    encode_frame(family, frame)
  }
  key <- new_key(settings$seed)
  seeds <- with_key(key, sample.int(.Machine$integer.max, length(causes)))
  fit_one <- function(cause, seed) {
    rows$frame[[1L]] <- with_first_cause(frame[[1L]], cause)
    if (!is.null(rows$joined)) rows$joined$y <- with_first_cause(rows$joined$y, cause)
    own <- component_start(replace(settings, "seed", seed), cause)
    fit_model(quote(mlabs()), NULL, design, rows, family, own)$fit
  }
  fit <- list(
    format_version = format_version, call = plain_call(call, family), formula = formula,
    family = family, frame = frame, na.action = rows$na.action, dropped = rows$dropped, key = key,
    components = warning_once(Map(fit_one, causes, seeds))
  )
  fit$joined <- rows$joined
  structure(fit, class = c("mlabs_causes", "mlabs_outputs", "mlabs"))
}

seen_causes <- function(y) {
  states <- attr(y, "states")
  states[seq_along(states) %in% unclass(y)[, ncol(y)]]
}
