d <- withr::with_seed(1, {
  d <- expand.grid(day = 0:5, id = 1:40)
  d <- transform(d, school = (id - 1L) %/% 2L, item = sample(letters[1:12], 240L, TRUE))
  d <- transform(d, arm = school %% 2L, x = runif(240L))
  transform(d, y = arm + 0.2 * day + rnorm(20L)[school + 1L] + rnorm(40L)[id] +
              rnorm(40L, 0, 0.3)[id] * day + rnorm(12L, 0, 0.5)[factor(item)] + rnorm(240L, 0, 0.3))
})
slopes <- quick_fit(y ~ linear(arm) + day + (day | id), d, gaussian(), iter = 2000, draws = 200)

link_at <- function(fit, newdata, ...) {
  on_scale(fit, draws_at(fit, encode_newdata(keep_groups(fit, ...), newdata)), "link")
}

test_that("a linear mixed model gets lme4's estimates, names and effects", {
  skip_if_not_installed("lme4")
  for (groups in c("(day | id) + (1 | item)", "(1 | school / id)", "(day || id)")) {
    peer <- suppressWarnings(lme4::lmer(paste("y ~ arm + day +", groups), d))
    fit <- quick_fit(
      paste("y ~ linear(arm + day) +", groups), d, gaussian(), iter = 10000, draws = 600
    )
    errors <- coef(summary(peer))[, 2L]
    expect_lt(max(abs(coef(fit) - lme4::fixef(peer)) / errors), 0.25)
    expect_lt(max(abs(sqrt(diag(vcov(fit))) / errors - 1)), 0.3)
    expect_equal(sigma(fit), sigma(peer), tolerance = 0.03)
    theirs <- lme4::ranef(peer)
    expect_named(ranef(fit), names(theirs))
    for (name in names(theirs)) {
      own <- as.matrix(ranef(fit)[[name]])
      expect_setequal(rownames(own), rownames(theirs[[name]]))
      # lme4 fixes the variances at an estimate, which moves an effect by a part of its own sd.
      spread <- apply(ranef(fit, summary = FALSE)[[name]], 2:3, sd)
      gaps <- (own - as.matrix(theirs[[name]])[rownames(own), ]) / spread
      expect_lt(root_mean_square(gaps), 0.75)
    }
  }
})

test_that("a row's draws are the population's plus its group's", {
  effects <- ranef(slopes, summary = FALSE)$id[, as.character(d$id), ]
  own <- effects[, , 1L] + effects[, , 2L] * rep(d$day, each = 200L)
  population <- link_at(slopes, d[c("arm", "day")], NA)
  expect_equal(link_at(slopes, d) - population, unname(own))
  expect_equal(predict(slopes, re_formula = NA), colMeans(population))
  expect_equal(predict(slopes, d, re.form = ~ (1 + day | id)), fitted(slopes))
  expect_identical(dim(attr(ranef(slopes, condVar = TRUE)$id, "postVar")), c(2L, 2L, 40L))
  expect_identical(rownames(summary(slopes)$groups),
                   c("sd(1 | id)", "sd(day | id)", "cor(1, day | id)"))
  expect_output(print(slopes), "40 of id")
  expect_mlabs_error(predict(slopes, d[c("arm", "day")]), "`id`", "re_formula = NA")
  expect_mlabs_error(predict(slopes, d, re_formula = ~ (1 | item)), "fit's groups")
  expect_mlabs_error(ranef(quick_fit(y ~ x, d)), "no groups")
})

test_that("a new group is drawn from the population, once for all its rows", {
  new <- data.frame(arm = 0, day = 0, id = c(101, 101, 102:140, NA))
  expect_no_warning(gaps <- link_at(slopes, new) - link_at(slopes, new, NA))
  expect_equal(predict(slopes, new), predict(slopes, new, re_formula = NA))
  expect_equal(colMeans(gaps), numeric(42L))
  expect_identical(gaps[, 1L], gaps[, 2L])
  expect_near(mean(cor(gaps[, -1L])[1L, -1L]), 0, 1 / sqrt(200 * 40))
  expect_equal(root_mean_square(gaps), root_mean_square(as.matrix(slopes)[, "sd(1 | id)"]),
               tolerance = 0.05)
  expect_equal(link_at(slopes, new[3L, ]), link_at(slopes, new)[, 3L, drop = FALSE])
  expect_identical(predict(slopes, transform(d, id = as.character(id))), fitted(slopes))
})

