# The launcher fits this once, to learn which classes `fit` loads.
model: choice
data: {choices: choices.csv}
spec: {utility: [price], by_alternative: [const]}
estimators: [mle, {clustered: {use: mle, se: {cluster: person}}}]
questions:
  - {ask: elasticities, of: price}
