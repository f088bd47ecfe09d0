# The boundary with Rust. Its errors come back as values and are raised here.

#' Unwrap the result of a `.Call()` into Rust
#'
#' @param result `list(value)` or `list(error, message)`.
#' @noRd
core_value <- function(result) {
  kind <- result[["error"]]
  if (is.null(kind)) {
    return(result[["value"]])
  }
  cause <- result[["message"]]
  switch(kind,
    # R was on its way to a handler or the prompt, and waited for Rust to clear up.
    interrupted = .External(resume_jump),
    memory = abort_memory(as_sentence(cause)),
    internal = abort_mlabs("internal", "This is a bug in mlabs; please report it: ", cause),
    abort_mlabs(kind, as_sentence(cause))
  )
}

as_sentence <- function(text) {
  paste0(toupper(substr(text, 1L, 1L)), sub("[.]?$", ".", substring(text, 2L)))
}

core_encode <- function(x, levels) {
  core_value(.Call(wrap__encode, x, levels))
}

# A `task` has the `encoding`, `prior` and `data` of a shard, a `control` list and its `threads`.
core_adapt_chains <- function(task, progress = NULL) {
  core_value(.Call(wrap__adapt_chains, task, c(task$control, list(progress = progress))))
}

core_sample_chains <- function(task, progress = NULL) {
  core_value(.Call(wrap__sample_chains, task, c(task$control, list(progress = progress))))
}

core_new_model_key <- function() {
  core_value(.Call(wrap__new_model_key))
}

core_retain_models <- function(keys) {
  core_value(.Call(wrap__retain_models, keys))
}

core_link_draws <- function(model, x, request) {
  core_value(.Call(wrap__link_draws, model, x, request))
}

core_group_effects <- function(model, request) {
  core_value(.Call(wrap__group_effects, model, request))
}

core_leave_out <- function(model, request) {
  core_value(.Call(wrap__leave_out, model, request))
}

core_summarise <- function(model, x, request) {
  core_value(.Call(wrap__summarise, model, x, request))
}

core_family_values <- function(link, request) {
  core_value(.Call(wrap__family_values, link, request))
}

core_survival_values <- function(link, request) {
  core_value(.Call(wrap__survival_values, link, request))
}

core_migrate_run <- function(old) {
  core_value(.Call(wrap__migrate_run, old))
}

core_migrate_state <- function(old) {
  core_value(.Call(wrap__migrate_state, old))
}

core_simd_name <- function() {
  core_value(.Call(wrap__simd_name))
}

core_bspline <- function(x, knots) {
  core_value(.Call(wrap__bspline, as.double(x), as.double(knots)))
}

core_effects <- function(model, x, grid, request) {
  core_value(.Call(wrap__effects, model, x, grid, request))
}

core_importance <- function(model, x, request) {
  core_value(.Call(wrap__importance, model, x, request))
}

core_changes <- function(model, x, request) {
  core_value(.Call(wrap__changes, model, x, request))
}

core_shapley <- function(model, x, reference, request) {
  core_value(.Call(wrap__shapley, model, x, reference, request))
}
