package dev.marketloop.models.panel.question;

import static dev.marketloop.model.Unit.NONE;
import static dev.marketloop.model.Unit.PROBABILITY;

import dev.marketloop.formula.Dependence;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.PanelSpec;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.models.panel.question.EffectSums.Change;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The question {@code effect-curves}: a marginal effect along its column, and over the cells, against the model that pools them. */
public record EffectCurves(PanelSpec spec, Setting of, List<Double> at) implements TripsQuestion {
    private static final int MOST_POINTS = 30;
    private static final double[] USUAL_POINTS = {0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99};
    private static final List<String> TASTES = List.of("20", "50", "80");
    private static final List<String> GAPS = List.of("10", "25", "50", "75", "90");
    private static final int BINS = 20;
    /** Half a central difference, in the column's standard deviations. */
    private static final double STEP = 1e-4;

    public EffectCurves(PanelSpec spec, Setting keys) {
        this(
                spec,
                keys.get("of"),
                keys.get("at").items().stream()
                        .map(Setting::number)
                        .distinct()
                        .sorted()
                        .toList());
        MarginalEffects.checkColumn(spec, of);
        if (at.size() > MOST_POINTS) {
            throw keys.get("at").refuse("there are " + at.size() + " values", "Give at most " + MOST_POINTS);
        }
    }

    /** A step of the column around one value. {@code x} and {@code move} are the means of utility's columns there, and their derivatives. */
    private record Point(Change change, double[] x, double[] move) {}

    private Point point(Table table, Dependence dependence, double value, double step) {
        List<double[][]> ends = Stream.of(value - step, value + step)
                .map(end -> dependence.at(table, Double.toString(end)))
                .map(moved -> spec.utility().stream()
                        .map(moved::numbers)
                        .map(cells -> Arrays.stream(cells).allMatch(cell -> cell == cells[0])
                                ? new double[] {cells[0]}
                                : cells)
                        .toArray(double[][]::new))
                .toList();
        double[] low = Arrays.stream(ends.get(0)).mapToDouble(Averages::mean).toArray();
        double[] gap = Matrices.plus(
                Arrays.stream(ends.get(1)).mapToDouble(Averages::mean).toArray(), -1, low);
        int[] moved = IntStream.range(0, low.length)
                .filter(k -> dependence.moves(spec.utility().get(k)))
                .toArray();
        Function<double[][], double[][]> following =
                all -> Arrays.stream(moved).mapToObj(k -> all[k]).toArray(double[][]::new);
        return new Point(
                new Change(moved, following.apply(ends.get(0)), following.apply(ends.get(1))),
                Matrices.plus(low, 0.5, gap),
                Matrices.times(0.5 / step, gap));
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        PanelSample sample = sample(inquiry);
        Trips trips = sample.trips;
        Workers workers = inquiry.workers();
        Dependence dependence = spec.formulas().dependence(of.text(), spec.utility());
        if (!dependence.labels(trips.table).isEmpty()) {
            throw of.refuse(
                    Spelling.quote(of.text()) + " holds labels, and so has no curve", "Ask for its marginal-effects");
        }
        if (sample.keptCells == 0) {
            throw trips.table.refuse(
                    "no cell has two different choices, so no trip is kept", "Add data, or make the cells larger");
        }
        double[] column = Arrays.stream(trips.table.numbers(of.text())).sorted().toArray();
        double step = STEP * (column[0] == column[column.length - 1] ? 1 : Averages.spread(column));
        double[] values = at.isEmpty()
                ? Arrays.stream(USUAL_POINTS)
                        .map(share -> quantile(column, share, 0))
                        .distinct()
                        .toArray()
                : at.stream().mapToDouble(value -> value).toArray();
        List<Point> points = Arrays.stream(values)
                .mapToObj(value -> point(trips.table, dependence, value, step))
                .toList();
        List<Change> changes = points.stream().map(Point::change).toList();
        List<String> following =
                spec.utility().stream().filter(dependence::moves).toList();
        double[][] derivatives = dependence.finiteDerivatives(trips.table, following);
        double[][] moves = spec.utility().stream()
                .map(term ->
                        following.contains(term) ? derivatives[following.indexOf(term)] : new double[column.length])
                .toArray(double[][]::new);

        double[] slopes = inquiry.parameters().get(trips.names());
        PooledModel pooled = PooledModel.of(inquiry, trips, of);
        double[][] usual = pooled.byCell(trips, moves);
        boolean corrected = TripsQuestion.estimator(inquiry).correctsAnswers();
        double scale = 0.5 / step / MarginalEffects.trips(sample, corrected ? 2 : 1);
        BiFunction<PanelSample, double[], Found> find = (part, own) -> {
            inquiry.progress().report(0);
            EffectSums sums = EffectSums.of(part, own, changes, null, corrected, workers);
            CellTastes tastes = CellTastes.of(part, own, workers);
            double[][] gaps = tastes.byCell(trips, tastes::effects, moves, workers);
            Arrays.setAll(
                    gaps,
                    j -> Arrays.stream(Matrices.plus(gaps[j], -1, usual[j]))
                            // A cell of one trip has no second half.
                            .filter(gap -> !Double.isNaN(gap))
                            .sorted()
                            .toArray());
            return new Found(points, tastes, sums, scale, tastes.sortedEffects(), gaps);
        };
        Found found = find.apply(sample, slopes);
        List<Found> halves = Stream.of(PanelSample.Part.FIRST_HALF, PanelSample.Part.SECOND_HALF)
                .filter(part -> inquiry.intervals() && inquiry.estimate() != null)
                .map(part -> find.apply(new PanelSample(trips, part, workers), slopes))
                .toList();
        Answer plain = pooled.curves(changes, 2 * step);
        Value plainIntervals = plain.intervals();
        return Intervals.smooth(
                        inquiry,
                        found.reported(),
                        found.meanSquaredErrors(halves),
                        parameters -> find.apply(sample, parameters.get(trips.names()))
                                .smoothed())
                .withIntervals(
                        own -> plainIntervals == null ? own : ((Value.Fields) own).with("pooled", plainIntervals))
                .after(Value.fields().with("at", Value.list(values)).with("pooled", plain.value()))
                .withNotes(
                        List.of(
                                corrected
                                        ? "The mean curve is corrected for the error in the fixed effects."
                                        : "The mean curve is not corrected for the error in the fixed effects.",
                                "The percentiles are those of the estimated effects, which the noise of short cells spreads out. Their intervals are widened by that bias, as the cells' halves measure it. A cell that never chooses an alternative counts as having no effect on it, which no interval allows for."))
                .withPlots(IntStream.range(1, usual.length)
                        .mapToObj(j -> histogram(trips.alternatives.get(j), found.gaps()[j]))
                        .toList());
    }

