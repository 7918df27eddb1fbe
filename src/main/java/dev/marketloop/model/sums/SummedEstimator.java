package dev.marketloop.model.sums;

import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import java.util.Optional;

/** An estimator that fits through {@link MarketSums}. Where its clusters span markets, all the rows are one part. */
public interface SummedEstimator extends Estimator, MarketSums {
    StandardErrors errors();

    @Override
    default Estimate fit(Data data, Fitting fitting) {
        Workers workers = fitting.workers();
        return fit(
                errors().withinMarkets()
                        ? new LocalParts(this, data, workers)
                        : part(data).alone(workers),
                fitting);
    }

    @Override
    default void check(Data data) {
        part(data);
    }

    /** The estimator as sums over markets, if it can be fitted so. A cluster's workers can then hold the rows. */
    static Optional<MarketSums> sumsOf(Estimator estimator) {
        return estimator instanceof SummedEstimator summed && summed.errors().withinMarkets()
                ? Optional.of(summed)
                : Optional.empty();
    }
}
