\name{ask}
\alias{ask}
\alias{answers}
\alias{tables}
\alias{estimator}
\alias{individuals}
\alias{report}
\alias{tidy}
\alias{glance}
\alias{predict.marketloop_result}
\title{Read a Result, and Ask It More}
\description{
  A result has methods for \code{coef}, \code{vcov}, \code{confint}, \code{logLik}, \code{nobs}, \code{summary}, \code{tidy} and
  \code{glance}, and the fields \code{estimates}, \code{covariance}, \code{statistics}, \code{status} and \code{json}. It speaks for
  its first estimator.
}
\usage{
ask(.result, .question, ..., quiet = FALSE)
answers(result)
tables(answer)
estimator(result, name)
\method{predict}{marketloop_result}(object, newdata = NULL, type = "response", ...)
individuals(result, ...)
report(result, file = NULL)
}
\arguments{
  \item{.result, result, object}{A result.}
  \item{.question}{A question's name, such as \code{"elasticities"}, or a list of its keys.}
  \item{...}{The question's keys.}
  \item{quiet}{Whether to show no progress.}
  \item{answer}{An answer.}
  \item{name}{One of \code{result$estimators}.}
  \item{newdata}{A data frame or a file like the fitted one. By default, that itself.}
  \item{type}{Only \code{"response"}, for probabilities.}
  \item{file}{Where to save the report.}
}
\value{
  \code{ask} gives an answer, with no second fit: a data frame that is the first of its \code{tables}. \code{answers} gives those
  to the study's own questions. \code{estimator} gives the result for another estimator. \code{predict} gives each row's
  probability, \code{individuals} each person's mean tastes, and \code{report} the report's HTML.
}
