# Fits and references for the tests of what users do after fitting.

# Numbers with gaps, a factor with gaps, and an awkward name.
mixed_data <- function(n = 60L) {
  data <- toy_data(n)
  data$g <- factor(data$g, c("c", "a", "b"))
  data$y <- data$y + (data$g == "b") * data$z
  data$`w %` <- replace(rev(data$z), c(3L, 17L, 40L), NA)
  data$g[c(5L, 31L)] <- NA
  data
}

# A fit for each family and one with shards, each read back from a file.
family_fits <- once(function() {
  data <- mixed_data()
  responses <- toy_responses(replace(data, "z", list(rev(data$x))))
  fit_one <- function(y, family, shards = 1L) {
    data$y <- y
    file <- withr::local_tempfile()
    saveRDS(quick_fit(y ~ ., data, family = family, shards = shards), file)
    readRDS(file)
  }
  c(Map(fit_one, responses, names(responses)), list(shards = fit_one(data$y, "gaussian", 2L)))
})

# Those that differ in their numbers of predictors, classes or shards, for what no link can change.
shape_fits <- function() {
  family_fits()[c("continuous", "probit", "multinomial", "ordinal", "hurdle", "shards")]
}

# A surface that only an oblique factor fits well, times a third predictor.
oblique_fits <- once(function() {
  withr::local_seed(1L)
  data <- data.frame(a = runif(200L), b = runif(200L), c = runif(200L))
  data$y <- (data$a + data$b > 1) * (1 + 2 * data$c) + rnorm(200L, 0, 0.1)
  lapply(c(single = 1L, products = 3L), function(order) {
    quick_fit(y ~ ., data, prior = mlabs_prior(max_order = order), iter = 12000L, draws = 10L)
  })
})

# Fits whose interactions can only come from the background, for one function and for three.
background_fits <- once(function() {
  withr::local_seed(1L)
  data <- data.frame(a = runif(90L), b = runif(90L), g = gl(3L, 30L, labels = c("p", "q", "r")))
  y <- sin(5 * data$a * data$b + as.integer(data$g)) + rnorm(90L, 0, 0.05)
  prior <- mlabs_prior(max_order = 1, oblique = FALSE, background = TRUE)
  lapply(list(y, cut(y, 3L)), function(y) quick_fit(data, y, prior = prior, draws = 10L))
})

# The strings that a plot draws.
plotted_text <- function(code) {
  file <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(file, code, compress = FALSE, useKerning = FALSE)
  # The file has binary lines too, and this encoding gives every byte a meaning.
  lines <- grep(" Tj$", iconv(readLines(file, warn = FALSE), "ISO-8859-1", "UTF-8"), value = TRUE)
  gsub("\\\\", "", sub("^[^(]*[(](.*)[)] Tj$", "\\1", lines))
}

expect_labels <- function(code, ...) {
  testthat::expect_identical(setdiff(c(...), plotted_text(code)), character())
}

# The arguments of each call that a plot makes of one graphics routine.
drawn <- function(code, routine) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  force(code)
  calls <- lapply(grDevices::recordPlot()[[1L]], function(entry) as.list(entry[[2L]]))
  lapply(Filter(function(call) identical(call[[1L]]$name, routine), calls), `[`, -1L)
}
