package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.econometrics.likelihood.ConditionalLogit;
import dev.marketloop.model.PartMessages;
import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.data.SampleWarnings;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.table.Memo;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/** Some markets' share of the sums of all three steps. */
final class StepSums implements MarketSums.Part {
    /** What the estimator asks of each part. Steps count from 0, and {@code earlier} holds the parameters of those before. */
    sealed interface Request {
        Object answer(StepSums part, Workers workers);
    }

    record Summarise() implements Request {
        @Override
        public Summary answer(StepSums part, Workers workers) {
            ConditionalLogit logit = part.demand.logit;
            return new Summary(
                    part.sample.observations,
                    logit.situations(),
                    part.demand.anyLoyal(),
                    logit.spreads(workers),
                    SampleWarnings.Choices.of(part.sample));
        }
    }

    /** Step 1's likelihood, on all its situations or on the few that give a pilot estimate. */
    record DemandAt(double[] coefficients, boolean pilot) implements Request {
        @Override
        public Curvature answer(StepSums part, Workers workers) {
            return pilot
                    ? part.demand.logit.thinned(coefficients, workers)
                    : part.demand.logit.at(coefficients, workers);
        }
    }

    record SummariseStep(int step, double[] earlier) implements Request {
        @Override
        public LaterStep.Summary answer(StepSums part, Workers workers) {
            return part.later(step, earlier, workers).summary();
        }
    }

    record StepAt(int step, double[] earlier, double[] coefficients) implements Request {
        @Override
        public Curvature answer(StepSums part, Workers workers) {
            return part.later(step, earlier, workers).at(coefficients, workers);
        }
    }

    record ScoresAt(int lastStep, double[] point) implements Request {
        @Override
        public StackedScores.Sums answer(StepSums part, Workers workers) {
            List<LaterStep> later = IntStream.rangeClosed(1, lastStep)
                    .mapToObj(step -> part.later(step, point, workers))
                    .toList();
            return new StackedScores(part.sample, part.demand, later, point, part.ends).sums(part.errors, workers);
        }
    }

    /** What step 1 needs to know of the rows. {@code anyLoyal} is whether anybody could have stayed with a provider. */
    record Summary(
            double observations, long situations, boolean anyLoyal, double[] spreads, SampleWarnings.Choices checks) {
        Summary plus(Summary other) {
            return new Summary(
                    observations + other.observations,
                    situations + other.situations,
                    anyLoyal || other.anyLoyal,
                    Matrices.max(spreads, other.spreads),
                    checks.plus(other.checks));
        }
    }

    private record Kept(double[] earlier, LaterStep step) {}

    private final OligopolySample sample;
    private final Equations equations;
    private final StandardErrors errors;
    private final DemandStep demand;
    private final int[] ends;

    /** A cache by step. A step's implied values are slow to compute, and its whole search uses them. */
    private final Map<Integer, Kept> kept = new ConcurrentHashMap<>();

    StepSums(OligopolySample sample, Equations equations, boolean stay, StandardErrors errors) {
        this.sample = sample;
        this.equations = equations;
        this.errors = errors;
        demand = new DemandStep(sample, equations, stay);
        ends = equations.ends(stay);
    }

    @Override
    public Memo answer(Memo question, Workers workers) {
        return PartMessages.write(PartMessages.read(question, Request.class).answer(this, workers));
    }

    private LaterStep later(int step, double[] point, Workers workers) {
        double[] earlier = Arrays.copyOf(point, ends[step - 1]);
        Kept last = kept.get(step);
        if (last == null || !Arrays.equals(last.earlier(), earlier)) {
            last = new Kept(
                    earlier,
                    step == 1
                            ? new CostStep(sample, demand, equations, earlier, workers)
                            : new EntryStep(sample, equations, earlier, workers));
            kept.put(step, last);
        }
        return last.step();
    }
}
