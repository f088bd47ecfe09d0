# Numbers with normal noise. Weights are precisions.

family_gaussian <- function() {
  additive_family(
    "gaussian", "Gaussian", "normal|^quasi$", stats::gaussian(),
    noise_sd = function(link, parameters) array(parameters$sigma, dim(link))
  )
}

#' A family whose response is the link plus scaled noise
#'
#' @param family,label Strings: its name, and its line in `print()`.
#' @param resembles,noise_sd As for `new_family()`.
#' @param glm A family object.
#' @noRd
additive_family <- function(family, label, resembles, glm, noise_sd) {
  new_family(
    predictors = one_predictor("noise", 1), weights = "precisions", classes = "none",
    spelling = c(family, "identity"), as_glm = function(parameters) glm, resembles = resembles,
    encode = function(y, weights, offset, name) {
      y <- numeric_response(y, name, family)
      check_response_varies(y, name)
      list(response = new_response(family, y, weights, offset))
    },
    describe = function(levels) label,
    against_noise = against_sigma,
    scales = NULL, noise_sd = noise_sd
  )
}
