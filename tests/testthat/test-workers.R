skip_on_cran()
skip_if_not_installed("future")

d <- toy_data(120L)

local_plan <- function(strategy, env = parent.frame()) {
  withr::local_options(parallelly.maxWorkers.localhost = Inf)
  future::plan(strategy, workers = 2L)
  withr::defer(future::plan(future::sequential), env)
}

test_that("workers give the same fit as local threads", {
  fit_all <- function() {
    list(
      quick_fit(y ~ ., d, chains = 3), quick_fit(g ~ ., d, chains = 1),
      quick_fit(y ~ ., d, choices = list(runs = 2)),
      quick_fit(y ~ ., d, shards = 3, family = "student"),
      quick_fit(y > 0 ~ ., d, shards = 2, prior = mlabs_prior(background = TRUE))
    )
  }
  run <- list(sampling = 200L, warmup = 0L, runs = 1L, draws = c(5L, 5L, 5L))
  local <- fit_all()
  continued <- run_chains(local[[1L]], run, 1L, FALSE)
  withr::local_seed(1)
  for (strategy in c("multisession", if (future::supportsMulticore()) "multicore")) {
    local_plan(strategy)
    expect_equal(count_workers(), 2L)
    before <- .Random.seed
    expect_identical(fit_all(), local)
    expect_identical(.Random.seed, before)
    expect_identical(run_chains(local[[1L]], run, 1L, FALSE), continued)
  }
})

test_that("an error on a worker keeps its class", {
  fit <- quick_fit(y ~ ., d)
  fit$chains[[1L]][[2L]]$state <- list()
  local_plan("multisession")
  run <- list(sampling = 200L, warmup = 0L, runs = 1L, draws = c(5L, 5L))
  expect_error(run_chains(fit, run, 1L, FALSE), class = "mlabs_error_damaged")
})

test_that("a worker that dies gives an error, and new workers can then fit", {
  skip_on_os("windows")
  for (victim in 1:2) {
    result <- in_new_process(function(d, victim) {
      future::plan(future::multisession, workers = 2L)
      ids <- unlist(future::value(lapply(1:2, function(i) future::future(Sys.getpid()))))
      on.exit(tools::pskill(ids[-victim], tools::SIGKILL))
      system(paste("(sleep 2; kill -9", ids[[victim]], ")"), wait = FALSE)
      error <- tryCatch(mlabs(y ~ ., d, shards = 2, iter = 2e9), error = identity)
      tools::pskill(ids[-victim], tools::SIGKILL)
      on.exit()
      try(future::plan(future::sequential), silent = TRUE)
      future::plan(future::multisession, workers = 2L)
      list(error = error, rows = nobs(mlabs(y ~ ., d, shards = 2, iter = 200, draws = 20)))
    }, d, victim)
    expect_s3_class(result$error, "mlabs_error_worker")
    expect_match(conditionMessage(result$error), "of shard [12]")
    expect_identical(result$rows, 120L)
  }
})
