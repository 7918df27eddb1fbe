# Rscript panel.R FILE: the benchmark's binary logit with an effect for each cell, by fixest.
# For each number of threads it prints the median seconds of the fit alone, and the two slopes.
rows <- data.table::fread(commandArgs(trailingOnly = TRUE)[1], data.table = FALSE, showProgress = FALSE)
rows$cell <- rows$person * 100L + rows$period
for (threads in seq_len(parallel::detectCores())) {
  seconds <- numeric(3)
  for (round in seq_along(seconds)) {
    seconds[round] <- system.time(
      fit <- fixest::feglm(choice ~ size + weekend | cell, rows, "logit", nthreads = threads, vcov = "iid", lean = TRUE, notes = FALSE)
    )[["elapsed"]]
  }
  cat("fit", threads, median(seconds), sprintf("%.12g", coef(fit)), "\n")
}
