# The hazard family against known truths and the survival package.
skip_if_not_installed("survival")
Surv <- survival::Surv # nolint: object_name_linter.

# The cumulative hazard is `t^shape * exp(x - 0.5 - 0.6 * arm)`.
weibull_trial <- function(n, shape = function(d) 1.5, start = 0) {
  d <- data.frame(id = seq_len(n), arm = rep_len(0:1, n), x = runif(n), start = start)
  time <- (start^shape(d) + rexp(n) / exp(d$x - 0.5 - 0.6 * d$arm))^(1 / shape(d))
  end <- start + runif(n, 1, 3)
  cbind(d, time = pmin(time, end), event = time <= end)
}

hazard_fit <- function(formula, data, ..., iter = 3000L) {
  call <- match.call()
  call[[1L]] <- quote(mlabs)
  call[c("family", "iter", "chains", "draws", "cores", "seed")] <-
    list("hazard", iter, 2L, min(iter, 400L), 1L, sample.int(1e6, 1L))
  eval.parent(call)
}

expect_like_cox <- function(fit, cox) {
  error <- sqrt(vcov(cox)[[1L]])
  # Both see the same data, so they differ by far less than their own error.
  expect_lt(abs(coef(fit)[["arm"]] - coef(cox)[["arm"]]), 0.6 * error)
  expect_equal(sqrt(vcov(fit)[[1L]]) / error, 1, tolerance = 0.25)
}

expect_curves <- function(fit, new, times, truth, type = "survival") {
  found <- predict(fit, new, type, times = times, se.fit = TRUE)
  expect_near(c(found$fit), c(truth), c(found$se.fit))
}

arms <- data.frame(arm = 0:1, x = 0.5)
typical <- function(times) exp(-outer(exp(-0.6 * 0:1), times^1.5))
small <- withr::with_seed(1L, weibull_trial(150L))
small_fit <- withr::with_seed(1L, hazard_fit(Surv(time, event) ~ linear(arm) + x, small))

test_that("a hazard ratio agrees with Cox's, and curves with the truth, under late entry", {
  withr::local_seed(1L)
  d <- weibull_trial(600L, start = pmax(runif(600L, -0.5, 1), 0))
  fit <- mlabs(Surv(start, time, event) ~ linear(arm) + x, d, iter = 3000L, chains = 2L)
  expect_identical(fit$family, "hazard")
  expect_like_cox(fit, survival::coxph(Surv(start, time, event) ~ arm + x, d))
  expect_curves(fit, arms, c(0.5, 1, 2), typical(c(0.5, 1, 2)))
  expect_null(fit$notices)
})

test_that("times that are rounded up to a few visits bias neither", {
  withr::local_seed(1L)
  d <- weibull_trial(3000L)
  d$time <- ceiling(2 * d$time) / 2 - 0.5 * !d$event
  fit <- hazard_fit(Surv(time, event) ~ linear(arm + x), d, iter = 600L)
  expect_near(coef(fit)[["arm"]], -0.6, sqrt(vcov(fit)[[1L]]))
  expect_curves(fit, arms, c(0.5, 1), typical(c(0.5, 1)))
})

test_that("survival is right where most of those at risk have an event at one time", {
  withr::local_seed(1L)
  d <- data.frame(x = runif(2000L), time = 1 + rgeom(2000L, 0.8))
  fit <- hazard_fit(Surv(pmin(time, 2), time <= 2) ~ linear(x), d, iter = 400L)
  expect_curves(fit, arms[1L, ], 1:2, c(0.2, 0.04))
})

test_that("hazards that cross are followed, and a linear term that hides it is pointed out", {
  withr::local_seed(1L)
  d <- weibull_trial(800L, function(d) ifelse(d$arm == 1, 0.6, 1.8))
  # The flexible part may take so much of the effect that the coefficient is vague.
  fit <- suppressWarnings(
    hazard_fit(Surv(time, event) ~ linear(arm) + arm + x, d, iter = 8000L),
    classes = "mlabs_warning_unidentified"
  )
  times <- c(0.2, 1, 1.8)
  expect_curves(fit, arms, times, exp(-rbind(times^1.8, times^0.6 * exp(-0.6))))
  expect_output(print(fit), "change with time")
  expect_identical(mlabs_importance(fit, type = "change", ndraws = 20L)$variable[[1L]], "arm")
  expect_warning(
    hazard_fit(Surv(time, event) ~ linear(arm + x), d, iter = 400L), "linear(arm) + arm",
    fixed = TRUE, class = "mlabs_warning_proportionality"
  )
})

