# The list of response families, and the choice among them. `new_family()` says what each holds.

family_list <- function() {
  list(
    continuous = family_continuous,
    gaussian = family_gaussian,
    probit = family_probit,
    logit = family_logit,
    multinomial = family_multinomial,
    student = family_student,
    negbin = family_negbin,
    poisson = family_poisson,
    lognormal = family_lognormal,
    gamma = family_gamma,
    beta = family_beta,
    ordinal = family_ordinal,
    hurdle = family_hurdle,
    hazard = family_hazard,
    censored = family_censored,
    exact = family_exact
  )
}

#' Look up a family by the name that a fit stores
#'
#' @param name A string.
#' @noRd
get_family <- function(name) {
  if (!is.character(name) || length(name) != 1L || !name %in% names(family_list())) {
    abort_mlabs("damaged", "The fit is damaged: its family is unknown.")
  }
  c(family_list()[[name]](), core_functions(name))
}

# Whether the `family` argument names one that fits any number of classes.
takes_many_classes <- function(family) {
  is.character(family) && isTRUE(family %in% names(family_list())) &&
    get_family(family)$classes == "many"
}

#' Name the family that the user asked for, or the one that suits the response
#'
#' @param family `NULL`, a string, an R family object, or a function that gives one.
#' @param y The response: a vector, a factor, a two-column matrix or a `Surv` object.
#' @param name A string: the response's name, for errors.
#' @param priors A list of the priors that the family will be fitted under.
#' @noRd
resolve_family <- function(family, y = NULL, name = "", priors = list()) {
  if (is.null(family)) {
    return(default_family(y, name, family_for_numbers(priors)))
  }
  family <- family_name(family)
  if (family == "gaussian" && inherits(y, "Surv")) "censored" else family
}

family_name <- function(family) {
  if (is.function(family)) {
    family <- tryCatch(family(), error = function(condition) NULL)
  }
  if (inherits(family, "family")) {
    return(from_r_family(family$family, family$link))
  }
  if (!is.character(family) || length(family) != 1L || is.na(family)) {
    abort_mlabs(
      "argument", "`family` must be gaussian(), binomial(), poisson(), Gamma(\"log\") or one of ",
      offered_families(), "."
    )
  }
  if (family == "binomial") {
    return("logit")
  }
  if (!family %in% names(family_list())) {
    refuse_family(quote_value(family), nearest_family(family))
  }
  as.vector(family)
}

# The published models have constant, normal noise.
family_for_numbers <- function(priors) {
  if (all(vapply(priors, `[[`, "", "kind") == "default")) "continuous" else "gaussian"
}

default_family <- function(y, name, for_numbers) {
  if (inherits(y, "Surv")) {
    return(if (has_starts(y) || has_causes(y)) "hazard" else "lognormal")
  }
  if (is.matrix(y) && ncol(y) == 2L) {
    abort_response(
      name, "has two columns. If they count successes and failures, give `family = binomial()`; ",
      "if they are two responses, give `family = \"continuous\"`."
    )
  }
  y <- response_vector(y, name)
  y <- y[!is.na(y)]
  if (is.factor(y) || is.character(y)) {
    if (length(unique(y)) > 2L) "multinomial" else "probit"
  } else if (is_binary(y)) {
    "probit"
  } else {
    for_numbers
  }
}

# Allows for rounding, but only if some value is near 1: tiny numbers may just have small units.
is_binary <- function(y) {
  all(y == 0 | y == 1) || (any(y > 0.5) && all(round_to_ends(y) %in% 0:1))
}

from_r_family <- function(family, link) {
  spell <- function(family, link) paste0(family[1L], "(link = \"", link[1L], "\")")
  offered <- vapply(family_list(), function(make) do.call(spell, make()$spelling), "")
  asked <- spell(family, link)
  if (!asked %in% offered) {
    refuse_family(asked, nearest_family(paste0(family[1L], ""), paste(family[1L], link[1L])))
  }
  names(offered)[[match(asked, offered)]]
}

# By meaning where other packages have a like family, and otherwise by spelling. The longest match
# decides, so that a negative binomial is not a binomial.
nearest_family <- function(name, with_link = NULL) {
  asked <- tolower(encodeString(c(name, with_link)))
  matched <- vapply(family_list(), function(make) {
    max(attr(regexpr(make()$resembles, asked), "match.length"))
  }, 1L)
  offered <- names(matched)
  nearness <- if (any(matched > 0L)) matched else -utils::adist(asked[[1L]], offered)
  offered[[which.max(nearness)]]
}

refuse_family <- function(asked, nearest) {
  abort_mlabs(
    "argument", "The `family` ", asked, " is not offered. The nearest is `family = \"", nearest,
    "\"`. The choices are ", offered_families(), "."
  )
}

offered_families <- function() {
  enumerate(quote_value(names(family_list())), Inf)
}

# Grades have widths only under the default prior, and from format 3.
fit_predictors <- function(fit) {
  all <- get_family(fit$family)$predictors(fit$levels)
  if (fit$family == "ordinal" && length(fit$prior$predictors) == 1L) all[1L] else all
}

count_predictors <- function(fit) {
  length(fit_predictors(fit))
}

# How many values a row has on a scale. Where there are several, they are those of the classes.
count_outputs <- function(fit, scale = "response") {
  if (scale == "link") {
    return(sum(vapply(fit_predictors(fit), `[[`, NA, "in_link")))
  }
  if (get_family(fit$family)$classes == "many") length(fit$levels) else 1L
}

# A family's first predictor is of one kind whatever the classes are.
has_noise_scale <- function(family) {
  get_family(family)$predictors(levels = 1:2)[[1L]]$kind == "noise"
}