    /** A percentile's rank has this standard error, as a share of the list. */
    private static double rankError(double[] sorted, double share) {
        return Math.sqrt(share * (1 - share) / sorted.length);
    }

    /** At a rank that is moved by some of its standard errors. */
    private static double quantile(double[] sorted, double share, double moved) {
        int rank = (int) ((share + moved * rankError(sorted, share)) * sorted.length);
        return sorted.length == 0 ? Double.NaN : sorted[Math.max(0, Math.min(sorted.length - 1, rank))];
    }

    /** The answer at some slopes. {@code effects} and {@code gaps} are by alternative, in rising order. */
    private record Found(
            List<Point> points, CellTastes tastes, EffectSums sums, double scale, double[][] effects, double[][] gaps) {
        /** An effect of minus infinity says only that the taste is low, so the flat curve that it gives is left empty. */
        Value reported() {
            return value(Matrices.times(scale, sums.effects), j -> 0, 0, Double.NaN);
        }

        private Value value(double moved) {
            return value(Matrices.times(scale, sums.effects), j -> moved, moved, 0);
        }

        /** With each alternative's percentiles of the effects moved, and those of the gaps. {@code flat} stands for such a curve. */
        private Value value(double[] mean, IntToDoubleFunction effectsMoved, double gapsMoved, double flat) {
            Trips trips = tastes.sample().trips;
            return Value.fields()
                    .with("mean", TripsQuestion.curves(trips, mean))
                    .with("percentiles", Value.named(TASTES, p -> {
                        double[] own = IntStream.range(0, effects.length)
                                .mapToDouble(j -> quantile(
                                        effects[j],
                                        Double.parseDouble(TASTES.get(p)) / 100,
                                        effectsMoved.applyAsDouble(j)))
                                .toArray();
                        boolean unseen = Arrays.stream(own).anyMatch(Double::isInfinite);
                        return TripsQuestion.curves(
                                trips,
                                points.stream()
                                        .flatMapToDouble(point ->
                                                Arrays.stream(tastes.derivatives(own, point.x(), point.move())))
                                        .map(effect -> unseen && effect == 0 ? flat : effect)
                                        .toArray());
                    }))
                    .with(
                            "gaps",
                            Value.named(
                                    trips.alternatives,
                                    j -> Value.named(
                                            GAPS,
                                            p -> new Value.Real(quantile(
                                                    gaps[j], Double.parseDouble(GAPS.get(p)) / 100, gapsMoved)))));
        }

        /** For derivatives: a single rank would give those of whichever cell holds it. */
        Value smoothed() {
            double[] sum = new double[(int) value(0).reals().count()];
            for (int k = -10; k <= 10; k++) {
                sum = Matrices.plus(sum, 1.0 / 21, value(k / 10.0).reals().toArray());
            }
            return Value.list(sum);
        }

        /**
         * At the true slopes. A percentile's variance comes from the ranks on either side, after Woodruff (1952). Its bias from the noise
         * in the effects is about twice as large in the cells' halves, so their gap from the whole measures it.
         */
        double[] meanSquaredErrors(List<Found> halves) {
            double[] none = new double[sums.effects.length];
            double[] variances = Arrays.copyOf(
                    TripsQuestion.curves(tastes.sample().trips, Matrices.times(scale * scale, sums.meanSquaredErrors()))
                            .reals()
                            .toArray(),
                    (int) value(0).reals().count());
            // The base has no effect to move, so its turn moves the gaps.
            for (int turn = 0; turn < effects.length; turn++) {
                int own = turn;
                DoubleFunction<double[]> at = side -> value(none, j -> j == own ? side : 0, own == 0 ? side : 0, 0)
                        .reals()
                        .toArray();
                double[] range = Matrices.plus(at.apply(1), -1, at.apply(-1));
                Arrays.setAll(variances, i -> variances[i] + range[i] * range[i] / 4);
            }
            double[] whole = value(none, j -> 0, 0, 0).reals().toArray();
            double[] bias = new double[whole.length];
            for (Found half : halves) {
                double[] own = half.value(none, j -> 0, 0, 0).reals().toArray();
                Arrays.setAll(bias, i -> bias[i] + (own[i] - whole[i]) / 2);
            }
            Arrays.setAll(variances, i -> variances[i] + bias[i] * bias[i]);
            return variances;
        }
    }

