# Poisson counts. Weights count rows.

family_poisson <- function() {
  count_family(
    "poisson", "Poisson (log link)", "^poiss",
    glm = function(parameters) stats::poisson(),
    stabilise = function(means, parameters) 2 * sqrt(means)
  )
}
