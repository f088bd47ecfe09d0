library(testthat)
library(mlabs)

test_check("mlabs")
