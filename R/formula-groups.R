# Groups, in lme4's syntax. Its own parser would bring in Matrix, so the bars are read here.

#' The groupings of a formula's bars. Bars on the same grouping become its blocks.
#'
#' @param bars A list of calls of `|` or `||`.
#' @param seen The environment of `read_sum()`.
#' @return A list with each grouping's `name`, its `variables` as expressions, and its `blocks`:
#'   lists from `expand_terms()`, whose columns have correlated effects.
#' @noRd
read_groupings <- function(bars, seen) {
  groupings <- list()
  for (bar in bars) {
    blocks <- bar_blocks(bar, seen)
    for (variables in grouping_variables(bar[[3L]], bar)) {
      labels <- vapply(variables, expression_label, "")
      id <- paste(sort(labels, method = "radix"), collapse = "\001")
      own <- groupings[[id]] %or% list(name = paste(labels, collapse = ":"), variables = variables)
      own$blocks <- c(own$blocks, blocks)
      groupings[[id]] <- own
    }
  }
  unname(groupings)
}

bar_blocks <- function(bar, seen) {
  model <- if (is_slope_sum(bar[[2L]])) expand_terms(list(bar[[2L]]), seen)
  if (is.null(model) || (!model$intercept && ncol(model$coding) == 0L)) {
    abort_term(
      bar, "must have before its bar 1, variables, or 0 and variables, as in (1 + day | id). Put ",
      "arithmetic inside I(); for a logical or, write I(a | b)."
    )
  }
  if (is_call_to(bar, "|")) list(model) else separate_terms(model)
}

# Plain algebra, to which an intercept may be added or from which it may be taken.
is_slope_sum <- function(expr) {
  if (is_call_to(expr, "+") || (is_call_to(expr, "-") && is.numeric(expr[[length(expr)]]))) {
    return(all(vapply(as.list(expr)[-1L], is_slope_sum, NA)))
  }
  (is.numeric(expr) && expr %in% 0:1) || is_plain_algebra(expr)
}

# As in lme4, `||` leaves the columns of one term correlated, and keeps all of a variable's levels.
separate_terms <- function(model) {
  with_terms <- function(terms, intercept) {
    model$coding <- model$coding[, terms, drop = FALSE]
    model$intercept <- intercept
    model
  }
  alone <- lapply(seq_len(ncol(model$coding)), with_terms, FALSE)
  c(if (model$intercept) list(with_terms(integer(), TRUE)), alone)
}

# For each grouping that the right side of a bar makes, the variables whose combinations it has.
grouping_variables <- function(expr, bar) {
  if (!is_plain_algebra(expr) || (is_call_to(expr, "+") && length(expr) == 2L)) {
    abort_term(bar, "must have groups after its bar, as in (1 | id) or (1 | school / class).")
  }
  if (!is_call_to(expr, c("(", "+", "*", ":", "/"))) {
    return(list(list(expr)))
  }
  sides <- lapply(as.list(expr)[-1L], grouping_variables, bar)
  left <- sides[[1L]]
  right <- sides[[length(sides)]]
  cross <- function(a, b) lapply(Map(c, rep(a, length(b)), rep(b, each = length(a))), unique)
  switch(as.character(expr[[1L]]),
    "(" = left,
    "+" = c(left, right),
    ":" = cross(left, right),
    "*" = c(left, right, cross(left, right)),
    "/" = c(left, cross(right, left[length(left)]))
  )
}

# The key of a grouping's own column. It is computed if it joins variables, or if its variable is
# among those that are `taken` for another use.
grouping_key <- function(grouping, taken, seen) {
  keys <- vapply(grouping$variables, variable_key, "", seen)
  if (length(keys) == 1L && !keys %in% taken) {
    return(keys)
  }
  key <- paste0("\001", if (length(keys) == 1L) paste0("(", grouping$name, ")") else grouping$name)
  labeller <- call(":::", as.name("mlabs"), as.name("joint_labels"))
  seen$calls[[key]] <- as.call(c(labeller, grouping$variables))
  key
}

# The names that calls read only as the labels of groups.
label_inputs <- function(calls) {
  others <- lapply(calls, function(call) {
    is_labeller <- called_name(call) %in% c("joint_labels", "group_labels")
    lapply(if (is_labeller) Filter(is.call, as.list(call)[-1L]) else list(call), all.vars)
  })
  setdiff(unlist(lapply(calls, all.vars)), unlist(others))
}

# Those of the groups, and then those of the series and the strata if they are others.
grouping_labels <- function(design) {
  stated <- design$stated
  unique(c(vapply(stated$groups, `[[`, "", "label"), stated$series$label, stated$strata$label))
}

# The groupings' columns, and the variables that they are made of.
grouping_inputs <- function(design) {
  groupings <- c(design$stated$groups, list(design$stated$series, design$stated$strata))
  c(grouping_labels(design), unlist(lapply(groupings, `[[`, "joins")))
}

slope_labels <- function(groupings) {
  unlist(lapply(groupings, function(grouping) lapply(grouping$blocks, `[[`, "labels")))
}
