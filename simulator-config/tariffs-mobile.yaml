# A mobile operator learns demand for data from its customers' bills, and redesigns its menu.
#
# `redesign` earns more than `fees`: a gigabyte priced nearer its cost deters less use, and the fee collects
# the difference.
model: tariffs
title: A better menu of mobile data plans
notes:
  - >-
    'fees' changes only the operator's monthly fees. 'redesign' also frees its allowances and the price of an
    extra gigabyte.
  - >-
    Compare the firm's gain and the household's in the two. A negative number is a loss.
units: {tick: month}

spec:
  services: [data]          # gigabytes a month
  taste: [const, young]
  firm: [const]
  base: acme
  scale: estimate

parameters:
  data.const: 1.9
  data.young: 0.5
  slope.data: 1.2           # a price of 1 a gigabyte deters 1.2 of them
  sigma.data: 0.8
  zippy.const: -1.5
  scale: 3

simulation:
  seed: 1
  markets: 10
  consumers: 40
  ticks: 15
  pace: 5
  covariates:
    young: {bernoulli: 0.4}
  plans:
    - {plan: small, firm: acme, fee: 12, data_price: 4, data_allowance: 2}
    - {plan: medium, firm: acme, fee: 22, data_price: 3, data_allowance: 10}
    - {plan: unlimited, firm: acme, fee: 40, data_price: 0}
    - {plan: as-you-go, firm: zippy, fee: 8, data_price: 2.5}
    - {plan: plenty, firm: zippy, fee: 30, data_price: 2, data_allowance: 20}

questions:
  - {name: today, ask: shares}
  - name: fees
    ask: best-menu
    firm: acme
    costs: {line: 6, data: 0.6}
    plans:
      small: {fee: [5, 30]}
      medium: {fee: [10, 45]}
      unlimited: {fee: [25, 80]}
  - name: redesign
    ask: best-menu
    firm: acme
    costs: {line: 6, data: 0.6}
    plans:
      small: {fee: [5, 30], data_price: [0.5, 6], data_allowance: [1, 5]}
      medium: {fee: [10, 45], data_price: [0.5, 6], data_allowance: [6, 25]}
      unlimited: {fee: [25, 80]}
