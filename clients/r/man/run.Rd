\name{run}
\alias{run}
\alias{replay}
\alias{stream}
\alias{pricing_game}
\title{Play a Market}
\description{
  \code{run} plays a study live, and estimates it from its log. \code{replay} estimates a past run again. \code{stream} estimates
  live from your own rows. In \code{pricing_game} you set one firm's prices.
}
\usage{
run(study, ..., on_update = NULL, quiet = FALSE)
replay(name, ..., study = NULL, first_tick = NULL, last_tick = NULL, on_update = NULL, quiet = FALSE)
stream(study, ..., rows = NULL, topic = NULL, on_update = NULL, quiet = FALSE)
pricing_game(study, firm, ..., set = NULL, threads = NULL)
}
\arguments{
  \item{study}{As for \code{\link{fit}}. For \code{replay}, a file whose estimators and questions replace the run's.}
  \item{...}{Tables by name. But for \code{pricing_game}, also \code{set}, \code{name}, \code{home}, \code{port}, \code{pace},
    \code{kafka}, \code{kafka_config}, \code{threads} and \code{overwrite}, as the command's flags.}
  \item{on_update}{A function of each estimator's update after each tick. Returning \code{FALSE} stops the run.}
  \item{quiet}{Whether to show no progress and no notes.}
  \item{name}{A run's name.}
  \item{first_tick, last_tick}{The ticks to replay.}
  \item{rows}{A list of data frames and messages, such as \code{list(end_tick = 1)}, or a function that returns the next one,
    and \code{NULL} at the end.}
  \item{topic}{A Kafka topic to listen on.}
  \item{firm}{Your firm's number or name.}
  \item{set, threads}{As for \code{\link{fit}}.}
}
\value{
  A result, once the run ends. \code{pricing_game} gives the functions \code{reset(seed)} and \code{step(prices)}. Each returns a row
  for each market, and the attributes \code{tick} and \code{ended}.
}
