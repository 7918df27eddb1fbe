package dev.marketloop.models.contracts.question;

import static dev.marketloop.model.Unit.NONE;
import static dev.marketloop.model.Unit.UTILITY;

import dev.marketloop.econometrics.gmm.Absorbed;
import dev.marketloop.econometrics.gmm.LinearGmm;
import dev.marketloop.econometrics.gmm.TwoStageLeastSquares;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.models.contracts.economics.Baseline;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import dev.marketloop.table.StrayCells;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** The question {@code effects}: the carrier-time effects that the estimators absorb, by least squares on their dummies. */
public record CarrierEffectsQuestion(ContractsTerms terms, StandardErrors errors) implements RowsQuestion {
    private static final Set<String> CROSSED = Set.of("carrier", Table.TICK);
    /** The dummies are held whole, and each row adds to the variance of every pair. */
    private static final double MOST_WORK = 5e9;

    private static final double STEP = 1e-3;

    public CarrierEffectsQuestion(ContractsTerms terms, Setting keys) {
        this(terms, StandardErrors.ofMoments(keys.get("se")));
        if (terms.effects().stream().map(Set::copyOf).noneMatch(CROSSED::equals)) {
            throw keys.refuse("the spec has no effect for each carrier and tick", "Add carrier*tick to its 'effects'");
        }
    }

    /** The pairs of a carrier and a tick that have rows. {@code cell} is each row's, and {@code at} each pair's, or −1. */
    private record Cells(List<String> carriers, List<String> ticks, int[] cell, int[][] at, int count) {
        static Cells of(ContractsProducts products) {
            Ids carriers = new Ids();
            int[] carrier = products.table.ids("carrier", carriers);
            Ids ticks = new Ids();
            products.ticks.forEach(ticks::code);
            int[] tick = products.table.ids(Table.TICK, ticks);
            int[][] at = new int[carriers.size()][ticks.size()];
            IntStream.range(0, tick.length).forEach(row -> at[carrier[row]][tick[row]] = 1);
            int count = 0;
            for (int[] own : at) {
                for (int t = 0; t < own.length; t++) {
                    own[t] = own[t] == 0 ? -1 : count++;
                }
            }
            return new Cells(
                    List.copyOf(carriers.labels()),
                    List.copyOf(ticks.labels()),
                    IntStream.range(0, tick.length)
                            .map(row -> at[carrier[row]][tick[row]])
                            .toArray(),
                    at,
                    count);
        }

        /** All but the first, or all but each carrier's first. */
        int[] free(boolean withinCarriers) {
            return withinCarriers
                    ? Arrays.stream(at)
                            .flatMapToInt(own ->
                                    Arrays.stream(own).filter(k -> k >= 0).skip(1))
                            .toArray()
                    : IntStream.range(1, count).toArray();
        }
    }

    /** The regression on the free cells' dummies, which are net of the other effects. */
    private record Regression(int[] free, double[][] dummies, DMatrixRMaj inverse) {
        static Optional<Regression> of(Absorbed others, Cells cells, int[] free) {
            double[][] dummies = Arrays.stream(free)
                    .mapToObj(k -> others.net(Arrays.stream(cells.cell())
                            .mapToDouble(own -> own == k ? 1 : 0)
                            .toArray()))
                    .toArray(double[][]::new);
            DMatrixRMaj gram = TwoStageLeastSquares.plain(dummies, ones(cells.cell().length))
                    .information();
            return Matrices.firstDependent(gram) >= 0
                    ? Optional.empty()
                    : Matrices.inverse(gram).map(inverse -> new Regression(free, dummies, inverse));
        }

        double[] coefficients(double[] y) {
            return Matrices.times(
                    inverse,
                    Arrays.stream(dummies)
                            .mapToDouble(dummy -> Matrices.dot(dummy, y))
                            .toArray());
        }
    }

