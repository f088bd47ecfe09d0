# Are reported numbers right? Fits studies with a known truth at the defaults, in every family with
# every feature, beside `gam()`, and adds them to bench/results/audit.csv. Rows already there are
# kept, so a run resumes where it was stopped.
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

peer <- module("audit")
has_peer <- requireNamespace("mgcv", quietly = TRUE)
if (!has_peer) message("Skipped gam: the package mgcv is not installed.")
module("speed")$record_machine("audit")

# Both methods see the same study.
run_study <- function(about, seed) {
  set.seed(seed)
  rows <- round(exp(runif(1L, log(150), log(2500))))
  set.seed(-seed)
  found <- suppressWarnings(audit_study(about$family, about$feature, rows))
  if (has_peer && about$family %in% names(peer$families)) {
    set.seed(-seed)
    study <- draw_study(about$family, about$feature, rows)
    gam <- suppressWarnings(peer$with_gam(study, about$family, about$feature, study_truth$effect))
    found <- data.frame(found, gam = gam)
  }
  data.frame(about, rows, signif(found, 3L))
}

for (replicate in flags$replicates(flags$read(list(replicates = "3"))$replicates)) {
  for (kind in seq_len(nrow(study_kinds))) {
    about <- data.frame(replicate, study_kinds[kind, ])
    if (!do.call(paste, about) %in% do.call(paste, as.list(store$read("audit")[keys]))) {
      store$update("audit", run_study(about, 1000L * replicate + kind), keys)
    }
  }
}

print(module("audit", "report")$summary(), row.names = FALSE)
