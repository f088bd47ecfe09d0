resolve_default_prior <- function(prior, n, p, family) {
  forms <- expand.grid(degree = prior$degrees, expansion = c(0.1, 1, 3))
  component <- list(
    count_shape = 2, count_rate = 0.2,
    spread = list(kind = "half_cauchy", scale = 1),
    forms = c(forms, list(placement = rep("anchored", nrow(forms))), dirichlet(rep(1, nrow(forms)), 3)),
    orders = dirichlet(rep(1, prior$max_order), 3),
    scales = dirichlet(c(1, 1), 1),
    obliques = dirichlet(c(3, prior$oblique), 1),
    sparsity = 0.5
  )
  list(
    components = list(component), intercept_sd = 100, noise_df = 0.01, noise_variance = 0.01,
    clamp = TRUE
  )
}
