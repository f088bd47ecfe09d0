# Ties the core's columns to the user's variables, so that moving a variable moves everything that
# the formula computes from it.

# Which variables of the formula can be computed anew for one row, from inputs that are `known`.
can_follow <- function(fit, known) {
  design <- fit$design
  recipe <- design$terms
  scope <- if (!is.null(recipe)) restore_scope(recipe$scope)
  follows <- function(call, names) {
    if (length(names) == 0L || !all(names %in% names(known))) {
      return(FALSE)
    }
    inputs <- list2env(known[names], parent = scope)
    value <- evaluate_quietly(evaluate_call(call, "", inputs))
    !is.null(value) && is_row_by_row(call, value, inputs)
  }
  result <- !design$is_call
  result[design$is_call] <- as.logical(Map(follows, recipe$calls, inputs_by_call(recipe)))
  result
}

#' The quantities that can vary apart from each other
#'
#' A column stands for itself unless it shares an input with another, as those of `x + I(x^2)` or
#' `poly(x, 2)` do. Such columns are tied, and their inputs stand for them.
#'
#' @param fit A checked fit.
#' @return For each quantity its `name`, whether it `is_input`, and the positions of its `columns`;
#'   and `tied`, a flag for each variable of the formula.
#' @noRd
free_variables <- function(fit) {
  design <- fit$design
  known <- Filter(Negate(is.matrix), trained_inputs(fit))
  read <- inputs_by_label(design)
  label <- label_of_column(design)
  usable <- can_follow(fit, known) & (design$is_call | design$labels %in% names(known))
  uses <- unlist(read[label[usable[label]]])
  shared <- unique(uses[duplicated(uses)])
  tied <- usable & vapply(read, function(names) any(names %in% shared), NA)
  inputs <- as.character(unique(unlist(read[tied])))
  own <- which(!tied[label])
  followers <- function(name) which((reads(read, name) & tied)[label])
  columns <- c(as.list(own), lapply(inputs, followers))
  order <- order(vapply(columns, min, 1L))
  list(
    name = c(design$columns$name[own], inputs)[order], is_input = order > length(own),
    columns = columns[order], tied = tied
  )
}

reads <- function(inputs_by_label, names) {
  vapply(inputs_by_label, function(inputs) any(inputs %in% names), NA)
}

# The part of a design that gives the variables flagged as `kept`.
subset_design <- function(design, kept) {
  recipe <- design$terms
  if (!is.null(recipe)) {
    recipe[c("calls", "labels")] <- lapply(recipe[c("calls", "labels")], `[`, kept[design$is_call])
    needed <- recipe$inputs %in% unlist(inputs_by_call(recipe))
    recipe[c("inputs", "types")] <- lapply(recipe[c("inputs", "types")], `[`, needed)
  }
  list(
    labels = design$labels[kept], is_call = design$is_call[kept], widths = design$widths[kept],
    terms = recipe, columns = lapply(design$columns, `[`, kept[label_of_column(design)]),
    prototypes = design$prototypes
  )
}

#' The core's columns for some variables of the formula, at inputs that the data may never have had
#'
#' @param design A list from `subset_design()`.
#' @param inputs A named list of columns.
#' @return A matrix. What is undefined, infinite or an unseen level is missing in it.
#' @noRd
follow_inputs <- function(design, inputs) {
  suppressWarnings({
    columns <- lapply(new_variables(inputs, design), function(x) {
      if (is.double(x)) replace(x, is.infinite(x), NA) else x
    })
    encode_columns(columns, design$columns, NROW(columns[[1L]]))
  })
}

# The names of the columns that are missing in a row that has all their inputs.
undefined_columns <- function(x, design, inputs) {
  read <- inputs_by_label(design)[label_of_column(design)]
  gaps <- which(colSums(is.na(x)) > 0L & design$columns$kind != "empty")
  is_undefined <- function(j) {
    given <- lapply(inputs[read[[j]]], function(x) if (is_text(x)) text_values(x) else unclass(x))
    any(is.na(x[, j]) & do.call(stats::complete.cases, unname(given)))
  }
  design$columns$name[Filter(is_undefined, gaps)]
}

warn_undefined <- function(names) {
  if (length(names) > 0L) {
    warn_mlabs(
      "formula", "Moving a variable leaves ", enumerate(quote_name(unique(names))), " undefined, ",
      "or at an unseen level, in some rows. It is treated as missing there."
    )
  }
}
