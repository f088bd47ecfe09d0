# Rows with two factors, groups and an exposure, and fits to them that are each made once.

grouped_rows <- function() {
  withr::local_seed(1L)
  rows <- data.frame(
    a = gl(2L, 1L, 120L, c("u", "v")), g = gl(3L, 2L, 120L), x = runif(120L),
    t = exp(runif(120L, 0, 2)), id = rep(1:10, each = 12L), k = rep_len(c(4, 6, 8, 8, 4), 120L)
  )
  link <- (rows$a == "v") + rows$x + rnorm(10L)[rows$id]
  rows$y <- exp(2 + link / 4 + rnorm(120L, 0, 0.1))
  rows$count <- rpois(120L, rows$t * exp(link))
  rows$amount <- rbinom(120L, 1L, 0.6) * rgamma(120L, 5, 5 / rows$t)
  rows$grade <- cut(link + rnorm(120L), c(-Inf, 0, 1, 2, Inf), letters[1:4], ordered_result = TRUE)
  rows
}

grouped_fit <- local({
  made <- list()
  function(name) {
    rows <- grouped_rows()
    made[[name]] <<- made[[name]] %or% switch(name,
      gaussian = quick_fit(y ~ linear(a * g + x) + (x | id), rows, gaussian()),
      poisson = quick_fit(count ~ linear(a) + x + (1 | id), rows, poisson(), offset = log(t)),
      hurdle = quick_fit(amount ~ linear(a) + x + offset(log(t)) + (x || id), rows, "hurdle"),
      ordinal = quick_fit(grade ~ linear(a) + x + (1 | id), rows, "ordinal"),
      logged = quick_fit(log(y) ~ a + factor(k), rows, gaussian()),
      flexible = quick_fit(count > 5 ~ x + a, rows)
    )
    made[[name]]
  }
})

# The point at which emmeans and ggeffects hold the other variables, for both levels of `a`.
typical_rows <- function(...) {
  rows <- grouped_rows()
  typical <- list(a = c("u", "v"), g = "1", x = mean(rows$x), t = mean(rows$t), k = 4)
  as.data.frame(utils::modifyList(typical, list(...)))
}
