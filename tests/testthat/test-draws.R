test_that("every format of posterior holds the same draws, by chain", {
  skip_if_not_installed("posterior")
  fit <- quick_fit(y ~ ., toy_data(), chains = 3L)
  sigma <- parameter_draws(fit)$sigma[-1L]
  for (format in c("array", "df", "list", "matrix")) {
    draws <- getExportedValue("posterior", paste0("as_draws_", format))(fit)
    expect_equal(posterior::nchains(draws), 3L)
    expect_equal(posterior::extract_variable(draws, "sigma"), sigma)
  }
  expect_equal(mean(posterior::as_draws_rvars(fit)$sigma), mean(sigma))
  expect_equal(as.array(fit)[, , "sigma"], matrix(sigma, ncol = 3L))
  expect_equal(as.matrix(fit)[-1L, "sigma"], sigma)
})

test_that("as_draws_rvars() names f by its rows, and holds no others", {
  skip_if_not_installed("posterior")
  for (fit in family_fits()[c("gaussian", "multinomial")]) {
    f <- posterior::as_draws_rvars(fit)$f
    rows <- as.integer(dimnames(f)[[1L]])
    expect_length(rows, 20L)
    expect_identical(posterior::nchains(f), 2L)
    expect_equal(c(unname(mean(f))), c(take_rows(predict(fit, type = "link"), rows)))
  }
  expect_identical(colnames(f), c("low", "mid", "high"))
})

test_that("the draws take rstanarm's and brms's spellings", {
  skip_if_not_installed("rstantools")
  fit <- family_fits()$gaussian
  for (name in c("posterior_epred", "posterior_linpred", "log_lik")) {
    method <- getExportedValue("rstantools", name)
    expect_identical(method(fit, draws = 4, re.form = NA), method(fit, ndraws = 4))
    expect_identical(method(fit, re_formula = NULL), method(fit, re_formula = ~0))
    expect_mlabs_error(method(fit, re_formula = ~ (1 | g)), "group-level")
  }
  expect_identical(
    rstantools::posterior_predict(fit, seed = 3, draws = 2),
    withr::with_seed(3L, rstantools::posterior_predict(fit, ndraws = 2))
  )
})

test_that("loo_compare() warns of different responses, and not of different families", {
  skip_if_not_installed("loo")
  data <- transform(toy_data(), y = exp(y))
  fits <- list(
    quick_fit(y ~ x, data), quick_fit(y ~ z, data, family = "lognormal"),
    quick_fit(log(y) ~ x, data), quick_fit(survival::Surv(y, z < 0.8) ~ x, data)
  )
  for (criterion in list(loo::loo, loo::waic)) {
    scores <- suppressWarnings(lapply(fits, criterion))
    expect_silent(loo::loo_compare(scores[1:2]))
    expect_warning(loo::loo_compare(scores[c(1L, 3L)]), "same y")
    expect_warning(loo::loo_compare(scores[c(2L, 4L)]), "same y")
    expect_mlabs_error(criterion(fits[[1L]], newdata = data), "`newdata`")
    expect_mlabs_error(criterion(fits[[1L]], fits[[2L]]), "unnamed")
  }
  expect_s3_class(suppressWarnings(loo::loo(fits[[1L]], save_psis = TRUE))$psis_object, "psis")
})

test_that("draws average to predict(), and can be taken by row or thinned", {
  skip_if_not_installed("rstantools")
  new <- mixed_data()[c(3L, 5L, 9L), ]
  for (name in names(family_fits())) {
    fit <- family_fits()[[name]]
    if (name != "lognormal") {
      expect_equal(colMeans(rstantools::posterior_epred(fit, newdata = new)), predict(fit, new))
    }
    expect_equal(colMeans(rstantools::posterior_linpred(fit)), predict(fit, type = "link"))
    log_lik <- rstantools::log_lik(fit)
    one_row <- model.frame(fit)[7L, ]
    # Fitted rows read any fine variation as noise, so the new row must too.
    as_new <- rstantools::log_lik(smoothed(fit), newdata = one_row)
    expect_equal(as_new, log_lik[, 7L, drop = FALSE])
    expect_equal(rstantools::log_lik(fit, ndraws = 4), log_lik[c(1L, 11L, 21L, 31L), ])
    expect_identical(dim(rstantools::posterior_predict(fit, newdata = new, ndraws = 1)), c(1L, 3L))
    expect_identical(dim(rstantools::posterior_epred(fit, newdata = new[0L, ]))[1:2], c(40L, 0L))
  }
})

