three_classes <- function(data) {
  chances <- exp(2 * cbind(a = wave(data$x), b = -wave(data$x), c = 0))
  chances / rowSums(chances)
}

test_that("class chances are recovered, whatever the labels' order", {
  withr::local_seed(1L)
  data <- wave_data(400L)
  y <- apply(three_classes(data), 1L, function(chances) sample(names(chances), 1L, prob = chances))
  chances <- lapply(list(c("a", "b", "c"), c("c", "a", "b")), function(levels) {
    data$y <- factor(y, levels)
    found <- predict(quick_fit(y ~ x, data, iter = 8000L, draws = 200L), wave_grid())
    expect_identical(colnames(found), levels)
    found[, c("a", "b", "c")]
  })
  expect_equal(rowSums(chances[[1L]]), rep(1, 30L))
  expect_lt(root_mean_square(chances[[1L]] - three_classes(wave_grid())), curve_bound(0.35, 400))
  expect_lt(root_mean_square(chances[[1L]] - chances[[2L]]), 0.03)
})

test_that("a class of one row fits, and the link has no reference class", {
  data <- iris[1:101, ]
  fit <- quick_fit(Species ~ ., data, iter = 3000L)
  expect_identical(predict(fit, data[1:100, ], type = "class"), data$Species[1:100])
  expect_identical(which.max(predict(fit)[, "virginica"]), 101L)
  expect_equal(rowSums(predict(fit, type = "link")), rep(0, 101L))
  expect_mlabs_error(predict(fit, interval = "prediction"), "credible")
})

test_that("simulated classes have their softmax chances", {
  withr::local_seed(1L)
  link <- array(rep(log(c(0.2, 0.7, 0.1)) + 800, each = 2e4), c(1e4, 2L, 3L))
  simulated <- get_family("multinomial")$simulate(link, list(), NULL)
  expect_near(tabulate(simulated) / 2e4, c(0.2, 0.7, 0.1), sqrt(c(0.16, 0.21, 0.09) / 2e4))
})

test_that("an offset, and numbers read as text, are noticed", {
  expect_mlabs_error(encode_as("multinomial", gl(3L, 1L), offset = 1:3), "`offset`")
  expect_mlabs_error(encode_as("multinomial", paste0(1:60, ",5")), "60 classes", "as.numeric")
  expect_warning(encode_as("multinomial", rep(paste0(1:12, ",5"), 5L)), class = "mlabs_warning")
})

test_that("a crisp rule gets crisp chances, with a class of two rows too", {
  withr::local_seed(1L)
  draw <- function(n) {
    data <- data.frame(x = runif(n), g = sample(letters[1:4], n, TRUE))
    transform(data, y = ifelse(g == "a", "first", ifelse(x > 0.5, "second", "third")))
  }
  data <- rbind(draw(300L), data.frame(x = c(0.2, 0.7), g = "e", y = "rare"))
  fit <- quick_fit(y ~ ., data, iter = 6000L, draws = 100L)
  new <- subset(draw(300L), abs(x - 0.5) > 0.1)
  chances <- predict(fit, new)
  expect_gt(mean(chances[cbind(seq_len(nrow(new)), match(new$y, colnames(chances)))]), 0.99)
  expect_identical(as.character(predict(fit, data[301L, ], type = "class")), "rare")
})

test_that("classes take groups, and their coefficients stay log odds", {
  withr::local_seed(1L)
  data <- data.frame(x = runif(1200L), arm = 0:1, id = rep(1:40, each = 30L))
  effects <- rnorm(40L, 0, 1.5)
  link <- cbind(0, effects[data$id], data$arm + data$x - 1)
  data$y <- c("a", "b", "c")[max.col(link - log(rexp(3600L)))]
  fit <- quick_fit(y ~ x + linear(arm) + (1 | id), data, iter = 2000L, draws = 200L)
  expect_near(coef(fit)[c("b:arm", "c:arm")], 0:1, sqrt(diag(vcov(fit))))
  found <- ranef(fit)
  expect_named(found, c("a:id", "b:id", "c:id"))
  expect_gt(cor(found[["b:id"]][[1L]] - found[["a:id"]][[1L]], effects), 0.8)
  expect_named(nlme::VarCorr(fit), names(found))
  link <- predict(fit, data.frame(x = 0.5, arm = 0:1), type = "link", re_formula = NA)
  expect_equal(diff(link[, "c"] - link[, "a"]), coef(fit)[["c:arm"]], tolerance = 1e-5)
})
