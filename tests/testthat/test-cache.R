wavy <- function(n, seed = 1L) {
  withr::local_seed(seed)
  data <- data.frame(a = runif(n), b = runif(n), c = runif(n))
  data$y <- sin(5 * data$a * data$b) + cos(4 * data$b * data$c) + rnorm(n, 0, 0.1)
  data
}

process_fit <- function(n = 150L, seed = 1L) {
  quick_fit(y ~ ., wavy(n), prior = mlabs_prior(background = TRUE), iter = 400L, seed = seed)
}

uncached <- function(code) {
  withr::local_options(mlabs.cache_mb = 0)
  trim_cache()
  code
}

answers <- function(fit, new) {
  list(
    predict(fit, new), predict(fit, new, interval = "credible"),
    predict(fit, new, interval = "prediction", ndraws = 10), predict(fit)
  )
}

test_that("no result depends on what earlier calls left, in one cell or in many", {
  new <- wavy(40L, seed = 2L)
  for (n in c(150L, 2200L)) {
    fit <- process_fit(n)
    expected <- uncached(answers(fit, new))
    predict(fit, new[1L, ], interval = "credible")
    expect_identical(answers(fit, new), expected)
    expect_identical(answers(fit, new), expected)
    expect_equal(expected[[1L]], colMeans(posterior_epred.mlabs(fit, new)), tolerance = 1e-3)
  }
})

test_that("a later call does not describe the model again, even of a fit that was read back", {
  fit <- process_fit()
  key <- core_model(fit)$key
  copy <- unserialize(serialize(fit, NULL))
  expect_identical(core_model(copy)$key, key)
  expect_false(link_model(fit)$key == key)
  expect_false(core_model(process_fit(seed = 2L))$key == key)
})

test_that("a fit that is changed or continued never gets the answers of the one before", {
  fit <- process_fit()
  new <- wavy(5L, seed = 2L)
  before <- predict(fit, new)
  moved <- fit
  moved$frame$a <- rev(moved$frame$a)
  others <- list(moved, mlabs_continue(fit, iter = 200L, cores = 1L), process_fit(seed = 2L))
  for (other in others) {
    predict(fit, new)
    found <- predict(other, new)
    expect_false(identical(found, before))
    expect_identical(found, uncached(predict(other, new)))
  }
  fit$key <- NULL
  expect_mlabs_error(predict(fit, new), "damaged")
})

test_that("what is kept stays within the option, and a model that was dropped is rebuilt", {
  new <- wavy(5L, seed = 2L)
  fits <- lapply(1:6, process_fit, n = 150L)
  held <- function(megabytes) {
    withr::local_options(mlabs.cache_mb = megabytes)
    lapply(fits, answers, new)
    trim_cache()
  }
  uncached(NULL)
  expect_gt(held(512), 2e6)
  expect_lte(held(2), 2e6)
  expect_identical(held(0), 0)
  model <- core_model(fits[[1L]])
  rows <- encode_newdata(fits[[1L]], new)
  expected <- link_draws(fits[[1L]], rows, model = model)
  trim_cache(0)
  expect_identical(link_draws(fits[[1L]], rows, model = model), expected)
  withr::local_options(mlabs.cache_mb = "lots")
  expect_mlabs_error(predict(fits[[1L]], new), "mlabs.cache_mb")
})

test_that("a forked worker predicts from the cache that it inherits", {
  skip_on_os("windows")
  fit <- process_fit()
  new <- wavy(5L, seed = 2L)
  expected <- predict(fit, new)
  found <- parallel::mclapply(1:2, function(i) predict(fit, new), mc.cores = 2L)
  expect_identical(found, list(expected, expected))
})

test_that("`ndraws` summarises some of the draws, also at gaps and beyond the range", {
  fit <- process_fit()
  new <- wavy(6L, seed = 2L)
  new$a[1:2] <- c(NA, 1.4)
  draws <- posterior_epred.mlabs(fit, new)[choose_draws(fit, 10L), ]
  expect_equal(posterior_epred.mlabs(fit, new, ndraws = 10L), draws)
  fit <- smoothed(fit)
  draws <- posterior_epred.mlabs(fit, new, ndraws = 10L)
  expected <- cbind(colMeans(draws), t(apply(draws, 2L, quantile, c(0.025, 0.975))))
  expect_equal(unname(predict(fit, new, interval = "credible", ndraws = 10L)), unname(expected))
  expect_identical(predict(fit, new, ndraws = 10L), predict(fit, new))
})

test_that("`ndraws` takes each family's parameters from the same draws", {
  for (fit in family_fits()[c("gaussian", "continuous", "ordinal", "negbin", "multinomial")]) {
    new <- mixed_data()[4:8, ]
    if (count_outputs(fit) > 1L || fit$family == "negbin") {
      expected <- colMeans(posterior_epred.mlabs(fit, new, ndraws = 7L))
      expect_equal(unname(predict(fit, new, ndraws = 7L)), unname(expected))
    } else {
      ends <- predict(fit, new, type = "quantile", probs = c(0.025, 0.975), ndraws = 7L)
      found <- predict(fit, new, interval = "prediction", ndraws = 7L)[, -1L]
      expect_equal(unname(found), unname(ends), tolerance = 1e-4)
      expect_false(identical(found, predict(fit, new, interval = "prediction")[, -1L]))
    }
  }
  for (bad in list(0, 41, 1.5, NA, "10", 1:2)) {
    expect_mlabs_error(predict(fit, new, ndraws = bad), "`ndraws`")
  }
})
