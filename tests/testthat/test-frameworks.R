test_that("caret tunes, predicts and ranks, for numbers and for classes", {
  skip_if_not_installed("caret")
  withr::local_seed(1L)
  data <- mixed_data()
  x <- data[names(data) != "y"]
  control <- function(...) caret::trainControl("cv", number = 2L, ...)
  train <- function(y, ...) {
    suppressPackageStartupMessages(caret::train(
      x, y, method = mlabs_caret(), chains = 1L, iter = 2000L, draws = 20L, seed = 1L, ...
    ))
  }
  tuned <- train(data$y, trControl = control(), tuneLength = 2L, weights = rep(1:2, 30L))
  expect_lt(max(tuned$results$RMSE), 0.9 * sd(data$y))
  expect_equal(predict(tuned, x), predict(tuned$finalModel, x))
  expect_identical(tuned$finalModel$response$weights, rep(c(1, 2), 30L))
  importance <- caret::varImp(tuned)$importance
  expect_identical(rownames(importance)[[which.max(importance$Overall)]], "x")
  for (labels in list(c("low", "high"), c("low", "mid", "high"))) {
    y <- cut(data$y, length(labels), labels)
    tuned <- train(y, trControl = control(classProbs = TRUE), tuneLength = 1L)
    probabilities <- predict(tuned, x, type = "prob")
    expect_named(probabilities, labels)
    expect_identical(labels[max.col(probabilities)], as.character(predict(tuned, x)))
    expect_gt(mean(predict(tuned, x) == y), 0.75)
  }
})

test_that("plotmo draws every class of response from the fit alone", {
  skip_if_not_installed("plotmo")
  for (fit in family_fits()[c("continuous", "probit", "multinomial", "ordinal", "lognormal")]) {
    level <- if (count_outputs(fit) > 1L) 0 else 0.9
    text <- plotted_text(plotmo::plotmo(
      fit, nresponse = 1, level = level, degree1 = "x", degree2 = c("x", "z"), ngrid2 = 4,
      trace = -1
    ))
    expect_match(text, "x: z", fixed = TRUE, all = FALSE)
  }
})

test_that("plotmo's curve is the prediction at the other predictors' medians", {
  skip_if_not_installed("plotmo")
  data <- transform(toy_data(), day = as.Date("2020-01-01") + 1:60)
  fit <- quick_fit(y ~ log(x) + day + offset(z), data, subset = 1:41, draws = 4L)
  withr::local_pdf(NULL)
  drawn <- NULL
  record <- function(y) {
    if (length(y) == 5L) drawn <<- y
    y
  }
  plotmo::plotmo(fit, degree1 = "log", degree2 = 0, ngrid1 = 5, inverse.func = record, trace = -1)
  ends <- range(log(data$x[1:41]))
  new <- data.frame(x = exp(seq(ends[[1L]], ends[[2L]], length.out = 5L)), day = data$day[[21L]])
  expect_equal(as.vector(drawn), predict(fit, transform(new, z = mean(data$z[1:41]))))
})

test_that("plotmo moves everything that is computed from a variable", {
  skip_if_not_installed("plotmo")
  data <- toy_data(41L)
  fit <- quick_fit(y ~ x + I(x^2) + I(x * z), data, draws = 4L)
  withr::local_pdf(NULL)
  drawn <- NULL
  record <- function(y) {
    if (length(y) == 5L) drawn <<- y
    y
  }
  plotmo::plotmo(fit, degree1 = "x", degree2 = 0, ngrid1 = 5, inverse.func = record, trace = -1)
  new <- data.frame(x = seq(min(data$x), max(data$x), length.out = 5L), z = median(data$z))
  expect_equal(as.vector(drawn), predict(fit, new))
})

test_that("plotmo draws a fit with excluded rows and a column that was never observed", {
  skip_if_not_installed("plotmo")
  data <- transform(toy_data(), y = replace(y, 2L, NA))
  expect_warning(with_empty <- quick_fit(y ~ ., cbind(data, never = NA), draws = 4L), "`never`")
  for (fit in list(quick_fit(y ~ ., data, na.action = na.exclude, draws = 4L), with_empty)) {
    text <- plotted_text(plotmo::plotmo(fit, all2 = TRUE, ngrid2 = 4, trace = -1))
    expect_match(text, "1 x: z", fixed = TRUE, all = FALSE)
    expect_match(text, "^1 +x$", all = FALSE)
    expect_false(any(grepl("^[0-9] +never", text)))
  }
})
