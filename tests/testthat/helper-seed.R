# MLABS_TEST_SEED, a whole number, moves every seed in the tests. Unless it is 0, this file wraps
# the two functions that seeds pass through: set.seed(), and new_key() for a `seed` argument.
# setup.R makes this file the profile of the R processes that tests start, so it uses only base R.

seed_offset <- function() {
  text <- Sys.getenv("MLABS_TEST_SEED")
  if (!grepl("^(-?[0-9]{1,6})?$", text)) {
    stop("MLABS_TEST_SEED must be a whole number of at most six digits, not \"", text, "\"")
  }
  if (nzchar(text)) as.integer(text) else 0L
}

# All that the wrappers need is local, since a future's worker empties its global environment.
if (seed_offset() != 0L) local({
  # Steps of 1,000 keep the seeds of one offset apart from those of the next. The ends wrap around.
  step <- 1000 * seed_offset()
  limit <- .Machine$integer.max
  move <- function(seed) {
    if (!is.null(seed)) as.integer((seed + step + limit) %% (2 * limit + 1) - limit)
  }

  # Replaces a function by `wrapper(original)`. Sourcing this file again does not wrap it twice.
  wrap <- function(name, env, wrapper) {
    original <- c(attr(env[[name]], "original"), env[[name]])[[1L]]
    unlockBinding(name, env)
    assign(name, structure(wrapper(original), original = original), env)
    lockBinding(name, env)
  }

  wrap("set.seed", baseenv(), function(f) {
    function(seed, ...) {
      # A key has been moved already, or comes from a saved fit.
      keyed <- isNamespaceLoaded("mlabs") &&
        identical(sys.function(sys.parent()), asNamespace("mlabs")$with_key)
      f(if (keyed) seed else move(seed), ...)
    }
  })
  wrap_keys <- function(...) {
    wrap("new_key", asNamespace("mlabs"), function(f) function(seed) f(move(seed)))
  }
  if (isNamespaceLoaded("mlabs")) wrap_keys() else setHook(packageEvent("mlabs"), wrap_keys)
})
