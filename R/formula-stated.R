# The terms that a formula states outright: `linear()`, the bars of groups, `ar1()` and
# `strata()`. The first two are expanded as `lm()` expands them, interactions included.

# A stated term's key is its text behind a control character of its own.
stated_key <- function(expr, seen) {
  key <- paste0("\002", deparse1(expr, backtick = TRUE))
  seen$stated[[key]] <- expr
  key
}

#' Take the stated terms out of what a formula's right side holds
#'
#' @param found The value of `read_sum()`.
#' @param seen Its environment.
#' @return The `keys` of all variables: those that terms and the process may read, and then the
#'   others. If any term is stated, also `stated`, as the design holds it.
#' @noRd
split_stated <- function(found, seen) {
  keys <- unique(c(found$alone, found$joint))
  is_stated <- keys %in% names(seen$stated)
  if (!any(is_stated)) {
    return(list(keys = keys))
  }
  for (expr in seen$stated[intersect(keys[is_stated], found$joint)]) {
    abort_term(
      expr, "is part of an interaction. Add it with `+`. Its own interactions go inside, as in ",
      "linear(a * b) or (a * b | id)."
    )
  }
  calls <- unname(seen$stated[keys[is_stated]])
  kinds <- vapply(calls, called_name, "")
  series <- read_series(calls[kinds == "ar1"])
  strata <- read_strata(calls[kinds == "strata"])
  calls <- calls[!kinds %in% c("ar1", "strata")]
  check_stated_size(calls)
  bars <- vapply(calls, is_bar, NA)
  inside <- unlist(lapply(calls[!bars], linear_arguments), recursive = FALSE)
  groups <- read_groupings(calls[bars], seen)
  # Only a variable that stands by itself is flexible as well: `.` does not count.
  claimed <- c(inside, lapply(calls[bars], `[[`, 3L), series$variables, strata)
  claimed <- unlist(lapply(claimed, all.vars))
  flexible <- setdiff(keys[!is_stated], setdiff(claimed, names(seen$named)))
  linear <- expand_terms(inside, seen, beside = flexible)
  slopes <- lapply(groups, function(grouping) lapply(grouping$blocks, `[[`, "keys"))
  time <- if (!is.null(series)) variable_key(series$time, seen)
  keys <- unique(c(flexible, linear$keys, unlist(slopes), time))
  of_groups <- vapply(groups, grouping_key, "", keys, seen)
  describe <- function(grouping, label) {
    joins <- vapply(grouping$variables, expression_label, "")
    list(name = grouping$name, label = label, joins = joins, blocks = grouping$blocks)
  }
  groups <- Map(describe, groups, key_labels(of_groups, seen))
  stated <- list(flexible = length(flexible), linear = linear, groups = groups)
  # Series and strata are groupings without effects.
  key_of <- function(variables) {
    name <- paste(vapply(variables, expression_label, ""), collapse = ":")
    if (length(variables) > 0L) grouping_key(list(variables = variables, name = name), keys, seen)
  }
  label <- function(variables) {
    key <- key_of(variables)
    joins <- vapply(variables, expression_label, "")
    list(label = as.character(key_labels(key, seen)), joins = joins)
  }
  stated$series <- if (!is.null(series)) {
    c(list(name = series$name, time = key_labels(time, seen)), label(series$variables))
  }
  stated$strata <- if (!is.null(strata)) label(strata)
  list(keys = unique(c(keys, of_groups, key_of(series$variables), key_of(strata))), stated = stated)
}

linear_arguments <- function(expr) {
  arguments <- as.list(expr)[-1L]
  if (length(arguments) == 0L || any(nzchar(names(arguments))) ||
        !all(vapply(arguments, is_plain_algebra, NA))) {
    abort_term(
      expr, "must hold variables, joined by `+`, `*`, `:` or `/`, as in linear(arm + dose). Put ",
      "arithmetic inside I(). The intercept is always kept."
    )
  }
  unname(arguments)
}

