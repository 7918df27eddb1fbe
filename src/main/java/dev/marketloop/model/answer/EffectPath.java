package dev.marketloop.model.answer;

import dev.marketloop.econometrics.effects.DifferenceInDifferences;
import dev.marketloop.econometrics.effects.OutcomePanel;
import dev.marketloop.econometrics.inference.AlphaSpending;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A treatment's effect as a panel grows tick by tick, and the answer at its end. */
public final class EffectPath {
    static final String EVENT_STUDY = "event_study";

    private static final double LEVEL = 0.05;
    private static final int MOST_LEADS = 10;
    private static final int MOST_LAGS = 20;

    /** Each look reads the whole panel, so beyond this many ticks they thin out in proportion. */
    private static final int DENSE_LOOKS = 20;

    /** The mean effect up to a tick, with the half-widths of its interval and of its confidence sequence. */
    public record Look(int tick, double estimate, double interval, double sequence) {
        public Value toValue() {
            return Value.fields()
                    .withCount("tick", tick)
                    .with("estimate", estimate)
                    .with("interval", around(estimate, interval))
                    .with("sequence", around(estimate, sequence));
        }
    }

    private final OutcomePanel panel;
    private final List<Look> looks = new CopyOnWriteArrayList<>();
    private int treatedTicks;
    private int due = 1;
    private int lastTick;

    EffectPath(OutcomePanel panel) {
        this.panel = panel;
    }

    /** Any thread may read them. */
    public List<Look> looks() {
        return List.copyOf(looks);
    }

    /** Call it when the panel has a whole further tick. */
    void close(int tick, boolean anyTreated) {
        lastTick = tick;
        if ((anyTreated || treatedTicks > 0) && ++treatedTicks >= due) {
            due = treatedTicks + 1 + treatedTicks / DENSE_LOOKS;
            DifferenceInDifferences.of(panel).ifPresent(effect -> looks.add(look(effect)));
        }
    }

    /** Markets' errors persist, so the estimates form no martingale. Every treated tick gets a share of the level instead. */
    private Look look(DifferenceInDifferences effect) {
        return new Look(
                lastTick,
                effect.estimate(),
                effect.halfWidth(LEVEL),
                effect.halfWidth(LEVEL * AlphaSpending.share(treatedTicks)));
    }

    Optional<DifferenceInDifferences> finish() {
        Optional<DifferenceInDifferences> effect = DifferenceInDifferences.of(panel);
        if (looks.isEmpty() || looks.get(looks.size() - 1).tick() < lastTick) {
            effect.ifPresent(last -> looks.add(look(last)));
        }
        return effect;
    }

    /** The mean true effect over some cells. {@code untreated} has each cell's outcome without the treatment. */
    double truth(int[] cells, double[] untreated) {
        return Arrays.stream(cells)
                .mapToDouble(cell -> panel.value(cell) - untreated[cell])
                .filter(Double::isFinite)
                .average()
                .orElse(Double.NaN);
    }

    /** {@code untreated} is null if there is no truth. Chance alone parts markets that were {@code randomised}. */
    Question.Answer answer(
            DifferenceInDifferences effect, double @Nullable [] untreated, boolean randomised, String outcome) {
        List<DifferenceInDifferences> steps = eventStudy();
        Function<DifferenceInDifferences, Value.Fields> numbers = one -> {
            Value.Fields fields =
                    Value.fields().with("estimate", one.estimate()).with("se", one.se());
            return untreated == null ? fields : fields.with("truth", truth(one.cells(), untreated));
        };
        Function<DifferenceInDifferences, Value.Fields> interval =
                one -> Value.fields().with("estimate", around(one.estimate(), one.halfWidth(LEVEL)));
        Value value = numbers.apply(effect)
                .with("df", effect.df())
                .with("p_value", effect.pValue())
                .with("sequence", around(effect.estimate(), look(effect).sequence()))
                .withCount("treated_markets", effect.treated())
                .withCount("control_markets", effect.controls())
                .withCount("observations", panel.size())
                .with(
                        EVENT_STUDY,
                        Value.items(
                                steps,
                                step -> numbers.apply(step)
                                        .withCount("from", distances(step).getMin())
                                        .withCount("to", distances(step).getMax())));
        Value intervals = interval.apply(effect).with(EVENT_STUDY, Value.items(steps, interval::apply));
        List<Look> path = looks();
        return new Question.Answer(value, intervals, List.of(), warnings(effect, randomised ? List.of() : steps))
                .withPlots(List.of(
                        line(
                                "Event study: the effect on " + outcome + ", with 95% intervals",
                                "ticks since treatment",
                                steps,
                                step -> (distances(step).getMin()
                                                + distances(step).getMax())
                                        / 2.0,
                                DifferenceInDifferences::estimate,
                                step -> step.halfWidth(LEVEL)),
                        line(
                                "The mean effect so far, in its 95% confidence sequence",
                                "tick", path, Look::tick, Look::estimate, Look::sequence)));
    }

