d <- toy_data()

test_that("a seed gives the same fit on one and two cores, in every family", {
  skip_if_not_installed("survival")
  responses <- toy_responses(d)
  for (family in names(responses)) {
    for (prior in both_priors()) {
      run <- function(...) {
        mlabs(d[1:3], responses[[family]], family, prior = prior, iter = 400, draws = 20, ...)
      }
      expect_same_draws(run(chains = 2, seed = 7, cores = 1), run(chains = 2, seed = 7, cores = 2))
    }
  }
  expect_same_draws(withr::with_seed(7, run(cores = 1)), withr::with_seed(7, run(cores = 2)))
})

test_that("other seeds, and other chains, give other draws", {
  withr::local_seed(1)
  seeds <- list(0, 1, -1, .Machine$integer.max, NULL, NULL)
  traces <- lapply(seeds, function(seed) trace_draws(quick_fit(y ~ x, d, seed = seed))$log_lik)
  expect_identical(anyDuplicated(unlist(traces)), 0L)
})

test_that("`seed` leaves R's generator as it was, also with shards", {
  withr::local_seed(1, .rng_kind = "L'Ecuyer-CMRG")
  before <- .Random.seed
  quick_fit(y ~ ., d)
  sharded <- quick_fit(y ~ ., d, shards = 2)
  expect_identical(.Random.seed, before)
  RNGkind("Mersenne-Twister")
  rm(".Random.seed", envir = globalenv())
  expect_same_draws(quick_fit(y ~ ., d, shards = 2), sharded)
  expect_false(exists(".Random.seed", globalenv()))
})

test_that("forked children can fit after a threaded fit", {
  skip_on_os("windows")
  results <- in_new_process(function(d) {
    run <- function(seed) predict(mlabs(y ~ ., d, iter = 500, draws = 20, cores = 2, seed = seed))
    list(here = lapply(1:2, run), forked = parallel::mclapply(1:2, run, mc.cores = 2))
  }, d)
  expect_identical(results$forked, results$here)
})

test_that("MLABS_TEST_SEED moves the tests' seeds, and by as much in another process", {
  random <- function() {
    fit <- mlabs(mpg ~ wt, mtcars, chains = 1, iter = 100, draws = 5, seed = 1)
    list(withr::with_seed(1, runif(1L)), fit$chains, simulate(fit, seed = 1)$sim_1)
  }
  here <- random()
  expect_identical(in_new_process(random), here)
  withr::local_envvar(
    MLABS_TEST_SEED = abs(seed_offset()) + 1L,
    R_PROFILE_USER = normalizePath(test_path("helper-seed.R"))
  )
  expect_false(any(mapply(identical, in_new_process(random), here)))
})
