# Fits several outputs as components: one for each response, or for each score of a curve.
# docs/format.md describes the fields.

# A curve's component with less than this share of the variance gets one run.
minor_share <- 1e-3

# Fits one output or several, and warns of what cannot be reported.
fit_rows <- function(call, formula, design, rows, family, settings) {
  if (has_causes(rows$frame[[1L]])) {
    return(warn_of_components(fit_causes(call, formula, design, rows, family, settings)))
  }
  if (is.null(rows$outputs)) {
    return(add_notices(warn_of_doubts(fit_model(call, formula, design, rows, family, settings))))
  }
  warn_of_components(fit_outputs(call, formula, design, rows, family, settings))
}

# As `fit_model()`, for `rows` that have `outputs`. It gives the fit alone.
fit_outputs <- function(call, formula, design, rows, family, settings) {
  frame <- rows$frame
  check_enough_data(nrow(frame), length(design$labels), rows$dropped, names(frame)[[1L]])
  family <- resolve_family(family %or% family_for_numbers(list(settings$prior)))
  values <- rows$outputs$values[frame[[1L]], , drop = FALSE]
  along <- rows$outputs$along
  basis <- if (!is.null(along)) curve_basis(values, along, family == "exact")
  targets <- basis$scores %or% values
  labels <- colnames(targets) %or% paste0("component", seq_len(ncol(targets)))
  shares <- proportions(colSums((targets / max(abs(targets), na.rm = TRUE))^2, na.rm = TRUE))
  key <- new_key(settings$seed)
  seeds <- with_key(key, sample.int(.Machine$integer.max, ncol(targets)))
  bar <- new_progress(settings$verbose)
  on.exit(bar$close())
  fit_one <- function(k) {
    own <- replace(settings, c("seed", "verbose"), list(seeds[[k]], FALSE))
    if (!is.null(basis) && shares[[k]] < minor_share && is.null(own$choices$runs)) {
      own$choices$runs <- 1L
    }
    own <- component_start(own, labels[[k]])
    rows <- component_rows(rows, targets[, k], labels[[k]])
    fit <- fit_model(quote(mlabs()), NULL, design, rows, family, own)$fit
    bar$update(k / ncol(targets))
    fit
  }
  frame[[1L]] <- values
  structure(list(
    format_version = format_version, call = plain_call(call, family), formula = formula,
    family = family, frame = frame, na.action = rows$na.action, dropped = rows$dropped, key = key,
    along = along, basis = basis,
    components = warning_once(stats::setNames(lapply(seq_along(labels), fit_one), labels))
  ), class = c("mlabs_outputs", "mlabs"))
}

# The rows at which `y` is known, with it as their response.
component_rows <- function(rows, y, label) {
  known <- which(!is.na(y))
  frame <- frame_rows(rows$frame, known)
  frame[[1L]] <- y[known]
  names(frame)[[1L]] <- make.unique(c(names(frame)[-1L], label))[[length(frame)]]
  list(
    frame = frame, inputs = if (!is.null(rows$inputs)) lapply(rows$inputs, take_rows, known),
    dropped = c(missing = 0L, zero_weight = 0L)
  )
}

# A curve's minor components have too little say for their own doubts to matter.
warn_of_components <- function(fit) {
  doubted <- fit$components
  if (is_curves(fit)) {
    has_fault <- function(own) !is.null(judge_convergence(own)$fault)
    doubted <- Filter(has_fault, utils::head(doubted, 3L))
  }
  for (name in names(doubted)) {
    withCallingHandlers(
      {
        own <- warn_of_doubts(list(fit = doubted[[name]], plainly_agree = FALSE))
        if (is_causes(fit)) fit$components[[name]] <- add_notices(own)
      },
      mlabs_warning = function(condition) {
        condition$message <- paste0("In ", quote_name(name), ": ", conditionMessage(condition))
        warning(condition)
        invokeRestart("muffleWarning")
      }
    )
  }
  fit
}

# `arguments` are the others that were given to `mlabs_continue()`.
continue_outputs <- function(fit, arguments) {
  further <- function(own) {
    classes <- c("mlabs_warning_convergence", "mlabs_warning_unidentified")
    suppressWarnings(do.call(mlabs_continue, c(list(own), arguments)), classes = classes)
  }
  fit$components <- warning_once(lapply(check_outputs(fit)$components, further))
  warn_of_components(fit)
}
