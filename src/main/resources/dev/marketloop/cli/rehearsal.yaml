# Rehearsal fits this, to learn which classes `fit` loads.
model: choice
data: {choices: rehearsal.csv}
spec: {utility: [price], by_alternative: [const]}
estimators: [mle, {clustered: {use: mle, se: {cluster: person}}}]
questions:
  - {ask: elasticities, of: price}
