# Checks what a fit holds of its linear terms, groups and series, for `check_fit()`. The core checks
# their draws.

is_finite_number <- function(x) is.numeric(x) && length(x) == 1L && is.finite(x)

is_each <- function(items, valid, ...) is.list(items) && all(vapply(items, valid, NA, ...))

# The terms as the formula gave them.
valid_stated_terms <- function(design) {
  stated <- design$stated
  if (is.null(stated)) {
    return(TRUE)
  }
  valid_model <- function(model) {
    all(is_labels(model$labels), model$labels %in% design$labels, is_flags(model$intercept, 1L))
  }
  valid_grouping <- function(grouping) {
    all(
      is_label(grouping$name), is_label(grouping$label), is_labels(grouping$joins),
      length(grouping$joins) > 0L, length(grouping$blocks) > 0L,
      is_each(grouping$blocks, valid_model)
    )
  }
  columns <- design$columns
  all(
    is_counts(stated$flexible, 1L), valid_model(stated$linear),
    is_each(as.list(stated$groups), valid_grouping),
    identical(grouping_labels(design), columns$name[which(columns$is_grouping %or% FALSE)]),
    length(stated$groups) == 0L || is_flags(columns$is_grouping, length(columns$name))
  )
}

# The terms as the core reads them, and their traces.
valid_stated <- function(fit) {
  stated <- fit$prior$stated
  design <- fit$design
  if (is.null(stated) || is.null(design$stated)) {
    return(is.null(stated) && is.null(design$stated))
  }
  at <- which(design$columns$is_grouping %or% FALSE)
  valid_scales <- function(own) {
    is_each(own[c("linear", "control", "groups")], function(x) is_finite_number(x) && x > 0)
  }
  valid_linear <- function(column) {
    valid_product(column, design) && is_finite_number(column$constant) && is.double(column$weights)
  }
  traced <- names(fit$chains[[1L]][[1L]]$runs[[1L]]$trace)
  is_traced <- function(name, each) sum(startsWith(traced, name)) == length(stated$scales) * each
  all(
    isTRUE(count_flexible(design) == fit$encoding$flexible),
    isTRUE(length(at) == fit$encoding$groupings),
    identical(lengths(design$columns$levels[at]), as.integer(fit$encoding$levels[at])),
    is_each(stated$scales, valid_scales), is_each(stated$linear, valid_linear),
    is_each(stated$controls, is.list), is_each(stated$groups, valid_slopes, design),
    identical(sort(vapply(stated$groups, `[[`, 1, "variable")), group_columns(design) - 1),
    valid_series(stated$series, design),
    sum(startsWith(traced, ".series[")) == 2L * has_series(fit),
    is_traced(".linear[", 1L + length(stated$linear)),
    is_traced(".groups[", sum(vapply(stated$groups, count_deviations, 1)))
  )
}

valid_series <- function(series, design) {
  if (is.null(series) || is.null(design$stated$series)) {
    return(is.null(series) && is.null(design$stated$series))
  }
  columns <- design$labels[label_of_column(design)][c(series$time, series$group) + 1]
  all(
    identical(columns, series_labels(design)), is_label(design$stated$series$name),
    is_finite_number(series$step), is_flags(series$regular, 1L)
  )
}

valid_product <- function(column, design) {
  valid_factor <- function(factor) {
    is_counts(factor$variable, 1L) && factor$variable < length(design$columns$name) &&
      (is.null(factor$values) || (is.numeric(factor$values) && all(is.finite(factor$values))))
  }
  is_label(column$name) && is_each(column$factors, valid_factor)
}

valid_slopes <- function(grouping, design) {
  valid_slope <- function(column) {
    all(
      valid_product(column, design), is_finite_number(column$center),
      is_finite_number(column$scale), column$scale > 0
    )
  }
  block <- vapply(grouping$columns, `[[`, 1, "block")
  all(
    is_label(grouping$name), length(block) > 0L, is_each(grouping$columns, valid_slope),
    block == match(block, block) - 1, !is.unsorted(block)
  )
}

# A grouping's standard deviations and correlations.
count_deviations <- function(grouping) {
  sizes <- rle(vapply(grouping$columns, `[[`, 1, "block"))$lengths
  sum(sizes * (sizes + 1) / 2)
}
