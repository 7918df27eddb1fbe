package dev.marketloop.models.households.data;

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
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/**
 * The table {@code households}, checked, and without the rows of no weight.
 *
 * @param size n, which counts those rows too; the weights add up to it
 * @param origins each kept row's place in the table
 */
public record HouseholdSample(
        Table table, int size, int[] origins, HouseholdDesign design, int[] subscribers, double[] weights) {
    public static final String HOUSEHOLD = "household";
    public static final String SUBSCRIBERS = "subscribers";
    public static final String WEIGHT = "weight";
    public static final TableSchema SCHEMA = new TableSchema(
            "households",
            "household",
            TableSchema.Presence.REQUIRED,
            List.of(HOUSEHOLD),
            List.of(SUBSCRIBERS, WEIGHT),
            List.of(Table.MARKET, Table.TICK, HOUSEHOLD, WEIGHT),
            TableRules.NONE
                    .withObservation(HOUSEHOLD)
                    .withKey(UniqueKey.perMarketAndTick(HOUSEHOLD).asAdditive())
                    .withRanges(
                            Range.of(
                                    SUBSCRIBERS,
                                    count -> count == 0 || count == 1 || count == 2,
                                    "no count for a household of two members",
                                    "Write 0, 1 or 2"),
                            Range.nonNegative(WEIGHT, "Give 0 or more")));

    public static HouseholdSample of(Data data, HouseholdTerms terms) {
        Table table = data.table(SCHEMA.name());
        checkHalves(table, terms);

        double[] counts = table.numbers(SUBSCRIBERS);
        double[] weights = givenWeights(table);
        double[][] columns = terms.columns().stream()
                .map(column -> StrayCells.numbers(table, column))
                .toArray(double[][]::new);
        int size = table.rows();
        return new HouseholdSample(
                        table,
                        size,
                        IntStream.range(0, size).toArray(),
                        new HouseholdDesign(terms, columns, size),
                        Arrays.stream(counts).mapToInt(count -> (int) count).toArray(),
                        weights)
                .times(row -> 1);
    }

    public static double[] givenWeights(Table table) {
        return StrayCells.numbers(table, table.hasRole(WEIGHT) ? table.header(WEIGHT) : Table.CONSTANT);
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
    public HouseholdSample times(IntUnaryOperator count) {
        int[] kept = IntStream.range(0, rows())
                .filter(row -> count.applyAsInt(row) > 0 && weights[row] > 0)
                .toArray();
        double largest = Matrices.largest(weights);
        double[] scaled = Arrays.stream(kept)
                .mapToDouble(row -> weights[row] / largest * count.applyAsInt(row))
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
                scaled);
    }

    /** These households as a part of more, whose weights add up to their number only together. */
    public HouseholdSample scaled(double factor) {
        return factor == 1
                ? this
                : new HouseholdSample(table, size, origins, design, subscribers, Matrices.times(factor, weights));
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
