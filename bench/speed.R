# Runs the speed benchmarks and records them in results/speed_*.csv, in place of earlier rows of
# the same kind. They take wall time, so leave the machine otherwise idle. From the top of the
# repository:
#
#   Rscript inst/bench/speed.R --sections=small,moves --replicates=3
#
#   --sections    comma-separated names from the list below; all by default
#   --methods     the peers to run beside mlabs; all that are installed by default
#   --replicates  a count or a range such as 3:5
#   --scale       a fraction of the work, to try the script quickly; set MLABS_BENCH_RESULTS to
#                 another folder when using it

source("inst/bench/lib/module.R", chdir = TRUE)
flags <- module("options")
store <- module("store")
methods <- module("methods")
measure <- module("measure")
small <- module("speed-small")
tall <- module("speed-tall")
explain <- module("speed-explain")

section <- function(table, keys, run, needs = NULL) {
  list(table = paste0("speed_", table), keys = c("replicate", keys), run = run, needs = needs)
}

loops <- function(replicate, methods, scale) {
  data.frame(replicate, measure$bridge("wrap__time_loops"))
}

sections <- list(
  loops = section("loops", NULL, loops),
  moves = section("moves", "method", small$moves),
  small = section("small", "method", small$error_against_time),
  ess = section("ess", "method", small$effective_draws, c("posterior", "rstantools")),
  explain = section("explain", "task", explain$shapley, "MASS"),
  tall_1e4 = section("tall", c("n", "method"), tall$tall(1e4), "callr"),
  tall_1e5 = section("tall", c("n", "method"), tall$tall(1e5), "callr"),
  tall_1e6 = section("tall", c("n", "method"), tall$tall(1e6, "mlabs"), "callr"),
  real = section("real", "method", tall$real, c("ggplot2", "modeldata")),
  trade = section("trade", "method", tall$trade, c("ggplot2", "modeldata")),
  threads = section("threads", NULL, tall$threads),
  shards = section("shards", NULL, tall$shards, "future"),
  encoding = section("encoding", NULL, tall$encoding, "callr")
)

options(mc.cores = 1)
given <- flags$read(list(sections = NULL, methods = NULL, replicates = "1", scale = "1"))
peers <- c("ranger", "earth_degree2", "catboost", "lightgbm", "dbarts", "BART", "BASS", "SoftBart")
chosen <- methods$installed(union("mlabs", flags$choices(given$methods, c("mlabs", peers))))
wanted <- flags$choices(given$sections, names(sections))
for (name in chosen) measure$warm_up(name)
store$write("machine", measure$machine())

for (name in wanted) {
  this <- sections[[name]]
  absent <- Filter(function(package) !requireNamespace(package, quietly = TRUE), this$needs)
  if (length(absent) > 0) {
    message("Skipping ", name, ": it needs ", toString(absent), ".")
    next
  }
  time <- measure$seconds(for (replicate in flags$replicates(given$replicates)) {
    store$update(this$table, this$run(replicate, chosen, as.numeric(given$scale)), this$keys)
  })
  message(name, " took ", round(time), " s.")
}
