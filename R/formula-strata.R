# Strata in a formula: `strata(centre)` gives each centre a baseline hazard of its own.

# The variables of a formula's calls of `strata()`, as expressions.
read_strata <- function(calls) {
  variables <- lapply(calls, function(expr) {
    arguments <- as.list(expr)[-1L]
    names <- fill_names(names(arguments), character(length(arguments)))
    arguments <- unname(arguments[!names %in% c("shortlabel", "sep")])
    if (length(arguments) == 0L || "na.group" %in% names ||
          !all(vapply(arguments, is_one_variable, NA))) {
      abort_term(expr, "must hold one or more variables, as in strata(centre, sex).")
    }
    arguments
  })
  unique(unlist(variables, recursive = FALSE))
}

# The core's column of the strata, if there are any.
strata_column <- function(design) {
  match(design$stated$strata$label, design$columns$name)
}

# The names of the variables that make the strata, and that nothing else reads.
only_in_strata <- function(design) {
  stated <- design$stated
  groups <- unlist(lapply(stated$groups, `[`, c("label", "joins")))
  others <- c(design$labels[seq_len(stated$flexible %or% 0L)], stated$linear$labels, groups)
  setdiff(unlist(stated$strata), others)
}
