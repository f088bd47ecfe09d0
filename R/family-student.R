# Numbers with Student-t noise. Weights are precisions.

family_student <- function() {
  list(
    label = "Student-t",
    encode = function(y, weights, offset, name) {
      encode_continuous("student", y, weights, offset, name)
    },
    describe = function(levels) "Student-t, with learned degrees of freedom",
    observed = function(response) response$y,
    mean = identity,
    log_lik = function(response, link, parameters) {
      scale <- noise_scale(link, parameters, response$weights)
      error <- (along_rows(response$y, link) - link) / scale
      as_draws_by_rows(stats::dt(error, parameters$df, log = TRUE) - log(scale), link)
    },
    simulate = function(link, parameters, weights) {
      link + noise_scale(link, parameters, weights) * stats::rt(length(link), parameters$df)
    }
  )
}
