# Zero, or else a positive value, with a predictor for each half. The response's `form` is 1 if the
# positive values are counts, and otherwise they are amounts. Weights count rows.

family_hurdle <- function() {
  new_family(
    predictors = function(levels) {
      list(
        mean = new_predictor("count", 1, most_process = 1),
        positive = new_predictor("count", 1, in_link = FALSE)
      )
    },
    weights = "counts", classes = "none", spelling = c("hurdle", "log"),
    as_glm = function(parameters) log_link(),
    resembles = "hurdle|zero.?infl|^zi|tweedie|^tw$|two.?part",
    encode = encode_hurdle,
    describe = function(levels) "Hurdle: zero, or else a gamma amount or a negative binomial count",
    against_noise = function(link, parameters, weights) against_sd("hurdle", link, parameters),
    residual = NULL, noise_sd = hurdle_sd, models_zeros = TRUE,
    scales = c(response = "Mean of", link = "Log size of positive")
  )
}

encode_hurdle <- function(y, weights, offset, name) {
  y <- round_to_zero(numeric_response(y, name, "hurdle"))
  check_support(y, y < 0, name, "has a negative value", "A hurdle takes zero or more.")
  check_response_varies(y, name)
  # A tiny amount is no count, though it is within rounding of 0.
  counted <- all(is_whole(y) & (y == 0 | y > 0.5) & y < 1e15)
  if (counted) {
    y <- round(y)
  }
  if (!any(y == 0)) {
    abort_response(
      name, "has no zeros, so there is no hurdle to fit. Use `family = \"",
      if (counted) "negbin" else "gamma", "\"`."
    )
  }
  if (length(unique(y)) < 3L) {
    abort_response(
      name, "has only one positive value, so the hurdle's second half has nothing to fit. Fit ",
      "whether it is positive with `family = binomial()`."
    )
  }
  response <- new_response("hurdle", y, count_weights(weights), offset, form = as.integer(counted))
  list(response = response)
}

hurdle_sd <- function(link, parameters) {
  zero <- core_functions("hurdle")$zero(link, parameters)
  size <- exp(matrix(link[, , 1L], nrow(link)))
  counted <- !is.null(parameters$size)
  mean <- size + counted
  # The variance of a positive value, over its squared mean.
  within <- if (counted) (size / mean)^2 / parameters$size + size / mean^2 else parameters$sigma^2
  mean * sqrt((1 - zero) * (within + zero))
}
