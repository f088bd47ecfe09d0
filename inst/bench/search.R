# Compares the default with the paper's search of 144 settings, on the same five folds, and
# records the result in results/search.csv. From the top of the repository:
#
#   Rscript inst/bench/search.R --data=paper-data --tasks=boston
#
#   --data        the folder of the paper's real data sets
#   --tasks       comma-separated names of its regressions; bodyfat and boston by default
#   --replicates  a count or a range such as 3:5; the replicate's number seeds the folds
#   --scale       a fraction of the paper's run length, to try the script quickly; set
#                 MLABS_BENCH_RESULTS to another folder when using it

source("inst/bench/lib/module.R", chdir = TRUE)
flags <- module("options")
store <- module("store")
datasets <- module("datasets")
variants <- module("variants")

paper_grid <- function() {
  degrees <- c(as.list(0:3), utils::combn(0:3, 2, simplify = FALSE), list(0:2, 0:3))
  grid <- expand.grid(degrees = degrees, max_order = 1:3, expansion = c(0.1, 1, 2, 3))
  stats::setNames(
    Map(mlabs::mlabs_prior_paper, grid$degrees, grid$max_order, grid$expansion),
    sprintf(
      "degrees %s; order %d; expansion %g",
      vapply(grid$degrees, paste, "", collapse = " "), grid$max_order, grid$expansion
    )
  )
}

compare <- function(data, replicate, scale) {
  validate <- function(priors, ...) {
    mlabs::mlabs_cv(y ~ ., data, priors, ..., cores = 1, seed = replicate, verbose = FALSE)
  }
  run <- variants$paper_run
  default <- validate(list(default = mlabs::mlabs_prior()))
  search <- validate(paper_grid(),
    chains = run$chains, iter = run$iter * scale, warmup = run$warmup * scale,
    draws = run$draws * scale
  )
  stopifnot(identical(default$folds, search$folds))
  best <- search$summary[which.min(search$summary$rmse), ]
  data.frame(
    version = as.character(utils::packageVersion("mlabs")),
    default = default$summary$rmse, best = best$rmse, median = stats::median(search$summary$rmse),
    setting = best$prior
  )
}

options(mlabs.warn_convergence = FALSE)
given <- flags$read(list(data = NULL, tasks = NULL, replicates = "1", scale = "1"))
for (replicate in flags$replicates(given$replicates)) {
  for (task in flags$choices(given$tasks, datasets$paper_regression, c("bodyfat", "boston"))) {
    found <- compare(datasets$from_folder(task, given$data), replicate, as.numeric(given$scale))
    store$update("search", data.frame(task, replicate, found), c("task", "replicate"))
  }
}
