package dev.marketloop.models.shares.estimate;

import dev.marketloop.demand.ChoiceProbabilities;
import dev.marketloop.demand.Utilities;
import dev.marketloop.econometrics.gmm.MomentBlock;
import dev.marketloop.formula.Expression;
import dev.marketloop.input.Spelling;
import dev.marketloop.models.shares.data.MicroMoment;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.numeric.linalg.Gram;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * One survey's micro moments, after Conlon and Gortmaker (2023). Each is a ratio of two <em>parts</em>, sums over markets, agents and
 * choices: of mean · given, and of given. Products that the formulas cannot tell apart form one class, with the outside good last. A
 * <em>cell</em> is a first choice's class or, if some formula reads the second choice, a pair of classes.
 */
final class Survey {
    /** Numbers over all markets' cells and agents. */
    private static final double MOST_NUMBERS = 3e7;

    /** An agent who is all but sure of the first choice still has a second. */
    private static final double LEAST_REST = 1e-12;

    /** {@code parts} run by cell, part and agent, and are null where they are 0 for all agents. */
    private record Cells(int[] classOf, int classes, double[][] @Nullable [] parts) {}

    final List<MicroMoment> moments;

    private final SharesProducts products;
    private final boolean second;
    private final List<Cells> markets = new ArrayList<>();
    private double numbers;

    private Survey(SharesProducts products, List<MicroMoment> moments) {
        this.products = products;
        this.moments = moments;
        second = moments.stream().anyMatch(MicroMoment::asksSecond);
        List<String> columns = moments.stream()
                .flatMap(moment -> moment.names().filter(name -> !ofAgents(moment, name)))
                .map(MicroMoment::column)
                .filter(column -> !column.equals(MicroMoment.INSIDE))
                .distinct()
                .toList();
        for (int m = 0; m < products.markets.size(); m++) {
            markets.add(cells(m, columns));
        }
        for (int k = 0; k < moments.size(); k++) {
            int given = 2 * k + 1;
            if (markets.stream().flatMap(cells -> Arrays.stream(cells.parts)).allMatch(parts -> parts[given] == null)) {
                throw moments.get(k)
                        .given()
                        .setting()
                        .refuse(
                                "nobody meets the condition of "
                                        + Spelling.quote(moments.get(k).name()) + " in "
                                        + products.place(products.markets.get(0)) + ", or in any other market",
                                "Check the formula against the agents' and the products' columns, or remove the moment");
            }
        }
    }

    static List<Survey> all(SharesProducts products) {
        List<MicroMoment> all = products.terms.micro();
        return all.stream()
                .map(MicroMoment::survey)
                .distinct()
                .map(name -> new Survey(
                        products,
                        all.stream().filter(one -> one.survey().equals(name)).toList()))
                .toList();
    }

    private boolean ofAgents(MicroMoment moment, String name) {
        String column = MicroMoment.column(name);
        boolean agents = column.equals(name) && products.people != null && products.people.has(column);
        if (column.equals(MicroMoment.INSIDE)) {
            return false;
        }
        if (agents == products.table.has(column)
                && !List.of(Table.MARKET, Table.TICK).contains(column)) {
            Expression formula = moment.mean().columns().contains(name) ? moment.mean() : moment.given();
            throw agents
                    ? formula.setting()
                            .refuse(
                                    "both the agents and the products have a column " + Spelling.quote(column),
                                    "Rename one of them")
                    : formula.setting()
                            .refuse(
                                    "there is no column " + Spelling.quote(column),
                                    Spelling.suggest(
                                            column,
                                            Stream.concat(Stream.ofNullable(products.people), Stream.of(products.table))
                                                    .flatMap(table -> table.names().stream())
                                                    .toList()));
        }
        return agents;
    }

