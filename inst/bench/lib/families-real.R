# Classes, counts and survival times on real data, by five-fold cross-validation. A suite has
# `tasks` that draw splits, `methods` that predict a split's test rows, and a `score`.

datasets <- module("datasets")
scores <- module("scores")
tasks <- module("tasks")

folded <- function(loaders) {
  lapply(loaders, function(load) function() tasks$cross_validation(load()))
}

method <- function(package, predict) list(package = package, predict = predict)

classes <- list(
  tasks = folded(list(
    iris = datasets$from_package("datasets", "iris", "Species"),
    glass = datasets$from_package("MASS", "fgl", "type"),
    penguins = datasets$from_package("modeldata", "penguins", "species"),
    scat = datasets$from_package("modeldata", "scat", "Species", "Month"),
    vehicle = datasets$from_package("mlbench", "Vehicle", "Class")
  )),
  methods = list(
    mlabs = method("mlabs", function(split) predict(mlabs::mlabs(y ~ ., split$train), split$test)),
    ranger = method("ranger", function(split) {
      forest <- ranger::ranger(y ~ ., split$train, probability = TRUE, num.threads = 1)
      predict(forest, split$test, num.threads = 1)$predictions
    })
  ),
  score = function(split, chances) {
    chances <- chances[, levels(split$test$y)]
    truth <- as.integer(split$test$y)
    own <- chances[cbind(seq_along(truth), truth)]
    c(
      log_loss = scores$log_loss(own, rep(TRUE, length(own))),
      accuracy = mean(max.col(chances, "first") == truth)
    )
  }
)

# Every predictor, with a smooth for each number that has at least ten values if `smooth`. A
# column `exposure` is the offset.
count_formula <- function(data, smooth = FALSE) {
  terms <- setdiff(names(data), c("y", "exposure"))
  is_rich <- vapply(data[terms], function(x) is.numeric(x) && length(unique(x)) >= 10, NA)
  terms <- ifelse(smooth & is_rich, paste0("s(", terms, ")"), terms)
  stats::reformulate(c(terms, if ("exposure" %in% names(data)) "offset(log(exposure))"), "y")
}

plug_in_density <- function(model, size, test) {
  stats::dnbinom(test$y, size, mu = predict(model, test, type = "response"), log = TRUE)
}

counts <- list(
  tasks = folded(list(
    quine = datasets$from_package("MASS", "quine", "Days"),
    epilepsy = datasets$from_package("MASS", "epil", "y", c("subject", "V4", "base", "age")),
    solder = datasets$from_package("rpart", "solder", "skips"),
    stations = datasets$from_package("datasets", "quakes", "stations"),
    insurance = function() {
      data <- datasets$from_package("MASS", "Insurance", "Claims")()
      stats::setNames(data, sub("Holders", "exposure", names(data)))
    }
  )),
  methods = list(
    mlabs = method("mlabs", function(split) {
      fit <- mlabs::mlabs(count_formula(split$train), split$train, family = "negbin")
      log(colMeans(exp(rstantools::log_lik(fit, newdata = split$test))))
    }),
    glm.nb = method("MASS", function(split) {
      model <- MASS::glm.nb(count_formula(split$train), split$train)
      plug_in_density(model, model$theta, split$test)
    }),
    gam = method("mgcv", function(split) {
      model <- mgcv::gam(count_formula(split$train, smooth = TRUE), mgcv::nb(), split$train)
      plug_in_density(model, model$family$getTheta(TRUE), split$test)
    })
  ),
  score = function(split, log_density) c(log_score = mean(log_density))
)

# Complete rows, with the time as `y` and a logical `event`.
censored <- function(name, file, time, status, event, drop = NULL) {
  function() {
    data <- datasets$packaged("survival", name, file)
    others <- data[setdiff(names(data), c(time, status, drop))]
    datasets$tidy(data[[time]], cbind(event = data[[status]] == event, others))
  }
}

# Each method gives a score that is higher for a longer life.
times <- list(
  tasks = folded(list(
    veteran = censored("veteran", "cancer", "time", "status", 1),
    lung = censored("lung", "cancer", "time", "status", 2, "inst"),
    pbc = censored("pbc", "pbc", "time", "status", 2, "id"),
    gbsg = censored("gbsg", "cancer", "rfstime", "status", 1, "pid")
  )),
  methods = list(
    mlabs = method("mlabs", function(split) {
      predict(mlabs::mlabs(survival::Surv(y, event) ~ ., split$train), split$test)
    }),
    coxph = method("survival", function(split) {
      -predict(survival::coxph(survival::Surv(y, event) ~ ., split$train), split$test)
    }),
    ranger = method("ranger", function(split) {
      forest <- ranger::ranger(survival::Surv(y, event) ~ ., split$train, num.threads = 1)
      -rowSums(predict(forest, split$test, num.threads = 1)$chf)
    })
  ),
  score = function(split, longevity) {
    times <- survival::Surv(split$test$y, split$test$event)
    c(concordance = survival::concordancefit(times, longevity)$concordance)
  }
)

suites <- list(classes = classes, counts = counts, times = times)
