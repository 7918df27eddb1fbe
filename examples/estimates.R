# Prints a study's estimates as a data frame: Rscript estimates.R STUDY

fit <- function(study) {
  out <- tempfile()
  err <- tempfile()
  on.exit(unlink(c(out, err)))
  arguments <- c("fit", shQuote(study), "--format", "csv")
  code <- system2("marketloop", arguments, stdout = out, stderr = err)
  said <- paste(readLines(err, encoding = "UTF-8"), collapse = "\n")
  # 2: the study or the data is wrong. 3: an estimator did not converge.
  if (!code %in% c(0, 3)) stop(said, call. = FALSE)
  if (nzchar(said)) warning(said, call. = FALSE)
  read.csv(out, encoding = "UTF-8")
}

print(fit(commandArgs(trailingOnly = TRUE)[1]))
