# Rscript mixed.R FILE: the benchmark's panel mixed logit, with six normal coefficients and 1,000 Halton draws.
# It prints the log likelihood, and the seconds that the fit alone took.
rows <- read.csv(commandArgs(trailingOnly = TRUE)[1])
rows$occasion <- as.integer(interaction(rows$situation, rows$person, drop = TRUE))
data <- dfidx::dfidx(rows, idx = list(c("occasion", "person"), "alternative"))
terms <- c("pf", "cl", "loc", "wk", "tod", "seas")
library(mlogit)
seconds <- system.time(
  fit <- mlogit(chosen ~ pf + cl + loc + wk + tod + seas | 0, data,
    rpar = setNames(rep("n", length(terms)), terms), R = 1000, halton = NA, panel = TRUE
  )
)[["elapsed"]]
cat("fitted", sprintf("%.6f", c(logLik(fit), seconds)), "\n")
