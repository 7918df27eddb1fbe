package dev.marketloop.models.households.data;

import dev.marketloop.econometrics.inference.Weights;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.TableSchema;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Range;
import dev.marketloop.table.StrayCells;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableRules;
import dev.marketloop.table.UniqueKey;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * The table {@code households}, checked, and without the rows of no weight.
 *
 * @param size n, the sum of the frequencies, which counts those rows too; the weights add up to it
 * @param origins each kept row's place in the table
 * @param weights each row's sampling weight, rescaled, times its frequency
 * @param given the weights and frequencies of the table, in sum
 */
public record HouseholdSample(
        Table table,
        double size,
        int[] origins,
        HouseholdDesign design,
        int[] subscribers,
        double[] weights,
        double[] frequencies,
        Weights given) {
    public static final String HOUSEHOLD = "household";
    public static final String SUBSCRIBERS = "subscribers";
    public static final TableSchema SCHEMA = new TableSchema(
            "households",
            "household",
            TableSchema.Presence.REQUIRED,
            List.of(HOUSEHOLD),
            List.of(SUBSCRIBERS, Weights.WEIGHT, Weights.FREQUENCY),
            List.of(Table.MARKET, Table.TICK, HOUSEHOLD, Weights.WEIGHT, Weights.FREQUENCY),
            TableRules.NONE
                    .withObservation(HOUSEHOLD)
                    .withKey(UniqueKey.perMarketAndTick(HOUSEHOLD).asAdditive())
                    .withRanges(
                            Range.of(
                                    SUBSCRIBERS,
                                    count -> count == 0 || count == 1 || count == 2,
                                    "no count for a household of two members",
                                    "Write 0, 1 or 2"),
                            Range.nonNegative(Weights.WEIGHT, "Give 0 or more"),
                            Range.of(
                                    Weights.FREQUENCY,
                                    count -> count >= 0 && count == Math.rint(count),
                                    "no number of households",
                                    "Give a whole number, 0 or more; a sampling weight goes in 'weight'")));

    public static HouseholdSample of(Data data, HouseholdTerms terms) {
        Table table = data.table(SCHEMA.name());
        checkHalves(table, terms);

        double[] counts = table.numbers(SUBSCRIBERS);
        double[] weights = Weights.read(table, Weights.WEIGHT);
        double[] frequencies = Weights.read(table, Weights.FREQUENCY);
        double[][] columns = terms.columns().stream()
                .map(column -> StrayCells.numbers(table, column))
                .toArray(double[][]::new);
        int rows = table.rows();
        return new HouseholdSample(
                        table,
                        Arrays.stream(frequencies).sum(),
                        IntStream.range(0, rows).toArray(),
                        new HouseholdDesign(terms, columns, rows),
                        Arrays.stream(counts).mapToInt(count -> (int) count).toArray(),
                        weights,
                        frequencies,
                        Weights.of(rows, row -> weights[row], row -> frequencies[row]))
                .times(row -> frequencies[row]);
    }

    private static void checkHalves(Table table, HouseholdTerms terms) {
        for (String column : terms.member()) {
            for (int who = 0; who < 2; who++) {
                if (!table.has(HouseholdTerms.half(column, who))) {
                    throw table.missingColumn(
                            HouseholdTerms.half(column, who),
                            "The member column " + Spelling.quote(column) + " needs one for each member, "
                                    + Spelling.quote(HouseholdTerms.half(column, 0)) + " and "
                                    + Spelling.quote(HouseholdTerms.half(column, 1)));
                }
            }
        }
    }

    /** These households, each taken some number of times. */
    public HouseholdSample times(IntToDoubleFunction count) {
        int[] kept = IntStream.range(0, rows())
                .filter(row -> count.applyAsDouble(row) > 0 && weights[row] > 0)
                .toArray();
        double largest = Matrices.largest(weights);
        double[] scaled = Arrays.stream(kept)
                .mapToDouble(row -> weights[row] / largest * count.applyAsDouble(row))
                .toArray();
        double factor = size / Arrays.stream(scaled).sum();
        Arrays.setAll(scaled, i -> scaled[i] * factor);
        double[][] columns = kept.length == rows() ? design.columns : Matrices.pick(design.columns, kept);
        return new HouseholdSample(
                table,
                size,
                Arrays.stream(kept).map(row -> origins[row]).toArray(),
                new HouseholdDesign(design.terms, columns, kept.length),
                Arrays.stream(kept).map(row -> subscribers[row]).toArray(),
                scaled,
                Matrices.pick(frequencies, kept),
                given);
    }

    /** These households as a part of more, whose weights add up to their number only together. */
    public HouseholdSample scaled(double factor) {
        return factor == 1 ? this : with(size, Matrices.times(factor, weights));
    }

    /** These households with an n that leaves out those of no weight. */
    public HouseholdSample counted() {
        return with(given.observations(), Matrices.times(given.observations() / size, weights));
    }

    private HouseholdSample with(double n, double[] others) {
        return new HouseholdSample(table, n, origins, design, subscribers, others, frequencies, given);
    }

    /** As {@link #times}, but every row keeps its place. */
    public HouseholdSample reweighted(IntToDoubleFunction count) {
        double[] scaled = new double[rows()];
        Arrays.setAll(scaled, row -> weights[row] * count.applyAsDouble(row));
        return with(size, scaled);
    }

    /** Those of these columns that vary, each with a weighted mean of 0 and variance of 1. */
    public double[][] standardised(double[][] columns) {
        return Arrays.stream(columns)
                .filter(column -> Arrays.stream(column).anyMatch(x -> x != column[0]))
                .map(column -> {
                    double mean = Matrices.dot(weights, column) / size;
                    double[] squares = Arrays.stream(column)
                            .map(x -> (x - mean) * (x - mean))
                            .toArray();
                    double spread = Math.sqrt(Matrices.dot(weights, squares) / size);
                    return Arrays.stream(column).map(x -> (x - mean) / spread).toArray();
                })
                .toArray(double[][]::new);
    }

    /** Kish's: the factor by which unequal weights raise a variance. */
    public double designEffect() {
        double squares = 0;
        for (int row = 0; row < rows(); row++) {
            squares += weights[row] * weights[row] / frequencies[row];
        }
        return squares / size;
    }

    public int rows() {
        return origins.length;
    }

    public HouseholdTerms terms() {
        return design.terms;
    }

    /** Each row's code in a column of labels. */
    public int[] codes(String column, Ids ids) {
        return (rows() == table.rows() ? table : table.select(origins)).ids(column, ids);
    }
}
