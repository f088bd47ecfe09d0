# Ordered grades, encoded as classes are. The response's `form` is the cut point that is held at 0,
# counted from 0. Weights count rows.

most_grades <- 200L

# Grades take the prior of a count: they are more informative than classes, whose prior overfits.
family_ordinal <- function() {
  family <- family_multinomial()
  own <- list(
    predictors = grade_predictors, spelling = list(family = "ordinal", link = "probit"),
    as_glm = function(parameters) list(variance = stats::binomial()$variance),
    resembles = "ordinal|ordered( categorical)?|cumulative|polr|ocat|likert",
    encode = encode_ordinal,
    describe = function(levels) {
      paste0("Ordinal (probit), with ", length(levels), " grades: ", enumerate(quote_value(levels)))
    },
    against_noise = function(link, parameters, weights) {
      against_chances("ordinal", link, parameters)
    },
    scales = c(response = "Probability of", link = "Latent score of"), ordered = TRUE
  )
  replace(family, names(own), own)
}

# The latent score, and the log width of each band of inner grades. The core takes up to four.
grade_predictors <- function(levels) {
  bands <- seq_len(min(max(length(levels) - 2L, 0L), 4L))
  widths <- rep(list(new_predictor("width", 1, in_link = FALSE)), length(bands))
  c(list(mean = new_predictor("count", 1)), stats::setNames(widths, sprintf("width%d", bands)))
}

encode_ordinal <- function(y, weights, offset, name) {
  if (is_count_columns(y)) {
    abort_response(
      name, "has ", ncol(y), " columns. The ordinal family takes one grade a row, so give a row ",
      "for each grade and its count as `weights`."
    )
  }
  y <- response_vector(y, name)
  if (is.character(y)) {
    abort_response(
      name, "is text, which does not say how the grades are ordered. Make it a factor with its ",
      "`levels` from lowest to highest, or use `family = \"multinomial\"`."
    )
  }
  if (is.numeric(y)) {
    check_finite_response(y, name)
  }
  y <- observed_classes(y, name)
  if (nlevels(y) > most_grades) {
    abort_response(
      name, "has ", format_count(nlevels(y)), " different values, and the ordinal family takes at ",
      "most ", most_grades, ". Merge grades, or fit numbers with `family = \"continuous\"`."
    )
  }
  weights <- count_weights(weights)
  # The data pin the cut point nearest the median best, so the link is measured from there.
  below <- cumsum(proportions(rowsum(weights %or% rep(1, length(y)), y)))[-nlevels(y)]
  response <- new_response(
    "ordinal", as.integer(y) - 1L, weights, offset, classes = nlevels(y),
    form = which.min(round(abs(below - 0.5), 8L)) - 1L
  )
  list(response = response, levels = levels(y))
}
