test_that("continuing adds draws to each chain and keeps the old, in every family", {
  for (fit in family_fits()) {
    longer <- mlabs_continue(fit, cores = 1)
    expect_identical(chain_draws(longer), c(40L, 40L))
    before <- draws_at(fit, encode_newdata(fit))
    expect_equal(draws_at(longer, encode_newdata(fit), chosen = c(1:20, 41:60)), before)
    # A refused sweep repeats the draw before it.
    expect_lt(sum(trace_draws(longer)$log_lik[21:40] %in% trace_draws(fit)$log_lik), 3L)
    expect_same_draws(mlabs_continue(fit, cores = 2), longer)
  }
})

test_that("by default it adds independent runs, and the seed's share in a prediction falls", {
  data <- withr::with_seed(1L, sim_friedman(1, n = 60))$train
  fits <- lapply(1:10, function(seed) {
    mlabs(y ~ ., data, gaussian(), prior = both_priors()[[1L]], chains = 1, draws = 20, seed = seed)
  })
  longer <- lapply(fits, function(fit) mlabs_continue(mlabs_continue(fit)))
  runs <- longer[[1L]]$chains[[1L]][[1L]]$runs
  expect_identical(runs[seq_along(choices_of(fits[[1L]]))], fits[[1L]]$chains[[1L]][[1L]]$runs)
  expect_true(all(vapply(runs, `[[`, 1, "warmup") > 0))
  expect_length(choices_of(longer[[1L]]), length(runs))
  # The draws have grown fourfold, and the runs at least threefold.
  variance <- function(fits) mean(apply(vapply(fits, fitted, data$y), 1L, var))
  expect_lt(variance(longer) / variance(fits), 0.6)
})

test_that("a chain goes on from where it stopped", {
  fit <- quick_fit(y ~ ., withr::with_seed(1L, sim_friedman(1))$train, iter = 6000L)
  next_move <- mlabs_continue(fit, iter = 1, draws = 2)
  trace <- trace_draws(next_move)
  expect_lte(max(abs(trace$terms[c(21L, 42L)] - trace$terms[c(20L, 41L)])), 1)
  expect_lt(max(trace$sigma[c(21L, 42L)]), 1.3 * sigma(fit))
})

test_that("a saved fit continues in a new process as it does here", {
  fit <- family_fits()$negbin
  expect_same_draws(in_new_process(function(fit) {
    suppressWarnings(mlabs_continue(fit, iter = 300))
  }, fit), mlabs_continue(fit, iter = 300))
})

test_that("a warm-up replaces the old draws, and the moves still add up", {
  fit <- mlabs_continue(family_fits()$shards)
  longer <- mlabs_continue(fit, iter = 3000, warmup = 1000, draws = 10)
  expect_identical(chain_draws(longer), c(5L, 5L))
  moves <- format_count(count_moves(fit) + c(3000, 1000))
  expected <- paste0(moves[[1L]], " moves (", moves[[2L]], " warm-up)")
  expect_output(print(longer), expected, fixed = TRUE)
  expect_length(predict(mlabs_continue(longer)), 60L)
})

test_that("bad arguments are refused", {
  fit <- family_fits()$gaussian
  expect_mlabs_error(mlabs_continue(cars), "`fit`")
  expect_mlabs_error(mlabs_continue(fit, iter = 0), "`iter`")
  expect_mlabs_error(mlabs_continue(fit, iter = 10, warmup = 10), "`warmup`")
  expect_mlabs_error(mlabs_continue(fit, iter = 10, draws = 100), "`draws`")
  expect_mlabs_error(mlabs_continue(fit, iter = 1e6, draws = 1e5), "limit")
})
