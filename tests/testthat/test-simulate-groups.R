d <- withr::with_seed(1L, {
  d <- data.frame(t = rep(0:4, 12L), on = runif(60L) < 0.5, id = gl(12L, 5L))
  d$site <- gl(4L, 1L, 60L)
  a <- rnorm(12L)[d$id]
  transform(d, y = 3 * a + (a + rnorm(12L, 0, 0.5)[id]) * t + as.integer(site) + rnorm(60L, 0, 0.3))
})
fit <- quick_fit(y ~ linear(t) + (t + on | id) + (1 | site), d, gaussian(), iter = 300L)

# The sample means of products, in standard errors from what is expected.
largest_error <- function(values, expected) {
  pairs <- which(upper.tri(expected, diag = TRUE), arr.ind = TRUE)
  products <- values[, pairs[, 1L]] * values[, pairs[, 2L]]
  max(abs(colMeans(products) - expected[pairs]) / apply(products, 2L, sd)) * sqrt(nrow(values))
}

test_that("new groups have the covariance of their draw, and are new in every simulation", {
  rows <- data.frame(t = c(0, 3, 1, 3), on = c(FALSE, FALSE, TRUE, TRUE), id = c(1, 1, 1, 2))
  rows$site <- c(1, 2, 3, 1)
  drawn <- deviation_draws(fit)[1L, ]
  sds <- drawn[c("sd(1 | id)", "sd(t | id)", "sd(onTRUE | id)")]
  r <- drawn[c("cor(1, t | id)", "cor(1, onTRUE | id)", "cor(t, onTRUE | id)")]
  z <- cbind(1, rows$t, rows$on)
  covariance <- matrix(c(1, r[1:2], r[1L], 1, r[3L], r[2:3], 1), 3L) * outer(sds, sds)
  expected <- z %*% covariance %*% t(z) * outer(rows$id, rows$id, "==") +
    drawn[["sd(1 | site)"]]^2 * outer(rows$site, rows$site, "==")
  encoded <- encode_new_groups(fit, rows, NULL, NULL)
  added <- withr::with_seed(1L, new_group_draws(fit, encoded, rep(1L, 2000L)))
  expect_lt(largest_error(matrix(added, 2000L), expected), 5)
})

test_that("simulations are about the population, or about the groups that are kept", {
  rows <- d[1:5, ]
  for (kept in list(NA, ~ (1 | site))) {
    sims <- as.matrix(simulate(fit, 500, 1, rows, re_formula = kept, new_groups = TRUE))
    errors <- (rowMeans(sims) - predict(fit, rows, re_formula = kept)) / apply(sims, 1L, sd)
    expect_lt(max(abs(errors)) * sqrt(500), 5)
  }
  new <- simulate(fit, 3, 1, new_groups = TRUE)
  expect_identical(simulate(fit, 3, 1, re.form = NA, new_groups = TRUE), new)
  expect_true(all(new != simulate(fit, 3, 1, re_formula = NA)))
  expect_identical(dim(simulate(fit, 2, 1, d[0L, ], new_groups = TRUE)), c(0L, 2L))
})

test_that("both halves of a hurdle get new groups of their own", {
  hurdle <- quick_fit(pmax(y, 0) ~ linear(t) + (1 | id), d, "hurdle", iter = 200L)
  encoded <- encode_new_groups(hurdle, d[1L, ], NULL, NULL)
  added <- withr::with_seed(1L, new_group_draws(hurdle, encoded, rep(1L, 1000L)))
  expect_lt(largest_error(matrix(added, 1000L), diag(deviation_draws(hurdle)[1L, ]^2)), 5)
  expect_identical(dim(simulate(hurdle, 2, 1, new_groups = TRUE)), c(60L, 2L))
})

test_that("lme4's spellings say how to draw new groups", {
  expect_message(zeroed <- simulate(fit, 2, 1, re.form = NA), "new_groups = TRUE")
  expect_identical(expect_silent(simulate(fit, 2, 1, re_formula = NA)), zeroed)
  expect_identical(expect_silent(simulate(fit, 2, 1, re.form = NA, new_groups = FALSE)), zeroed)
  expect_silent(simulate(fit, 2, 1, re.form = NULL))
  expect_mlabs_error(simulate(fit, use.u = FALSE), "new_groups")
  expect_mlabs_error(simulate(fit, new_groups = NA), "`new_groups`")
  expect_mlabs_error(simulate(quick_fit(y ~ t, d, iter = 100L), new_groups = TRUE), "groups")
})
