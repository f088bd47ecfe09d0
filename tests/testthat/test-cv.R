quick_cv <- function(..., chains = 1L, cores = 1L) {
  mlabs_cv(..., chains = chains, iter = 600L, draws = 20L, cores = cores, seed = 1L)
}

without_time <- function(cv) {
  cv$scores[names(cv$scores) != "seconds"]
}

test_that("a fold's scores are those of a fit that never saw it", {
  data <- mixed_data()
  cv <- quick_cv(y ~ . - z + offset(z), data, folds = 3)
  held_out <- cv$folds[, 1L] == 2L
  seed <- with_key(new_key(1L) + 1, sample.int(.Machine$integer.max, 3L))[[2L]]
  fit <- quick_fit(
    y ~ . - z + offset(z), data[!held_out, ], chains = 1L, iter = 600L, draws = 20L, seed = seed
  )
  test <- data[held_out, ]
  expect_equal(cv$scores$rmse[[2L]], root_mean_square(test$y - predict(fit, test)))
  expect_equal(cv$scores$log_loss[[2L]], -mean(log(colMeans(exp(log_lik.mlabs(fit, test))))))
  expect_equal(cv$summary$rmse, mean(cv$scores$rmse))
  expect_equal(cv$summary$rmse_se, sd(cv$scores$rmse) / sqrt(3))
})

test_that("the better prior wins, on folds that do not depend on the priors", {
  data <- transform(toy_data(120L), y = 8 * (x - 0.5) * (z - 0.5) + y / 10)
  priors <- list(mlabs_prior_labs(), joint = mlabs_prior())
  cv <- quick_cv(y ~ x + z, data, priors, folds = 3, repeats = 2)
  expect_identical(cv$best, priors$joint)
  expect_identical(cv$summary$prior, c(format(priors[[1L]]), "joint"))
  expect_identical(as.vector(table(cv$folds[, 2L])), rep(40L, 3L))
  expect_false(identical(cv$folds[, 1L], cv$folds[, 2L]))
  alone <- quick_cv(y ~ x + z, data, priors[2L], family = gaussian(), folds = 3, repeats = 2)
  expect_identical(alone$scores$rmse, cv$scores$rmse[7:12])
  expect_output(print(cv), "3 folds, repeated 2 times")
})

test_that("every family is scored, with shards too", {
  data <- mixed_data()
  responses <- toy_responses(data)
  for (family in names(responses)) {
    data$y <- responses[[family]]
    scores <- quick_cv(y ~ ., data, folds = 3, family = family, shards = 2)$scores
    expect_true(all(is.finite(as.matrix(scores[-1L]))), label = family)
    expect_identical("auc" %in% names(scores), family %in% c("probit", "logit"))
    expect_identical("accuracy" %in% names(scores), get_family(family)$classes != "none")
  }
})

test_that("class scores match their definitions, with ties and weights", {
  predicted <- c(0.2, 0.2, 0.6, 0.9, 0.6)
  observed <- c(0, 1, 0, 1, 1)
  rows <- rep(1:5, c(1, 2, 1, 3, 1))
  gaps <- outer(predicted[rows][observed[rows] == 1], predicted[rows][observed[rows] == 0], "-")
  expect_equal(
    score_classes(cbind(predicted), cbind(observed), tabulate(rows)),
    list(accuracy = 5 / 8, auc = mean((gaps > 0) + (gaps == 0) / 2))
  )
})

test_that("given folds follow their rows when others are dropped, and classes are dealt evenly", {
  data <- toy_data()
  data$y[1L] <- NA
  cv <- quick_cv(y ~ x + g, data, folds = data$g)
  expect_identical(unname(cv$folds[, 1L]), as.integer(data$g[-1L]))
  rare <- seq_len(60L) %% 15L == 0L
  expect_setequal(quick_cv(rare ~ x, data, folds = 4)$folds[rare, 1L], 1:4)
})

test_that("threads and workers give the same scores", {
  data <- toy_data()
  expected <- without_time(quick_cv(y ~ ., data, folds = 3))
  expect_identical(without_time(quick_cv(y ~ ., data, folds = 3, cores = 2L)), expected)
  skip_if_not_installed("future")
  old <- future::plan(future::multisession, workers = 2L)
  withr::defer(future::plan(old))
  expect_identical(without_time(quick_cv(y ~ ., data, folds = 3)), expected)
})

test_that("without a plan, every fold is fitted in this process", {
  processes <- integer()
  note <- function() processes <<- c(processes, Sys.getpid())
  suppressMessages(trace("fit_fold", as.call(list(note)), print = FALSE, where = mlabs_cv))
  withr::defer(suppressMessages(untrace("fit_fold", where = mlabs_cv)))
  quick_cv(y ~ ., toy_data(), folds = 3, cores = 2L)
  expect_identical(processes, rep(Sys.getpid(), 3L))
})

test_that("conditions of the fits arrive once and keep their class", {
  data <- toy_data()
  capped <- capture_warnings(quick_cv(y ~ ., data, mlabs_prior(max_terms = 1), cores = 2L))
  expect_length(capped, 1L)
  expect_mlabs_error(quick_cv(I(x == max(x)) ~ z, data, cores = 2L), "fold", "one observed class")
  expect_mlabs_error(quick_cv(y ~ ., data, list("default")), "`priors`")
  expect_mlabs_error(quick_cv(y ~ ., data, folds = 61), "`folds`")
  expect_mlabs_error(quick_cv(y ~ ., data, folds = 1:7), "`folds`")
  expect_mlabs_error(quick_cv(y ~ ., data, folds = data$g, repeats = 2), "`repeats`")
  expect_mlabs_error(quick_cv(g ~ x, data[1:41, ]), "\"c\"")
})
