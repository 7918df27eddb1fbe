\name{fit}
\alias{fit}
\alias{fit.list}
\alias{fit.character}
\alias{solve}
\alias{solve.list}
\alias{solve.character}
\alias{montecarlo}
\alias{restart}
\title{Fit, Solve or Simulate a Study}
\description{
  \code{fit} estimates a study and answers its questions. \code{solve} answers them at the study's own parameters.
  \code{montecarlo} simulates and fits it many times. One Java process does the work; \code{restart} ends it, so that the
  next call starts another, which reads \env{MARKETLOOP_JAVA_OPTS} again.
}
\usage{
\method{fit}{list}(object, ..., set = NULL, threads = NULL, overwrite = FALSE, quiet = FALSE)
\method{fit}{character}(object, ..., set = NULL, threads = NULL, overwrite = FALSE, quiet = FALSE)
\method{solve}{list}(a, b, ..., set = NULL, threads = NULL, overwrite = FALSE, quiet = FALSE)
\method{solve}{character}(a, b, ..., set = NULL, threads = NULL, overwrite = FALSE, quiet = FALSE)
montecarlo(study, replications = 100, ..., sweep = NULL, set = NULL, threads = NULL, quiet = FALSE)
restart()
}
\arguments{
  \item{object, a, study}{A named list of a study's keys, a YAML file, or a scenario's name.}
  \item{b}{Not used.}
  \item{...}{The model's tables by name, each a data frame or a path. A factor's first level that occurs is its base.}
  \item{set}{Keys to change, as in \code{list(simulation.ticks = 50)}.}
  \item{threads}{By default, one for each core.}
  \item{overwrite}{Whether a question may replace a file that marketloop did not write.}
  \item{quiet}{Whether to show no progress and no notes.}
  \item{replications}{How many, at each point of the sweep.}
  \item{sweep}{Values by key, as in \code{list(simulation.markets = c(10, 40))}.}
}
\value{
  \code{fit} and \code{solve} give a result: see \code{\link{ask}}. \code{montecarlo} gives one whose \code{table} has a row for
  each point, estimator and parameter.
}
\examples{
fitted <- fit("choice-mixed", set = list(estimators = "mle", questions = list()), quiet = TRUE)
coef(fitted)
restart()
}
