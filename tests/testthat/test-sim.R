test_that("the defaults are the paper's designs", {
  shape <- function(sim) c(dim(sim$train), dim(sim$test), length(sim$truth))
  expect_equal(shape(sim_hwang()), c(900, 3, 2500, 3, 2500))
  expect_equal(shape(sim_imaizumi()), c(900, 3, 2500, 3, 2500))
  expect_equal(shape(sim_friedman()), c(250, 11, 1000, 11, 1000))
  expect_equal(shape(sim_friedman(3)), c(250, 5, 1000, 5, 1000))

  sim <- sim_hwang()
  expect_named(sim, c("train", "test", "truth", "sigma"))
  expect_named(sim$train, c("y", "x1", "x2"))
  expect_equal(sim$train[-1], expand.grid(x1 = 0:29 / 29, x2 = 0:29 / 29), ignore_attr = TRUE)
})

test_that("the surfaces take values worked out by hand", {
  expect_equal(
    sim_hwang("radial", x_test = rbind(c(0.5, 0.5), c(0, 1), c(1, 0.5)))$truth,
    c(0, 3.02925, 3.02925)
  )
  expect_equal(
    sim_hwang("complex", x_test = rbind(c(0.6, 0.3), c(0.1, pi / 14)))$truth,
    c(2.565, 2.565 + 1.9 * exp(0.1) * sin(3.25) * exp(-pi / 14))
  )
  # Above the line, on it, and below it.
  expect_equal(
    sim_imaizumi(x_test = rbind(c(1, 1), c(0, 0.75), c(0, 0.5), c(0, 0)))$truth,
    c(1.3, 0.275, 0.78, 0.97)
  )
})

test_that("Friedman's functions agree with mlbench's", {
  skip_if_not_installed("mlbench")
  set.seed(1)
  others <- list(mlbench::mlbench.friedman1, mlbench::mlbench.friedman2, mlbench::mlbench.friedman3)
  for (which in 1:3) {
    other <- others[[which]](50, sd = 0)
    expect_equal(sim_friedman(which, x_test = other$x)$truth, other$y)
  }
})

test_that("Friedman's inputs fill their ranges, and further ones have no effect", {
  set.seed(1)
  sim <- sim_friedman(2, n = 5000, p = 5)
  lower <- c(0, 40 * pi, 0, 1, 0)
  width <- c(100, 520 * pi, 1, 10, 1)
  ends <- apply(scale(sim$train[-1], lower, width), 2, range)
  expect_true(all(ends >= 0 & ends <= 1))
  expect_lt(max(abs(ends - 0:1)), 0.005)
  expect_equal(sim_friedman(2, x_test = sim$test[2:5])$truth, sim$truth)
})

test_that("the noise follows rsnr, or sigma if that is given", {
  set.seed(1)
  sim <- sim_friedman(n = 5000, rsnr = 2, n_test = 5000)
  signal <- sim_friedman(x_test = sim$train)$truth
  expect_equal(sim$sigma, sd(signal) / 2)
  expect_equal(sd(sim$train$y - signal), sim$sigma, tolerance = 0.04)
  expect_equal(sd(sim$test$y - sim$truth), sim$sigma, tolerance = 0.04)

  expect_identical(sim_imaizumi(sigma = 3)$sigma, 3)
  clean <- sim_hwang(rsnr = Inf)
  expect_identical(clean$test$y, clean$truth)
})

test_that("set.seed() repeats a simulation", {
  set.seed(3)
  first <- sim_friedman()
  expect_false(identical(sim_friedman(), first))
  set.seed(3)
  expect_identical(sim_friedman(), first)
})

test_that("test inputs are matched by name, and may be one row or none", {
  sim <- sim_imaizumi(x_test = data.frame(x2 = 0.5, label = "a", x1 = 0))
  expect_equal(sim$truth, 0.78)
  expect_equal(sim$test[-1], data.frame(x1 = 0, x2 = 0.5))
  expect_equal(dim(sim_imaizumi(n_test = 0)$test), c(0, 3))
  expect_equal(dim(sim_friedman(n_test = 0)$test), c(0, 11))
})

test_that("a bad argument is named in a classed error", {
  refused <- function(call, name) {
    expect_error(call, paste0("`", name, "`"), class = "mlabs_error_argument")
  }
  refused(sim_hwang("square"), "which")
  refused(sim_hwang(grid = 1), "grid")
  refused(sim_imaizumi(rsnr = 0), "rsnr")
  refused(sim_imaizumi(rsnr = NA), "rsnr")
  refused(sim_imaizumi(sigma = -1), "sigma")
  refused(sim_imaizumi(x_test = c(0.1, 0.2)), "x_test")
  refused(sim_imaizumi(x_test = cbind(1, NA)), "x_test")
  refused(sim_imaizumi(x_test = data.frame(x1 = 1, x2 = "1")), "x_test")
  refused(sim_friedman(4), "which")
  refused(sim_friedman(n = 1), "n")
  refused(sim_friedman(p = 4), "p")
  refused(sim_friedman(n_test = 2.5), "n_test")
  refused(sim_friedman(x_test = matrix(0, 2, 5)), "x_test")
})
