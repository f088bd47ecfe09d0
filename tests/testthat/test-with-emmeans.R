skip_if_not_installed("emmeans")
skip_if_not_installed("coda")

posterior_means <- function(grid, ...) {
  table <- summary(grid, point.est = mean, ...)
  table[[attr(table, "estName")]]
}

test_that("an offset acts on the link of a hurdle, wherever it is given", {
  fit <- grouped_fit("hurdle")
  for (exposure in c(1, 10)) {
    expected <- predict(fit, typical_rows(t = exposure), re_formula = NA)
    expect_equal(posterior_means(emmeans::emmeans(fit, "a", offset = log(exposure))), expected)
    grid <- emmeans::ref_grid(fit, offset = log(exposure))
    expect_equal(posterior_means(emmeans::emmeans(grid, "a")), expected)
  }
  expect_equal(
    posterior_means(emmeans::emmeans(fit, "a", mode = "prob0", offset = 2)),
    predict(fit, typical_rows(), "zero", re_formula = NA)
  )
  expect_mlabs_error(emmeans::emmeans(fit, "a", offset = 1:2), "`offset`", "`at`")
  expect_mlabs_error(emmeans::emmeans(fit, "a", mode = "link", type = "response"), "`mode")
})

test_that("grades are compared on the latent scale, unless the call names them", {
  fit <- grouped_fit("ordinal")
  means <- function(...) posterior_means(emmeans::emmeans(fit, ...))
  expect_equal(posterior_means(pairs(emmeans::emmeans(fit, ~ a))), -coef(fit)[["av"]])
  link <- predict(fit, typical_rows(), "link", re_formula = NA)
  cuts <- colMeans(as.matrix(fit, regex_pars = "^cut"))
  expect_equal(means("a"), link - mean(cuts))
  expect_equal(means("a", rescale = c(1, 2), offset = 3), 1 + 2 * (link + 3 - mean(cuts)))
  expect_equal(means(~ a | cut, mode = "linear.predictor"), c(-outer(link, cuts, "-")))
  chances <- predict(fit, typical_rows(), re_formula = NA)
  below <- c(t(apply(chances, 1L, cumsum))[, 1:3])
  expect_equal(means(~ a | grade), c(chances))
  expect_equal(means("a", by = "grade"), c(chances))
  expect_equal(means(~ a | cut, mode = "cum.prob"), below)
  expect_equal(means(~ a | cut, mode = "exc.prob"), 1 - below)
  expect_equal(means("a", mode = "mean.class"), c(chances %*% 1:4))
  expect_mlabs_error(means("a", mode = "prob"), "`by = \"grade\"`")
})

test_that("a response is said to be transformed back only if it is", {
  rows <- grouped_rows()
  check <- function(formula, inverse, family = "gaussian") {
    fit <- quick_fit(formula, rows, family, iter = 200L, chains = 1L, draws = 20L)
    found <- emmeans::emmeans(fit, "a", type = "response")
    draws <- posterior_epred.mlabs(fit, typical_rows())
    expect_equal(posterior_means(found), colMeans((inverse %or% identity)(draws)))
    notes <- attr(summary(found), "mesg")
    expect_identical(any(grepl("not undone", notes)), is.null(inverse))
  }
  check(scale(y) ~ linear(a), function(z) mean(rows$y) + sd(rows$y) * z)
  check(log(1 + y) ~ linear(a), expm1)
  check(log(y, 10) ~ linear(a), function(z) 10^z)
  check(log(y / t) ~ linear(a), exp)
  check(sqrt(y) ~ linear(a), function(z) z^2, "gamma")
  check(I(y / 10) ~ linear(a), NULL, "gamma")
  check(-log(y) ~ linear(a), NULL)
})

test_that("joint tests are Wald tests of the draws, with a row for each stated interaction", {
  fit <- grouped_fit("gaussian")
  tests <- suppressWarnings(emmeans::joint_tests(fit))
  expect_setequal(tests[[1L]], c("a", "g", "x", "a:g"))
  own <- c("av:g2", "av:g3")
  wald <- mahalanobis(coef(fit)[own], 0, vcov(fit)[own, own]) / 2
  # emmeans rounds to three decimals.
  expect_lt(abs(tests$F.ratio[tests[[1L]] == "a:g"] - wald), 1e-3)
})

test_that("groups that are asked for are levels, even if they are numbers", {
  fit <- grouped_fit("poisson")
  found <- emmeans::emmeans(fit, ~ a | id, re.form = NULL, at = list(id = 3))
  expect_equal(posterior_means(found), predict(fit, typical_rows(id = 3), "link"))
})

test_that("a column that was never observed leaves the grid whole", {
  fit <- suppressWarnings(quick_fit(y ~ a + never, transform(grouped_rows(), never = NA)))
  expect_equal(posterior_means(emmeans::emmeans(fit, "a")), predict(fit, typical_rows(never = NA)))
})
