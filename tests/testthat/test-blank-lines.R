d <- transform(toy_data(), x = round(x, 3), answer = ifelse(y > 0, "yes", "no"), w = 1:2)
lines <- utils::capture.output(write.csv(d[c("g", "x", "answer", "w")], row.names = FALSE))
read_with <- function(line, ...) read.csv(text = append(lines, line, 10L), ...)

test_that("a line of spaces or separators is not fitted, whatever the formula makes of it", {
  fit <- function(data) {
    quick_fit(
      answer == "yes" ~ x + as.integer(factor(g)), data,
      weights = w, na.action = na.fail, iter = 100L
    )
  }
  for (factors in c(FALSE, TRUE)) {
    clean <- fit(read_with(NULL, stringsAsFactors = factors))
    for (line in c("   ", ",,,")) {
      found <- expect_silent(fit(read_with(line, stringsAsFactors = factors)))
      expect_same_draws(found, clean)
      expect_identical(found$dropped, clean$dropped)
    }
  }
  gaps <- data.frame(x = c(NA, d$x), y = c(NA, NA, d$y[-1L]))
  expect_identical(nobs(quick_fit(is.na(y) ~ x, gaps, iter = 100L)), 61L)
})

test_that("a line of spaces in new data is named, and keeps its place without a prediction", {
  responses <- toy_responses(d)
  for (family in c("continuous", "multinomial", "ordinal", "hurdle", "probit")) {
    fit <- quick_fit(d[c("x", "g")], responses[[family]], family = family, iter = 100L)
    expect_warning(found <- as.matrix(predict(fit, read_with("  "))), "row 10")
    expect_true(all(is.na(found[10L, ])))
    expect_equal(found[-10L, , drop = FALSE], as.matrix(predict(fit, d)))
  }
  expect_warning(predict(fit, read_with(",,,")), "row 10")
})
