# Two classes, or successes out of trials. The encoded `y` is each row's successes and its weight
# is the number of trials. Observed and simulated values are shares of successes.

family_probit <- function() {
  binomial_family("probit", stats::pnorm, "Probit of")
}

family_logit <- function() {
  binomial_family("logit", stats::plogis, "Log odds of")
}

#' @param family A string: the name of the link.
#' @param cdf A function: the inverse link, a distribution function symmetric about 0.
#' @param link_scale A string: what the link is called on an axis.
#' @noRd
binomial_family <- function(family, cdf, link_scale) {
  new_family(
    encode = function(y, weights, offset, name) {
      encode_binomial(family, y, count_weights(weights, "binomial"), offset, name)
    },
    describe = function(levels) {
      paste0("Binomial (", family, "); the event is ", quote_value(levels[[2L]]))
    },
    observed = function(response) {
      if (is.null(response$weights)) response$y else response$y / pmax(response$weights, 1)
    },
    mean = cdf,
    log_lik = function(response, link, parameters) {
      successes <- along_rows(response$y, link)
      trials <- along_rows(response$weights, link)
      lchoose(trials, successes) + successes * cdf(link, log.p = TRUE) +
        (trials - successes) * cdf(-link, log.p = TRUE)
    },
    simulate = function(link, parameters, weights) {
      count_weights(weights[weights != 0], "binomial")
      trials <- round(along_rows(weights, link))
      as_draws_by_rows(stats::rbinom(length(link), trials, cdf(link)) / pmax(trials, 1), link)
    },
    against_noise = function(link, parameters, weights) against_chances(cdf(link)),
    scales = c(response = "Probability of", link = link_scale)
  )
}

encode_binomial <- function(family, y, weights, offset, name) {
  times <- if (is.null(weights)) 1 else weights
  tally <- if (is.matrix(y) && ncol(y) == 2L && !inherits(y, "Surv")) {
    tally_columns(y, times, name)
  } else {
    tally_vector(response_vector(y, name), times, name)
  }
  if (all(tally$successes == 0) || all(tally$successes == tally$trials)) {
    only <- tally$levels[[1L + any(tally$successes > 0)]]
    abort_response(name, "has only one observed class, ", quote_value(only), ". Both are needed.")
  }
  trials <- if (any(tally$trials != 1)) tally$trials
  list(response = new_response(family, tally$successes, trials, offset), levels = tally$levels)
}

tally_columns <- function(y, times, name) {
  counts <- matrix(whole_counts(numeric_response(c(y), name, "binomial"), name), ncol = 2L) * times
  list(successes = counts[, 1L], trials = rowSums(counts), levels = c("failure", "success"))
}

tally_vector <- function(y, times, name) {
  if (is.numeric(y)) {
    check_shares(y, times, name)
    levels <- if (all(y == 0 | y == 1)) c("0", "1") else c("failure", "success")
    return(list(successes = round(y * times), trials = times, levels = levels))
  }
  y <- observed_classes(y, name)
  if (nlevels(y) > 2L) {
    abort_response(
      name, "has ", format_count(nlevels(y)), " classes, but the binomial family takes two. ",
      "Use `family = \"multinomial\"`."
    )
  }
  list(successes = (as.integer(y) - 1L) * times, trials = times, levels = levels(y))
}

check_shares <- function(y, times, name) {
  check_finite_response(y, name)
  wrong <- y < 0 | y > 1 | !is_whole(y * times)
  if (any(wrong)) {
    abort_response(
      name, "has the value ", y[wrong][[1L]], ", which does not suit the binomial family. Give 0 ",
      "and 1, a factor, `cbind(successes, failures)`, or shares with their trials as `weights`."
    )
  }
}
