# It has no `data`, so `stream` waits for rows. Shop.java prints some, at a price coefficient of -1.
model: choice
spec: {utility: [price], by_alternative: [const]}
questions: [{ask: elasticities, of: price}]
