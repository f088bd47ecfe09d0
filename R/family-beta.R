# Shares from 0 to 1. Weights count rows. The response's `form` says which ends it reaches: 1 for
# exact zeros, plus 2 for exact ones.

family_beta <- function() {
  new_family(
    predictors = one_predictor("noise", 1), weights = "counts", classes = "none",
    spelling = c("beta", "logit"), resembles = "beta|share|proportion|fraction",
    as_glm = function(parameters) stats::make.link("logit")[c("linkfun", "linkinv", "mu.eta")],
    encode = encode_beta,
    describe = function(levels) "Beta (logit link), with learned precision",
    against_noise = function(link, parameters, weights) against_sd("beta", link, parameters),
    residual = NULL, noise_sd = share_sd, models_zeros = TRUE,
    scales = c(response = "Mean of", link = "Logit of the mean of")
  )
}

encode_beta <- function(y, weights, offset, name) {
  y <- round_to_ends(numeric_response(y, name, "beta"))
  rule <- paste0("Give shares", if (all(y >= 0 & y <= 100)) ", and divide percentages by 100", ".")
  check_support(y, y < 0 | y > 1, name, "has a value outside 0 to 1", rule)
  check_response_varies(y, name)
  if (length(unique(y[y > 0 & y < 1])) < 2L) {
    abort_response(
      name, "has fewer than two different values between 0 and 1, too few for the beta family. ",
      "For zeros and ones use `family = binomial()`, and for three grades `\"ordinal\"`."
    )
  }
  form <- any(y == 0) + 2L * any(y == 1)
  list(response = new_response("beta", y, count_weights(weights), offset, form = form))
}

share_sd <- function(link, parameters) {
  core <- core_functions("beta")
  zero <- core$zero(link, parameters)
  # The chance of a 1 is that of a 0 in the mirror image.
  mirror <- list(
    logit_zero = parameters$logit_one, logit_one = parameters$logit_zero,
    logit_slope = parameters$logit_slope
  )
  one <- core$zero(-link, Filter(length, mirror))
  inner <- pmax(1 - zero - one, 0)
  share <- stats::plogis(link)
  rest <- stats::plogis(-link)
  within <- share * rest / (1 + parameters$precision)
  sqrt(inner * (within + zero * share^2 + one * rest^2) + zero * one)
}