    /** The effect at each distance from the start. Before it, that is a placebo: those ticks against the other untreated ones. */
    private List<DifferenceInDifferences> eventStudy() {
        IntPredicate everTreated = cell -> panel.start(panel.unit(cell)) != OutcomePanel.NEVER;
        IntSummaryStatistics range = IntStream.range(0, panel.size())
                .filter(everTreated)
                .map(panel::since)
                .summaryStatistics();
        int lead = Math.max(1, (-range.getMin() + MOST_LEADS - 1) / MOST_LEADS);
        int lag = (range.getMax() + MOST_LAGS) / MOST_LAGS;
        List<DifferenceInDifferences> steps = new ArrayList<>();
        for (int from = Math.floorDiv(range.getMin(), lead) * lead;
                from <= range.getMax();
                from += from < 0 ? lead : lag) {
            int first = from;
            int end = from + (from < 0 ? lead : lag);
            DifferenceInDifferences.of(
                            panel,
                            cell -> everTreated.test(cell) && panel.since(cell) >= first && panel.since(cell) < end)
                    .ifPresent(steps::add);
        }
        return steps;
    }

    private IntSummaryStatistics distances(DifferenceInDifferences step) {
        return Arrays.stream(step.cells()).map(panel::since).summaryStatistics();
    }

    private List<String> warnings(DifferenceInDifferences effect, List<DifferenceInDifferences> steps) {
        List<String> warnings = new ArrayList<>();
        long lost = IntStream.range(0, panel.size()).filter(panel::treated).count() - effect.cells().length;
        if (lost > 0) {
            warnings.add(
                    "It leaves out " + lost + " treated observations, whose market was never seen untreated, or whose"
                            + " tick has no control.");
        }
        if (Double.isNaN(effect.se())) {
            warnings.add("There are too few markets to measure an error from.");
        } else if (Math.min(effect.treated(), effect.controls()) <= 2 && effect.treated() != effect.controls()) {
            warnings.add(
                    "The " + (effect.treated() < effect.controls() ? "treated" : "control")
                            + " markets are too few to show their own spread. The interval is too narrow if they vary more than the others.");
        }
        List<DifferenceInDifferences> leads =
                steps.stream().filter(step -> distances(step).getMax() < 0).toList();
        // Rounding in an exact fit is no trend.
        double noise = 1e-9 * Math.abs(effect.estimate());
        if (leads.stream().anyMatch(step -> Math.abs(step.estimate()) > noise + step.halfWidth(LEVEL / leads.size()))) {
            warnings.add(
                    "Treated and control markets did not move together before the treatment, so the estimate may hold"
                            + " a trend. See the event study.");
        }
        return warnings;
    }

    private static <T> Exhibit line(
            String title,
            String xLabel,
            List<T> points,
            ToDoubleFunction<T> x,
            ToDoubleFunction<T> y,
            ToDoubleFunction<T> halfWidth) {
        return new Exhibit.Line(
                title,
                xLabel,
                points.stream().mapToDouble(x).toArray(),
                points.stream().mapToDouble(y).toArray(),
                points.stream()
                        .flatMapToDouble(point -> around(y.applyAsDouble(point), halfWidth.applyAsDouble(point))
                                .reals())
                        .toArray());
    }

    private static Value around(double centre, double halfWidth) {
        return Value.list(centre - halfWidth, centre + halfWidth);
    }
}
