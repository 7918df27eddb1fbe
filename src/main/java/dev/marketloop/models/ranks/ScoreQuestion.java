package dev.marketloop.models.ranks;

import static dev.marketloop.model.Unit.NONE;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.DataQuestion;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** The question {@code score}, and its plots. */
record ScoreQuestion(RanksSpec spec) implements DataQuestion {
    private static final int STEPS = 60;
    /** The plots are left out where they would take more than a few seconds. */
    private static final double MOST_PAIRS = 1e6;

    private static final double STEP_WORK = MaximumScore.WORK / 500;

    @Override
    public Answer answer(Inquiry inquiry) {
        Pairs pairs = new RankedMarkets(spec, inquiry.data().get()).pairs;
        double[] values = inquiry.parameters().get(spec.names());
        double[][] sums = new double[pairs.nests.size()][2];
        for (int pair = 0; pair < pairs.count; pair++) {
            sums[pairs.nest[pair]][0] += pairs.correct(pair, values) ? pairs.weights[pair] : 0;
            sums[pairs.nest[pair]][1] += pairs.weights[pair];
        }
        Map<String, Value> nests = new LinkedHashMap<>();
        IntStream.range(0, sums.length)
                .forEach(nest -> nests.put(pairs.nests.labels().get(nest), counts(sums[nest][0], sums[nest][1])));
        Answer answer = Answer.of(counts(pairs.score(values), pairs.total()).with("nests", new Value.Fields(nests)));
        try {
            return pairs.count > MOST_PAIRS || pairs.count == 0
                    ? answer
                    : answer.withPlots(IntStream.range(0, values.length)
                            .mapToObj(k -> plot(pairs, k, values[k], inquiry))
                            .toList());
        } catch (HyperplaneArrangement.Exhausted e) {
            return answer.withNotes(List.of("The report has no plots of the score, which would take long."));
        }
    }

    private static Value.Fields counts(double correct, double pairs) {
        return Value.fields().withCount("correct", (long) correct).withCount("pairs", (long) pairs);
    }

    /** Each step of the plot is the best score over that stretch of the value, with the other values free. */
    private Exhibit plot(Pairs pairs, int k, double value, Inquiry inquiry) {
        String name = spec.names().get(k);
        Estimate.Bounds set = inquiry.estimate() != null
                        && inquiry.estimate().find(name).orElse(null) instanceof Estimate.Bounds bounds
                ? bounds
                : new Estimate.Bounds(name, value, Double.NaN, Double.NaN, Double.NaN, Double.NaN);
        double[] marked = DoubleStream.of(value, set.low(), set.high(), set.lower(), set.upper())
                .filter(Double::isFinite)
                .sorted()
                .toArray();
        double span = marked[marked.length - 1] - marked[0];
        double margin = Math.max(span, Math.max(Math.abs(value) / 2, span > 1e-6 ? 0 : 1));
        double[] edges = DoubleStream.concat(
                        Arrays.stream(marked),
                        IntStream.rangeClosed(0, STEPS)
                                .mapToDouble(i -> marked[0] - margin + (span + 2 * margin) * i / STEPS))
                .sorted()
                .distinct()
                .toArray();
        ValueLimits limits = inquiry.estimator() instanceof MaximumScore own
                ? own.limits()
                : ValueLimits.of(spec.names(), Setting.absent("", ""));
        Runnable heartbeat =
                () -> inquiry.progress().report((double) k / spec.value().size());
        List<Double> scores = inquiry.workers().map(edges.length - 1, i -> {
            // Each end is moved in a little, as the next stretch's score may already hold there.
            double inset = (edges[i + 1] - edges[i]) * 1e-4;
            ValueLimits stretch = limits.with(k, edges[i] + inset, edges[i + 1] - inset);
            return BestScore.score(new HyperplaneArrangement(pairs, stretch, STEP_WORK, heartbeat), pairs.weights);
        });
        DoubleSummaryStatistics range =
                scores.stream().mapToDouble(score -> score).summaryStatistics();
        double room = Math.max(1, (range.getMax() - range.getMin()) / 10);
        double bottom = range.getMin() - room;
        List<Exhibit.Regions.Area> areas = new ArrayList<>();
        for (int from = 0, to = 1; from < scores.size(); from = to++) {
            String label = label(set, (edges[from] + edges[from + 1]) / 2);
            while (to < scores.size()
                    && label(set, (edges[to] + edges[to + 1]) / 2).equals(label)) {
                to++;
            }
            int first = from;
            int last = to;
            areas.add(new Exhibit.Regions.Area(
                    label,
                    IntStream.range(2 * first, 2 * last + 2)
                            .mapToDouble(i -> edges[i / 2])
                            .toArray(),
                    IntStream.range(2 * first, 2 * last + 2)
                            .mapToDouble(i -> i == 2 * first || i == 2 * last + 1 ? bottom : scores.get((i - 1) / 2))
                            .toArray()));
        }
        double top = scores.get(Math.min(scores.size() - 1, Math.max(0, Arrays.binarySearch(edges, value))));
        return new Exhibit.Regions(
                "The best score at each " + name,
                new Exhibit.Regions.Axis(name, edges[0], edges[edges.length - 1]),
                new Exhibit.Regions.Axis("pairs ranked correctly", bottom, range.getMax() + room),
                areas,
                List.of(new Exhibit.Regions.Mark(
                        inquiry.estimate() == null ? "the study's value" : "estimate", value, top)));
    }

    private static String label(Estimate.Bounds set, double value) {
        return set.low() <= value && value <= set.high()
                ? "the set"
                : set.lower() <= value && value <= set.upper() ? "the rest of the 95% region" : "other values";
    }

    @Override
    public void check(Parameters parameters) {
        parameters.get(spec.names());
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "How many pairs of products do these values put in the order of their sales?",
                TableSpec.of("score", "In all")
                        .column("correct", "pairs ranked correctly", NONE)
                        .column("pairs", "pairs compared", NONE),
                TableSpec.of("nests", "Each nest")
                        .by("nest")
                        .column("nests.*.correct", "pairs ranked correctly", NONE)
                        .column("nests.*.pairs", "pairs compared", NONE));
    }
}
