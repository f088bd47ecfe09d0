d <- toy_data()

test_that("tibbles and data tables fit as plain data frames do", {
  skip_if_not_installed("tibble")
  skip_if_not_installed("data.table")
  plain <- quick_fit(y ~ ., d, subset = z > 0.1)
  for (table in list(tibble::as_tibble(d), data.table::as.data.table(d))) {
    fit <- quick_fit(y ~ ., table, subset = z > 0.1)
    expect_same_draws(fit, plain)
    expect_identical(predict(fit, table), predict(plain, d))
  }
})

test_that("each type of column fits as its plain equivalent", {
  whole <- as.integer(d$x * 100)
  time <- as.POSIXct("2020-01-01", tz = "UTC") + 600 * whole
  pairs <- list(
    list(whole, as.double(whole)),
    list(d$x > 0.5, as.double(d$x > 0.5)),
    list(ifelse(d$x > 0.5, c(" TRUE", "true"), "False"), d$x > 0.5),
    list(as.character(d$g), d$g),
    list(cut(d$x, 6L, ordered_result = TRUE), cut(d$x, 6L, labels = FALSE)),
    # These span no cycle of the calendar.
    list(as.Date("1970-01-01") + whole %/% 15L, whole %/% 15L),
    list(time, as.double(time)),
    list(as.POSIXlt(time), as.double(time)),
    list(as.difftime(whole, units = "hours"), whole),
    list(I(d$x), d$x),
    list(array(d$x), d$x),
    list(addNA(replace(d$g, 1:5, NA)), replace(d$g, 1:5, NA)),
    list(replace(as.character(d$g), 1:2, c("", " ")), replace(d$g, 1:2, NA))
  )
  for (pair in pairs) {
    typed <- list(y = d$y, v = pair[[1L]])
    plain <- list(y = d$y, v = pair[[2L]])
    expect_identical(
      predict(quick_fit(y ~ v, typed), typed), predict(quick_fit(y ~ v, plain), plain)
    )
  }
})

test_that("durations and ordered factors keep their training meaning in new data", {
  d$wait <- as.difftime(d$x, units = "hours")
  d$grade <- cut(d$x, 4L, c("D", "C", "B", "A"), ordered_result = TRUE)
  fit <- quick_fit(y ~ wait + grade, d)
  units(d$wait) <- "mins"
  d$grade <- ordered(as.character(d$grade))
  expect_equal(encode_newdata(fit, d)$x, training_matrix(fit))
})

test_that("numbers may stand for the levels that spell them", {
  fit <- quick_fit(mpg ~ cyl, transform(mtcars, cyl = factor(cyl)))
  expect_identical(predict(fit, mtcars), predict(fit))
})

test_that("a logical column may come back as 0 and 1, and as nothing else", {
  fit <- quick_fit(y ~ high, transform(d, high = x > 0.5))
  expect_identical(predict(fit, list(high = round(d$x))), predict(fit))
  expect_mlabs_error(predict(fit, list(high = d$x)), "`high`", "TRUE or FALSE")
  expect_mlabs_error(predict(fit, list(high = "yes")), "`high`", "text")
})

test_that("columns that cannot be predictors are named", {
  nested <- d["z"]
  for (bad in list(as.list(d$x), nested, complex(60), raw(60), array(0, c(60, 1, 1)))) {
    d$odd <- bad
    expect_mlabs_error(mlabs(y ~ ., d), "`odd`")
  }
  expect_identical(nobs(quick_fit(y ~ . - odd, d)), 60L)
  for (infinite in list(Inf, -Inf, as.Date("2020-01-01") + Inf)) {
    d$odd <- infinite
    expect_mlabs_error(mlabs(y ~ ., d), "`odd`", "infinite")
  }
})

test_that("columns that carry no information do no harm", {
  d <- transform(
    d,
    constant = 1, gone = NA, no_number = NA_real_, no_text = "", copy = x, two = round(z),
    single = "only"
  )
  expect_warning(fit <- quick_fit(y ~ ., d, iter = 5000), "`gone`.*`no_number`.*`no_text`")
  expect_lt(root_mean_square(residuals(fit)), 0.15)
  expect_identical(predict(fit, transform(d, gone = "now text", no_number = 3)), predict(fit))
  expect_lt(diff(range(fitted(quick_fit(y ~ constant, d)))), 1e-8)
})

test_that("rows with a missing predictor are kept, and missingness can predict", {
  gaps <- seq(1, 60, by = 4)
  d$y[gaps] <- d$y[gaps] + 5
  d$z[gaps] <- NA
  d$g[2:3] <- NA
  fit <- quick_fit(y ~ ., d, iter = 5000)
  expect_identical(nobs(fit), 60L)
  expect_lt(root_mean_square(predict(fit, d) - d$y), 0.3)
  expect_identical(predict(fit, transform(d, z = replace(z, gaps, NaN))), predict(fit))
})

test_that("a column missing only in new data is averaged over", {
  # The function is far from its mean at the middle of `x`. The gap is filled from 16 rows.
  fit <- quick_fit(y ~ x, transform(d, y = cos(6 * x) + y / 10), iter = 3000, draws = 160)
  se <- sd(fitted(fit)) * sqrt(1 / 16 - 1 / 60)
  for (missing in list(NA, NA_real_, NA_character_, "")) {
    expect_near(predict(fit, data.frame(x = missing)), mean(fitted(fit)), se)
  }
})

test_that("a factor of 1,000 levels is one variable", {
  withr::local_seed(1)
  many <- data.frame(x = runif(3000), g = gl(1000, 3, labels = paste0("level", 1:1000)))
  many$y <- 3 * many$x + rnorm(3000, 0, 0.1)
  expect_silent(fit <- quick_fit(y ~ ., many))
  expect_identical(level_counts(fit$design$columns), c(0L, 1000L))
  expect_lt(root_mean_square(residuals(fit)), 0.15)
})

test_that("64-bit integers fit as their values, also where bit64 is not loaded", {
  skip_if_not_installed("bit64")
  data <- data.frame(x = -30:29 * 1e10, y = (-30:29)^2)
  long <- data.frame(x = bit64::as.integer64(data$x), y = bit64::as.integer64(data$y))
  elsewhere <- in_new_process(function(long) fitted(mlabs(y ~ x, long, iter = 500, seed = 1)), long)
  expect_identical(elsewhere, fitted(mlabs(y ~ x, data, iter = 500, seed = 1)))
})
