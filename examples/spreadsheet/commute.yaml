model: choice
data: {choices: commute.xlsx}
columns: {situation: Trip, alternative: Mode}
spec: {utility: [Price (EUR), Minutes], by_alternative: [const]}
questions: [{ask: willingness-to-pay, price: Price (EUR)}]
