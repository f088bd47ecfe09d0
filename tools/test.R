# Tests the installed package in two processes, and fails on a warning too.
# Usage: Rscript tools/test.R FILTER

Sys.setenv(TESTTHAT_PARALLEL = "true", TESTTHAT_CPUS = "2")
results <- as.data.frame(testthat::test_dir(
  "tests/testthat", filter = commandArgs(TRUE)[[1L]], reporter = "check", package = "mlabs",
  load_package = "installed", stop_on_failure = FALSE
))
passed <- sum(results$passed)
failed <- sum(results$failed, results$error, results$warning)
cat(passed, "passed,", failed, "failed,", sum(results$skipped), "skipped\n")
quit(status = as.integer(failed > 0L || passed == 0L))
