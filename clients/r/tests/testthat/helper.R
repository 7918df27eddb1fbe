Sys.setenv(MARKETLOOP_HOME = tempfile("home"))

study <- list(model = "choice", spec = list(utility = c("price", "size"), by_alternative = "const"))

# Two alternatives, so that glm() fits the same model.
make_choices <- function() {
  set.seed(1)
  rows <- data.frame(
    situation = rep(1:600, each = 2), alternative = c("tea", "caf\u00e9"), price = round(runif(1200, 1, 3), 2),
    size = factor(sample(c("small", "large"), 1200, TRUE), c("none", "small", "large"))
  )
  utility <- -rows$price + (rows$size == "large") - log(-log(runif(1200)))
  rows$chosen <- utility == ave(utility, rows$situation, FUN = max)
  rows
}
choices <- make_choices()
