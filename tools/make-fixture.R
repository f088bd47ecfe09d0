# Saves fits of the installed package, with their predictions, as the fixture of its format
# version. Run it once when a format is first released: later versions must still read the file.
# Usage: Rscript tools/make-fixture.R [DIRECTORY]

library(mlabs)

set.seed(1)
n <- 60L
data <- data.frame(
  x = runif(n), z = runif(n), group = gl(3L, n / 3L, labels = c("a", "b", "c")),
  size = ordered(sample(c("S", "M", "L"), n, replace = TRUE), c("S", "M", "L")),
  day = as.Date("2020-01-01") + sample(365L, n), exposure = runif(n, 1, 2),
  wait = as.difftime(runif(n), units = "hours"), flag = runif(n) > 0.5, never = NA
)
signal <- sin(6 * data$x) + (data$group == "b")
data$y <- signal + rnorm(n, 0, 0.2)
data$count <- rpois(n, data$exposure * exp(signal))
data$class <- cut(data$y, quantile(data$y, 0:3 / 3), c("low", "mid", "high"), include.lowest = TRUE)
data$id <- rep_len(1:12, n)
data$treated <- data$z + rnorm(n, 0, 0.25) > 0.5
data$outlier <- replace(data$y, 9L, 1e6)
data$skewed <- signal + exp(2 * data$z) * rexp(n)^2
data$x[1:5] <- NA
data$group[6:7] <- NA
data$gappy <- replace(data$y, 8L, NA)

centre <- 0.5
bend <- function(v) (v - centre)^2
fit <- function(formula, ...) {
  mlabs(formula, data, ..., chains = 2, iter = 2000, draws = 8, seed = 1)
}
options(mlabs.warn_convergence = FALSE)
with_process <- mlabs_prior(background = TRUE)
fits <- list(
  gaussian = fit(
    y ~ x + poly(z, 2) + bend(z) + group + size + day + wait + flag + never, family = gaussian()
  ),
  continuous = fit(skewed ~ x + z + group),
  continued = mlabs_continue(fit(
    gappy ~ x + as.numeric(size) + as.numeric(wait), weights = exposure, na.action = na.exclude
  )),
  oblique = fit(I(1 * (x + z > 1) + y / 20) ~ x + z),
  terms = fit(y ~ x + z + group, prior = mlabs_prior(background = FALSE)),
  # Its features are plain numbers, a long tail, gaps and levels.
  process = mlabs_continue(
    fit(y ~ x + z + I(exposure^8) + group + flag, weights = exposure, prior = with_process)
  ),
  process_classes = fit(y > 0.5 ~ x + z + group, prior = with_process),
  student = fit(y ~ x + group, family = "student", shards = 2),
  probit = fit(y > 0.5 ~ x + z + group),
  logit = fit(
    cbind(count, 2) ~ x + group, family = "logit", prior = mlabs_prior_paper(0:3, 2, 1, "uniform")
  ),
  labs = fit(y ~ z, prior = mlabs_prior_labs(0:1)),
  lark = fit(y ~ x + z + group, prior = mlabs_prior_lark(c("gaussian", "laplace", "haar"))),
  multinomial = fit(class ~ x + group, shards = 2, prior = with_process),
  negbin = fit(count ~ x + group + offset(log(exposure)), family = "negbin"),
  poisson = fit(count ~ x + group + offset(log(exposure)), family = poisson()),
  lognormal = fit(survival::Surv(exp(y), z < 0.8) ~ x + group),
  gamma = fit(exp(y) ~ x + z, family = Gamma("log")),
  beta = fit(pmin(pmax((y + 1) / 3, 0), 1) ~ x + group, family = "beta"),
  ordinal = fit(class ~ x + group, family = "ordinal"),
  hurdle = fit(count ~ x + group + offset(log(exposure)), family = "hurdle"),
  hurdle_amounts = fit(pmax(y, 0) ~ x + group, family = "hurdle"),
  # The treatment follows `z`, so it gets a control.
  linear = fit(y ~ x + z + linear(treated + size)),
  groups = fit(y ~ x + linear(flag) + (z | id) + (1 | size), prior = with_process),
  class_groups = fit(class ~ linear(z) + (1 | id)),
  nested = fit(count ~ x + (1 | size / id), family = poisson()),
  wild = fit(outlier ~ x + group),
  copies = mlabs(
    y ~ x + z, data[rep(seq_len(n), 2L), ], chains = 2, iter = 2000, draws = 8, seed = 1
  ),
  hazard = fit(survival::Surv(-z, exp(y), z < 0.8) ~ x + linear(flag) + strata(size) + (1 | id)),
  censored = fit(survival::Surv(pmax(y, 0), y > 0, type = "left") ~ x + z, family = gaussian()),
  exact = fit(sin(6 * z) * exposure ~ z + exposure, family = "exact"),
  shapes = fit(y ~ decreasing(z) + cyclic(x, 1) + day),
  series = fit(y ~ x + ar1(exposure | size)),
  added = mlabs_continue(fit(y ~ x + group), newdata = transform(data[8:20, ], group = "d")),
  xy = mlabs(data[c("x", "z")], data$y, chains = 1, iter = 2000, draws = 8, seed = 1)
)

directory <- c(commandArgs(trailingOnly = TRUE), "tests/testthat/fixtures")[[1L]]
path <- file.path(directory, sprintf("format-%d.rds", fits$gaussian$format_version))
if (file.exists(path)) {
  stop(path, " exists, and a released format's fixture must not change.", call. = FALSE)
}
dir.create(dirname(path), showWarnings = FALSE)
newdata <- data[c(1L, 6L, 3:10 * 6L), ]
newdata$z[[3L]] <- NA
newdata$x[[4L]] <- 1.2
newdata$id[[5L]] <- 99L
predictions <- lapply(fits, predict, newdata, interval = "credible")
densities <- lapply(fits, function(fit) colMeans(rstantools::log_lik(fit)))
outputs <- list(
  responses = fit(cbind(gappy, skewed) ~ x + z, family = "continuous"),
  curves = fit(exp(-outer(z, 1:6)) ~ z, along = 1:6),
  causes = fit(survival::Surv(exposure, size) ~ x + linear(flag))
)
curves <- lapply(list(fits$hazard, outputs$causes), predict, newdata, "incidence", times = 1.5)
saveRDS(compress = "xz", file = path, list(
  fits = fits, newdata = newdata, predictions = predictions, densities = densities,
  outputs = outputs, output_predictions = lapply(outputs, predict, newdata, interval = "credible"),
  curves = curves
))
cat("Wrote", path, "\n")
