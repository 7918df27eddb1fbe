# Rscript logit.R METHOD FILE: the benchmark's conditional logit, with constants against the first alternative.
# It prints the coefficients of price and feature, then their standard errors. METHOD "check" only looks for the packages.
arguments <- commandArgs(trailingOnly = TRUE)
method <- arguments[1]
if (method == "check") {
  quit(status = !all(nzchar(sapply(c("survival", "mlogit", "data.table"), function(name) system.file(package = name)))))
}
# Loading the fast reader pays only for a large file.
rows <- if (file.size(arguments[2]) > 1e6) {
  data.table::fread(arguments[2], data.table = FALSE, showProgress = FALSE)
} else {
  read.csv(arguments[2])
}
rows$alternative <- factor(rows$alternative, levels = unique(rows$alternative))
fit <- if (method == "mlogit") {
  mlogit::mlogit(chosen ~ price + feature, dfidx::dfidx(rows, idx = c("situation", "alternative")))
} else {
  library(survival)
  # With one choice in a situation every way to treat ties gives the same fit, and this one is the quickest.
  clogit(chosen ~ price + feature + alternative + strata(situation), rows, method = "breslow")
}
terms <- c("price", "feature")
cat("estimates", sprintf("%.12g", c(coef(fit)[terms], sqrt(diag(vcov(fit)))[terms])), "\n")
