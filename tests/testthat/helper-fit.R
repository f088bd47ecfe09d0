# Small data and short fits, shared by the tests.

toy_data <- function(n = 60L, seed = 1L) {
  withr::local_seed(seed)
  data <- data.frame(x = runif(n), z = runif(n), g = gl(3L, ceiling(n / 3), n, c("a", "b", "c")))
  data$y <- sin(6 * data$x) + rnorm(n, 0, 0.1)
  data
}

# Evaluates a call of mlabs() where it was written, with a short run unless it says otherwise.
quick_fit <- function(...) {
  call <- sys.call()
  call[[1L]] <- quote(mlabs::mlabs)
  defaults <- list(chains = 2L, iter = 1000L, draws = 40L, cores = 1L, seed = 1L)
  unset <- defaults[setdiff(names(defaults), names(call))]
  # Toy times are seldom log-normal.
  suppressWarnings(
    eval(as.call(c(as.list(call), unset)), parent.frame()), classes = "mlabs_warning_misfit"
  )
}

# testthat copies the namespace before helper-seed.R wraps this.
new_key <- function(seed) asNamespace("mlabs")$new_key(seed)

# A function that gives `make()`, which runs only the first time.
once <- function(make) {
  made <- NULL
  function() made <<- if (is.null(made)) make() else made
}

# A response for each family that has noise.
toy_responses <- function(data) {
  list(
    continuous = data$y * (1 + 3 * data$z),
    gaussian = data$y, student = data$y, probit = data$y > 0, logit = data$y > 0,
    multinomial = cut(data$y, 3L, c("low", "mid", "high")), negbin = round(exp(1 + data$y)),
    poisson = round(exp(1 + data$y)), lognormal = survival::Surv(exp(data$y), data$z < 0.8),
    gamma = exp(data$y), beta = pmax(plogis(2 * data$y) - 0.2, 0),
    ordinal = cut(data$y, 3L, c("low", "mid", "high"), ordered_result = TRUE),
    hurdle = exp(data$y) * (data$y > -0.7), hazard = survival::Surv(exp(-data$y), data$z < 0.8),
    censored = survival::Surv(pmax(data$y, -0.8), data$y > -0.8, type = "left")
  )
}

expect_mlabs_error <- function(code, ...) {
  error <- testthat::expect_error(code, class = "mlabs_error")
  for (text in c(...)) {
    testthat::expect_match(conditionMessage(error), text, fixed = TRUE)
  }
}

expect_same_draws <- function(fit, other) {
  testthat::expect_identical(fit$chains, other$chains)
}

# Allows 4.5 standard errors, which a normal error exceeds once in 150,000 times.
expect_near <- function(found, expected, se, label = deparse1(substitute(found))) {
  errors <- max(abs(found - expected) / se)
  testthat::expect_lt(errors, 4.5, label = paste("The distance in standard errors of", label))
}

# A bound on the root mean square error of a curve fitted to `n` rows with noise `sd`. For a dozen
# parameters, n times its square over sd^2 is chi-squared, and exceeds 45 once in 100,000 times.
curve_bound <- function(sd, n) {
  sd * sqrt(45 / n)
}

root_mean_square <- function(x) {
  sqrt(mean(x^2))
}

# Runs `f(...)` in a fresh R process with the package attached.
in_new_process <- function(f, ..., env = character()) {
  testthat::skip_if_not_installed("callr")
  environment(f) <- globalenv()
  callr::r(
    function(f, arguments) {
      library(mlabs)
      do.call(f, arguments)
    },
    list(f, list(...)),
    env = c(callr::rcmd_safe_env(), env), user_profile = seed_offset() != 0L, timeout = 120
  )
}

# The process takes its own paths through the core, and by default a run may drop it.
both_priors <- function() {
  list(mlabs_prior(background = FALSE), mlabs_prior(background = TRUE))
}

# Whether each run of each chain has draws of the process.
runs_have_process <- function(fit) {
  runs <- shard_runs(unlist(fit$chains, recursive = FALSE))
  vapply(runs, function(run) "process" %in% vapply(run$parts, `[[`, "", "tag"), NA)
}

# Eight predictors that matter only together, which additive terms cannot fit.
joint_data <- function(n, seed = 1L) {
  withr::local_seed(seed)
  x <- matrix(rnorm(8L * n), n)
  data.frame(x, y = rowMeans(x[, 1:4]) * rowSums(x[, 5:8]) + rnorm(n, 0, 0.05))
}

# A task of sampling all the chains of a fit for so many moves.
sampling_task <- function(fit, moves) {
  chains <- fit$chains[[1L]]
  list(
    encoding = fit$encoding, prior = fit$prior, data = shard_data(fit, training_matrix(fit), 1L),
    control = sampling_plan(chains, moves, rep(10L, length(chains)), fit$key), threads = 1L
  )
}

choices_of <- function(fit) {
  prior_summary.mlabs(fit)$choices
}

# The row is central, since one at the end of a predictor is not taken to be wild.
with_wild_row <- function(data) {
  data$y[[which.min((data$x - 0.5)^2 + (data$z - 0.5)^2)]] <- 1e4
  data
}
