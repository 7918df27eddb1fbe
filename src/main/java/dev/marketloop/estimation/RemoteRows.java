package dev.marketloop.estimation;

import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.table.Data;

/** An estimator's rows, held by the workers of a cluster. */
public interface RemoteRows {
    /** The groups' rows in these ticks, both included. Some group has rows, and {@code from} never falls from one call to the next. */
    MarketSums.Parts between(int from, int to);

    /** The rows themselves, read from the log again. */
    Data gather(int from, int to);
}
