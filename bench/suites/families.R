# Many classes, counts and survival times on real data, and outliers on simulated data.

datasets <- module("datasets")
peers <- module("peers")$methods
scores <- module("scores")
variants <- module("variants")
folded <- datasets$folded

method <- function(package, predict) list(package = package, predict = predict)

classes <- list(
  title = "Three or more classes", replicates = 1,
  tasks = folded(list(
    Iris = datasets$from_package("datasets", "iris", "Species"),
    Glass = datasets$from_package("MASS", "fgl", "type"),
    Penguins = datasets$from_package("modeldata", "penguins", "species"),
    `Animal scat` = datasets$from_package("modeldata", "scat", "Species", "Month"),
    Vehicles = datasets$from_package("mlbench", "Vehicle", "Class")
  )),
  methods = c(variants$methods["mlabs"], peers[c("catboost", "lightgbm", "ranger")]),
  score = scores$usual
)

# 2,000 rows to fit and 2,000 to predict, of the first `count` letters.
first_letters <- function(count) {
  function() {
    data <- datasets$from_package("mlbench", "LetterRecognition", "lettr")()
    data <- droplevels(data[as.integer(data$y) <= count, ])
    rows <- sample.int(nrow(data))
    list(list(train = data[rows[1:2000], ], test = data[utils::head(rows[-(1:2000)], 2000), ]))
  }
}

many <- list(
  title = "Letters", replicates = 1, score = scores$usual,
  tasks = lapply(c(`5 letters` = 5, `10 letters` = 10, `26 letters` = 26), first_letters),
  methods = classes$methods
)

# Every predictor, with a smooth for each number that has at least ten values if `smooth`. A
# column `exposure` is the offset.
full_formula <- function(data, smooth = FALSE) {
  terms <- setdiff(names(data), c("y", "exposure"))
  is_rich <- vapply(data[terms], function(x) is.numeric(x) && length(unique(x)) >= 10, NA)
  terms <- ifelse(smooth & is_rich, paste0("s(", terms, ")"), terms)
  stats::reformulate(c(terms, if ("exposure" %in% names(data)) "offset(log(exposure))"), "y")
}

plug_in_density <- function(model, size, test) {
  stats::dnbinom(test$y, size, mu = predict(model, test, type = "response"), log = TRUE)
}

counts <- list(
  title = "Counts", replicates = 1,
  tasks = folded(list(
    `School absences` = datasets$from_package("MASS", "quine", "Days"),
    Seizures = datasets$from_package("MASS", "epil", "y", c("subject", "V4", "base", "age")),
    `Solder skips` = datasets$from_package("rpart", "solder", "skips"),
    `Seismic stations` = datasets$from_package("datasets", "quakes", "stations"),
    `Insurance claims` = function() {
      data <- datasets$from_package("MASS", "Insurance", "Claims")()
      stats::setNames(data, sub("Holders", "exposure", names(data)))
    }
  )),
  methods = list(
    mlabs = method("mlabs", function(split) {
      fit <- mlabs::mlabs(full_formula(split$train), split$train, family = "negbin")
      log(colMeans(exp(rstantools::log_lik(fit, newdata = split$test))))
    }),
    glm.nb = method("MASS", function(split) {
      model <- MASS::glm.nb(full_formula(split$train), split$train)
      plug_in_density(model, model$theta, split$test)
    }),
    gam = method("mgcv", function(split) {
      model <- mgcv::gam(full_formula(split$train, smooth = TRUE), mgcv::nb(), split$train)
      plug_in_density(model, model$family$getTheta(TRUE), split$test)
    })
  ),
  score = scores$over_splits(function(split, log_density) c(log_loss = -mean(log_density)))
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
  title = "Survival times", replicates = 1,
  tasks = folded(list(
    Veterans = censored("veteran", "cancer", "time", "status", 1),
    `Lung cancer` = censored("lung", "cancer", "time", "status", 2, "inst"),
    `Liver disease` = censored("pbc", "pbc", "time", "status", 2, "id"),
    `Breast cancer` = censored("gbsg", "cancer", "rfstime", "status", 1, "pid")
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
  score = scores$over_splits(function(split, longevity) {
    times <- survival::Surv(split$test$y, split$test$event)
    c(discordance = 1 - survival::concordancefit(times, longevity)$concordance)
  })
)

# Friedman 1, with a share of the responses moved by 12 standard deviations of the function.
with_outliers <- function(share) {
  function() {
    split <- mlabs::sim_friedman(1)
    moved <- seq_len(ceiling(share * nrow(split$train)))
    jump <- 12 * stats::sd(split$truth) * sample(c(-1, 1), length(moved), replace = TRUE)
    split$train$y[moved] <- split$train$y[moved] + jump
    list(split)
  }
}

outliers <- list(
  title = "Outliers", replicates = 5, score = scores$usual,
  tasks = list(`No outliers` = with_outliers(0), `5% outliers` = with_outliers(0.05)),
  methods = c(variants$methods["mlabs"], list(
    mlabs_student = variants$variant(function(train) list(family = "student")),
    mlabs_gaussian = variants$variant(function(train) list(family = "gaussian")),
    gam = method("mgcv", function(split) {
      model <- mgcv::gam(full_formula(split$train, smooth = TRUE), mgcv::scat(), split$train)
      list(fit = as.vector(predict(model, split$test)))
    })
  ))
)

suites <- list(
  classes = classes, letters = many, counts = counts, times = times, outliers = outliers
)
