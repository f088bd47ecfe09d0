# The list of suites. A suite has:
#
#   title       what it is, in words
#   tasks       functions that draw a list of splits
#   methods     each with a `package` and `predict(split)`, which is timed. It may have
#               `takes(y)`, `prepare(split)`, and `describe(split, result)` for further results
#   score       a function of the splits and their results, which gives a named list
#   replicates  how many every method runs; `more` may name methods that run more
#   describes   the methods whose further results are wanted

all <- do.call(c, lapply(
  c(
    "unseen", "paper", "development", "families", "distributions", "effects", "curves", "shapes",
    "hazards", "emulators"
  ),
  function(file) module(file, "suites")$suites
))
