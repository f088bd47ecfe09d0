# A slice of bench/audit.R: every family once, with the features in turn.

test_that("bands and coefficients are honest in every family", {
  skip_on_cran()
  skip_if_not_installed("survival")
  withr::local_seed(1L)
  families <- names(study_families)
  features <- rep_len(study_features[c(2:7, 1L)], length(families))
  found <- do.call(rbind, Map(audit_study, families, features, 200L))
  # Over the benchmark's studies, the share that a band holds has a standard deviation of 0.07.
  expect_gt(mean(found$holds), 0.95 - 4.5 * 0.07 / sqrt(nrow(found)))
  z <- stats::na.omit(c(found$effect_z, found$group_z))
  expect_length(z, length(families) + 2L)
  expect_lt(sum(z^2), qchisq(1e-5, length(z), lower.tail = FALSE))
  expect_gt(sum(z^2), qchisq(1e-5, length(z)))
})