test_that("some groupings can be kept, and others left out", {
  fit <- quick_fit(y ~ (1 | school / id), d)
  expected <- coef(fit) + ranef(fit)$school[as.character(d$school), 1L]
  expect_equal(predict(fit, d["school"], re_formula = ~ (1 | school)), unname(expected))
  expect_no_warning(predict(fit, data.frame(school = 1, id = 99)))
})

test_that("an effect that is constant within groups mixes well, also beside a process", {
  d$w <- withr::with_seed(2, runif(40L))[d$id]
  for (prior in both_priors()) {
    fit <- quick_fit(y ~ linear(arm) + day + w + (day | id) + (1 | item) + (1 | school), d,
                     gaussian(), prior = prior, iter = 12000, draws = 200)
    # Without partial centring, successive draws of every chain are almost the same.
    draws <- as.array(fit)[, , "arm"]
    expect_lt(min(diag(cor(draws[-1L, ], draws[-100L, ]))), 0.8)
    expect_near(root_mean_square(residuals(fit)), 0.24, 0.24 / sqrt(150))
  }
})

test_that("the effects of groups are named for their predictor", {
  responses <- toy_responses(data.frame(y = (d$y - mean(d$y)) / sd(d$y), z = d$x))
  means <- tapply(d$y, d$id, mean)
  for (family in c("continuous", "poisson", "ordinal", "hurdle")) {
    d$y <- responses[[family]]
    effects <- ranef(quick_fit(y ~ x + (1 | id), d, family))
    expect_named(effects, c("id", if (family == "hurdle") "positive:id"))
    expect_gt(cor(effects$id[[1L]], means), 0.5)
  }
})

test_that("a saved fit goes on, and is checked when it is read", {
  saved <- unserialize(serialize(slopes, NULL))
  longer <- mlabs_continue(saved, iter = 1000, draws = 100, cores = 1L)
  expect_identical(ranef(longer, summary = FALSE)$id[1:100, , ],
                   ranef(slopes, summary = FALSE)$id[1:100, , ])
  expect_equal(sigma(longer), sigma(slopes), tolerance = 0.03)
  parts <- saved$chains[[1L]][[1L]]$runs[[1L]]$parts
  own <- match("groups", vapply(parts, `[[`, "", "tag"))
  saved$chains[[1L]][[1L]]$runs[[1L]]$parts[[own]]$codes[[2L]] <- 99L
  expect_mlabs_error(predict(saved), "damaged")
  expect_same_draws(update(slopes, cores = 2L), slopes)
})

test_that("shards keep groups whole, and folds predict groups that they have not seen", {
  fit <- update(slopes, shards = 2L)
  expect_true(all(tapply(fit$shard, d$id, function(shard) all(shard == shard[[1L]]))))
  # A shard's effects are measured from its own population, which differs from the mean of both.
  within_shards <- residuals(lm(residuals(fit) ~ factor(fit$shard) * (arm + day), d))
  expect_lt(root_mean_square(within_shards), 1.3 * root_mean_square(residuals(slopes)))
  loss <- function(folds) {
    mlabs_cv(y ~ day + (1 | id), d, folds = folds, iter = 500, chains = 1, draws = 50, cores = 1,
             seed = 1)$summary$log_loss
  }
  expect_lt(loss(d$day %% 2L + 1L), loss(d$school %/% 10L + 1L) - 0.2)
})

test_that("leaving a row out allows for its group, with or without a process", {
  skip_if_not_installed("loo")
  elpd <- vapply(both_priors(), function(prior) {
    suppressWarnings(loo::loo(update(slopes, prior = prior)))$estimates[[1L]]
  }, 1)
  expect_lt(abs(diff(elpd)), 15)
})

test_that("groups that cannot be fitted are named", {
  expect_mlabs_error(mlabs(y ~ day + (0 | id), d), "before its bar")
  expect_mlabs_error(mlabs(y ~ day + (1 | 1), d), "after its bar")
  expect_mlabs_error(mlabs(y ~ day:(1 | id), d), "interaction")
  expect_mlabs_error(mlabs(y ~ (1 | id) + (day | id), d), "`(Intercept)` twice")
  expect_mlabs_error(mlabs(y ~ day + (1 | x), d), "has one row")
  expect_mlabs_error(mlabs(y ~ day + (1 | id), d[1:6, ]), "one group")
  expect_mlabs_error(mlabs(y ~ (arm | id), d[d$arm == 1L, ]), "`arm` is constant")
  d$id[[1L]] <- NA
  expect_warning(quick_fit(y ~ day + (1 | id), d), "Rows with no `id` are dropped")
})
