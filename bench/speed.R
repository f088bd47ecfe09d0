# Runs the speed benchmarks, and records them in bench/results/speed_<section>.csv in place of
# earlier rows. They take wall time, so leave the machine otherwise idle.
#
#   Rscript bench/speed.R --sections=rows,threads
#
#   --sections    some of rows, threads, shards, use, events and loops; by default all but loops
#   --replicates  a count or a range such as 3:5

source("bench/lib/module.R")
flags <- module("options")
store <- module("store")
speed <- module("speed")

options(mc.cores = 1, mlabs.warn_convergence = FALSE)
given <- flags$read(list(sections = NULL, replicates = "1"))
known <- names(speed$sections)
speed$record_machine("speed")

for (name in flags$choices(given$sections, known, setdiff(known, "loops"))) {
  for (replicate in flags$replicates(given$replicates)) {
    rows <- data.frame(replicate, speed$sections[[name]](replicate))
    store$update(paste0("speed_", name), rows, "replicate")
    print(rows)
  }
}