test_that("a process is drawn afresh, so its likelihood is the sampler's in distribution", {
  data <- toy_data(100L)
  responses <- toy_responses(transform(data, y = y + withr::with_seed(2L, rnorm(100L, 0, 0.7))))
  for (family in names(responses)) {
    fit <- quick_fit(
      data[1:3], responses[[family]],
      family = family, prior = mlabs_prior(background = TRUE), iter = 8000L, draws = 200L
    )
    # As new rows, since fitted ones read any fine variation as noise.
    at <- draws_at(fit, replace(encode_newdata(fit), "fitted", FALSE))
    found <- rowSums(get_family(family)$log_lik(fit$response, at$link, at$parameters))
    traced <- trace_draws(fit)$log_lik
    # The 200 draws are worth about 30 independent ones. Several classes' processes are rebuilt
    # from Gaussian sites, one class at a time, which can move their mean by a whole sd more.
    se <- sqrt(2 / 30) + (family == "multinomial") / 3
    expect_near(mean(found), mean(traced), se * sd(traced), label = family)
    expect_near(log(sd(found)), log(sd(traced)), sqrt(1 / 30), label = family)
  }
})

test_that("each class has its own path of the process, or the paths would cancel in the odds", {
  data <- transform(toy_data(), y = cut(y, 3L))
  fit <- quick_fit(y ~ x + z, data, prior = mlabs_prior(background = TRUE))
  parts <- Filter(function(part) part$tag == "process", fit$chains[[1L]][[1L]]$runs[[1L]]$parts)
  expect_length(unique(vapply(parts, function(part) part$numbers[[1L]], 1)), 3L)
})

test_that("predictive draws have the noise that the weights ask for", {
  skip_if_not_installed("rstantools")
  withr::local_seed(1L)
  fit <- family_fits()$gaussian
  noise <- rstantools::posterior_predict(fit, weights = rep(4, 60L)) -
    rstantools::posterior_epred(fit)
  expect_near(sd(noise / parameter_draws(fit)$sigma), 0.5, 0.5 / sqrt(2 * length(noise)))
})

test_that("log_lik() reads a new response as the fit read its own", {
  skip_if_not_installed("rstantools")
  data <- transform(toy_data(), hits = rep(0:3, 15L), label = ifelse(y > 0, "up", "down"))
  fits <- list(
    quick_fit(cbind(hits, 3 - hits) ~ x + offset(z), data, family = "logit"),
    quick_fit(label ~ x, data), quick_fit(exp(y) ~ log(x), data), quick_fit(data["x"], data$y)
  )
  for (fit in fits) {
    expect_equal(rstantools::log_lik(fit, newdata = data[9:8, ]), rstantools::log_lik(fit)[, 9:8])
  }
  new_log_lik <- function(...) rstantools::log_lik(fits[[2L]], newdata = data.frame(x = 1, ...))
  expect_mlabs_error(new_log_lik(), "`label`")
  expect_mlabs_error(new_log_lik(label = "sideways"), "sideways")
  expect_mlabs_error(new_log_lik(label = NA), "missing")
  expect_mlabs_error(rstantools::posterior_epred(fits[[1L]], ndraws = 41), "`ndraws`")
  expect_mlabs_error(rstantools::posterior_epred(fits[[1L]], new_data = data), "`newdata`")
})

test_that("loo agrees with refits that leave each row out", {
  skip_if_not_installed("loo")
  withr::local_seed(1L)
  data <- data.frame(x = seq(0, 1, length.out = 30L))
  data$y <- sin(3 * data$x) + rnorm(30L, 0, 0.3)
  fit <- quick_fit(y ~ x, data, iter = 80000L, draws = 4000L)
  approximate <- suppressWarnings(loo::loo(fit))$pointwise[, "elpd_loo"]
  in_sample <- apply(log_lik.mlabs(fit), 2L, log_mean_exp)
  # The rows whose absence matters most. The in-sample densities would give a ratio of 1.
  rows <- order(approximate - in_sample)[1:8]
  exact <- vapply(rows, function(row) {
    without <- quick_fit(y ~ x, data[-row, ], iter = 20000L, draws = 1000L)
    log_mean_exp(log_lik.mlabs(without, data[row, ]))
  }, 1)
  expect_lt(median(abs(approximate[rows] - exact) / abs(in_sample[rows] - exact)), 0.6)
})

