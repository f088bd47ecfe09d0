test_that("a run cut far too short warns, and following the advice ends the warning", {
  withr::local_options(mlabs.warn_convergence = NULL)
  data <- withr::with_seed(1L, sim_friedman(1))$train
  # The process would fit this function with hardly any moves.
  terms_only <- mlabs_prior(background = FALSE)
  warning <- expect_warning(
    fit <- mlabs(y ~ ., data, prior = terms_only, iter = 200, cores = 1, seed = 1),
    class = "mlabs_warning_convergence"
  )
  expect_false(summary(fit)$converged)
  expect_output(print(summary(fit)), "cannot be trusted")
  advice <- str2lang(sub(".*(mlabs_continue[(].*[)])[.]$", "\\1", conditionMessage(warning)))
  expect_silent(longer <- eval(advice))
  expect_true(summary(longer)$converged)
})

test_that("chains that predict alike but have not met are told apart from ones that have", {
  data <- withr::with_seed(1L, data.frame(x = runif(400L), y = rnorm(400L)))
  fit <- quick_fit(y ~ x, data, family = gaussian(), iter = 10000L, draws = 400L)
  expect_output(print(summary(fit)), "agree well enough for predictions, intervals and effects")
  is_linear <- vapply(fit$chains[[1L]][[2L]]$runs[[1L]]$parts, `[[`, "", "tag") == "linear"
  part <- fit$chains[[1L]][[2L]]$runs[[1L]]$parts[[which(is_linear)]]
  part$numbers <- part$numbers + 0.25 * sigma(fit)
  fit$chains[[1L]][[2L]]$runs[[1L]]$parts[[which(is_linear)]] <- part
  verdict <- summary(fit)
  expect_lt(verdict$mc_error, 0.2)
  expect_gt(verdict$mc_error_f, 0.35)
  expect_false(verdict$converged)
  expect_match(verdict$advice, "predictions can be trusted, but .* update[(]fit, .*runs = [0-9]+")
})

test_that("runs that differ show in the Monte Carlo error, though all chains share them", {
  withr::local_seed(1L)
  sizes <- rep(list(rep(50L, 4L)), 4L)
  values <- matrix(rnorm(800L * 20L), 800L)
  shifted <- values + rep(c(1, -1, 1, -1), each = 50L, times = 4L)
  expect_lt(chain_spread(values, sizes, 0)$error_f, 0.1)
  # The four run means have a standard error of sqrt(1 / 3), and the draws an sd of sqrt(2).
  expect_near(chain_spread(shifted, sizes, 0)$error_f, sqrt(1 / 6), se = 0.01)
})

test_that("default fits are silent, also without noise and with separated classes", {
  withr::local_options(mlabs.warn_convergence = NULL)
  data <- toy_data()
  expect_silent(mlabs(y ~ ., data, seed = 1))
  expect_silent(mlabs(sin(3 * x) ~ x + z, data, seed = 1))
  expect_silent(mlabs(data[c("x", "z")], data$x > 0.5, seed = 1))
})

test_that("chains that fitted different functions are caught in every family", {
  data <- toy_data(200L)
  responses <- toy_responses(data)
  for (family in names(responses)) {
    y <- responses[[family]]
    # A process is rebuilt from the rows of its own fit, so only terms can be grafted.
    run <- function(y) {
      quick_fit(data["x"], y, family, prior = both_priors()[[1L]], iter = 6000L, draws = 100L)
    }
    fit <- run(y)
    other <- run(y[order(rank(-data$y))[rank(data$y)]])
    expect_null(judge_convergence(fit)$fault, label = family)
    fit$chains[[1L]][[2L]] <- other$chains[[1L]][[2L]]
    expect_match(judge_convergence(fit)$fault, "chains disagree", label = family)
  }
})