    private Cells cells(int m, List<String> columns) {
        SharesMarket market = products.markets.get(m);
        Map<List<String>, Integer> known = new HashMap<>();
        List<Integer> examples = new ArrayList<>();
        int[] classOf = new int[market.size() + 1];
        for (int j = 0; j < market.size(); j++) {
            int row = market.rows()[j];
            classOf[j] = known.computeIfAbsent(
                    columns.stream().map(column -> cell(column, row)).toList(), key -> {
                        examples.add(row);
                        return examples.size() - 1;
                    });
        }
        classOf[market.size()] = examples.size();
        examples.add(-1);
        int classes = examples.size();
        int count = second ? classes * classes : classes;
        numbers += (double) count * market.agents().size();
        if (numbers > MOST_NUMBERS) {
            throw moments.get(0)
                    .mean()
                    .setting()
                    .refuse(
                            "this survey's formulas tell too many kinds of product apart: " + (classes - 1) + " in "
                                    + products.place(market),
                            "Use columns with fewer values, such as bands, or fewer agents");
        }
        double[][] @Nullable [] parts = new double[count][2 * moments.size()][];
        for (int k = 0; k < moments.size(); k++) {
            MicroMoment moment = moments.get(k);
            List<String> names =
                    moment.names().filter(name -> !ofAgents(moment, name)).toList();
            Map<List<String>, double[] @Nullable []> computed = new HashMap<>();
            for (int cell = 0; cell < count; cell++) {
                int first = examples.get(second ? cell / classes : cell);
                int next = examples.get(cell % classes);
                ToIntFunction<String> rowOf = name -> name.startsWith(MicroMoment.SECOND) ? next : first;
                List<String> key = names.stream()
                        .map(name -> cell(MicroMoment.column(name), rowOf.applyAsInt(name)))
                        .toList();
                System.arraycopy(
                        computed.computeIfAbsent(key, none -> parts(moment, m, rowOf)), 0, parts[cell], 2 * k, 2);
            }
        }
        return new Cells(classOf, classes, parts);
    }

    /** Row −1 is the outside good's. */
    private String cell(String column, int row) {
        return row < 0
                ? "0"
                : column.equals(MicroMoment.INSIDE)
                        ? "1"
                        : products.table.column(column).text(row);
    }

    private double[] @Nullable [] parts(MicroMoment moment, int m, ToIntFunction<String> rowOf) {
        int agents = products.markets.get(m).agents().size();
        Table table = new Table("micro", List.of(Table.CONSTANT), List.of(Column.Integers.constant(1, agents)));
        for (String name : moment.names().toList()) {
            table = table.with(
                    name,
                    products.people != null && ofAgents(moment, name)
                            ? products.people.column(name).select(products.agentRows(m))
                            : repeated(MicroMoment.column(name), rowOf.applyAsInt(name), agents));
        }
        Column means = moment.mean().on(table);
        Column conditions = moment.given().on(table);
        double[] @Nullable [] parts = new double[2][];
        double[] given = new double[agents];
        double[] product = new double[agents];
        for (int i = 0; i < agents; i++) {
            given[i] = conditions.number(i);
            product[i] = given[i] == 0 ? 0 : given[i] * means.number(i);
        }
        if (!Double.isFinite(Matrices.largest(product))) {
            throw moment.mean()
                    .setting()
                    .refuse(
                            Spelling.quote(moment.name()) + " is not a number for some agent and choice in "
                                    + products.place(products.markets.get(m)),
                            "The outside good's columns are 0, and 'given: inside' leaves it out");
        }
        parts[0] = Matrices.largest(product) == 0 ? null : product;
        parts[1] = Matrices.largest(given) == 0 ? null : given;
        return parts;
    }

    private Column repeated(String column, int row, int agents) {
        if (column.equals(MicroMoment.INSIDE)) {
            return Column.Integers.constant(row < 0 ? 0 : 1, agents);
        }
        Column values = products.table.column(column);
        return values instanceof Column.Labels
                ? new Column.Labels(new int[agents], List.of(cell(column, row)))
                : new Column.Reals(Utilities.constant(agents, row < 0 ? 0 : values.number(row)));
    }

    /** One market's choices at one value of the parameters. */
    final class Choices {
        private final Cells cells;
        private final double[] weights;

        /** By class and agent. */
        private final double[][] firsts;

        // For second choices. Without j, the chance of k is P(k)/(1 − P(j)). By good, P and 1/(1 − P); and by class,
        // the sums of the odds P/(1 − P) and of the odds times P.
        private final double[][] goods;
        private final double[][] inverses;
        private final double[][] odds;

        Choices(int market, ChoiceProbabilities probabilities) {
            cells = markets.get(market);
            weights = probabilities.weights;
            int size = probabilities.size();
            firsts = new double[cells.classes][weights.length];
            goods = new double[second ? size + 1 : 0][];
            inverses = new double[goods.length][weights.length];
            odds = new double[second ? cells.classes : 0][weights.length];
            double[] row = new double[weights.length];
            for (int j = 0; j <= size; j++) {
                double[] own = j == size ? probabilities.outside() : probabilities.row(j, row);
                Lanes.addRow(firsts[cells.classOf[j]], 1, own);
                if (second) {
                    goods[j] = own.clone();
                    Arrays.setAll(inverses[j], i -> 1 / Math.max(LEAST_REST, 1 - own[i]));
                    Lanes.addProduct(odds[cells.classOf[j]], 1, own, inverses[j]);
                }
            }
        }

