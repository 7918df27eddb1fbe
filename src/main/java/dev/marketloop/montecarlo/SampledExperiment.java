package dev.marketloop.montecarlo;

import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Specification;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.List;

/** For a model with no game: draws the outcomes afresh over the study's data. */
record SampledExperiment(Study study, Data data) implements Experiment {
    /** The copies of the data that drawing a sample makes. */
    private static final double COPIES = 2;

    @Override
    public List<Trial> replicate(long seed, Workers workers, Progress progress) {
        Data sample = sample(seed);
        return study.estimators().stream()
                .map(choice -> Trial.of(
                        () -> sampler().aligned(Experiment.fit(study, choice, sample, workers, progress), truth())))
                .toList();
    }

    @Override
    public double heapBytes() {
        double cells = data.tables().stream()
                .mapToDouble(table -> (double) table.rows() * table.names().size())
                .sum();
        double workspace = study.estimators().stream()
                .mapToDouble(choice -> choice.fitter().workspace())
                .max()
                .orElseThrow();
        return Double.BYTES * cells * (COPIES + workspace);
    }

    @Override
    public void rehearse() {
        study.specification().check(study.parameters());
        Data sample = sample(study.plan().seed());
        for (EstimatorEntry choice : study.estimators()) {
            Experiment.fit(study, choice, sample, Workers.ALONE, Progress.NONE);
        }
    }

    @Override
    public Parameters truth() {
        return study.parameters();
    }

    @Override
    public List<String> notes() {
        return List.of(
                "Each replication draws the outcomes afresh at 'parameters', and keeps the rest of the data as it is.");
    }

    @Override
    public List<String> cautions(EstimatorEntry choice) {
        List<String> cautions = new ArrayList<>();
        if (choice.online()) {
            cautions.add("'online' is for streams. These are exact fits.");
        }
        if (choice.setting().isMap()
                && choice.setting().get(choice.name()).get("spec").given()) {
            cautions.add("The truths are those of the study's spec. Where this estimator's own gives a name another"
                    + " meaning, as another base does, the gap shows as bias.");
        }
        return cautions;
    }

    private Data sample(long seed) {
        return sampler().sample(study.estimators().get(0).fitter().prepared(data), study.parameters(), seed);
    }

    private Specification.Sampling sampler() {
        if (study.specification() instanceof Specification.Sampling sampler) {
            return sampler;
        }
        throw study.source()
                .get("model")
                .refuse("this model can neither play a game nor draw a sample", "Use 'fit' instead");
    }
}
