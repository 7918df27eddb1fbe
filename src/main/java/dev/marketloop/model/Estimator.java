package dev.marketloop.model;

import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Fits parameters to tables. It never sees the truth, and keeps no state between calls. */
@API(status = API.Status.EXPERIMENTAL)
public interface Estimator {
    /** Refuses broken tables. Tables that are sound but too thin, even empty, give the status {@code waiting}. */
    Estimate fit(Data data, Fitting fitting);

    /** Refuses broken tables as {@link #fit} would. A stream calls it on every tick, so a slow estimator should override it. */
    default void check(Data data) {
        fit(data, new Fitting(Workers.ALONE, null, true, Progress.NONE));
    }

    /** The objective on the data at the given parameters. */
    double objective(Data data, Parameters parameters, Workers workers);

    /** Which rows form one observation, as {@code where} and {@code missing: drop} need. */
    default Optional<Observations> observations() {
        return Optional.empty();
    }

    /** The heap that a fit takes beyond its rows, as a multiple of theirs. */
    default double workspace() {
        return 3;
    }

    /** The parameters that it holds at a value instead of estimating them. */
    default Map<String, Double> held() {
        return Map.of();
    }

    /** False for a parameter of the model that it never estimates. */
    default boolean estimates(String parameter) {
        return !held().containsKey(parameter);
    }

    /**
     * How to run one fit.
     *
     * @param start an earlier estimate to start from
     * @param interim true for a refit in mid-run, which may skip resampling
     */
    record Fitting(Workers workers, @Nullable Estimate start, boolean interim, Progress progress) {
        public static Fitting cold(Workers workers, Progress progress) {
            return new Fitting(workers, null, false, progress);
        }
    }

    /** An estimator that can update its estimate from new rows alone, as {@code online} needs. Some options may rule that out. */
    @API(status = API.Status.EXPERIMENTAL)
    interface Renewable {
        Optional<Renewal> renewal();

        /** Whether its estimates move while the truth stands still. Override it if options can rule out the renewal. */
        default boolean drifts() {
            return renewal().filter(renewal -> !renewal.wellSpecified()).isPresent();
        }

        static Optional<Renewal> of(Estimator estimator) {
            return estimator instanceof Renewable own ? own.renewal() : Optional.empty();
        }
    }

    /** An estimator with no {@link Renewal} that has a change alarm all the same, which looks at each exact fit. */
    @API(status = API.Status.EXPERIMENTAL)
    interface ScoresObservations {
        /** At an estimate that converged on these rows. */
        ObservationScores scores(Data data, Estimate estimate, Workers workers);
    }

    /**
     * Each observation's part in the first-order conditions.
     *
     * @param byParameter for each of the names, a score by observation
     * @param ticks each observation's tick, as its table names it
     * @param units from 0, the same for observations that may be correlated from one tick to the next, as a person's are
     */
    @API(status = API.Status.EXPERIMENTAL)
    record ObservationScores(List<String> names, double[][] byParameter, Column ticks, int[] units) {}

    /**
     * For {@code online} without a {@link Renewal}: aggregates rows into a table that gives the same fit, and that stops growing when
     * rows repeat.
     */
    @API(status = API.Status.EXPERIMENTAL)
    interface Condensing {
        /** The table {@link Observations#CONDENSED}, which stands for all of these rows. */
        Table condensed(Data rows);
    }

    /** An estimator that, with some specs, cannot fit a window of ticks without the ticks before it. */
    @API(status = API.Status.EXPERIMENTAL)
    interface NeedsHistory {
        boolean windowable();

        static boolean allowsWindow(Estimator estimator) {
            return !(estimator instanceof NeedsHistory own) || own.windowable();
        }
    }

    /** An estimator whose estimate is a set. */
    @API(status = API.Status.EXPERIMENTAL)
    interface SearchesSet {
        /**
         * Points of the set at which each number of an answer is least and greatest. There are none
         * if the estimator cannot search for them, or if that would take long.
         *
         * @param data the rows that were fitted
         * @param answer the answer's numbers, from the values of the estimate's parameters
         */
        List<double[]> answerEnds(
                Supplier<Data> data,
                Estimate estimate,
                UnaryOperator<double[]> answer,
                Workers workers,
                Progress progress);
    }

    /** An estimator that can tell when a simulation of any length would not let it converge. It gives the cause and a remedy. */
    @API(status = API.Status.EXPERIMENTAL)
    interface MayNeverConverge {
        Optional<String> neverConverges(Plan plan);
    }

    /** An estimator that warns of a simulation which breaks its assumptions. */
    @API(status = API.Status.EXPERIMENTAL)
    interface ChecksSimulation {
        List<String> cautions(Plan plan);

        static List<String> of(Estimator estimator, Plan plan) {
            return estimator instanceof ChecksSimulation own ? own.cautions(plan) : List.of();
        }
    }

    /** An estimator with warnings for every answer that rests on its estimates. */
    @API(status = API.Status.EXPERIMENTAL)
    interface WarnsOfAnswers {
        List<String> answerWarnings();
    }
}
