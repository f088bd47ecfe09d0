# Outliers, counts, trials and classes drawn about Friedman's first function, where the truth is
# known. Suites are as in families-real.R.

real <- module("families-real")
scores <- module("scores")
method <- real$method

# A split whose `truth` is the function at the test rows, and `signal` at the training rows, both
# standardised by the latter.
surface <- function(n) {
  split <- mlabs::sim_friedman(1, n = n, sigma = 0)
  standardise <- function(f) (f - mean(split$train$y)) / stats::sd(split$train$y)
  split$signal <- standardise(split$train$y)
  split$truth <- standardise(split$truth)
  split
}

link_error <- function(split, link) c(rmse = scores$rmse(link, split$truth))

link_of <- function(family) {
  method("mlabs", function(split) {
    predict(mlabs::mlabs(y ~ ., split$train, family = family), split$test, type = "link")
  })
}

smooths <- stats::reformulate(paste0("s(x", 1:10, ")"), "y")

# Eight data sets, which are the same for every share but for the rows that are moved.
with_outliers <- function(share) {
  function() {
    lapply(replicate(8, mlabs::sim_friedman(1), simplify = FALSE), function(split) {
      moved <- seq_len(ceiling(share * nrow(split$train)))
      jump <- 12 * stats::sd(split$truth) * sample(c(-1, 1), length(moved), replace = TRUE)
      split$train$y[moved] <- split$train$y[moved] + jump
      split
    })
  }
}

outliers <- list(
  tasks = list(clean = with_outliers(0), spoilt = with_outliers(0.05)),
  methods = list(
    mlabs = link_of("student"),
    mlabs_gaussian = link_of("gaussian"),
    gam = method("mgcv", function(split) {
      predict(mgcv::gam(smooths, mgcv::scat(), split$train), split$test)
    })
  ),
  score = link_error
)

with_counts <- function(rate, size) {
  function() {
    split <- surface(500)
    split$train$exposure <- stats::runif(500, 0.5, 1.5)
    split$test$exposure <- 1
    mean <- rate * split$train$exposure * exp(split$signal)
    split$train$y <- stats::rnbinom(500, size, mu = mean)
    split$truth <- log(rate) + split$truth
    list(c(split, size = size))
  }
}

recovery <- list(
  tasks = list(
    mostly_zeros = with_counts(0.3, 2), tens = with_counts(20, 5), thousands = with_counts(3000, 5)
  ),
  methods = list(
    mlabs = method("mlabs", function(split) {
      fit <- mlabs::mlabs(real$count_formula(split$train), split$train, family = "negbin")
      size <- posterior::extract_variable(posterior::as_draws(fit), "size")
      list(link = predict(fit, split$test, type = "link"), size = stats::median(size))
    }),
    gam = method("mgcv", function(split) {
      model <- mgcv::gam(real$count_formula(split$train, TRUE), mgcv::nb(), split$train)
      list(link = predict(model, split$test), size = model$family$getTheta(TRUE))
    })
  ),
  score = function(split, result) {
    c(link_error(split, result$link), size_ratio = result$size / split$size)
  }
)

# Scores how far a fit to another coding of the data lies from the first, beside how far a second
# fit to the first coding does. `predictions(split, recode)` makes one fit.
agreement <- function(task, predictions) {
  list(
    tasks = task,
    methods = list(mlabs = method("mlabs", function(split) {
      lapply(c(first = FALSE, again = FALSE, recoded = TRUE), predictions, split = split)
    })),
    score = function(split, fits) {
      vapply(fits[c("again", "recoded")], scores$rmse, 0, target = fits$first)
    }
  )
}

trials <- agreement(
  list(five_trials = function() {
    split <- surface(150)
    split$train$y <- stats::rbinom(150, 5, stats::plogis(1.5 * split$signal))
    list(split)
  }),
  function(split, recode) {
    data <- split$train[rep(1:150, if (recode) 5 else 1), ]
    data$y <- if (recode) data$y >= rep(1:5, each = 150) else cbind(data$y, 5 - data$y)
    predict(mlabs::mlabs(y ~ ., data, family = stats::binomial()), split$test)
  }
)

relabelling <- agreement(
  list(three_classes = function() {
    split <- surface(200)
    noisy <- split$signal + stats::rnorm(200, 0, 0.3)
    split$train$y <- cut(noisy, c(-Inf, -1, 0.3, Inf), c("low", "middle", "high"))
    list(split)
  }),
  function(split, recode) {
    data <- split$train
    if (recode) data$y <- factor(data$y, levels(data$y)[c(3, 1, 2)])
    predict(mlabs::mlabs(y ~ ., data), split$test)[, levels(split$train$y)]
  }
)

suites <- list(outliers = outliers, recovery = recovery, trials = trials, relabelling = relabelling)
