# Real data sets. Each loader gives a data frame with the response, `y`, first; a binary
# response is a factor whose second level is the event.

#' Signals that a data set cannot be had, which a runner reports and skips.
unavailable <- function(...) stop(errorCondition(paste0(...), class = "bench_unavailable"))

#' An object that ships with a package, in the data file `file`.
packaged <- function(package, name, file = name) {
  if (!nzchar(system.file(package = package))) {
    unavailable("the package ", package, " is not installed")
  }
  found <- new.env()
  utils::data(list = file, package = package, envir = found)
  found[[name]]
}

#' The complete rows of a packaged data frame, without the columns `drop`.
from_package <- function(package, name, response, drop = NULL, transform = identity) {
  function() {
    data <- as.data.frame(packaged(package, name))
    tidy(transform(data[[response]]), data[setdiff(names(data), c(response, drop))])
  }
}

tidy <- function(y, x) {
  x[] <- lapply(x, function(column) if (is.character(column)) as_factor(column) else column)
  data <- droplevels(stats::na.omit(data.frame(y = y, x)))
  structure(data, na.action = NULL, row.names = seq_len(nrow(data)))
}

# The order of levels matters to some peers, so it must not follow the locale.
as_factor <- function(text) factor(text, sort(unique(text), method = "radix"))

#' One of the paper's data sets: `<folder>/<name>.csv`, with the response in the column `y`.
from_folder <- function(name, folder) {
  file <- file.path(folder, paste0(name, ".csv"))
  if (length(file) == 0 || !file.exists(file)) {
    unavailable(name, ".csv was not found; give its folder as --data")
  }
  data <- utils::read.csv(file)
  tidy(if (all(data$y %in% 0:1)) factor(data$y) else data$y, data[names(data) != "y"])
}

paper_regression <- c("bodyfat", "boston", "concrete", "residential", "tecator", "chemical")
paper_classification <- c("parkinson", "ionosphere", "wdbc", "sonar", "pima", "spambase", "alon")

further <- list(
  ozone = from_package("earth", "ozone1", "O3"),
  cpus = from_package("MASS", "cpus", "perf", c("name", "estperf"), log10),
  quakes = from_package("datasets", "quakes", "mag"),
  biomass = from_package("modeldata", "biomass", "HHV", c("sample", "dataset")),
  car_prices = from_package("modeldata", "car_prices", "Price"),
  blood_brain = function() {
    tidy(packaged("caret", "logBBB", "BloodBrain"), packaged("caret", "bbbDescr", "BloodBrain"))
  },
  biopsy = from_package("MASS", "biopsy", "class", "ID"),
  titanic = from_package("earth", "etitanic", "survived", transform = factor),
  german_credit = from_package("caret", "GermanCredit", "Class"),
  alzheimer = from_package("modeldata", "ad_data", "Class"),
  musk = from_package("kernlab", "musk", "Class"),
  cells = from_package("modeldata", "cells", "class", "case")
)

with_factors <- list(
  ames = from_package("modeldata", "ames", "Sale_Price", transform = log10),
  sacramento = from_package("modeldata", "Sacramento", "price", transform = log10),
  servo = from_package("mlbench", "Servo", "Class"),
  mpg = from_package("ggplot2", "mpg", "hwy", "cty"),
  solder = from_package("rpart", "solder", "skips", transform = sqrt)
)

boston <- from_package("MASS", "Boston", "medv")
concrete <- from_package("modeldata", "concrete", "compressive_strength")

large <- list(
  diamonds = from_package("ggplot2", "diamonds", "price", transform = log10),
  chicago = from_package("modeldata", "Chicago", "ridership", "date"),
  check_times = from_package("modeldata", "check_times", "check_time", c("package", "status"), log)
)
