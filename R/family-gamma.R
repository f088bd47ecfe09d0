# Positive amounts whose standard deviation is `sigma` times their mean. Weights are precisions.

family_gamma <- function() {
  new_family(
    predictors = one_predictor("noise", 1, most_process = 0.6),
    weights = "precisions", classes = "none",
    spelling = c("Gamma", "log"), as_glm = function(parameters) stats::Gamma("log"),
    resembles = "gamma|inverse|exponential|^gaussian log$",
    encode = encode_gamma,
    describe = function(levels) "Gamma (log link); sigma is the coefficient of variation",
    against_noise = against_sigma,
    residual = function(y, fitted, parameters, weights) {
      list(label = "Pearson residual", values = (y / fitted - 1) * sqrt(weights))
    },
    noise_sd = function(link, parameters) parameters$sigma * exp(link),
    scales = c(response = "Mean of", link = "Log mean of")
  )
}

encode_gamma <- function(y, weights, offset, name) {
  y <- round_to_zero(numeric_response(y, name, "gamma"))
  check_support(y, y <= 0, name, "has a value of 0 or less", "Gamma amounts must be positive.")
  check_response_varies(y, name)
  list(response = new_response("gamma", y, weights, offset))
}
