package dev.marketloop.montecarlo;

import dev.marketloop.estimation.LastTicks;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/** A checked study, which can be simulated and fitted many times. */
sealed interface Experiment permits PlayedExperiment, SampledExperiment {
    Study study();

    /** A trial for each estimator, in the study's order, and then for each of the {@link #effects}. {@code progress} hears of the play as 0, and then of each fit. */
    List<Trial> replicate(long seed, Workers workers, Progress progress);

    /** The heap that one replication takes, on the high side. */
    double heapBytes();

    /** Refuses an estimator that does not suit the tables, which would fail in every replication. */
    void rehearse();

    /** The parameters that estimates are compared with. */
    Parameters truth();

    /** The names of the study's questions {@code experiment} that are scored. */
    default Set<String> effects() {
        return Set.of();
    }

    List<String> notes();

    List<String> cautions(EstimatorEntry choice);

    /** {@code files} is asked only for a model with no game. */
    static Experiment of(Study study, Supplier<Data> files) {
        return study.specification().game(study.plan(), study.parameters()).isPresent()
                ? PlayedExperiment.of(study)
                : new SampledExperiment(study, files.get());
    }

    static Estimate fit(Study study, EstimatorEntry choice, Data data, Workers workers, Progress progress) {
        Data rows = LastTicks.of(data, choice.window(), study.description());
        return choice.fitter().fit(rows, Estimator.Fitting.cold(workers, progress));
    }
}
