test_that("VarCorr() lays out the posterior means as lme4 does", {
  fit <- grouped_fit("gaussian")
  means <- summary(fit)$groups$mean
  found <- nlme::VarCorr(fit)
  expect_equal(as.data.frame(found), data.frame(
    grp = c("id", "id", "id", "Residual"), var1 = c("(Intercept)", "x", "(Intercept)", NA),
    var2 = c(NA, NA, "x", NA), vcov = c(means[1:2]^2, prod(means), sigma(fit)^2),
    sdcor = c(means, sigma(fit))
  ))
  expect_output(print(found), "Groups +Name +Std.Dev. Corr")
  expect_named(nlme::VarCorr(grouped_fit("hurdle")), paste0(
    rep(c("", "positive:"), each = 2L), c("id", "id.1")
  ))
  expect_identical(as.data.frame(nlme::VarCorr(grouped_fit("poisson")))$grp, "id")
  expect_mlabs_error(nlme::VarCorr(grouped_fit("logged")), "no groups")
  skip_if_not_installed("lme4")
  theirs <- structure(lme4::VarCorr(fit), class = "VarCorr.merMod")
  expect_equal(
    as.data.frame(found, order = "lower.tri"), as.data.frame(theirs, order = "lower.tri")
  )
})

test_that("the groups' effects become a long table", {
  fit <- grouped_fit("hurdle")
  draws <- ranef(fit, summary = FALSE)
  found <- as.data.frame(ranef(fit))
  expect_named(found, c("grpvar", "term", "grp", "condval", "condsd"))
  expect_identical(nrow(found), 40L)
  own <- Map(
    function(name, level, term) draws[[name]][, level, term],
    found$grpvar, as.character(found$grp), as.character(found$term)
  )
  expect_equal(found$condval, unname(vapply(own, mean, 1)))
  expect_equal(found$condsd, unname(vapply(own, sd, 1)))
  expect_no_match(paste(capture.output(ranef(fit)), collapse = ""), "attr")
})

test_that("tidy() exponentiates the coefficients alone", {
  fit <- grouped_fit("poisson")
  plain <- tidy.mlabs(fit)
  ratios <- tidy.mlabs(fit, exponentiate = TRUE)
  ends <- c("estimate", "conf.low", "conf.high")
  expect_equal(ratios[1L, ends], exp(plain[1L, ends]))
  expect_identical(ratios[-1L, ], plain[-1L, ])
  expect_mlabs_error(tidy.mlabs(fit, exponentiate = "yes"), "`exponentiate`")
})

test_that("augment() gives new rows residuals where they have a response", {
  rows <- grouped_rows()[1:4, ]
  for (name in c("poisson", "ordinal", "logged", "flexible")) {
    fit <- grouped_fit(name)
    found <- augment.mlabs(fit, newdata = replace(rows, cbind(2L, 7:10), NA))
    expected <- as.matrix(residuals(fit))[1:4, , drop = FALSE]
    expected[2L, ] <- NA
    expect_equal(as.matrix(found[startsWith(names(found), ".resid")]), expected, ignore_attr = TRUE)
  }
  expect_null(augment.mlabs(fit, newdata = rows[1:6])$.resid)
  expect_message(
    found <- augment.mlabs(grouped_fit("ordinal"), newdata = transform(rows, grade = "?")),
    "not fitted"
  )
  expect_null(found$.resid_a)
})

test_that("hypotheses() is about the coefficients", {
  skip_if_not_installed("marginaleffects", "0.25.0")
  withr::local_options(marginaleffects_safe = FALSE)
  fit <- grouped_fit("gaussian")
  difference <- as.matrix(fit, pars = c("av", "x")) %*% c(1, -1)
  found <- marginaleffects::hypotheses(fit, "av = x")
  expect_equal(c(found$estimate, found$std.error), c(mean(difference), sd(difference)),
               tolerance = 1e-4)
  expect_equal(c(marginaleffects::hypotheses(fit, "b1 = 0")$estimate), coef(fit)[[1L]])
  expect_equal(c(marginaleffects::hypotheses(fit)$estimate), unname(coef(fit)))
  expect_mlabs_error(marginaleffects::hypotheses(fit, function(x) coef(x)), "as.matrix")
  expect_mlabs_error(marginaleffects::hypotheses(grouped_fit("logged")), "linear()")
})

test_that("insight reads independent slopes, and chooses parameters", {
  skip_if_not_installed("insight", "1.0.0")
  fit <- grouped_fit("hurdle")
  expect_identical(insight::find_random(fit, flatten = TRUE), "id")
  expect_identical(insight::find_random_slopes(fit), list(random = "x"))
  fixed <- insight::get_parameters(fit, effects = "fixed", component = "conditional")
  expect_equal(colMeans(fixed), coef(fit))
})

