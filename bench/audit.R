# Are reported numbers right? Fits studies with a known truth at the defaults, in every family with
# every feature, and adds them to bench/results/audit.csv. Rows already there are kept, so a run
# resumes where it was stopped.
#
#   Rscript bench/audit.R --replicates=1:10
#
#   --replicates  a count or a range; each is one study of every kind

source("bench/lib/module.R")
source("tests/testthat/helper-studies.R")
flags <- module("options")
store <- module("store")

options(mlabs.warn_convergence = FALSE)
keys <- c("replicate", "family", "feature")

for (replicate in flags$replicates(flags$read(list(replicates = "10"))$replicates)) {
  for (kind in seq_len(nrow(study_kinds))) {
    about <- data.frame(replicate, study_kinds[kind, ])
    if (do.call(paste, about) %in% do.call(paste, as.list(store$read("audit")[keys]))) next
    set.seed(1000L * replicate + kind)
    rows <- round(exp(runif(1L, log(150), log(2500))))
    found <- audit_study(about$family, about$feature, rows)
    store$update("audit", data.frame(about, rows, signif(found, 3L)), keys)
  }
}

print(module("audit", "report")$summary(), row.names = FALSE)
