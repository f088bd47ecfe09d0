test_that("plots of a fit label their axes in every family, and restore the layout", {
  for (fit in family_fits()) {
    own <- c("Observed y", if (is.null(fit$levels)) "Fitted y" else "Observed share")
    if (has_hazard(fit)) own <- c("Fitted log hazard", "Events over expected")
    expect_labels(plot(fit), "Log likelihood", "Number of terms", own)
  }
  withr::local_pdf(NULL)
  before <- par("mfrow", "mar", "cex")
  plot(fit)
  plot(mlabs_importance(fit, ndraws = 2))
  expect_equal(par("mfrow", "mar", "cex"), before)
  expect_false("Log likelihood" %in% plotted_text(plot(fit, "residuals")))
  expect_mlabs_error(plot(fit, "qq"), "`which`")
})

test_that("a trace marks where one run ends and the next starts", {
  one <- quick_fit(y ~ x, toy_data(), chains = 2L, draws = 40L, choices = list(runs = 1L))
  marks <- function(fit) unlist(lapply(drawn(plot(fit, "trace"), "C_abline"), `[[`, 4L))
  expect_length(marks(one), 0L)
  expect_identical(unique(marks(mlabs_continue(one, draws = 20L, cores = 1L))), 20.5)
})

test_that("calibration counts trials", {
  shown <- list(fitted = c(0.1, 0.2, 0.8, 0.9, 0.9), observed = c(0, 0.5, 1, 0, 1))
  table <- calibration_table(c(shown, list(weights = c(2, 2, 1, 1, 2))))
  expect_equal(table$fitted, c(0.15, 0.875))
  expect_equal(table$observed, c(0.25, 0.75))
})

test_that("plots of importance and effects show the user's names for every shape of fit", {
  for (fit in family_fits()) {
    effect <- mlabs_effects(fit, "w %", points = 2, rows = 2, ndraws = 2)
    expect_labels(plot(effect), "w %", describe_scale(fit, "response"))
  }
  for (fit in shape_fits()) {
    importance <- mlabs_importance(fit, ndraws = 2)
    expect_labels(plot(importance), "w %", "Share of variance at the observed rows")
    expect_labels(plot(importance, type = "sobol"), "w %", "Total", "First order")
    effect <- function(...) plot(mlabs_effects(fit, c(...), points = 6, rows = 10, ndraws = 5))
    classes <- if (fit$family == "multinomial") fit$levels
    expect_labels(effect("w %"), "w %", describe_scale(fit, "response"), classes)
    expect_labels(effect("g"), "g", "a", "b", "c")
    expect_labels(effect("g", "x"), "g", "x", "a", classes)
    expect_labels(effect("x", "w %"), "x", "w %")
  }
  expect_labels(plot(mlabs_effects(fit, "x"), xlab = "Mine", main = "Title"), "Mine", "Title")
  pairs <- mlabs_importance(fit, pairs = TRUE, ndraws = 5)
  expect_labels(plot(pairs), "Share of variance in the interaction (Sobol index)")
  expect_mlabs_error(plot(pairs[0L, ]), "no rows")
})

test_that("every level is labelled, however many there are, and the margins are put back", {
  data <- transform(toy_data(), site = gl(20L, 3L, labels = paste("Field station", 1:20)))
  fit <- quick_fit(y ~ x + site, data)
  expect_labels(plot(mlabs_effects(fit, "site")), "site", levels(data$site))
  withr::local_pdf(NULL)
  par(mfrow = c(2L, 2L), cex = 1.1)
  before <- par("mar")
  plot(mlabs_importance(fit, ndraws = 2))
  plot(mlabs_effects(fit, "site"))
  plot.new()
  expect_equal(par("mar"), before)
})