test_that("strata have baselines of their own, and one may have no event", {
  withr::local_seed(1L)
  d <- weibull_trial(600L, function(d) ifelse(d$id > 300L, 0.7, 2))
  d$site <- ifelse(d$id > 300L, "b", "a")
  d[1:6, c("site", "event")] <- list("none", FALSE)
  fit <- hazard_fit(Surv(time, event) ~ linear(arm + x) + strata(site), d, iter = 1000L)
  strata <- survival::strata
  expect_like_cox(fit, survival::coxph(Surv(time, event) ~ arm + x + strata(site), d))
  new <- data.frame(arm = 0, x = 0.5, site = c("a", "b", "none", NA))
  expect_curves(fit, new[1:2, ], c(0.3, 1.3), exp(-t(outer(c(0.3, 1.3), c(2, 0.7), "^"))))
  expect_identical(is.na(c(predict(fit, new, "survival", times = 1))), is.na(new$site))
  expect_mlabs_error(predict(fit, transform(new, site = "z"), "survival", times = 1), "\"z\"")
  expect_false("site" %in% mlabs_importance(fit, ndraws = 5L)$variable)
  expect_mlabs_error(mlabs_effects(fit, "site"), "type = \"survival\"")
  expect_mlabs_error(quick_fit(Surv(time, event) ~ x + strata(site), d), "\"hazard\"")
  expect_mlabs_error(hazard_fit(Surv(time, event) ~ x + strata(id), d), "frailty")
})

test_that("a frailty's spread is found", {
  withr::local_seed(1L)
  d <- data.frame(centre = gl(40L, 15L), arm = 0:1)
  d$time <- rexp(600L, exp(rnorm(40L, 0, 0.7)[d$centre] - 0.6 * d$arm))
  draws <- as.matrix(hazard_fit(time ~ linear(arm) + (1 | centre), d, iter = 1500L))
  draws <- draws[, c("arm", "sd(1 | centre)")]
  expect_near(colMeans(draws), c(-0.6, 0.7), apply(draws, 2L, sd))
})

test_that("a fit does not depend on how follow-up is split, or on the unit of time", {
  fit <- function(formula, data, ...) {
    mlabs(formula, data, "hazard", ..., iter = 400L, chains = 1L, draws = 20L, seed = 1L)
  }
  whole <- fit(Surv(time, event) ~ linear(arm) + x, small)
  split <- survival::survSplit(Surv(time, event) ~ id + arm + x, small, cut = c(0.3, 0.8, 1.1))
  split <- split[rev(seq_len(nrow(split))), ]
  joined <- fit(Surv(tstart, time, event) ~ linear(arm) + x, split)
  expect_same_draws(joined, whole)
  expect_same_draws(fit(Surv(tstart, time, event) ~ linear(arm) + ., split, id = split$id), whole)
  expect_equal(fitted(joined), fitted(whole)[split$id])
  expect_equal(c(rowsum(residuals(joined), split$id)), residuals(whole))
  bands <- predict(joined, type = "rmst", interval = "credible", times = 1)
  expect_identical(dim(bands), c(nrow(split), 1L, 3L))
  days <- hazard_fit(Surv(365 * time, event) ~ linear(arm) + x, small)
  expect_curves(days, arms, 365, predict(small_fit, arms, "survival", times = 1))
})

test_that("subjects are checked, and are left out whole", {
  heart <- survival::heart
  fit <- hazard_fit(Surv(start, stop, event) ~ age + transplant, heart, id = id, iter = 400L)
  expect_identical(ncol(subject_log_lik(fit)), 103L)
  folds <- mlabs_cv(Surv(start, stop, event) ~ transplant, heart, id = id, iter = 200L, folds = 2L)
  expect_true(is_constant_within(folds$folds[, 1L], heart$id))
  expect_true(all(is.finite(folds$scores$log_loss)))
  expect_mlabs_error(hazard_fit(Surv(start, stop, event) ~ age, heart, id = surgery), "before")
  expect_mlabs_error(hazard_fit(Surv(stop, event) ~ age, heart, id = 1:2), "each of the 172")
  expect_warning(hazard_fit(Surv(stop, event) ~ age, heart, id = id, iter = 200L), "frailty")
  heart$stop[c(3L, 7L)] <- 0
  heart$y <- suppressWarnings(with(heart, Surv(start, stop, event)))
  expect_warning(hazard_fit(y ~ age, heart, iter = 200L), "rows 3, 7")
})

