# Tests the installed package, and fails on a warning too. It uses two processes, or TESTTHAT_CPUS.
# Usage: Rscript tools/test.R FILTER

cpus <- Sys.getenv("TESTTHAT_CPUS", "2")
Sys.setenv(TESTTHAT_PARALLEL = cpus != "1", TESTTHAT_CPUS = cpus)
tests <- testthat::test_dir(
  "tests/testthat", filter = commandArgs(TRUE)[[1L]], reporter = "check", package = "mlabs",
  load_package = "installed", stop_on_failure = FALSE
)
faults <- paste0("expectation_", c("failure", "error", "warning"))
for (test in tests) {
  for (result in Filter(function(result) inherits(result, faults), test$results)) {
    cat("Failed: ", test$file, ":", result$srcref[1L], " ", test$test, "\n", sep = "")
  }
}
results <- as.data.frame(tests)
passed <- sum(results$passed)
failed <- sum(results$failed, results$error, results$warning)
cat(passed, "passed,", failed, "failed,", sum(results$skipped), "skipped\n")
quit(status = as.integer(failed > 0L || passed == 0L))
