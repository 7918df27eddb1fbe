# One fit by an R peer: Rscript peers.R logitr CHOICES.csv DRAWS COLUMN...  or  fixest TRIPS.csv 0 COLUMN...
# With DRAWS above 0, every taste is normal. A COLUMN written as wtp=PRICE puts them in money, with a lognormal scale.
# Prints the log likelihood, the first coefficient and the fit's seconds.
given <- commandArgs(TRUE)
rows <- as.data.frame(data.table::fread(given[2], nThread = 2))
draws <- as.integer(given[3])
columns <- given[-(1:3)]
price <- if (any(startsWith(columns, "wtp="))) sub("wtp=", "", columns[startsWith(columns, "wtp=")])
columns <- columns[!startsWith(columns, "wtp=")]
loaded <- loadNamespace(given[1])
start <- Sys.time()
fit <- if (given[1] == "fixest") {
  fixest::feglm(
    as.formula(paste("choice ~", paste(columns, collapse = "+"), "| person")),
    rows, binomial(),
    nthreads = 2, notes = FALSE
  )
} else {
  suppressMessages(logitr::logitr(rows, "chosen", "situation", columns,
    vcov = TRUE, predict = FALSE, numThreads = 2, numDraws = max(draws, 1),
    scalePar = price, randScale = if (!is.null(price)) "ln",
    randPars = if (draws > 0) setNames(rep("n", length(columns)), columns),
    panelID = if (draws > 0 && "person" %in% names(rows)) "person"
  ))
}
cat(sprintf("%.12g", c(as.numeric(logLik(fit)), coef(fit)[[1]], as.numeric(Sys.time() - start, units = "secs"))), "\n")
