d <- toy_data()
fit <- quick_fit(y ~ ., d)
whole <- predict(fit, d)

test_that("there is one value per row, in order, whatever else the data hold", {
  expect_type(whole, "double")
  expect_length(whole, 60L)
  expect_equal(predict(fit, d[7, ]), whole[7])
  expect_identical(predict(fit, d[0, ]), numeric())
  expect_identical(dim(predict(fit, d[0, ], interval = "credible")), c(0L, 3L))
  expect_identical(predict(fit, d[1:3]), whole)
  expect_identical(predict(fit, cbind(other = "text", d, other = Inf)), whole)
  expect_identical(predict(fit, rev(d)), whole)
  expect_identical(predict(fit, as.list(d)), whole)
  expect_identical(predict(fit), whole)
})

test_that("matrices are matched by name, or by position when they have none", {
  x <- as.matrix(d[1:2])
  named <- quick_fit(x, d$y)
  unnamed <- quick_fit(unname(x), d$y)
  expected <- predict(named)
  expect_identical(predict(named, x[, 2:1]), expected)
  expect_identical(predict(named, d), expected)
  expect_identical(predict(named, unname(x)), expected)
  expect_identical(predict(unnamed, unname(x)), expected)
  expect_identical(predict(unnamed, as.data.frame(unname(x))), expected)
  expect_mlabs_error(predict(named, unname(cbind(x, 1))), "3 columns", "2 predictors")
  expect_mlabs_error(predict(unnamed, matrix(d$x)), "1 columns", "2 predictors")
  expect_mlabs_error(predict(named, x[, "x", drop = FALSE]), "`z`")
  expect_mlabs_error(predict(named, x[1, ]), "`newdata`")
  expect_identical(predict(quick_fit(d$x, d$y), d$x), predict(quick_fit(y ~ x, d)))
})

test_that("a missing column is never taken from the workspace", {
  z <- d$z
  fit <- quick_fit(y ~ x + log(z), d[c("x", "y")])
  expect_mlabs_error(predict(fit, d["x"]), "`newdata`", "`z`")
  expect_mlabs_error(predict(fit, cbind(d, z = z)), "More than one column", "`z`")
})

test_that("levels are matched by label", {
  fit <- quick_fit(I(y + 3 * (g == "c")) ~ x + g, d, iter = 3000)
  whole <- predict(fit, d)
  expect_gt(mean(whole[d$g == "c"] - d$y[d$g == "c"]), 2.5)
  expect_equal(predict(fit, droplevels(d[60, ])), whole[60])
  expect_identical(predict(fit, transform(d, g = factor(g, c("c", "x", "a", "b")))), whole)
  expect_identical(predict(fit, transform(d, g = as.character(g))), whole)
})

test_that("an unseen level counts as missing, with one warning that names it", {
  d$h <- rep(c("a", "b"), 30L)
  fit <- quick_fit(I(y + 3 * (g == "c")) ~ x + g + h, d, iter = 3000)
  new <- data.frame(x = 0.5, g = c("100%s", "100%s", "c"), h = c("a", "new", "a"))
  warnings <- capture_warnings(result <- predict(fit, new))
  expect_length(warnings, 1L)
  expect_match(warnings, "\"100%s\" in `g`; \"new\" in `h`", fixed = TRUE)
  expect_warning(predict(fit, new), class = "mlabs_warning_new_level")
  expect_identical(result, predict(fit, transform(new, g = c(NA, NA, "c"), h = c("a", NA, "a"))))
  expect_lt(result[[1L]], result[[3L]] - 1)
})

test_that("a column whose type changed is an error", {
  expect_mlabs_error(predict(fit, transform(d, x = as.character(x))), "`x`", "numbers", "text")
  expect_mlabs_error(predict(fit, transform(d, x = factor(x))), "`x`")
  expect_mlabs_error(predict(fit, transform(d, x = Sys.Date())), "`x`", "dates")
  expect_mlabs_error(predict(fit, transform(d, g = as.integer(g))), "`g`", "numbers")
  expect_mlabs_error(predict(fit, transform(d, z = -Inf)), "`z`", "infinite")
  stepped <- quick_fit(y ~ I(x > 0.5), d)
  expect_mlabs_error(predict(stepped, transform(d, x = as.character(x))), "`x`", "text")
})