        /** By cell and agent, the weight times the probability. */
        private double[][] masses() {
            if (!second) {
                return weighted(Arrays.stream(firsts).map(double[]::clone).toArray(double[][]::new));
            }
            double[][] pairs = new double[cells.parts.length][weights.length];
            addPairs(pairs, odds, firsts);
            double[] own = new double[weights.length];
            for (int j = 0; j < goods.length; j++) {
                Lanes.multiply(own, goods[j], inverses[j]);
                Lanes.addProduct(pairs[cells.classOf[j] * (cells.classes + 1)], -1, own, goods[j]);
            }
            return weighted(pairs);
        }

        private void addPairs(double[][] pairs, double[][] left, double[][] right) {
            for (int cell = 0; cell < pairs.length; cell++) {
                Lanes.addProduct(pairs[cell], 1, left[cell / cells.classes], right[cell % cells.classes]);
            }
        }

        private double[][] weighted(double[][] byCell) {
            for (double[] row : byCell) {
                Lanes.multiply(row, row, weights);
            }
            return byCell;
        }

        /** This market's term in each part. */
        double[] parts() {
            return parts(masses());
        }

        /** Their derivatives, from those of the probabilities by product and agent. */
        double[] derivative(double[][] changes) {
            double[][] byClass = new double[cells.classes][weights.length];
            for (int j = 0; j < changes.length; j++) {
                Lanes.addRow(byClass[cells.classOf[j]], 1, changes[j]);
            }
            double[] outside = byClass[cells.classes - 1];
            for (int c = 0; c < cells.classes - 1; c++) {
                Lanes.addRow(outside, -1, byClass[c]);
            }
            if (!second) {
                return parts(weighted(byClass));
            }
            double[][] pairs = new double[cells.parts.length][weights.length];
            double[][] oddsChanges = new double[cells.classes][weights.length];
            for (int j = 0; j < goods.length; j++) {
                double[] change = j < changes.length ? changes[j] : outside;
                double[] same = pairs[cells.classOf[j] * (cells.classes + 1)];
                double[] own = oddsChanges[cells.classOf[j]];
                for (int i = 0; i < change.length; i++) {
                    double moved = change[i] * inverses[j][i] * inverses[j][i];
                    own[i] += moved;
                    same[i] -= moved - change[i];
                }
            }
            addPairs(pairs, oddsChanges, firsts);
            addPairs(pairs, odds, byClass);
            return parts(weighted(pairs));
        }

        private double[] parts(double[][] masses) {
            double[] sums = new double[2 * moments.size()];
            for (int cell = 0; cell < masses.length; cell++) {
                for (int p = 0; p < sums.length; p++) {
                    double[] values = cells.parts[cell][p];
                    sums[p] += values == null ? 0 : Lanes.dot(values, masses[cell]);
                }
            }
            return sums;
        }

        /** This market's term in the sum of squares of a respondent's influence on the moments, given the whole parts. */
        DMatrixRMaj squares(double[] parts) {
            DMatrixRMaj sum = new DMatrixRMaj(moments.size(), moments.size());
            double[] ratios = values(parts);
            double[][] masses = masses();
            for (int cell = 0; cell < masses.length; cell++) {
                double[][] influence = new double[moments.size()][weights.length];
                for (int p = 0; p < parts.length; p++) {
                    double[] values = cells.parts[cell][p];
                    if (values != null) {
                        Lanes.addRow(influence[p / 2], (p % 2 == 0 ? 1 : -ratios[p / 2]) / parts[p | 1], values);
                    }
                }
                CommonOps_DDRM.addEquals(sum, new DMatrixRMaj(Gram.of(influence, masses[cell])));
            }
            return sum;
        }
    }

    /** The model's value of each moment, from the parts summed over the markets. */
    double[] values(double[] parts) {
        double[] values = new double[moments.size()];
        Arrays.setAll(values, k -> parts[2 * k] / parts[2 * k + 1]);
        return values;
    }

    /** The block of the model's values less the survey's, from sums over the markets of what {@link Choices} gives. */
    MomentBlock block(double[] parts, IntFunction<double[]> derivatives, Supplier<DMatrixRMaj> squares) {
        double[] values = values(parts);
        return new MomentBlock.Independent(
                Matrices.plus(
                        values,
                        -1,
                        moments.stream().mapToDouble(MicroMoment::value).toArray()),
                parameter -> {
                    double[] changes = derivatives.apply(parameter);
                    double[] column = new double[values.length];
                    Arrays.setAll(column, k -> (changes[2 * k] - values[k] * changes[2 * k + 1]) / parts[2 * k + 1]);
                    return column;
                },
                () -> {
                    double population = products.markets.stream()
                            .flatMapToDouble(
                                    market -> Arrays.stream(market.agents().weights()))
                            .sum();
                    DMatrixRMaj variance = squares.get();
                    CommonOps_DDRM.scale(population / moments.get(0).respondents(), variance);
                    return variance;
                });
    }
}
