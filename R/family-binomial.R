# Two classes, or successes out of trials. The encoded `y` is each row's successes and its weight
# is the number of trials. Observed and simulated values are shares of successes.

family_probit <- function() {
  binomial_family("probit", "Probit of", 1, "probit")
}

family_logit <- function() {
  binomial_family("logit", "Log odds of", logit_unit, "binom|bernoulli|binary|logistic|cloglog")
}

#' @param family A string: the name of the link.
#' @param link_scale A string: what the link is called on an axis.
#' @param unit,resembles As for `new_predictor()` and `new_family()`.
#' @noRd
binomial_family <- function(family, link_scale, unit, resembles) {
  new_family(
    predictors = one_predictor("class", unit), weights = "trials", classes = "two",
    spelling = c("binomial", family), as_glm = function(parameters) stats::binomial(family),
    resembles = resembles,
    noise_sd = function(link, parameters) {
      mean <- core_functions(family)$mean
      sqrt(mean(link) * mean(-link))
    },
    encode = function(y, weights, offset, name) {
      encode_binomial(family, y, count_weights(weights), offset, name)
    },
    describe = function(levels) {
      paste0("Binomial (", family, "); the event is ", quote_value(levels[[2L]]))
    },
    observed = function(response) {
      if (is.null(response$weights)) response$y else share_of(response$y, response$weights)
    },
    against_noise = function(link, parameters, weights) against_chances(family, link),
    scales = c(response = "Probability of", link = link_scale)
  )
}

share_of <- function(successes, trials) {
  successes / replace(trials, trials == 0, 1)
}

# Of new observations. They may be `NULL`, or NA for some rows.
check_trials <- function(trials) {
  if (is.null(trials)) {
    return(NULL)
  }
  wrong <- which(trials < 0 | is.infinite(trials) | !is_whole(trials))
  if (length(wrong) > 0L) {
    abort_mlabs(
      "argument", "The trials of new rows, from `weights` or `newdata`, must be whole numbers ",
      "and not negative; one is ", trials[[wrong[[1L]]]], "."
    )
  }
  round(trials)
}

encode_binomial <- function(family, y, weights, offset, name) {
  times <- if (is.null(weights)) 1 else weights
  outcomes <- if (is.matrix(y) && ncol(y) == 2L && !inherits(y, "Surv")) {
    outcomes_from_columns(y, times, name)
  } else {
    outcomes_from_vector(response_vector(y, name), times, name)
  }
  if (all(outcomes$successes == 0) || all(outcomes$successes == outcomes$trials)) {
    only <- outcomes$levels[[1L + any(outcomes$successes > 0)]]
    abort_response(name, "has only one observed class, ", quote_value(only), ". Both are needed.")
  }
  trials <- if (any(outcomes$trials != 1)) outcomes$trials
  response <- new_response(family, outcomes$successes, trials, offset)
  list(response = response, levels = outcomes$levels)
}

outcomes_from_columns <- function(y, times, name) {
  counts <- matrix(whole_counts(numeric_response(c(y), name, "binomial"), name), ncol = 2L) * times
  list(successes = counts[, 1L], trials = rowSums(counts), levels = c("failure", "success"))
}

outcomes_from_vector <- function(y, times, name) {
  if (is.numeric(y)) {
    y <- round_to_ends(y)
    check_shares(y, times, name)
    levels <- if (all(y == 0 | y == 1)) c("0", "1") else c("failure", "success")
    successes <- if (are_counts(times)) round(y * times) else y * times
    return(list(successes = successes, trials = times, levels = levels))
  }
  y <- observed_classes(y, name)
  if (nlevels(y) > 2L) {
    abort_response(
      name, "has ", format_count(nlevels(y)), " classes (", enumerate(quote_value(levels(y))),
      "), but the binomial family takes two. Use `family = \"multinomial\"`, or set to NA what is ",
      "not a class."
    )
  }
  list(successes = (as.integer(y) - 1L) * times, trials = times, levels = levels(y))
}

check_shares <- function(y, times, name) {
  check_finite_response(y, name)
  wrong <- y < 0 | y > 1 | (are_counts(times) & !is_whole(y * times))
  check_support(
    y, wrong, name, "has a value that does not suit the binomial family",
    "Give 0 and 1, a factor, `cbind(successes, failures)`, or shares with trials as `weights`."
  )
}
