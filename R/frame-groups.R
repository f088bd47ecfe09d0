# The groupings of a model frame, and the choice of those that a prediction keeps.

#' Describe the predictors, of which the last may be groupings
#'
#' @param columns A named list of vectors.
#' @param design The design, with its `widths`.
#' @return As `describe_columns()`, and with groupings also `is_grouping`.
#' @noRd
describe_predictors <- function(columns, design) {
  labels <- grouping_labels(design)
  if (length(labels) == 0L) {
    return(describe_columns(columns))
  }
  for (label in labels[design$widths[match(labels, design$labels)] != 1L]) {
    abort_mlabs("formula", "The groups ", quote_name(label), " must be one column, not a matrix.")
  }
  is_grouping <- seq_along(columns) > length(columns) - length(labels)
  described <- describe_columns(columns[!is_grouping])
  has_effects <- seq_along(labels) <= length(design$stated$groups)
  groupings <- list(
    name = labels, kind = rep("factor", length(labels)),
    levels = unname(Map(grouping_levels, columns[is_grouping], labels, has_effects)),
    units = character(length(labels))
  )
  c(Map(c, described, groupings), list(is_grouping = is_grouping))
}

# The core's columns of the groupings that have effects.
group_columns <- function(design) {
  which(design$columns$is_grouping %or% FALSE)[seq_along(design$stated$groups)]
}

#' A fit that leaves out of its predictions the groups that `re_formula` does not keep
#'
#' @param fit A checked fit.
#' @param re_formula,re.form The argument, under brms's name and under lme4's.
#' @return The fit, with the positions of those groupings in `left_out`, for `encode_newdata()`.
#'   Any `re_formula` leaves out the errors of `ar1()` too.
#' @noRd
keep_groups <- function(fit, re_formula = NULL, re.form = NULL) { # nolint: object_name_linter.
  if (!is.null(re_formula) && !is.null(re.form)) {
    abort_mlabs("argument", "Give `re_formula` or `re.form`, but not both.")
  }
  kept <- re_formula %or% re.form
  if (!is.null(kept)) {
    own <- vapply(fit$design$stated$groups, grouping_signature, "")
    asked <- asked_groupings(kept)
    if (anyNA(asked) || !all(asked %in% own)) {
      abort_mlabs(
        "argument", "`re_formula` or `re.form` must be NULL, NA, ~0, or a formula with all the ",
        "terms of some of the fit's groups.", if (length(own) == 0L) " It has no group-level terms."
      )
    }
    fit$left_out <- which(!own %in% asked)
    fit <- without_series(fit)
  }
  fit
}

# A fit whose draws leave the autocorrelated errors out of f, and count them in any noise.
without_series <- function(fit) {
  if (has_series(fit)) {
    fit[c("without_series", "smoothed")] <- TRUE
  }
  fit
}

drops_series <- function(fit) {
  isTRUE(fit[["without_series"]])
}

# Their signatures, or NA if the argument is not understood.
asked_groupings <- function(kept) {
  if (identical(kept, NA) || deparse1(kept) %in% c("~0", "~1")) {
    return(character())
  }
  found <- if (is_call_to(kept, "~") && length(kept) == 2L) {
    evaluate_quietly(formula_variables(eval(call("~", 1, kept[[2L]]), baseenv()), NULL)$stated)
  }
  if (length(found$groups) == 0L || found$flexible > 0L) {
    return(NA)
  }
  vapply(found$groups, grouping_signature, "")
}

# The same for groupings with the same variables, intercept and slopes.
grouping_signature <- function(grouping) {
  intercept <- any(vapply(grouping$blocks, `[[`, NA, "intercept"))
  sorted <- function(labels) sort(unique(as.character(labels)), method = "radix")
  deparse1(list(sorted(grouping$joins), intercept, sorted(slope_labels(list(grouping)))))
}

# The variables that new rows must have, with the groupings that the fit does not leave out.
needed_variables <- function(fit, left_out = fit[["left_out"]], has_errors = !drops_series(fit)) {
  design <- fit$design
  stated <- design$stated
  kept <- stated$groups[!seq_along(stated$groups) %in% left_out]
  labels <- c(stated$linear$labels, slope_labels(kept), vapply(kept, `[[`, "", "label"))
  labels <- c(labels, if (has_errors) series_labels(design), stated$strata$label)
  is_needed <- design$labels %in% labels | seq_along(design$labels) <= (stated$flexible %or% Inf)
  offsets <- unlist(lapply(design$offsets, `[[`, "inputs"))
  unique(as.character(c(unlist(inputs_by_label(design)[is_needed]), offsets)))
}

population_variables <- function(fit) {
  needed_variables(fit, seq_along(fit$design$stated$groups), FALSE)
}

# New data need not hold what only the groups that are left out read, so a fitted row stands in.
fill_left_out <- function(fit, newdata) {
  if (length(fit$design$stated$groups) == 0L && !has_series(fit)) {
    return(newdata)
  }
  absent <- setdiff(needed_variables(fit), names(newdata))
  if (length(absent) > 0L && !any(absent %in% population_variables(fit))) {
    abort_mlabs(
      "data", "`newdata` has no column ", enumerate(quote_name(absent)), ". ",
      missing_column_cause(absent[[1L]], newdata),
      " To leave out groups and ar1(), give `re_formula = NA`."
    )
  }
  known <- trained_inputs(fit)
  spare <- setdiff(needed_variables(fit, NULL, TRUE), needed_variables(fit))
  spare <- intersect(spare, names(known))
  rows <- if (is.data.frame(newdata)) nrow(newdata) else max(vapply(newdata, NROW, 1L), 0L)
  newdata <- as.list(newdata)
  newdata[spare] <- lapply(known[spare], take_rows, rep(1L, rows))
  newdata
}

# Moves every row to the population in the groupings that are left out.
leave_groups_out <- function(fit, x) {
  for (j in group_columns(fit$design)[fit[["left_out"]]]) {
    x[, j] <- rep(length(fit$design$columns$levels[[j]]) + 1, nrow(x))
  }
  x
}
