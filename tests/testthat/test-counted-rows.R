cells <- expand.grid(x = 0:5 / 5, g = c("a", "b"), y = 0:1)
cells$n <- ifelse(cells$x > 0.7, 12, 1) + 8 * (cells$y == (cells$x > 0.5)) + 3 * (cells$g == "b")
long <- cells[rep(seq_len(nrow(cells)), cells$n), ]
terms_only <- mlabs_prior(background = FALSE)
counted <- quick_fit(y ~ x + g, cells, binomial(), weights = n, prior = terms_only)

test_that("rows are repeated as they are counted, or within one of their share", {
  expect_identical(repeat_by_count(c(2, 0, 1, 3), 10), c(1L, 1L, 3L, 4L, 4L, 4L))
  for (counts in list(c(1e12, 3e12, 0, 7), c(0.2, 0.5, 1.7, 0.01))) {
    times <- tabulate(repeat_by_count(counts, 100), 4L)
    expect_identical(sum(times), 100L)
    expect_lt(max(abs(times - 100 * counts / sum(counts))), 1)
  }
})

test_that("counted rows explain as the rows written out do", {
  explain <- function(...) mlabs_explain(counted, cells[1:3, ], rows = 1000, cores = 1, ...)
  expect_equal(explain()$baseline, weighted.mean(predict(counted, type = "link"), cells$n))
  expect_equal(explain()$values, explain(reference = long)$values)
  expect_equal(explain(reference = cells)$baseline, mean(predict(counted, type = "link")))

  effect <- mlabs_effects(counted, "g", cores = 1)
  expect_equal(effect$fit[[1L]], mean(predict(counted, transform(long, g = "a"))))
  expect_equal(attr(mlabs_effects(counted, "x", cores = 1), "deciles")$x, deciles(long$x))

  totals <- function(...) {
    found <- mlabs_importance(counted, ndraws = 5, cores = 1, ...)
    found$total[order(found$variable)]
  }
  expect_equal(totals(), totals(newdata = long))
})

test_that("trials and columns of counts count, and precisions do not", {
  table <- transform(cells[cells$y == 1, ], m = cells$n[cells$y == 0])
  fits <- list(
    quick_fit(cbind(n, m) ~ x + g, table, binomial(), prior = terms_only),
    quick_fit(cbind(n, m, m) ~ x + g, table, "multinomial", prior = terms_only),
    quick_fit(m ~ x + g, table, poisson(), weights = n, prior = terms_only),
    quick_fit(m ~ x + g, table, gaussian(), weights = n, prior = terms_only)
  )
  counts <- with(table, list(n + m, n + 2 * m, n, rep(1, 12L)))
  for (i in seq_along(fits)) {
    at_a <- as.matrix(predict(fits[[i]], transform(table, g = "a")))[, 1L]
    found <- mlabs_effects(fits[[i]], "g", cores = 1)$fit[[1L]]
    expect_equal(found, weighted.mean(at_a, counts[[i]]))
  }
})

test_that("the summaries of an explanation count its rows", {
  expect_identical(attr(mlabs_explain(counted, cores = 1), "counts"), cells$n)
  values <- cbind(c(3, 0), c(0, -1))
  expect_identical(by_size(values), 1:2)
  expect_identical(by_size(values, c(1, 4)), 2:1)
})