test_that("the types of curve agree with each other", {
  times <- seq(0, 2, by = 0.002)
  draws <- function(type) {
    posterior_epred.mlabs(small_fit, arms, ndraws = 5L, type = type, times = times)
  }
  integral <- function(values) unname(rowSums(values[, , -1L], dims = 2L)) * 0.002
  expect_equal(draws("survival"), exp(-draws("cumhaz")))
  expect_equal(draws("incidence"), 1 - draws("survival"))
  expect_equal(integral(draws("hazard")), draws("cumhaz")[, , "2"], tolerance = 0.005)
  expect_equal(integral(draws("survival")), draws("rmst")[, , "2"], tolerance = 0.005)
  median <- predict(small_fit, arms[1L, ], "quantile", "credible", probs = 0.5)
  expect_identical(order(median), c(2L, 1L, 3L))
  expect_equal(c(predict(small_fit, arms[1L, ], "survival", times = median[[1L]])), 0.5)
  curves <- survival::survfit(small_fit, arms, times = c(1, 0.5))
  expect_equal(t(curves$surv), unname(predict(small_fit, arms, "survival", times = c(0.5, 1))))
  later <- survival::survfit(small_fit, arms, times = 1, start.time = 0.5)
  expect_equal(c(later$surv), curves$surv[2L, ] / curves$surv[1L, ], tolerance = 0.02)
  effects <- mlabs_effects(small_fit, "arm", "survival", times = 1)
  expect_equal(
    effects$fit[[2L]], mean(predict(small_fit, transform(small, arm = 1), "survival", times = 1))
  )
  expect_warning(predict(small_fit, arms, "rmst", times = 9), class = "mlabs_warning_follow_up")
  expect_mlabs_error(predict(small_fit, arms, "survival"), "needs `times`")
  expect_mlabs_error(predict(small_fit, arms, times = 1), "`times` needs")
  expect_mlabs_error(predict(quick_fit(x ~ arm, small), arms, "rmst", times = 1), "\"hazard\"")
})

test_that("log-normal fits have the same curves, and say when their shape is wrong", {
  withr::local_seed(1L)
  d <- data.frame(x = runif(1500L), time = rweibull(1500L, 1.5), fair = rlnorm(1500L))
  expect_warning(mlabs(Surv(time) ~ x, d, iter = 500L), "hazard", class = "mlabs_warning_misfit")
  fit <- quick_fit(Surv(fair) ~ x, d[1:300, ])
  times <- seq(0.001, 2, by = 0.002)
  curve <- function(type, times) c(predict(fit, d[1L, ], type, times = times))
  expect_equal(sum(curve("survival", times)) * 0.002, curve("rmst", 2), tolerance = 1e-4)
  expect_equal(sum(curve("hazard", times)) * 0.002, curve("cumhaz", 2), tolerance = 1e-4)
})

test_that("a time of zero is ordinary, and a response without events is not", {
  small$time[1:4] <- 0
  small$event[1:4] <- c(TRUE, TRUE, FALSE, FALSE)
  fit <- hazard_fit(Surv(time, event) ~ x, small, iter = 400L)
  expect_true(all(is.finite(c(log_lik.mlabs(fit), residuals(fit, "deviance")))))
  expect_mlabs_error(quick_fit(Surv(time, event) ~ x, small), "time of zero", "\"hazard\"")
  expect_mlabs_error(hazard_fit(Surv(time, x > 1) ~ arm, small), "no event")
  expect_mlabs_error(hazard_fit(Surv(time, event, type = "left") ~ x, small), "\"lognormal\"")
})

test_that("concordance, risks and plots work", {
  expect_equal(
    survival::concordance(small_fit)$concordance,
    survival::concordance(Surv(time, event) ~ I(-predict(small_fit, type = "link")), small)[[1L]]
  )
  expect_equal(
    c(predictRisk.mlabs(small_fit, arms, 1)), 1 - c(predict(small_fit, arms, "survival", times = 1))
  )
  expect_near(sum(residuals(small_fit, "martingale")), 0, 1)
  expect_output(print(summary(small_fit)), "partial log loss")
  withr::local_pdf(NULL)
  expect_silent(plot(small_fit))
  expect_silent(plot(mlabs_effects(small_fit, "arm", "survival", ndraws = 20L)))
  skip_if_not_installed("riskRegression")
  brier <- riskRegression::Score(
    list(fit = small_fit), Surv(time, event) ~ 1, small, times = 1, metrics = "brier"
  )$Brier$score$Brier
  expect_lt(brier[[2L]], brier[[1L]])
})