test_that("means and intervals agree with the draws", {
  fit <- quick_fit(y ~ ., d, gaussian())
  whole <- predict(fit, d)
  draws <- link_draws(fit)
  expect_equal(whole, colMeans(draws))
  credible <- predict(fit, d, interval = "credible", level = 0.8)
  expect_identical(colnames(credible), c("fit", "lwr", "upr"))
  expect_equal(credible[, "fit"], whole)
  expect_equal(credible[, "lwr"], apply(draws, 2L, quantile, 0.1, names = FALSE))
  expect_equal(credible[, "upr"], apply(draws, 2L, quantile, 0.9, names = FALSE))

  bounds <- predict(fit, d[1, ], interval = "prediction", weights = 4)[, c("lwr", "upr")]
  below <- function(bound) mean(pnorm(bound, draws[, 1L], trace_draws(fit)$sigma / 2))
  # The bounds are read from 2,000 stratified responses: allow the error of as many random ones.
  expect_lt(max(abs(vapply(bounds, below, 1) - c(0.025, 0.975))), sqrt(0.025 * 0.975 / 2000))
})

test_that("prediction uses no random numbers and does not depend on the threads", {
  withr::local_seed(1)
  before <- .Random.seed
  many <- d[rep(1:60, 50), ]
  expect_identical(
    predict(fit, many, interval = "prediction", cores = 1),
    predict(fit, many, interval = "prediction", cores = 2)
  )
  expect_identical(.Random.seed, before)
})

test_that("several classes give a column each", {
  fit <- quick_fit(Species ~ ., iris)
  probability <- predict(fit, iris)
  expect_identical(colnames(probability), levels(iris$Species))
  expect_equal(rowSums(probability), rep(1, 150))
  expect_gt(mean(predict(fit, iris, type = "class") == iris$Species), 0.9)
  expect_identical(dim(predict(fit, iris[1, ])), c(1L, 3L))
  expect_length(predict(fit, iris[0, ], type = "class"), 0L)
  expect_equal(predict(fit, iris, interval = "credible")[, , "fit"], probability)
  expect_equal(rowSums(residuals(fit)), rep(0, 150))
})

test_that("bad arguments are named", {
  expect_mlabs_error(predict(fit, d, type = "prob"), "`type`")
  expect_mlabs_error(predict(fit, d, type = "class"), "class")
  expect_mlabs_error(predict(fit, d, interval = "tolerance"), "`interval`", "credible")
  expect_mlabs_error(predict(fit, d, interval = "credible", level = 95), "`level`")
  expect_mlabs_error(predict(fit, new_data = d), "`new_data`", "`newdata`")
  expect_mlabs_error(predict(fit, d, weights = rep(0, 60)), "`weights`")
})

test_that("intervals for many rows never hold a matrix of rows by draws", {
  skip_on_cran()
  skip_if_not(file.exists("/proc/self/status"))
  growth <- in_new_process(function(d) {
    peak <- function() {
      status <- readLines("/proc/self/status")
      1024 * as.numeric(gsub("\\D", "", grep("^VmHWM", status, value = TRUE)))
    }
    fit <- mlabs(y ~ x, d, iter = 1000, draws = 200, seed = 1)
    new <- data.frame(x = runif(4e5))
    before <- peak()
    stopifnot(nrow(predict(fit, new, interval = "credible")) == 4e5)
    peak() - before
  }, d)
  # Such a matrix would take this much even in single precision.
  expect_lt(growth, 4e5 * 200 * 4)
})

test_that("the classes of an ordered response can be compared with it", {
  data <- toy_data()
  for (labels in list(c("low", "high"), c("low", "mid", "high"))) {
    data$class <- cut(data$y, length(labels), labels, ordered_result = TRUE)
    fit <- quick_fit(class ~ x, data)
    expect_gt(mean(predict(fit, data, "class") == data$class), 0.75)
    expect_identical(attributes(simulate(fit)$sim_1), attributes(data$class))
  }
})

test_that("the habits of other packages are pointed to the right argument", {
  data <- toy_data()
  fit <- quick_fit(y > 0 ~ x, data)
  expect_mlabs_error(predict(fit, data = data), "Did you mean `newdata`")
  expect_mlabs_error(predict(fit, data, type = "terms"), "mlabs_effects()")
  expect_mlabs_error(predict(fit, data.frame()), "no columns at all")
  expect_mlabs_error(mlabs(y ~ x, data, degrees = 7), "`degrees`", "mlabs_prior()")
})
