library(testthat)
library(marketloop)

test_check("marketloop")
