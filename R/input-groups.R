# A grouping's column in the core's matrix. Its codes are those of the fitted levels, then one for
# the population, and then any number that stand for new levels.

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
  groupings <- list(
    name = labels, kind = rep("factor", length(labels)),
    levels = unname(Map(grouping_levels, columns[is_grouping], labels)),
    units = character(length(labels))
  )
  c(Map(c, described, groupings), list(is_grouping = is_grouping))
}

grouping_levels <- function(x, label) {
  levels <- group_labels(unique(x))
  levels <- levels[!duplicated(group_keys(levels))]
  check_limit(length(levels), "groups", paste("groups in", quote_name(label)), "Use fewer.")
  if (length(levels) < 2L) {
    abort_mlabs(
      "data", "All the fitted rows are in one group of ", quote_name(label), ". Leave its term out."
    )
  }
  levels
}

# Any text may label a group, but a slip of spelling splits one in two.
grouping_fault <- function(x) {
  values <- as.vector(stats::na.omit(text_values(unique(x))))
  values <- values[!duplicated(group_keys(values))]
  if (length(values) > 0L) spelling_fault(x, values, searchable(values))
}

# `read.csv()` rounds a long key to a double, and its neighbours to the same one.
long_key_faults <- function(columns, design) {
  is_rounded <- function(x) is_numbers(x) && any(is.finite(x) & abs(x) >= exact_integers)
  found <- names(Filter(is_rounded, columns[names(columns) %in% grouping_inputs(design)]))
  fault <- paste(
    "labels groups by numbers too long to be stored exactly, so different groups may have merged.",
    "Read it as text, with colClasses = \"character\"."
  )
  stats::setNames(rep(fault, length(found)), found)
}

# A row with no group is in a new one. A new level's code follows from its label alone, so that its
# draws do not depend on the other rows.
encode_grouping <- function(x, levels, name) {
  labels <- group_labels(x)
  codes <- as.double(match_groups(labels, levels))
  keys <- group_keys(labels[is.na(codes)])
  new <- unique(keys)
  unseen <- unique(labels[is.na(codes) & !is.na(labels)])
  hint <- if (length(unseen) > 0L) respelling(unseen, levels) %or% renumbering(unseen, levels)
  if (!is.null(hint)) {
    warn_mlabs("new_level", "Some groups of ", quote_name(name), " are taken to be new", hint, ".")
  }
  hashes <- vapply(new, hash_text, 1, USE.NAMES = FALSE)
  codes[is.na(codes)] <- length(levels) + 2 + hashes[match(keys, new)]
  codes
}

hash_text <- function(text) {
  Reduce(function(hash, byte) (hash * 65599 + byte) %% 2147483647, as.double(charToRaw(text)), 0)
}

#' A fit that leaves out of its predictions the groups that `re_formula` does not keep
#'
#' @param fit A checked fit.
#' @param re_formula,re.form The argument, under brms's name and under lme4's.
#' @return The fit, with the positions of those groupings in `left_out`, for `encode_newdata()`.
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
  }
  fit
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
needed_variables <- function(fit, left_out = fit[["left_out"]]) {
  design <- fit$design
  stated <- design$stated
  kept <- stated$groups[!seq_along(stated$groups) %in% left_out]
  labels <- c(stated$linear$labels, slope_labels(kept), vapply(kept, `[[`, "", "label"))
  is_needed <- design$labels %in% labels | seq_along(design$labels) <= (stated$flexible %or% Inf)
  offsets <- unlist(lapply(design$offsets, `[[`, "inputs"))
  unique(as.character(c(unlist(inputs_by_label(design)[is_needed]), offsets)))
}

population_variables <- function(fit) {
  needed_variables(fit, seq_along(fit$design$stated$groups))
}

# New data need not hold what only the groups that are left out read, so a fitted row stands in.
fill_left_out <- function(fit, newdata) {
  if (length(fit$design$stated$groups) == 0L) {
    return(newdata)
  }
  absent <- setdiff(needed_variables(fit), names(newdata))
  if (length(absent) > 0L && !any(absent %in% population_variables(fit))) {
    abort_mlabs(
      "data", "`newdata` has no column ", enumerate(quote_name(absent)), ". ",
      missing_column_cause(absent[[1L]], newdata), " To leave groups out, give `re_formula = NA`."
    )
  }
  known <- trained_inputs(fit)
  spare <- intersect(setdiff(needed_variables(fit, NULL), needed_variables(fit)), names(known))
  rows <- if (is.data.frame(newdata)) nrow(newdata) else max(vapply(newdata, NROW, 1L), 0L)
  newdata <- as.list(newdata)
  newdata[spare] <- lapply(known[spare], take_rows, rep(1L, rows))
  newdata
}

# Moves every row to the population in the groupings that are left out.
leave_groups_out <- function(fit, x) {
  for (j in which(fit$design$columns$is_grouping %or% FALSE)[fit[["left_out"]]]) {
    x[, j] <- rep(length(fit$design$columns$levels[[j]]) + 1, nrow(x))
  }
  x
}
