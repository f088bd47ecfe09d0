# Unordered classes, with one function each. The encoded `y` counts classes from 0. Observed
# values are a matrix of indicators, rows by classes; simulated ones count classes from 1.

family_multinomial <- function() {
  new_family(
    predictors = function(levels) {
      stats::setNames(rep(list(new_predictor("class", logit_unit)), length(levels)), levels)
    },
    weights = "counts", classes = "many", spelling = c("multinomial", "softmax"),
    as_glm = function(parameters) {
      list(linkinv = softmax, variance = stats::binomial()$variance)
    },
    resembles = "multi|categor|softmax",
    encode = encode_multinomial,
    describe = function(levels) {
      paste0("Multinomial, with ", length(levels), " classes: ", enumerate(quote_value(levels)))
    },
    observed = function(response) {
      response$shares %or% (1 * outer(response$y + 1, seq_len(response$classes), "=="))
    },
    as_simulated = function(response, link, parameters) response$y + 1,
    against_noise = function(link, parameters, weights) against_chances("multinomial", link),
    scales = c(response = "Probability of", link = "Centred log probability of")
  )
}

encode_multinomial <- function(y, weights, offset, name) {
  if (any(offset != 0)) {
    abort_mlabs(
      "argument", "The multinomial family takes no `offset`: one added to every class cancels. ",
      "Use the variable as a predictor instead."
    )
  }
  if (is_count_columns(y)) {
    return(encode_class_counts(y, count_weights(weights), name))
  }
  y <- response_vector(y, name)
  if (is.numeric(y)) {
    check_finite_response(y, name)
  }
  y <- observed_classes(y, name)
  check_class_count(y, name)
  weights <- count_weights(weights)
  list(
    response = new_response("multinomial", as.integer(y) - 1L, weights, NULL, classes = nlevels(y)),
    levels = levels(y)
  )
}

# Very many classes are most often numbers read as text, or an identifier.
check_class_count <- function(y, name) {
  classes <- nlevels(y)
  if (classes <= 10L) {
    return(invisible())
  }
  is_number <- grepl("^ *[-+]?[0-9]*[.,]?[0-9]+ *$", levels(y), useBytes = TRUE)
  if (classes > min(length(y) / 2, 1000)) {
    abort_response(
      name, "has ", format_count(classes), " classes in ", format_count(length(y)), " rows, too ",
      "many to fit. If it holds numbers that were read as text, convert it with as.numeric(); ",
      "otherwise merge rare classes."
    )
  }
  if (mean(is_number) > 0.8 && !all(grepl("^[0-9]+$", levels(y), useBytes = TRUE))) {
    warn_mlabs(
      "response", "The response ", quote_name(name), " is fitted as ", classes, " classes, but ",
      "looks like numbers that were read as text. If so, convert it with as.numeric()."
    )
  }
}

# Over the last dimension of an array.
softmax <- function(eta) {
  classes <- dim(eta)[[length(dim(eta))]]
  eta[] <- get_family("multinomial")$mean(array(eta + 0, c(1L, length(eta) / classes, classes)))
  eta
}
