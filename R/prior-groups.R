# Spells the groups out as the core reads them.

#' For each grouping its `name`, its `variable` from 0, and its `columns`
#'
#' Those with the most levels come first, as the core needs and as lme4 lists them.
#'
#' @param fit A fit that lacks only its draws.
#' @param x The training matrix.
#' @noRd
state_groups <- function(fit, x) {
  design <- fit$design
  at <- group_columns(design)
  groups <- Map(function(grouping, j) {
    check_grouping(grouping, fit, x[, j])
    list(name = grouping$name, variable = j - 1L, columns = slope_columns(grouping, fit, x))
  }, design$stated$groups, at)
  groups[order(-lengths(design$columns$levels[at]))]
}

check_grouping <- function(grouping, fit, codes) {
  slopes <- .subset(fit$frame, slope_labels(list(grouping)))
  if (is.logical(fit$frame[[grouping$label]]) && any(vapply(slopes, is.logical, NA))) {
    abort_mlabs(
      "formula", "A bar before the logical ", quote_name(grouping$name), " would make two groups ",
      "of it. For a logical or, write I(a | b)."
    )
  }
  if (anyDuplicated(codes) == 0L && has_noise_scale(fit$family) && is.null(fit$response$weights)) {
    abort_mlabs(
      "data", "Each group of ", quote_name(grouping$name), " has one row, so its effects cannot ",
      "be told from the noise. Leave its term out."
    )
  }
}

# Each column has a `name`, `factors`, the `center` and `scale` that standardise it, and the first
# column of its `block`, from 0. Only an intercept in the same block can make up for a centre.
slope_columns <- function(grouping, fit, x) {
  blocks <- grouping$blocks[order(!vapply(grouping$blocks, `[[`, NA, "intercept"))]
  intercept <- list(list(name = "(Intercept)", factors = list()))
  blocks <- lapply(blocks, function(model) {
    c(if (model$intercept) intercept, model_columns(model, fit$design, fit$frame))
  })
  columns <- do.call(c, blocks)
  names <- column_names(columns)
  of_groups <- paste0(" for the groups ", quote_name(grouping$name))
  check_limit(length(columns), "slopes", paste0("effects", of_groups), "Use fewer slopes.")
  for (name in names[duplicated(names)]) {
    abort_mlabs("formula", "The formula has ", quote_name(name), " twice", of_groups, ".")
  }
  block <- rep(cumsum(lengths(blocks)) - lengths(blocks), lengths(blocks))
  centred <- block == 0L & seq_along(block) > 1L & length(columns[[1L]]$factors) == 0L
  standardise <- function(column, values, block, centred) {
    center <- if (centred) mean(values) else 0
    size <- max(abs(values - center))
    if (size == 0) {
      abort_mlabs("data", quote_name(column$name), " is constant, and has no slope", of_groups, ".")
    }
    scale <- size * sqrt(mean(((values - center) / size)^2))
    c(column, list(center = center, scale = scale, block = block))
  }
  Map(standardise, columns, matrix_columns(column_values(columns, x)), block, centred)
}

# Each grouping's codes at the rows, those with the fewest levels first.
grouping_codes <- function(x, design) {
  at <- which(design$columns$is_grouping %or% FALSE)
  lapply(at[order(lengths(design$columns$levels[at]))], function(j) x[, j])
}

is_constant_within <- function(values, codes) {
  all(values == values[match(codes, codes)])
}

#' What shards should not split: for each row the first of its group, or `NULL`
#'
#' It is the grouping with the most levels, or the widest that holds those whole and still has
#' enough levels to deal.
#'
#' @param x,design The training matrix and its design.
#' @param shards A count.
#' @noRd
unsplit_groups <- function(x, design, shards) {
  codes <- Filter(function(own) max(own) >= shards * min_shard_rows, grouping_codes(x, design))
  if (shards > 1L && length(codes) > 0L) {
    chosen <- Find(function(own) is_constant_within(own, codes[[length(codes)]]), codes)
    match(chosen, chosen)
  }
}