    private Exhibit histogram(String alternative, double[] sorted) {
        double low = sorted[0];
        double width = Math.max(1e-12, (sorted[sorted.length - 1] - low) / BINS);
        double[] shares = new double[BINS];
        Arrays.stream(sorted)
                .forEach(gap -> shares[Math.min(BINS - 1, (int) ((gap - low) / width))] += 1.0 / sorted.length);
        return new Exhibit.Curves(
                "Cells, by how far their effect of " + of.text() + " on " + alternative + " is from the pooled model's",
                "gap in the marginal effect",
                "share of cells",
                IntStream.range(0, BINS)
                        .mapToDouble(bin -> low + (bin + 0.5) * width)
                        .toArray(),
                List.of(alternative),
                new double[][] {shares});
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        Value value = answer.value();
        List<String> labels = Stream.concat(
                        Stream.of("mean", "pooled"), TASTES.stream().map(p -> p + "th percentile"))
                .toList();
        return ((Value.Fields) value.at("mean"))
                .fields().keySet().stream()
                        .skip(1)
                        .<Exhibit>map(alternative -> new Exhibit.Curves(
                                "The marginal effect of " + of.text() + " on " + alternative,
                                of.text(),
                                "change in probability",
                                value.at("at").reals().toArray(),
                                labels,
                                Stream.concat(
                                                Stream.of(value.at("mean"), value.at("pooled")),
                                                TASTES.stream().map(p -> value.at("percentiles", p)))
                                        .map(curves ->
                                                curves.at(alternative).reals().toArray())
                                        .toArray(double[][]::new)))
                        .toList();
    }

    @Override
    public Presentation present(Answer answer) {
        List<String> places = answer.value()
                .at("at")
                .reals()
                .mapToObj(value -> Decimals.rounded(value, 4))
                .toList();
        TableSpec curves = TableSpec.of("curves", "The effect of one more unit, with every trip at each value")
                .by("alternative")
                .by(of.text(), places)
                .column("mean.*.*", "mean", PROBABILITY)
                .column("pooled.*.*", "pooled", PROBABILITY);
        TASTES.forEach(p -> curves.column("percentiles." + p + ".*.*", p + "th percentile of tastes", PROBABILITY));
        TableSpec gaps = TableSpec.of("gaps", "A cell's mean effect less the pooled model's, over the cells")
                .by("alternative");
        GAPS.forEach(p -> gaps.column("gaps.*." + p, p + "th percentile", PROBABILITY));
        return Presentation.of(
                "How does the effect of " + of.text()
                        + " on each probability vary with its value, and between cells? \"Pooled\" is the model with one fixed effect for each alternative.",
                curves,
                gaps,
                TableSpec.of("points", "The values on the curves")
                        .by("point")
                        .column("at.*", of.text(), NONE)
                        .detail());
    }
}