    private static double[] ones(int size) {
        return DoubleStream.generate(() -> 1).limit(size).toArray();
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        Baseline baseline = new Baseline(terms, inquiry);
        Table table = baseline.products.table;
        Cells cells = Cells.of(baseline.products);
        int levels = new Absorbed(table, terms.effects()).levels();
        if (cells.ticks().size() < 2 || table.rows() <= levels) {
            throw table.refuse("there are too few ticks or rows to tell the carriers' effects from ξ", "Add some");
        }
        if ((double) table.rows() * cells.count() * Math.max(200, cells.count()) > MOST_WORK) {
            throw table.refuse(
                    cells.count() + " pairs of a carrier and a tick are too many for " + table.rows() + " rows",
                    "Use longer ticks, or fewer markets");
        }
        // Without other effects, a constant takes the base's level.
        Table constant = table.with(Table.CONSTANT, Column.Integers.constant(1, table.rows()));
        List<List<String>> rest = terms.effects().stream()
                .filter(effect -> !Set.copyOf(effect).equals(CROSSED))
                .toList();
        Absorbed others = new Absorbed(constant, rest.isEmpty() ? List.of(List.of(Table.CONSTANT)) : rest);
        Regression regression = Regression.of(others, cells, cells.free(false))
                .or(() -> Regression.of(others, cells, cells.free(true)))
                .orElseThrow(() -> terms.setting()
                        .get("effects")
                        .refuse(
                                "the other effects take up some of the carriers' changes over time",
                                "Remove those that change with the tick"));
        double[][] utility = terms.utility().stream()
                .map(column -> StrayCells.numbers(table, column))
                .toArray(double[][]::new);
        Function<Parameters, double[]> left =
                parameters -> LinearGmm.residuals(utility, baseline.delta(parameters), parameters.get(terms.linear()));
        Function<double[], Value.Fields> summarise = effects -> value(cells, regression.free(), effects);

        double[] y = left.apply(inquiry.parameters());
        double[] effects = regression.coefficients(y);
        DMatrixRMaj root = Matrices.root(covariance(
                regression, table, levels, LinearGmm.residuals(regression.dummies(), others.net(y), effects)));
        Value.Fields value = summarise.apply(effects);
        // The instruments are net of the effects, so this error of ξ's is apart from the estimates'.
        double[] variances = new double[(int) value.reals().count()];
        double noise = 0;
        for (int k = 0; k < effects.length; k++) {
            double[] axis = CommonOps_DDRM.extractColumn(root, k, null).data;
            double[] slopes = Matrices.plus(
                    summarise.apply(Matrices.plus(effects, STEP, axis)).reals().toArray(),
                    -1,
                    summarise.apply(Matrices.plus(effects, -STEP, axis)).reals().toArray());
            Arrays.setAll(variances, i -> variances[i] + slopes[i] * slopes[i] / (4 * STEP * STEP));
            double spread = Averages.spread(Arrays.copyOf(axis, cells.count()));
            noise += spread * spread;
        }
        String first = cells.carriers().get(0);
        return Intervals.smooth(
                        inquiry,
                        value,
                        variances,
                        parameters -> summarise.apply(regression.coefficients(left.apply(parameters))))
                .withIntervals(CarrierEffectsQuestion::withinOne)
                .after(Value.fields().with("noise_sd", Math.sqrt(noise)))
                .withNotes(
                        List.of(
                                effects.length == cells.count() - 1
                                        ? "Effects are measured from that of " + Spelling.quote(first)
                                                + " in its first tick."
                                        : "Another effect holds each carrier's level, so each is measured from its own first tick.",
                                "The summary and the correlations are those of the estimated effects. Their noise adds to the spread, and draws correlations towards 0."))
                .withWarnings(baseline.warnings(inquiry));
    }

    private DMatrixRMaj covariance(Regression regression, Table table, int levels, double[] xi) {
        int[] clusters = errors.clusters(table);
        ScoreVariance scores = new ScoreVariance(regression.free().length, ScoreVariance.count(clusters));
        double freedom = Math.sqrt((double) xi.length / (xi.length - levels));
        for (int row = 0; row < xi.length; row++) {
            int own = row;
            scores.add(
                    clusters[row],
                    1,
                    Arrays.stream(regression.dummies())
                            .mapToDouble(dummy -> freedom * dummy[own] * xi[own])
                            .toArray());
        }
        return Matrices.sandwich(regression.inverse(), scores.total());
    }

    private static Value withinOne(Value intervals) {
        Value.Fields all = (Value.Fields) intervals;
        return all.with("correlations", cut(all.at("correlations")));
    }

    private static Value cut(Value part) {
        if (part instanceof Value.Fields map) {
            List<String> names = List.copyOf(map.fields().keySet());
            return Value.named(names, k -> cut(map.at(names.get(k))));
        }
        return Value.list(
                part.reals().map(end -> Math.max(-1, Math.min(1, end))).toArray());
    }

    private static Value.Fields value(Cells cells, int[] free, double[] coefficients) {
        double[] all = new double[cells.count()];
        IntStream.range(0, free.length).forEach(k -> all[free[k]] = coefficients[k]);
        int[][] at = cells.at();
        return Value.fields()
                .with("summary", FiveNumberSummary.of(all))
                .with(
                        "correlations",
                        Value.named(
                                cells.carriers(),
                                c -> Value.named(
                                        cells.carriers(), d -> new Value.Real(correlation(all, at[c], at[d])))))
                .with(
                        "effects",
                        Value.named(
                                cells.carriers(),
                                c -> Value.named(
                                        cells.ticks(),
                                        t -> at[c][t] < 0 ? Value.none() : new Value.Real(all[at[c][t]]))));
    }

    /** Over the ticks that both carriers have. */
    private static double correlation(double[] effects, int[] one, int[] other) {
        int[] shared = IntStream.range(0, one.length)
                .filter(t -> one[t] >= 0 && other[t] >= 0)
                .toArray();
        Function<int[], double[]> centred = at -> {
            double[] own =
                    Arrays.stream(shared).mapToDouble(t -> effects[at[t]]).toArray();
            return Matrices.plus(own, -Averages.mean(own), ones(own.length));
        };
        double[] x = centred.apply(one);
        double[] y = centred.apply(other);
        return Matrices.dot(x, y) / Math.sqrt(Matrices.dot(x, x) * Matrices.dot(y, y));
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        Map<String, Value> carriers = ((Value.Fields) answer.value().at("effects")).fields();
        double[][] paths =
                carriers.values().stream().map(path -> path.reals().toArray()).toArray(double[][]::new);
        return List.of(new Exhibit.Curves(
                "Each carrier's quality",
                "tick from the first",
                "effect on utility",
                IntStream.rangeClosed(1, paths[0].length).asDoubleStream().toArray(),
                List.copyOf(carriers.keySet()),
                paths));
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "How does each carrier's quality move over time, beside 'utility' and the other effects?",
                FiveNumberSummary.columns(TableSpec.of("summary", "Over all carriers and ticks"), "summary.", UTILITY)
                        .column("noise_sd", "standard deviation from noise alone", UTILITY),
                TableSpec.of("correlations", "Correlations over the ticks")
                        .by("carrier")
                        .by("with")
                        .column("correlations.*.*", "correlation", NONE)
                        .matrix(),
                TableSpec.of("effects", "Each carrier in each tick")
                        .by("carrier")
                        .by("tick")
                        .column("effects.*.*", "effect", UTILITY)
                        .detail());
    }
}