test_that("easystats and modelsummary show coefficients and groups, and no trace", {
  skip_if_not_installed("parameters", "0.24.0")
  fit <- grouped_fit("gaussian")
  draws <- as.matrix(fit, pars = names(coef(fit)))
  found <- bayestestR::describe_posterior(fit, ci = 0.8)
  expect_identical(found$Parameter, colnames(draws))
  expect_equal(found$CI_low, unname(confint(fit, level = 0.8)[, 1L]))
  expect_equal(found$ROPE_high[[1L]], sd(grouped_rows()$y) / 10)
  expect_equal(bayestestR::eti(fit)$CI_high, unname(confint(fit)[, 2L]))
  expect_mlabs_error(bayestestR::describe_posterior(fit, test = "bf"), "`bf_prior`")
  expect_identical(
    utils::tail(parameters::model_parameters(fit)$Parameter, 5L),
    c("av:g3", "SD (Intercept)", "SD (x)", "Cor (Intercept~x)", "SD (Observations)")
  )
  expect_mlabs_error(parameters::model_parameters(fit, standardize = "refit"), "`standardize`")
  fit <- grouped_fit("poisson")
  draws <- as.matrix(fit, pars = c("av", "sd(1 | id)"))
  medians <- unname(apply(draws, 2L, median))
  found <- parameters::model_parameters(fit, exponentiate = TRUE)
  expect_equal(found$Median, c(exp(medians[[1L]]), medians[[2L]]))
  flexible <- grouped_fit("flexible")
  expect_equal(
    parameters::model_parameters(flexible, centrality = "mean")$Mean,
    mean(predict(flexible, type = "link"))
  )
  skip_if_not_installed("modelsummary", "2.0.0")
  found <- modelsummary::get_estimates(fit)
  expect_equal(c(found$estimate, found$std.error), c(medians, unname(apply(draws, 2L, sd))))
  expect_identical(modelsummary::get_estimates(flexible)$term, "mean(f)")
})

test_that("performance divides the variance, and scores the fit", {
  skip_if_not_installed("performance", "0.13.0")
  skip_if_not_installed("loo")
  rows <- grouped_rows()
  fit <- grouped_fit("gaussian")
  own <- nlme::VarCorr(fit)$id
  between <- own[1L, 1L] + 2 * own[1L, 2L] * mean(rows$x) + own[2L, 2L] * mean(rows$x^2)
  fixed <- var(predict(fit, re_formula = NA))
  found <- performance::icc(fit)
  expect_equal(found$ICC_adjusted, between / (between + sigma(fit)^2))
  expect_equal(found$ICC_unadjusted, between / (between + fixed + sigma(fit)^2))
  scores <- performance::model_performance(fit, verbose = FALSE)
  expect_equal(unlist(scores[c("LOOIC", "R2", "ICC", "RMSE", "Sigma")]), c(
    LOOIC = suppressWarnings(loo::loo(fit))$estimates[["looic", 1L]],
    R2 = median(bayes_R2.mlabs(fit)), ICC = found$ICC_adjusted,
    RMSE = root_mean_square(residuals(fit)), Sigma = sigma(fit)
  ))
  noise <- function(name) insight::get_variance(grouped_fit(name), "residual")$var.residual
  expect_equal(noise("poisson"), log1p(sum(rows$t) / sum(rows$count)))
  expect_equal(noise("ordinal"), 1)
  expect_mlabs_error(noise("hurdle"), "two links")
  fit <- grouped_fit("ordinal")
  expect_equal(
    unlist(performance::model_performance(fit, c("RMSE", "LOGLOSS"))),
    c(Log_loss = -mean(log(fitted(fit)[cbind(1:120, rows$grade)])))
  )
  fit <- grouped_fit("logged")
  expect_equal(performance::r2(fit)$R2_Bayes, median(bayes_R2.mlabs(fit)))
  expect_mlabs_error(performance::model_performance(fit, "AIC"), "`metrics`")
})

test_that("a table of hazard ratios has the scores that suit a hazard", {
  skip_if_not_installed("performance", "0.13.0")
  for (package in c("loo", "modelsummary", "survival")) skip_if_not_installed(package)
  rows <- transform(toy_data(), arm = rep(0:1, 30L), id = rep(1:10, 6L))
  fit <- quick_fit(
    survival::Surv(exp(y), z < 0.8) ~ linear(arm) + increasing(x) + (1 | id), rows, "hazard"
  )
  scores <- performance::model_performance(fit, verbose = FALSE)
  expect_named(scores, c("ELPD", "ELPD_SE", "LOOIC", "LOOIC_SE", "WAIC", "ICC"))
  frailty <- nlme::VarCorr(fit)$id[[1L]]
  expect_equal(scores$ICC, frailty / (frailty + pi^2 / 6))
  table <- suppressMessages(
    modelsummary::modelsummary(fit, "data.frame", fmt = 6L, exponentiate = TRUE, metrics = "all")
  )
  expect_equal(as.double(table[1L, 4L]), exp(median(as.matrix(fit)[, "arm"])), tolerance = 1e-4)
})
