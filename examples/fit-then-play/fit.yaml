model: choice
data: {choices: purchases.csv}
spec:
  wide: {choice: brand, separator: "."}
  utility: [price, feature]
  by_alternative: [const]
  stay: true
