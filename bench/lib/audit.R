# The audit's studies as mgcv's `gam()` reports them. Its model is additive, with a smooth of each
# number. Gaps get the median, or a level of their own.

# The families in which it estimates the same mean and effect.
families <- list(
  continuous = function() stats::gaussian(), gaussian = function() stats::gaussian(),
  student = function() mgcv::scat(), probit = function() stats::binomial("probit"),
  logit = function() stats::binomial(), gamma = function() stats::Gamma("log"),
  beta = function() mgcv::betar(), poisson = function() stats::poisson(),
  negbin = function() mgcv::nb()
)

#' As `audit_study()`, for a `study` from `draw_study()` whose true effect is `effect`.
with_gam <- function(study, family, feature, effect) {
  train <- study$train
  train$b[is.na(train$b)] <- stats::median(train$b, na.rm = TRUE)
  train$k[is.na(train$k)] <- "missing"
  train$id <- factor(train$id)
  groups <- if (feature == "groups") "s(id, bs = 're')"
  terms <- c("arm", "s(a)", "s(b)", "s(idle)", "k", "offset(shift)", groups)
  fit <- do.call(mgcv::gam, list(
    stats::reformulate(terms, "y"), families[[family]](), train, weights = train$w, method = "REML"
  ))
  new <- replace(study$new, "id", train$id[1])
  link <- stats::predict(fit, new, se.fit = TRUE, exclude = if (!is.null(groups)) "s(id)")
  at <- function(z) fit$family$linkinv(c(link$fit + z * link$se.fit))
  errors <- (at(0) - study$mean) / ((at(1.96) - at(-1.96)) / 3.92)
  data.frame(
    holds = mean(at(-1.96) <= study$mean & study$mean <= at(1.96)), band_z = sqrt(mean(errors^2)),
    effect_z = (stats::coef(fit)[["arm"]] - effect) / sqrt(stats::vcov(fit)["arm", "arm"])
  )
}
