package dev.marketloop.model.oligopoly;

import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.model.LogitSums;
import dev.marketloop.model.MarketSums;
import dev.marketloop.model.PartAnswers;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Memo;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/** Some markets' share of the sums of all three steps. */
final class StepSums implements MarketSums.Part {
    static final String OBSERVATIONS = "observations";
    static final String LOYAL = "loyal";

    private static final String ASK = "ask";
    private static final String STEP = "step";
    private static final String KNOWN = "known";

    enum Ask {
        /** What step 1 and the warnings need to know of the rows. */
        OPENING,
        /** Step 1's curvature. */
        DEMAND,
        /** {@link LaterStep#describe}. */
        DESCRIBE,
        /** {@link LaterStep#at}. */
        LATER,
        /** {@link StackedScores#answer}, for the steps up to the one that is named. */
        SCORES;

        Memo question() {
            return new Memo().put(ASK, List.of(name()));
        }

        /** About a step, counted from 0, given the parameters that are known by then. */
        Memo question(int step, double[] known) {
            return question().put(STEP, step).put(KNOWN, known);
        }
    }

    private record Kept(double[] earlier, LaterStep step) {}

    private final Sample sample;
    private final Equations equations;
    private final StandardErrors errors;
    private final DemandStep demand;
    private final int[] ends;

    /** By step. What a step implies takes long to work out, and its whole search uses it. */
    private final Map<Integer, Kept> kept = new ConcurrentHashMap<>();

    StepSums(Sample sample, Equations equations, boolean stay, StandardErrors errors) {
        this.sample = sample;
        this.equations = equations;
        this.errors = errors;
        demand = new DemandStep(sample, equations, stay);
        ends = equations.ends(stay);
    }

    @Override
    public Memo answer(Memo question, Workers workers) {
        return switch (Ask.valueOf(question.words(ASK).get(0))) {
            case OPENING -> opening(workers);
            case DEMAND -> LogitSums.answer(demand.logit, question, workers);
            case DESCRIBE -> later(question, workers).describe();
            case LATER -> later(question, workers).at(question.numbers(PartAnswers.POINT), workers);
            case SCORES -> scores((int) question.number(STEP), question.numbers(KNOWN), workers);
        };
    }

    private Memo opening(Workers workers) {
        Memo answer = new Memo().put(OBSERVATIONS, sample.observations).put(LOYAL, demand.anyLoyal() ? 1 : 0);
        Doubts.describe(sample, answer);
        return LogitSums.describe(demand.logit, answer, workers);
    }

    private Memo scores(int lastStep, double[] point, Workers workers) {
        List<LaterStep> later = IntStream.rangeClosed(1, lastStep)
                .mapToObj(step -> later(step, point, workers))
                .toList();
        return new StackedScores(sample, demand, later, point, ends).answer(errors, workers);
    }

    private LaterStep later(Memo question, Workers workers) {
        return later((int) question.number(STEP), question.numbers(KNOWN), workers);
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
