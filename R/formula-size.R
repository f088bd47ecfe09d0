# Refuses a formula that is too large to expand, before `stats::terms()` sees it. That takes time
# quadratic in the terms, which double with each `*`, and it cannot be interrupted.

# The most terms that `stats::terms()` is asked to simplify.
most_expanded <- 5000

# A bound on the number of terms that a right side expands to. A long sum costs no stack.
most_terms <- function(expr) {
  count <- 0
  while (is_call_to(expr, c("+", "-", "("))) {
    count <- count + if (length(expr) == 3L) most_terms(expr[[3L]]) else 0
    expr <- expr[[2L]]
  }
  if (!is_call_to(expr, c("*", ":", "/", "%in%", "^"))) {
    return(count + 1)
  }
  left <- most_terms(expr[[2L]])
  count + switch(as.character(expr[[1L]]),
    "^" = if (is_scalar_number(expr[[3L]])) min(left^expr[[3L]], 2^left) else Inf,
    "*" = (left + 1) * (most_terms(expr[[3L]]) + 1) - 1,
    ":" = left * most_terms(expr[[3L]]),
    left + most_terms(expr[[3L]])
  )
}

# `calls` are those of `linear()` and of bars.
check_stated_size <- function(calls) {
  count <- function(exprs) sum(vapply(exprs, most_terms, 1))
  bars <- vapply(calls, is_bar, NA)
  advice <- paste(
    "Each `*` doubles them. State only those that you need, since the flexible part finds",
    "interactions itself."
  )
  linear <- count(do.call(c, lapply(calls[!bars], function(x) as.list(x)[-1L])))
  # The bound counts `a` twice in `a * b + a * c`, so a small excess is left to the exact count.
  if (linear > 3 * limits$stated) {
    check_limit(linear, "stated", "terms in linear()", advice)
  }
  check_limit(count(lapply(calls[bars], `[[`, 2L)), "stated", "terms before the bars", advice)
  check_limit(count(lapply(calls[bars], `[[`, 3L)), "stated", "groupings after the bars", advice)
}

# A fit reads only the variables of the other interactions, but its `terms()` must list them.
check_interactions <- function(expr) {
  if (most_terms(expr) > max(4 * most_expanded, length(all.names(expr)))) {
    abort_mlabs(
      "limit", "The formula expands to too many terms to list. Join its variables with `+`, which ",
      "gives the same fit."
    )
  }
}