test_that("the verdict covers every parameter, and none of the sampler's traces", {
  withr::local_options(mlabs.warn_convergence = FALSE)
  data <- transform(toy_data(200L), id = 1:20)
  fit <- quick_fit(y ~ x + linear(z) + (1 | id), data, "student", iter = 8000L, draws = 400L)
  apart <- function(name) {
    trace <- fit$chains[[1L]][[1L]]$runs[[1L]]$trace[[name]]
    fit$chains[[1L]][[1L]]$runs[[1L]]$trace[[name]] <- trace + 5 * sd(trace)
    fit
  }
  withr::local_options(mlabs.warn_convergence = TRUE)
  shown <- c(sigma = "sigma", df = "df", `.linear[2]` = "z", `.groups[1]` = "sd(1 | id)")
  for (name in names(shown)) {
    expect_false(summary(apart(name))$converged)
    result <- list(fit = apart(name), plainly_agree = TRUE)
    expect_warning(warn_of_doubts(result), quote_name(shown[[name]]), fixed = TRUE)
  }
  expect_identical(judge_convergence(apart("terms")), judge_convergence(fit))
})

test_that("the verdict's R-hat is the posterior package's", {
  skip_if_not_installed("posterior")
  withr::local_seed(1L)
  for (draws in list(matrix(rnorm(63L, 1:63 / 30), 21L), matrix(rnorm(80L, 0, 1:80), 40L))) {
    expect_equal(split_rhat(draws), posterior::rhat(draws))
  }
})

test_that("the measure does not depend on the units of the response or the weights", {
  data <- toy_data()
  error <- function(fit) judge_convergence(fit)$mc_error
  expected <- error(quick_fit(y ~ ., data))
  expect_equal(error(quick_fit(I(2^300 * y) ~ ., data)), expected, tolerance = 1e-6)
  expect_lt(abs(log(error(quick_fit(y ~ ., data, weights = rep(1024, 60L))) / expected)), 1.5)
})

test_that("too few draws to judge is a warning too, and the option silences it", {
  expect_silent(quick_fit(y ~ ., toy_data(), draws = 2L))
  withr::local_options(mlabs.warn_convergence = TRUE)
  expect_warning(quick_fit(y ~ ., toy_data(), draws = 2L), "too few `draws`")
})

test_that("a fit loads no suggested package", {
  loaded <- in_new_process(function() {
    suppressWarnings(mlabs(dist ~ speed, cars, iter = 500))
    loadedNamespaces()
  })
  expect_identical(intersect(loaded, c("posterior", "loo", "future", "parsnip")), character())
})

test_that("summary() gives posterior's diagnostics in every family", {
  skip_if_not_installed("posterior")
  for (fit in family_fits()) {
    summary <- summary(fit, level = 0.8)
    table <- rbind(summary$parameters, summary$f)
    draws <- posterior::as_draws_array(fit)
    expect_identical(rownames(table), posterior::variables(draws))
    for (name in c("log_lik", rownames(summary$f)[[7L]])) {
      by_chain <- posterior::extract_variable_matrix(draws, name)
      expect_equal(table[name, "rhat"], posterior::rhat(by_chain))
      expect_equal(table[name, "ess_bulk"], suppressWarnings(posterior::ess_bulk(by_chain)))
      expect_equal(table[name, "lwr"], unname(quantile(by_chain, 0.1)))
    }
    link <- as.matrix(predict(fit, type = "link"))
    expect_equal(summary$f$mean, as.vector(link[monitored_rows(fit, 20L), ]))
    expect_output(print(summary), "f at fixed rows: R-hat")
  }
})

test_that("a missing suggested package is named", {
  shown <- in_new_process(function(fit) {
    loadNamespace("mlabs")
    assign(".lib.loc", character(), envir = environment(.libPaths))
    c(
      paste(utils::capture.output(summary(fit)), collapse = " "),
      tryCatch(mlabs_caret(), mlabs_error_package = conditionMessage)
    )
  }, family_fits()$gaussian)
  expect_match(shown[[1L]], "need the package posterior")
  expect_match(shown[[2L]], "package caret")
})