test_that("competing risks follow the truth, with a rare cause and an unseen one", {
  withr::local_seed(1L)
  d <- data.frame(arm = rep(0:1, 400L))
  rates <- cbind(relapse = 0.6 * exp(-0.7 * d$arm), death = 0.5)
  times <- cbind(runif(800L, 1, 3), matrix(rexp(1600L, rates), 800L))
  d$time <- apply(times, 1L, min)
  d$cause <- factor(max.col(-times), 1:5, c("none", "relapse", "death", "rare", "unseen"))
  d$cause[1:2] <- "rare"
  fit <- suppressWarnings(
    mlabs(Surv(time, cause) ~ linear(arm), d, iter = 600L, chains = 2L, draws = 200L),
    classes = c("mlabs_warning_unidentified", "mlabs_warning_convergence")
  )
  expect_named(coef(fit), c("relapse:arm", "death:arm", "rare:arm"))
  expect_near(coef(fit)[1:2], c(-0.7, 0), sqrt(diag(vcov(fit)))[1:2])
  risks <- predict(fit, arms, "incidence", times = 1, se.fit = TRUE)
  rates <- rates[1:2, ]
  truth <- rates / rowSums(rates) * -expm1(-rowSums(rates))
  expect_near(risks$fit[, , 1:2], truth, risks$se.fit[, , 1:2])
  states <- survival::survfit(fit, arms, times = 1)
  expect_equal(c(states$pstate[, , -1L]), c(risks$fit))
  expect_equal(rowSums(states$pstate[1L, , ]), c(1, 1))
  expect_equal(c(predictRisk.mlabs(fit, arms, 1, cause = "death")), risks$fit[, 1L, "death"])
  expect_equal(rstantools::log_lik(fit, d[1:9, ]), rstantools::log_lik(fit)[, 1:9])
  drawn <- rstantools::posterior_predict(fit, arms[rep(1L, 50L), ], seed = 1L)
  expect_near(mean(drawn <= 1 & attr(drawn, "cause") == 2L), risks$fit[[1L, 1L, 2L]], 0.005)
  expect_output(print(fit), "2 rare")
  expect_output(print(summary(fit)), "Cause: death")
  expect_identical(unique(generics::tidy(fit)$cause), names(fit$components))
  expect_s3_class(suppressWarnings(mlabs_continue(fit, iter = 50L, draws = 20L)), "mlabs_causes")
  expect_mlabs_error(mlabs_explain(fit, arms), "competing risks")
  expect_mlabs_error(quick_fit(Surv(time, cause) ~ arm, d, family = "lognormal"), "\"hazard\"")
})

test_that("censored numbers agree with a Tobit model, on both sides of zero", {
  withr::local_seed(1L)
  d <- data.frame(x = runif(400L))
  y <- rnorm(400L, 3 * d$x - 2)
  d$limit <- Surv(pmax(y, -1), y > -1, type = "left")
  d$binned <- Surv(ifelse(y < -2, NA, floor(y)), pmax(ceiling(y), -2), type = "interval2")
  for (formula in c(limit ~ linear(x), binned ~ linear(x))) {
    fit <- mlabs(formula, d, gaussian(), iter = 2000L, chains = 2L)
    formula[[3L]] <- quote(x)
    tobit <- survival::survreg(formula, d, dist = "gaussian")
    expect_lt(max(abs(coef(fit) - coef(tobit)) / sqrt(diag(vcov(tobit)))[1:2]), 0.4)
    expect_equal(sigma(fit), tobit$scale, tolerance = 0.03)
    expect_true(is.finite(summary(fit)$loo[["error"]]))
  }
})

test_that("a response that was read from a file needs no library(survival)", {
  d <- withr::with_seed(1L, weibull_trial(60L))
  d$y <- Surv(d$start, d$time, d$event)
  d$y[1L] <- NA
  rows <- in_new_process(function(d) {
    options(mlabs.warn_convergence = FALSE)
    nobs(mlabs(y ~ x, d, iter = 200L, chains = 1L, seed = 1L))
  }, d)
  expect_identical(rows, 59L)
})
