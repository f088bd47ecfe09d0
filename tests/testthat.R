# Lets parallel reap its forked children after callr has started processes of its own.
Sys.setenv(PROCESSX_NOTIFY_OLD_SIGCHLD = "true")

library(testthat)
library(mlabs)

test_check("mlabs")
