stripped <- function(fit) axe_data.mlabs(axe_ctrl.mlabs(axe_call.mlabs(fit)))

test_that("a stripped fit of any family predicts new rows as it did", {
  new <- mixed_data()[1:8, ]
  for (fit in family_fits()) {
    small <- unserialize(serialize(stripped(fit), NULL))
    results <- lapply(list(small, fit), function(own) {
      list(predict(own, new, interval = "credible"), posterior_predict.mlabs(own, new, seed = 1L))
    })
    expect_identical(results[[1L]], results[[2L]])
  }
})

test_that("it drops the rows, and still knows the trials and the levels that were seen", {
  data <- toy_data(6000L)
  data$kind <- replace(rep("usual", 6000L), 4321L, "rare")
  data$trials <- 4
  data$share <- withr::with_seed(1L, rbinom(6000L, 4L, plogis(data$y))) / 4
  fit <- quick_fit(
    share ~ x + z + I(kind == "usual"), data, family = "binomial", weights = trials,
    prior = mlabs_prior(background = FALSE), iter = 200L
  )
  small <- stripped(fit)
  expect_lt(object.size(small), object.size(fit) / 2)
  new <- data[c(1L, 4321L), ]
  expect_no_warning(found <- predict(small, new, interval = "prediction"))
  expect_identical(found, predict(fit, new, interval = "prediction"))
  expect_warning(predict(small, transform(new, kind = "Rare")), class = "mlabs_warning_new_level")
})

test_that("a process keeps its rows, in fits of every format", {
  fit <- quick_fit(y ~ ., toy_data(300L), prior = mlabs_prior(background = TRUE))
  expect_identical(predict(stripped(fit), toy_data(5L)), predict(fit, toy_data(5L)))
  for (format in 1:2) {
    saved <- readRDS(test_path("fixtures", paste0("format-", format, ".rds")))
    at <- function(fit) suppressWarnings(predict(fit, saved$newdata))
    for (old in saved$fits) {
      expect_identical(at(stripped(old)), at(old))
    }
  }
})

test_that("whatever needs the rest of a stripped fit says so", {
  small <- stripped(family_fits()$gaussian)
  uses <- list(predict, fitted, residuals, nobs, summary, update, mlabs_continue, mlabs_importance)
  for (use in uses) {
    expect_mlabs_error(use(small), "stripped by butcher")
  }
  expect_output(print(small), "only predicts new rows")
  expect_message(axe_ctrl.mlabs(family_fits()$gaussian, verbose = TRUE), "Dropped [0-9]+ kB")
})

test_that("butcher finds the methods", {
  skip_if_not_installed("butcher")
  fit <- family_fits()$gaussian
  small <- butcher::butcher(fit)
  expect_null(small$chains[[1L]][[1L]]$state)
  expect_identical(predict(small, mixed_data()), predict(fit, mixed_data()))
})

test_that("plumber serves a stripped fit on a local port", {
  skip_on_cran()
  skip_if_not_installed("plumber")
  skip_if_not_installed("callr")
  fit <- quick_fit(y ~ ., toy_data(), prior = mlabs_prior(background = TRUE))
  server <- callr::r_bg(args = list(stripped(fit)), stderr = "2>&1", function(fit) {
    library(mlabs)
    score <- function(req) as.data.frame(predict(fit, req$body, interval = "prediction", cores = 1))
    plumber::pr() |>
      plumber::pr_post("/predict", score, serializer = plumber::serializer_json(digits = NA)) |>
      plumber::pr_run(host = "127.0.0.1", docs = FALSE)
  })
  withr::defer(server$kill())
  said <- ""
  post <- function(body) {
    port <- as.integer(sub("(?s).*127.0.0.1:([0-9]+).*", "\\1", said, perl = TRUE))
    socket <- socketConnection("127.0.0.1", port, blocking = TRUE, open = "r+b", timeout = 60)
    on.exit(close(socket))
    head <- c("POST /predict HTTP/1.1", "Connection: close", "Content-Type: application/json")
    writeLines(c(head, paste("Content-Length:", nchar(body)), "", body), socket, sep = "\r\n")
    utils::tail(readLines(socket, warn = FALSE), 1L)
  }
  reply <- NULL
  for (attempt in 1:300) {
    Sys.sleep(0.2)
    said <- paste0(said, server$read_output())
    reply <- evaluate_quietly(post('[{"x": 0.3, "z": 0.5, "g": "b"}]'))
    if (length(reply) > 0L || !server$is_alive()) break
  }
  found <- as.double(regmatches(reply, gregexpr("-?[0-9][0-9.e+-]*", reply))[[1L]])
  row <- data.frame(x = 0.3, z = 0.5, g = "b")
  expect_equal(found, c(predict(fit, row, interval = "prediction")))
})
