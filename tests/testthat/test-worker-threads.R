skip_on_cran()
skip_if_not_installed("future")
skip_if_not(future::supportsMulticore())

d <- toy_data()

local_forks <- function(..., env = parent.frame()) {
  withr::local_options(parallelly.maxWorkers.localhost = Inf, .local_envir = env)
  future::plan(list(future::tweak(future::multicore, workers = I(2L)), ...))
  withr::defer(future::plan(future::sequential), env)
}

local_swap <- function(package, name, value, env = parent.frame()) {
  old <- get(name, asNamespace(package))
  utils::assignInNamespace(name, value, package)
  withr::defer(utils::assignInNamespace(name, old, package), env)
}

# Forks inherit this machine, and report their threads where they would have sampled.
threads_given <- function(code, machine) {
  withr::local_options(
    parallelly.availableCores.methods = c("mc.cores", "custom"),
    parallelly.availableCores.custom = function() machine
  )
  report <- function(task, ...) as.list(rep(task$threads, length(task$control$draws)))
  local_swap("mlabs", "sample_chains", report)
  # By now every fork has been collected, so none is left to trouble a later plan.
  local_swap("mlabs", "add_run", function(chain, threads, ...) abort_mlabs("threads", threads))
  as.integer(sub(".* ", "", tryCatch(code, mlabs_error_threads = conditionMessage)))
}

test_that("a worker takes its share of the machine, up to `cores`", {
  local_forks()
  expect_identical(threads_given(quick_fit(y ~ x, d, cores = 16), 8L), 4L)
  expect_identical(threads_given(quick_fit(y ~ x, d, cores = 16, chains = 1), 8L), 8L)
  expect_identical(threads_given(quick_fit(y ~ x, d, cores = 3), 8L), 3L)
  expect_identical(threads_given(quick_fit(y ~ x, d, cores = 3), 1L), 1L)
  expect_identical(threads_given(mlabs_cv(y ~ x, d, folds = 2, cores = 16), 8L), 4L)
  local_forks(future::tweak(future::multicore, workers = I(3L)))
  expect_identical(threads_given(quick_fit(y ~ x, d, cores = 16), 2L), 3L)
})

test_that("workers on different machines do not share cores", {
  sharing <- function(hosts) {
    level <- as.function(list(workers = hosts, NULL))
    local_swap("future", "plan", function(...) list(level))
    thread_allowance(8L)$sharing
  }
  expect_identical(sharing(c("a", "b", "c")), 1L)
  expect_identical(sharing(c("a", "b", "b")), 2L)
  nodes <- list(list(host = "a"), list(host = "b"))
  expect_identical(sharing(structure(nodes, class = "cluster")), 1L)
})

test_that("the reason for a worker's failure reaches the user", {
  local_forks()
  local_swap("future", "future", function(...) stop(future::FutureError("the queue is closed")))
  expect_mlabs_error(mlabs_cv(y ~ x, d, folds = 2), "its fold", "the queue is closed")
  expect_mlabs_error(quick_fit(y ~ x, d), "chain 1, 2 of shard 1", "the queue is closed")
})
