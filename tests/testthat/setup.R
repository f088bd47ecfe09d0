# Most tests run chains that are far too short on purpose. test-convergence.R turns the warning on.
withr::local_options(mlabs.warn_convergence = FALSE, .local_envir = teardown_env())
