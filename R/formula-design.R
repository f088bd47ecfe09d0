# Reads a fit's `design`, which ties the formula's variables to the data and to the core's columns.

# For each variable of the formula, the names that it is computed from.
inputs_by_label <- function(design) {
  inputs <- as.list(design$labels)
  inputs[design$is_call] <- inputs_by_call(design$terms)
  inputs
}

# For each of the core's columns, the position of its variable in the formula.
label_of_column <- function(design) {
  rep(seq_along(design$labels), design$widths)
}

# The variables that the formula reads, at the fitted rows, as far as the fit holds them.
trained_inputs <- function(fit) {
  c(frame_predictors(fit$frame, fit$design)[!fit$design$is_call], fit$inputs)
}

has_bare_offset <- function(fit) {
  fit$design$has_offset && length(fit$design$offsets) == 0L
}

frame_predictors <- function(frame, design) {
  .subset(frame, 1L + seq_along(design$labels))
}

# The flexible columns that hold a linear column's own variables, if they hold them all.
own_flexible_columns <- function(column, design) {
  inputs <- inputs_by_label(design)[label_of_column(design)]
  own <- unlist(inputs[vapply(column$factors, `[[`, 1L, "variable") + 1L])
  flexible <- inputs[seq_len(count_flexible(design))]
  if (all(own %in% unlist(flexible))) which(vapply(flexible, function(v) any(v %in% own), NA))
}

# Whether each linear column is of variables that the flexible part sees too.
are_also_flexible <- function(columns, design) {
  lengths(lapply(columns, own_flexible_columns, design)) > 0L
}
