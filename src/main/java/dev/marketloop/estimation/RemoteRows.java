package dev.marketloop.estimation;

import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.table.Data;

/** An estimator's rows, held by the workers of a cluster. */
public interface RemoteRows {
    /** The groups' rows up to and including this tick. Some group has rows. */
    MarketSums.Parts upTo(int tick);

    /** The rows themselves, read from the log again. */
    Data gather(int tick);
}
