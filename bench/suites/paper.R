# The studies of Park and Lee's paper.

datasets <- module("datasets")
peers <- module("peers")$methods
scores <- module("scores")
variants <- module("variants")

cells <- function(name, simulate) {
  stats::setNames(
    lapply(c(5, 1), function(rsnr) function() list(simulate(rsnr))),
    paste(name, "at RSNR", c(5, 1))
  )
}

simulations <- c(
  cells("Radial surface", function(rsnr) mlabs::sim_hwang("radial", rsnr)),
  cells("Complex surface", function(rsnr) mlabs::sim_hwang("complex", rsnr)),
  cells("Non-smooth surface", function(rsnr) mlabs::sim_imaizumi(rsnr)),
  cells("Friedman 1", function(rsnr) mlabs::sim_friedman(1, rsnr = rsnr)),
  cells("Friedman 2", function(rsnr) mlabs::sim_friedman(2, rsnr = rsnr)),
  cells("Friedman 3", function(rsnr) mlabs::sim_friedman(3, rsnr = rsnr))
)

# Every p keeps the first columns of one wide sample, so that errors pair up across p.
sweep <- function(variance, widths = c(5, 10, 30, 100, 300, 1000)) {
  narrowed <- function(p) {
    function() {
      wide <- mlabs::sim_friedman(1, p = max(widths), sigma = sqrt(variance))
      kept <- seq_len(p + 1)
      list(list(train = wide$train[kept], test = wide$test[kept], truth = wide$truth))
    }
  }
  stats::setNames(lapply(widths, narrowed), paste(widths, "predictors at noise variance", variance))
}

# Each is the file `<name in lower case>.csv` in the folder that --data gives.
from_folder <- function(...) {
  datasets$folded(sapply(c(...), simplify = FALSE, function(name) {
    function() {
      file <- file.path(getOption("bench.data"), paste0(tolower(name), ".csv"))
      if (!file.exists(file)) {
        datasets$unavailable(file, " was not found; give its folder as --data")
      }
      data <- utils::read.csv(file)
      datasets$tidy(if (all(data$y %in% 0:1)) factor(data$y) else data$y, data[names(data) != "y"])
    }
  }))
}

suite <- function(title, tasks, own, others, replicates, ...) {
  mlabs <- variants$variant(describe = variants$intervals)
  usual <- c("catboost", "lightgbm", "ranger", "dbarts", "earth", "BART")
  methods <- c(list(mlabs = mlabs), variants$methods[own], peers[c(usual, others)])
  list(
    title = title, tasks = tasks, methods = methods, score = scores$usual, replicates = replicates,
    ...
  )
}

# The replicates of the methods that the vignettes set beside the paper's tables.
tabled <- c(mlabs = 20, BASS = 20, earth = 20, BART = 20)

suites <- list(
  simulation = suite(
    "The paper's simulations", simulations, c("mlabs_paper", "mlabs_lark"),
    c("BASS", "DiceKriging"), 5,
    more = c(tabled, mlabs_paper = 20), describes = "mlabs"
  ),
  search = list(
    title = "The paper's search", tasks = simulations["Non-smooth surface at RSNR 5"],
    methods = variants$methods[c("mlabs", "mlabs_paper", "mlabs_searched")], score = scores$usual,
    replicates = 20
  ),
  sweep = suite("Many useless predictors", c(sweep(1), sweep(10)), NULL, "BASS", 1, more = tabled),
  regression = suite(
    "The paper's regressions",
    from_folder("Bodyfat", "Boston", "Concrete", "Residential", "Tecator", "Chemical"),
    NULL, c("BASS", "DiceKriging"), 1, more = tabled
  ),
  classification = suite(
    "The paper's classifications",
    from_folder("Parkinson", "Ionosphere", "WDBC", "Sonar", "Pima", "Spambase", "Alon"),
    NULL, "kernlab", 1, more = tabled
  )
)
