# R's usual ways to read a fitted model.

coef.marketloop_result <- function(object, ...) {
  stats::setNames(object$estimates$estimate, object$estimates$parameter)
}

vcov.marketloop_result <- function(object, ...) {
  if (is.null(object$covariance)) {
    fail("this estimate has no covariance: it is a set, has no standard errors, or has over 1,000 parameters.")
  }
  object$covariance
}

confint.marketloop_result <- function(object, parm, level = 0.95, ...) {
  table <- if (level == 0.95) {
    object$estimates
  } else {
    data_frame(about(object, list(do = "intervals", estimator = object$estimator, level = level))$table)
  }
  ends <- cbind(table$lower, table$upper)
  dimnames(ends) <- list(table$parameter, paste(format(50 + c(-50, 50) * level, trim = TRUE, digits = 3), "%"))
  if (missing(parm)) ends else ends[parm, , drop = FALSE]
}

nobs.marketloop_result <- function(object, ...) object$statistics[["observations"]]

logLik.marketloop_result <- function(object, ...) {
  value <- object$statistics[["log_likelihood"]]
  if (is.null(value)) fail("this estimate has no likelihood. Its objective is under $statistics.")
  structure(
    value,
    df = object$reply$estimators[[object$estimator]]$free_parameters,
    nobs = nobs(object), class = "logLik"
  )
}

# The command's own, which allow for weights. An estimator without them may have effects that its parameters leave out.
criterion <- function(name, fits, labels) {
  values <- vapply(fits, function(one) as_number(one$statistics[[tolower(name)]]), 0)
  if (length(fits) == 1) {
    return(values)
  }
  table <- data.frame(vapply(fits, function(one) attr(logLik(one), "df"), 0), values, row.names = make.unique(labels))
  stats::setNames(table, c("df", name))
}

AIC.marketloop_result <- function(object, ..., k = 2) { # nolint: object_name_linter.
  if (k != 2) fail("only k = 2 is known. See BIC().", "input")
  criterion("AIC", list(object, ...), as.character(substitute(list(object, ...))[-1]))
}

BIC.marketloop_result <- function(object, ...) { # nolint: object_name_linter.
  criterion("BIC", list(object, ...), as.character(substitute(list(object, ...))[-1]))
}

predict.marketloop_result <- function(object, newdata = NULL, type = "response", ...) {
  match.arg(type)
  found <- rows(object, "predict", c(if (!is.null(newdata)) list(data = newdata), list(...)))
  frame <- if (is.null(newdata)) object$held$fields$data[["choices"]] else newdata
  if (!is.data.frame(frame) || anyDuplicated(found$row)) {
    return(found)
  }
  found <- found[match(seq_len(nrow(frame)), found$row), names(found) != "row"]
  `rownames<-`(found, rownames(frame))
}

summary.marketloop_result <- function(object, ...) {
  coefficients <- if (length(object$estimators)) {
    table <- as.matrix(object$estimates[c("estimate", "se", "z", "p")])
    `colnames<-`(table, c("Estimate", "Std. Error", "z value", "Pr(>|z|)"))
  }
  structure(
    list(
      coefficients = coefficients, statistics = object$statistics,
      reply = object$reply, held = object$held, json = object$json
    ),
    class = c("summary.marketloop_result", "marketloop_reported")
  )
}

tidy.marketloop_result <- function(x, conf.int = FALSE, conf.level = 0.95, ...) { # nolint: object_name_linter.
  own <- x$estimates
  table <- data.frame(
    term = as.character(own$parameter), estimate = own$estimate,
    std.error = own$se, statistic = own$z, p.value = own$p
  )
  if (conf.int) table[c("conf.low", "conf.high")] <- as.data.frame(unname(confint(x, level = conf.level)))
  table
}

glance.marketloop_result <- function(x, ...) {
  single <- Filter(function(value) is.atomic(value) && length(value) == 1 && is.null(names(value)), x$statistics)
  broom <- c(observations = "nobs", log_likelihood = "logLik", aic = "AIC", bic = "BIC")
  names(single) <- ifelse(names(single) %in% names(broom), broom[names(single)], names(single))
  list2DF(c(list(estimator = x$estimator, status = x$status), single))
}

tidy.marketloop_montecarlo <- function(x, ...) x$table

print.marketloop_reported <- function(x, ...) {
  writeLines(x$reply$text)
  invisible(x)
}

print.marketloop_answer <- function(x, ...) {
  NextMethod()
  others <- names(tables(x))[-1]
  writeLines(strwrap(c(attr(x, "notes"), if (length(others)) paste0("tables() also has: ", toString(others), "."))))
  invisible(x)
}

inline <- function(x) {
  page <- gsub("\"", "&quot;", gsub("&", "&amp;", report(x), fixed = TRUE), fixed = TRUE)
  paste0(
    "<iframe title=\"marketloop report\" sandbox=\"allow-scripts allow-downloads\" srcdoc=\"", page,
    "\" style=\"width: 100%; height: 40em; border: 0; resize: vertical\"></iframe>"
  )
}

repr_html.marketloop_reported <- function(obj, ...) inline(obj) # nolint: object_name_linter, object_length_linter.

knit_print.marketloop_reported <- function(x, ...) { # nolint: object_name_linter, object_length_linter.
  if (knitr::is_html_output(excludes = c("markdown", "gfm", "epub"))) knitr::raw_html(inline(x)) else print(x)
}
