# A child process starts work that would take long, and gets a real Ctrl-C.

interrupt_child <- function(work) {
  started <- withr::local_tempfile()
  environment(work) <- globalenv()
  child <- callr::r_bg(function(work, d, started) {
    library(mlabs)
    threads <- function() ps::ps_num_threads(ps::ps_handle())
    small <- function() mlabs(y ~ ., d, iter = 2000, draws = 2000, seed = 1)
    fit <- small()
    Sys.sleep(0.1)
    before <- threads()
    start <- function() file.create(started)
    outcome <- tryCatch(work(fit, d, start), interrupt = function(condition) "stop")
    Sys.sleep(0.1)
    list(outcome = outcome, extra_threads = threads() - before, same = identical(small(), fit))
  }, list(work, toy_data(), started), user_profile = seed_offset() != 0L)
  withr::defer(child$kill())
  while (child$is_alive() && !file.exists(started)) Sys.sleep(0.05)
  Sys.sleep(0.6)
  child$interrupt()
  child$wait(20000)
  child$get_result()
}

# A shell tells its background jobs to ignore Ctrl-C, which a current R obeys and passes on.
ignores_interrupts <- function() {
  status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status")
  any(grepl("^SigIgn:.*[2367abef]$", status))
}

test_that("Ctrl-C stops a fit or a prediction, leaves no thread, and the next fit works", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("callr")
  skip_if_not_installed("ps")
  skip_if(ignores_interrupts(), "This process was started with Ctrl-C ignored")
  long_fit <- function(fit, d, start) {
    start()
    mlabs(y ~ ., d, iter = 2e9, cores = 2, verbose = TRUE)
  }
  long_prediction <- function(fit, d, start) {
    new <- data.frame(x = runif(5e5), z = 0.5, g = factor("a"))
    start()
    predict(fit, new, interval = "prediction", cores = 2)
  }
  for (work in c(long_fit, long_prediction)) {
    expect_identical(interrupt_child(work), list(outcome = "stop", extra_threads = 0L, same = TRUE))
  }
})

test_that("a time limit is R's own error in every kind of long work, and the next fit works", {
  skip_on_cran()
  result <- in_new_process(function(d) {
    small <- function() mlabs(y ~ ., d, iter = 4000, draws = 4000, seed = 1)
    fit <- small()
    tall <- data.frame(x = runif(3e5), z = 0.5, g = factor("a"))
    limited <- function(code) {
      on.exit(setTimeLimit())
      setTimeLimit(elapsed = 0.3)
      tryCatch(code, error = conditionMessage)
    }
    messages <- c(
      limited(repeat NULL),
      limited(mlabs(y ~ ., d, iter = 2e9, cores = 2)),
      limited(mlabs(y ~ ., d, iter = 2e9, cores = 1, verbose = TRUE)),
      limited(mlabs_continue(fit, iter = 1e9, draws = 40, cores = 1)),
      limited(mlabs_cv(y ~ ., d, iter = 2e9, cores = 1)),
      limited(predict(fit, tall, interval = "prediction", cores = 1))
    )
    list(messages = messages, same = identical(small(), fit))
  }, toy_data())
  expect_identical(result$messages[-1L], rep(result$messages[[1L]], 5L))
  expect_true(result$same)
})

test_that("a condition during the work reaches its handlers once, and they may use the package", {
  fit <- quick_fit(y ~ ., toy_data())
  task <- sampling_task(fit, 2e9)
  seen <- list()
  error <- errorCondition("100%s", class = "mine")
  caught <- tryCatch(
    withCallingHandlers(
      sample_chains(task, function(fraction) stop(error)),
      mine = function(condition) seen <<- c(seen, list(predict(fit, interval = "credible")))
    ),
    mine = identity
  )
  expect_identical(caught, error)
  expect_identical(seen, list(predict(fit, interval = "credible")))
  expect_error(core_value(list(error = "interrupted")), "no interrupt or error")
})

test_that("the progress bar waits, then shows and never goes back", {
  show <- function(verbose, delay) {
    paste(capture.output(type = "message", {
      bar <- new_progress(verbose, delay)
      for (fraction in c(0.5, 0.2, 1)) bar$update(fraction)
      bar$close()
    }), collapse = "")
  }
  expect_match(show(TRUE, 0), "50%.*100%")
  expect_false(grepl("20%", show(TRUE, 0), fixed = TRUE))
  expect_identical(show(TRUE, 1000), "")
  expect_identical(show(FALSE, 0), "")
})

test_that("the core reports progress without changing the draws", {
  fit <- quick_fit(y ~ ., toy_data())
  task <- sampling_task(fit, 2e5)
  seen <- numeric()
  watched <- sample_chains(task, function(fraction) seen <<- c(seen, fraction))
  expect_identical(watched, sample_chains(task))
  expect_gt(length(seen), 0L)
  expect_false(is.unsorted(c(0, seen, 1)))
})
