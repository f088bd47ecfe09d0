# Numbers with Student-t noise. Weights are precisions.

family_student <- function() {
  additive_family(
    "student", "Student-t, with learned degrees of freedom",
    "^t$|^scaled t|^scat|cauchy|laplace|robust",
    replace(stats::gaussian(), "aic", list(function(...) NA_real_)),
    noise_sd = function(link, parameters) {
      array(parameters$sigma / sqrt(1 - 2 / parameters$df), dim(link))
    }
  )
}