test_that("loo() and waic() read each row's likelihood", {
  skip_if_not_installed("loo")
  for (fit in shape_fits()) {
    log_lik <- marginal_log_lik(fit)
    if (is.null(core_model(fit)$shards)) expect_identical(log_lik, log_lik.mlabs(fit))
    in_sample <- apply(log_lik, 2L, log_mean_exp)
    waic <- suppressWarnings(loo::waic(fit))$pointwise[, "elpd_waic"]
    expect_equal(waic, in_sample - apply(log_lik, 2L, var))
    expect_true(all(suppressWarnings(loo::loo(fit))$pointwise[, "elpd_loo"] <= in_sample + 1e-8))
  }
})

test_that("pp_check() draws every family, and keeps censored times within their bounds", {
  skip_if_not_installed("bayesplot")
  withr::local_seed(1L)
  for (fit in family_fits()) {
    expect_gt(nrow(bayesplot::pp_check(fit, ndraws = 3)$data), 0L)
  }
  fit <- family_fits()$lognormal
  seen <- fit$response$y == fit$response$upper
  draw <- draws_at(fit, encode_newdata(fit), 1L)
  added <- complete_times(fit$response, draw$link, draw$parameters) - fit$response$y
  expect_true(all(added[seen] == 0) && all(added[!seen] > 0))
  expect_s3_class(bayesplot::pp_check(fit, "stat", stat = "sd"), "ggplot")
  expect_mlabs_error(bayesplot::pp_check(fit, "nonsense"), "`type`")
})

test_that("pp_check() gives each type the draws, weights and columns that it needs", {
  skip_if_not_installed("bayesplot")
  skip_if_not_installed("loo")
  withr::local_seed(1L)
  data <- toy_data()
  fit <- quick_fit(y ~ ., data, draws = 200L)
  check <- function(...) suppressMessages(suppressWarnings(bayesplot::pp_check(...)))
  expect_identical(max(check(fit, "hist")$data$rep_id, na.rm = TRUE), 8L)
  expect_identical(max(check(fit, plotfun = "ppc_hist", nreps = 3)$data$rep_id, na.rm = TRUE), 3L)
  expect_identical(nrow(check(fit, "stat", stat = "sd")$data), 200L)
  expect_identical(check(fit, "intervals", x = "z")$data$x, data$z)
  expect_identical(check(fit, "intervals", x = data$z)$data$x, data$z)
  expect_identical(levels(check(fit, "stat_grouped", group = "g")$data$group), levels(data$g))
  expect_mlabs_error(check(fit, "stat_grouped", group = "h"), "`h`")
  expect_mlabs_error(check(fit, "km_overlay"), "survival")
  expect_s3_class(check(fit, "loo_pit_qq"), "ggplot")
  expect_s3_class(check(fit, "loo_pit_overlay"), "ggplot")
  bands <- check(fit, "loo_intervals")$data
  expect_gt(mean(bands$ll <= data$y & data$y <= bands$hh), 0.9 - 4.5 * sqrt(0.9 * 0.1 / 60))
  expect_gt(nrow(check(family_fits()$probit, "error_binned", ndraws = 1)$data), 3L)
  survival <- family_fits()$lognormal
  expect_equal(
    event_status(survival$response, ""), unname(model.frame(survival)$y[, "status"])
  )
})

test_that("pp_check() counts successes where the type needs whole numbers", {
  skip_if_not_installed("bayesplot")
  skip_if_not_installed("rstantools")
  fit <- quick_fit(cbind(carb, gear) ~ wt, mtcars, family = binomial())
  drawn <- withr::with_seed(1L, rstantools::posterior_predict(fit))
  expect_equal(
    withr::with_seed(1L, bayesplot::pp_check(fit, "bars"))$data,
    bayesplot::ppc_bars(mtcars$carb, drawn)$data
  )
  expect_s3_class(bayesplot::pp_check(fit, "rootogram"), "ggplot")
})
