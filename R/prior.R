#' The default prior, which learns its own settings
#'
#' @param degrees An integer vector of values from 0 to 3: the degrees that a spline may have.
#' @param max_order An integer from 1 to 10: the most factors in a term.
#' @param oblique `TRUE` or `FALSE`: whether a factor may be a spline of a combination of predictors.
#' @param ... Must be empty. The arguments after it are given by their full names.
#' @param max_terms An integer from 1 to 5,000: the prior is truncated to this many terms. A fit
#'   that reaches it gives a warning.
#' @return An object of class `mlabs_prior`, for the `prior` argument of [mlabs()].
#' @examples
#' mlabs_prior(max_order = 1, oblique = FALSE)
#' @export
mlabs_prior <- function(degrees = 0:3, max_order = 3, oblique = TRUE, ..., max_terms = 1000) {
  check_dots_empty(..., known = names(formals()))
  new_prior("default", degrees, max_order, max_terms, oblique = check_flag(oblique, "oblique"))
}

new_prior <- function(kind, degrees, max_order, max_terms, ...) {
  if (!is.numeric(degrees) || length(degrees) == 0L || !all(degrees %in% 0:3) ||
        anyDuplicated(degrees) > 0L) {
    abort_mlabs("argument", "`degrees` must hold one or more of 0, 1, 2 and 3, each once.")
  }
  structure(
    list(
      kind = kind,
      degrees = as.integer(degrees),
      max_order = check_count(max_order, "max_order", max = 10L),
      max_terms = check_count(max_terms, "max_terms", max = 5000L),
      ...
    ),
    class = "mlabs_prior"
  )
}

#' Spell a prior out as the sampler reads it
#'
#' A fit keeps the result, so its chains go on under the same prior whatever later defaults are.
#'
#' @param prior An `mlabs_prior`.
#' @param n,p Integers: the numbers of rows and predictors.
#' @param family A string: the family's name.
#' @noRd
resolve_prior <- function(prior, n, p, family) {
  resolved <- switch(prior$kind,
    default = resolve_default_prior(prior, n, p, family),
    paper = ,
    labs = resolve_paper_prior(prior, p, family),
    abort_mlabs("argument", "`prior` must come from mlabs_prior() or one of its relatives.")
  )
  prior[names(resolved)] <- resolved
  prior
}

# Whether f is measured against a noise scale that the response supplies.
is_continuous_family <- function(family) {
  family %in% c("gaussian", "student", "lognormal")
}

# Dirichlet weights with these means; an infinite concentration fixes them.
dirichlet <- function(shares, concentration = Inf) {
  list(shares = as.double(shares), concentration = concentration)
}

#' @export
format.mlabs_prior <- function(x, ...) {
  settings <- c(
    paste("degrees", toString(x$degrees)),
    if (x$kind != "labs") paste("order up to", x$max_order),
    if (isTRUE(x$oblique)) "oblique factors",
    if (!is.null(x$knots)) paste0(x$knots, " knots, expansion ", x$expansion)
  )
  name <- c(default = "adaptive", paper = "Park and Lee's", labs = "LABS")[[x$kind]]
  paste0(name, " (", paste(settings, collapse = "; "), ")")
}

#' @export
print.mlabs_prior <- function(x, ...) {
  cat("mlabs prior: ", format(x), "\n", sep = "")
  invisible(x)
}
