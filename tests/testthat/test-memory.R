test_that("work that needs more than the stated memory is refused, with its need", {
  d <- toy_data(20000L)
  fit <- quick_fit(y ~ ., toy_data(), gaussian(), draws = 1000L)
  withr::local_envvar(MLABS_MEMORY = "0.02")
  background <- mlabs_prior(background = TRUE)
  expect_error(
    quick_fit(y ~ ., d, gaussian(), prior = background, iter = 100L, cores = 2L),
    "at least 0.0[23] GB",
    class = "mlabs_error_memory"
  )
  expect_error(link_draws(fit, encode_newdata(fit, d)), "0.32 GB", class = "mlabs_error_memory")
  expect_length(predict(fit, d[1:4000, ]), 4000L)
  withr::local_envvar(MLABS_MEMORY = "plenty")
  expect_mlabs_error(quick_fit(y ~ ., d, prior = background), "MLABS_MEMORY")
})

# Runs `work(fit, d)` in a new R process that caps its address space at `spare` megabytes more than
# it then has. Gives the outcome, the megabytes that stay in use, and whether a later fit works.
under_cap <- function(work, spare, rows) {
  testthat::skip_on_cran()
  testthat::skip_if_not(nzchar(Sys.which("prlimit")) && file.exists("/proc/self/status"))
  environment(work) <- globalenv()
  in_new_process(function(work, spare, d) {
    megabytes <- function(field) {
      gc()
      line <- grep(field, readLines("/proc/self/status"), value = TRUE)
      as.numeric(gsub("[^0-9]", "", line)) / 1024
    }
    small <- function() mlabs(y ~ x + z, d[1:60, ], iter = 2000, cores = 1, seed = 1)
    fit <- small()
    before <- megabytes("VmRSS")
    size <- megabytes("VmSize")
    cap <- function(spare) {
      limit <- sprintf("--as=%.0f:", (size + spare) * 2^20)
      stopifnot(system2("prlimit", c("--pid", Sys.getpid(), limit)) == 0L)
    }
    cap(spare)
    outcome <- tryCatch(is.null(work(fit, d)), error = identity)
    # The C library keeps 64 MB of addresses for each thread that has run, though they hold nothing.
    cap(spare + 128)
    list(outcome = outcome, kept = megabytes("VmRSS") - before, same = identical(small(), fit))
  }, work, spare, toy_data(rows))
}

test_that("under a cap, a fit or a prediction that is too large is refused", {
  tall_fit <- function(fit, d) mlabs(y ~ ., d, prior = mlabs_prior(background = TRUE), cores = 2)
  all_draws <- function(fit, d) mlabs:::link_draws(fit, mlabs:::encode_newdata(fit, d))
  for (work in c(tall_fit, all_draws)) {
    result <- under_cap(work, 200, 3e5)
    expect_s3_class(result$outcome, "mlabs_error_memory")
    expect_match(conditionMessage(result$outcome), "needs at least")
    expect_true(result$same)
  }
})

test_that("a fit that outgrows a cap as it runs is stopped, and gives its memory back", {
  # No estimate foresees so many terms, each of which has a number for each row.
  many_terms <- function(fit, d) {
    prior <- mlabs_prior_paper(a = 1e5, b = 1, phi = 1e-6, max_terms = 5000)
    mlabs(y ~ x, d, prior = prior, chains = 2, iter = 20000, draws = 2, cores = 2)
  }
  result <- under_cap(many_terms, 250, 6e4)
  expect_s3_class(result$outcome, "mlabs_error_memory")
  expect_match(conditionMessage(result$outcome), "not enough memory. Use", fixed = TRUE)
  expect_true(result$same)
})

test_that("a result that R has no room for is R's own error, and the core's copy is freed", {
  capped_heap <- function(fit, d) {
    # The allocator holds on to the small arrays of a process, which would hide the result's.
    terms_only <- mlabs_prior(background = FALSE)
    fit <- mlabs(y ~ x + z, d[1:60, ], "gaussian", prior = terms_only, cores = 1, seed = 1)
    rows <- mlabs:::encode_newdata(fit, d[rep_len(1:60, nrow(d)), ])
    stopifnot(mem.maxVSize(100) == 100)
    mlabs:::link_draws(fit, rows, cores = 1L)
  }
  result <- under_cap(capped_heap, 600, 25000L)
  expect_s3_class(result$outcome, "simpleError")
  expect_match(conditionMessage(result$outcome), "vector memory")
  expect_lt(result$kept, 100)
  expect_true(result$same)
})
