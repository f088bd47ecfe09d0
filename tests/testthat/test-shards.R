d <- toy_data(300L)

test_that("a sharded draw is the mean of one draw from each shard, with pooled noise", {
  fit <- quick_fit(y ~ ., d, gaussian(), shards = 3, iter = 3000)
  each <- lapply(1:3, function(shard) link_draws(fit, model = core_model(fit, shard)))
  expect_equal(link_draws(fit), Reduce(`+`, each) / 3)
  expect_equal(predict(fit, d), colMeans(link_draws(fit)))
  variances <- vapply(1:3, function(shard) trace_draws(fit, shard)$sigma^2, numeric(40))
  expect_equal(trace_draws(fit)$sigma, sqrt(rowMeans(variances)))
  expect_lt(root_mean_square(fitted(fit) - sin(6 * d$x)), 0.05)
  expect_identical(nobs(fit), 300L)
  expect_output(print(fit), "3 shards")
})

test_that("shards are equal in size, follow the seed, and share a rare class", {
  y <- rep(c(1, 0), c(4, 98))
  shard <- deal_shards(4L, y, new_key(1L))
  expect_identical(tabulate(shard), c(26L, 26L, 25L, 25L))
  expect_setequal(shard[y == 1], 1:4)
  expect_identical(deal_shards(4L, y, new_key(1L)), shard)
  expect_false(identical(deal_shards(4L, y, new_key(2L)), shard))
  expect_mlabs_error(mlabs(y ~ ., d, shards = 31), "`shards`", "too few")
})

test_that("a shard that would miss something is refused or warned of", {
  skip_if_not_installed("survival")
  data <- transform(toy_data(200L), rare = seq_len(200L) <= 3L)
  sharded <- function(formula, shards, family = NULL) {
    quick_fit(formula, data, family = family, shards = shards, iter = 200L)
  }
  timed <- survival::Surv(exp(y), rare) ~ x
  expect_mlabs_error(sharded(rare * exp(y) ~ x, 4L, family = "hurdle"), "`shards` have no positive")
  expect_mlabs_error(sharded(timed, 4L), "`shards` have no event")
  expect_silent(sharded(timed, 3L))
  expect_warning(sharded(rare ~ x, 4L), "`rare`", class = "mlabs_warning_shards")
  data$level <- replace(as.character(data$g), data$rare, "r")
  expect_warning(sharded(y ~ x + level, 4L), "`level`", class = "mlabs_warning_shards")
})
