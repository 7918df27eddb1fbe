package dev.marketloop.model.game;

import dev.marketloop.table.Data;

/** What one market logs for one tick. The outcomes use the true parameters, so estimators get only the rows. */
public record MarketTick(int market, int tick, Data rows, double[] outcomes) {}
