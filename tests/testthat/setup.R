# Most tests run chains that are far too short on purpose. test-convergence.R turns the warning on.
withr::local_options(mlabs.warn_convergence = FALSE, .local_envir = teardown_env())

# Loading caret asks the system for its time zone, which a container may be unable to tell.
withr::local_envvar(TZ = "UTC", .local_envir = teardown_env())

# Other R processes, such as a future plan's workers, move their seeds as this one does.
if (seed_offset() != 0L) {
  profile <- normalizePath(test_path("helper-seed.R"))
  withr::local_envvar(R_PROFILE_USER = profile, .local_envir = teardown_env())
}

# No outcome may depend on luck, even in a test that sets no seed of its own.
withr::local_seed(1, .local_envir = teardown_env())