# Whether every operator means the same to a formula as to the user who wrote it.
# A long sum costs no stack.
is_plain_algebra <- function(expr) {
  while (is_call_to(expr, "+") && length(expr) == 3L && is_plain_algebra(expr[[3L]])) {
    expr <- expr[[2L]]
  }
  if (is_call_to(expr, c("+", "*", ":", "/", "("))) {
    return(all(vapply(as.list(expr)[-1L], is_plain_algebra, NA)))
  }
  is_name <- is.symbol(expr) && !as.character(expr) %in% c("", ".")
  is_name || (is.call(expr) && !is_call_to(expr, c("-", "^", "%in%", "~")))
}

variable_key <- function(expr, seen) {
  if (is.symbol(expr)) {
    return(as.character(expr))
  }
  markers <- c("linear", "ar1", "strata", "offset", shape_markers, smooth_markers)
  if (is_bar(expr) || special_name(expr, seen$env) %in% markers) {
    abort_term(
      expr, "cannot stand inside linear(), a shape or another special term. Add it with `+`."
    )
  }
  read_call(expr, seen)
}

key_labels <- function(keys, seen) {
  ifelse(keys %in% names(seen$calls), substring(keys, 2L), keys)
}

sum_of_calls <- function(exprs) {
  Reduce(function(left, right) call("+", left, right), exprs)
}

formula_terms <- function(exprs) {
  stats::terms(eval(call("~", sum_of_calls(exprs) %or% 1), baseenv()))
}

term_variables <- function(terms) {
  as.list(attr(terms, "variables"))[-1L]
}

#' Expand a sum into the terms of a model matrix
#'
#' @param exprs A list of expressions to add up.
#' @param seen The environment of `read_sum()`.
#' @param beside The keys of variables whose main effects the model has in any case.
#' @return For each variable its `keys`, its `labels` in the design and its `names` in `lm()`;
#'   `coding`, the `factors` of a [terms.object]; and whether there is an `intercept`.
#' @noRd
expand_terms <- function(exprs, seen, beside = character()) {
  own <- formula_terms(exprs)
  variables <- term_variables(own)
  keys <- vapply(variables, variable_key, "", seen)
  coding <- attr(formula_terms(c(exprs, variables[keys %in% beside])), "factors")
  if (length(coding) == 0L) {
    coding <- matrix(0L, 0L, 0L)
  }
  list(
    keys = keys, labels = as.character(key_labels(keys, seen)),
    names = as.character(rownames(coding)),
    coding = unname(coding[, colnames(coding) %in% attr(own, "term.labels"), drop = FALSE]),
    intercept = attr(own, "intercept") == 1L
  )
}

# The labels of the variables that the stated terms read.
stated_labels <- function(design) {
  stated <- design$stated
  unique(c(
    stated$linear$labels, slope_labels(stated$groups), stated$series$time, grouping_labels(design)
  ))
}

# How many of the core's columns, from the first, the terms and the process may read.
count_flexible <- function(design) {
  sum(design$widths[seq_len(design$stated$flexible %or% length(design$widths))])
}

# A formula's right side with the variables of each stated term and shape in its place.
unstate <- function(expr, env) {
  name <- special_name(expr, env)
  if (name == "cyclic") {
    return(match.call(function(x, period) NULL, expr)$x)
  }
  if (name == "ar1") {
    series <- read_series(list(expr))
    return(call("(", sum_of_calls(c(series$time, series$variables))))
  }
  if (name == "strata") {
    return(call("(", sum_of_calls(read_strata(list(expr)))))
  }
  if (name %in% c("linear", shape_markers)) {
    return(call("(", sum_of_calls(as.list(expr)[-1L])))
  }
  if (is_bar(expr)) {
    return(sum_of_calls(c(term_variables(formula_terms(list(expr[[2L]]))), expr[[3L]])))
  }
  if (is_call_to(expr, c("+", "-", "(", "*", ":", "/", "^", "%in%"))) {
    expr[-1L] <- lapply(as.list(expr)[-1L], unstate, env)
  }
  expr
}
