# A deterministic simulator: numbers without noise. The core fits it as Gaussian, with a process
# that leaves to the noise only what single precision needs.

family_exact <- function() {
  family <- additive_family(
    "exact", "Exact: no noise, so the fit passes through its runs", "^exact|determin|interp|krig",
    stats::gaussian(), noise_sd = function(link, parameters) array(parameters$sigma, dim(link))
  )
  family$predictors <- one_predictor("noise", 1, is_exact = TRUE)
  family
}

is_exact <- function(fit) {
  identical(fit[["family"]], "exact")
}
