package dev.marketloop.model;

import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.formula.Levels;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import java.util.List;
import java.util.Optional;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** What a likelihood estimator provides so that its estimate can be updated tick by tick, from the new rows alone. */
@API(status = API.Status.EXPERIMENTAL)
public interface Renewal {
    /** Scores for as many leading steps as can be scored, and if that is not all of them, why. */
    record Increment(Scores scores, @Nullable String obstacle) {}

    /** The renewal of an estimate with these parameters, for an estimator whose parameters are named by the data. */
    default Renewal over(List<String> parameters) {
        return this;
    }

    /** The same, for an estimator that expands its own terms, and so needs the labels that the estimate recorded. */
    default Renewal over(List<String> parameters, Levels levels) {
        return over(parameters);
    }

    /** The scores of these rows at a point, which holds the parameters of some leading steps. */
    Increment score(Data rows, double[] point, Workers workers);

    /** Whether the ticks' scores are centred on 0 while the truth stands still. The change alarm needs that. */
    default boolean wellSpecified() {
        return true;
    }

    /** Whether {@link #estimate} gives this warning of the last exact fit afresh, for as long as it holds. */
    default boolean restates(String warning) {
        return false;
    }

    /** The estimate at a point whose scores are these; empty if the point is out of range or has no standard errors. */
    Optional<Estimate> estimate(double[] point, Scores scores);
}
