# The list of response families, and the choice among them. `new_family()` says what each holds.

family_list <- function() {
  list(
    gaussian = family_gaussian,
    probit = family_probit,
    logit = family_logit,
    multinomial = family_multinomial,
    student = family_student,
    negbin = family_negbin,
    lognormal = family_lognormal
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
  family_list()[[name]]()
}

#' Name the family that the user asked for, or the one that suits the response
#'
#' @param family `NULL`, a string, an R family object, or a function that gives one.
#' @param y The response: a vector, a factor, a two-column matrix or a `Surv` object.
#' @param name A string: the response's name, for errors.
#' @noRd
resolve_family <- function(family, y, name) {
  if (is.null(family)) {
    return(default_family(y, name))
  }
  if (is.function(family)) {
    family <- tryCatch(family(), error = function(condition) NULL)
  }
  if (inherits(family, "family")) {
    return(from_r_family(family$family, family$link))
  }
  if (!is.character(family) || length(family) != 1L || is.na(family)) {
    abort_mlabs(
      "argument", "`family` must be gaussian(), binomial() or one of ", offered_families(), "."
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

default_family <- function(y, name) {
  if (inherits(y, "Surv")) {
    return("lognormal")
  }
  if (is.matrix(y) && ncol(y) == 2L) {
    abort_response(
      name, "has two columns. If they count successes and failures, give `family = binomial()`; ",
      "otherwise fit one response at a time."
    )
  }
  y <- response_vector(y, name)
  y <- y[!is.na(y)]
  if (is.factor(y) || is.character(y)) {
    if (length(unique(y)) > 2L) "multinomial" else "probit"
  } else if (all(y == 0 | y == 1)) {
    "probit"
  } else {
    "gaussian"
  }
}

from_r_family <- function(family, link) {
  asked <- paste0(family[1L], "(link = \"", link[1L], "\")")
  switch(asked,
    "gaussian(link = \"identity\")" = "gaussian",
    "binomial(link = \"probit\")" = "probit",
    "binomial(link = \"logit\")" = "logit",
    "student(link = \"identity\")" = ,
    "negbin(link = \"log\")" = ,
    "lognormal(link = \"log\")" = ,
    "multinomial(link = \"softmax\")" = family[[1L]],
    "gaussian(link = \"log\")" = refuse_family(asked, "lognormal"),
    refuse_family(asked, nearest_family(paste0(family[1L], "")))
  )
}

# By meaning where other packages have a like family, and otherwise by spelling.
nearest_family <- function(asked) {
  asked <- tolower(encodeString(asked))
  patterns <- c(
    negbin = "pois|neg.*bin|^nb|count|geometric",
    logit = "binom|bernoulli|binary|logistic|cloglog",
    lognormal = "gamma|inverse|weibull|cox|surv|exponential|log.?norm",
    multinomial = "multi|categor|ordinal|ordered|softmax",
    student = "^t$|^scaled t|^scat|cauchy|laplace|robust",
    gaussian = "normal|^quasi$"
  )
  matched <- vapply(patterns, grepl, logical(1L), x = asked)
  offered <- names(family_list())
  c(names(patterns)[matched], offered[which.min(utils::adist(asked, offered))])[[1L]]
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
