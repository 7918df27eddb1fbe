package dev.marketloop.models.choice.data;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.input.Spelling;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * The first stage of Petrin and Train's control function. Each endogenous column is regressed on a constant, the exogenous regressors
 * and all the instruments, over the available alternatives that have a value in it. Its residual then enters utility.
 */
public final class FirstStage {
    /**
     * One column's regression.
     *
     * @param present 1 in the rows that have a value
     * @param columns those that are not collinear, with the instruments last
     * @param inverse of the columns' weighted cross products; empty if the coefficients come from other rows
     */
    private record Equation(
            String name,
            Factor present,
            List<DesignColumn> columns,
            double[] coefficients,
            DMatrixRMaj inverse,
            Factor residual) {}

    private final Situations situations;
    private final ChoiceDesign.Entries entries;
    private final List<DesignColumn> instruments;
    private final List<Equation> equations = new ArrayList<>();
    private final IntPredicate first;

    FirstStage(
            ChoiceSpec spec,
            Situations situations,
            ChoiceRegressors terms,
            ChoiceDesign.Entries entries,
            @Nullable ChoiceDesign fitted) {
        this.situations = situations;
        this.entries = entries;
        first = situations.firstPicks();
        Table table = situations.table;
        List<String> endogenous = spec.endogenous();
        endogenous.forEach(column ->
                spec.setting().get("endogenous").get(column).as(column).oneOf(spec.sources()));
        IntPredicate used = entries.holds(table.rows());
        List<Column> cells = endogenous.stream().map(table::column).toList();
        instruments = terms.beside(
                spec.instruments(),
                row -> used.test(row) && cells.stream().anyMatch(column -> !column.missing(row)),
                fitted == null ? null : fitted.terms);
        Predicate<DesignColumn> exogenous = column -> column.factors().stream()
                .noneMatch(factor ->
                        endogenous.stream().anyMatch(one -> spec.formulas().dependsOn(factor.column(), one)));
        if (!instruments.stream().allMatch(exogenous)) {
            throw spec.setting()
                    .get("endogenous")
                    .refuse(
                            "an instrument is itself endogenous, or derived from such a column",
                            "Use a column that moves costs and not tastes");
        }
        List<DesignColumn> columns =
                new ArrayList<>(List.of(new DesignColumn(Table.CONSTANT, Table.CONSTANT, List.of(), List.of())));
        terms.all.stream().filter(exogenous).forEach(columns::add);
        columns.addAll(instruments);
        for (int e = 0; e < endogenous.size(); e++) {
            Column own = cells.get(e);
            Factor outcome = Factor.of(table, endogenous.get(e), row -> used.test(row) && !own.missing(row));
            Factor present = new Factor.Whole(IntStream.range(0, table.rows())
                    .map(row -> used.test(row) && !own.missing(row) ? 1 : 0)
                    .toArray());
            Equation earlier = fitted == null
                    ? null
                    : Objects.requireNonNull(fitted.firstStage).equations.get(e);
            equations.add(
                    earlier == null
                            ? regression(endogenous.get(e), outcome, present, new ArrayList<>(columns))
                            : equation(
                                    earlier.name,
                                    outcome,
                                    present,
                                    earlier.columns.stream()
                                            .flatMap(kept -> columns.stream()
                                                    .filter(column ->
                                                            column.name().equals(kept.name()))
                                                    .limit(1))
                                            .toList(),
                                    earlier.coefficients,
                                    new DMatrixRMaj(0, 0)));
        }
    }

    private Equation regression(String name, Factor outcome, Factor present, List<DesignColumn> columns) {
        DMatrixRMaj cross = new DMatrixRMaj(columns.size(), columns.size());
        double[] sums = new double[columns.size()];
        for (int row : entries.rows()) {
            double[] values = values(columns, row);
            Matrices.addOuter(cross, weight(row) * present.at(row), values);
            Lanes.addRow(sums, weight(row) * present.at(row) * outcome.at(row), values);
        }
        int[] kept = IntStream.range(0, columns.size()).toArray();
        for (int spare; (spare = Matrices.firstDependent(Matrices.block(cross, kept))) >= 0; ) {
            int dropped = kept[spare];
            if (dropped >= columns.size() - instruments.size()) {
                throw situations.table.refuse(
                        "the instrument " + Spelling.quote(columns.get(dropped).name())
                                + " adds nothing to utility's own columns and the other instruments",
                        "Use a column that moves " + Spelling.quote(name) + " and is not in utility");
            }
            kept = IntStream.of(kept).filter(k -> k != dropped).toArray();
        }
        DMatrixRMaj inverse = Matrices.inverse(Matrices.block(cross, kept)).orElseThrow();
        return equation(
                name,
                outcome,
                present,
                IntStream.of(kept).mapToObj(columns::get).toList(),
                Matrices.times(inverse, Matrices.pick(sums, kept)),
                inverse);
    }

    private Equation equation(
            String name,
            Factor outcome,
            Factor present,
            List<DesignColumn> columns,
            double[] coefficients,
            DMatrixRMaj inverse) {
        double[] residuals = new double[situations.table.rows()];
        for (int row : entries.rows()) {
            residuals[row] = present.at(row) * (outcome.at(row) - Matrices.dot(coefficients, values(columns, row)));
        }
        return new Equation(name, present, columns, coefficients, inverse, new Factor.Real(residuals));
    }

    private static double[] values(List<DesignColumn> columns, int row) {
        double[] values = new double[columns.size()];
        Arrays.setAll(values, k -> columns.get(k).at(row));
        return values;
    }

    private double weight(int row) {
        return first.test(row) ? situations.weight.at(row) * situations.frequency.at(row) : 0;
    }

    /** They have no factors, so they stay as they are when a question changes a price. */
    List<DesignColumn> residuals() {
        return equations.stream()
                .map(one -> new DesignColumn(
                        ChoiceSpec.CONTROL + one.name, ChoiceSpec.CONTROL + one.name, List.of(), List.of(one.residual)))
                .toList();
    }

    /** For each coefficient of each equation, how fast its residual falls as it rises, under the residual's name. */
    public List<DesignColumn> slopes() {
        return equations.stream()
                .flatMap(one -> one.columns.stream()
                        .map(column -> new DesignColumn(ChoiceSpec.CONTROL + one.name, "", List.of(), column.parts())
                                .times(one.present)))
                .toList();
    }

    /**
     * That of all the coefficients. Situations with the very same prices and instruments, as in one market, are one observation of
     * them. The errors' own clusters serve instead if they are fewer.
     */
    public DMatrixRMaj covariance(@Nullable String cluster) {
        Ids menus = new Ids();
        Ids clusters = new Ids();
        int[] byRow = cluster == null ? new int[0] : situations.table.ids(cluster, clusters);
        int[] starts = entries.starts();
        int[] units = new int[starts.length - 1];
        for (int s = 0; s < units.length; s++) {
            units[s] = first.test(entries.rows()[starts[s]]) ? menus.code(menu(s)) : 0;
        }
        boolean clustered = clusters.size() > 1 && clusters.size() < menus.size();
        int size = equations.stream().mapToInt(one -> one.columns.size()).sum();
        int count = clustered ? clusters.size() : menus.size();
        if (count <= instruments.size() + 1) {
            throw situations.table.refuse(
                    "the first stage has only " + count
                            + " distinct sets of prices, or clusters, which cannot measure its error",
                    "Add markets, or remove 'endogenous'");
        }
        ScoreVariance variance = new ScoreVariance(size, count);
        for (int s = 0; s < units.length; s++) {
            for (int entry = starts[s]; entry < starts[s + 1]; entry++) {
                int row = entries.rows()[entry];
                double[][] parts = new double[equations.size()][];
                Arrays.setAll(
                        parts,
                        e -> Matrices.times(
                                weight(row) * equations.get(e).residual.at(row),
                                values(equations.get(e).columns, row)));
                variance.add(clustered ? byRow[row] : units[s], 1, Matrices.concat(parts));
            }
        }
        DMatrixRMaj bread = new DMatrixRMaj(size, size);
        int from = 0;
        for (Equation one : equations) {
            CommonOps_DDRM.insert(one.inverse, bread, from, from);
            from += one.columns.size();
        }
        return Matrices.sandwich(bread, variance.total());
    }

    /** A hash of a situation's endogenous values and instruments, whatever the order of its rows. */
    private long menu(int s) {
        long sum = 0;
        for (int entry = entries.starts()[s]; entry < entries.starts()[s + 1]; entry++) {
            int row = entries.rows()[entry];
            long key = 0;
            for (Equation one : equations) {
                key = Draws.bits(
                        key,
                        Double.doubleToLongBits(
                                situations.table.column(one.name).number(row)));
            }
            for (DesignColumn instrument : instruments) {
                key = Draws.bits(key, Double.doubleToLongBits(instrument.at(row)));
            }
            sum += key;
        }
        return sum;
    }

    /** By endogenous column, the Wald statistic of its instruments over their number. */
    public Map<String, Double> strengths(@Nullable String cluster) {
        DMatrixRMaj covariance = covariance(cluster);
        Map<String, Double> strengths = new LinkedHashMap<>();
        int end = 0;
        for (Equation one : equations) {
            end += one.columns.size();
            double[] own =
                    Arrays.copyOfRange(one.coefficients, one.columns.size() - instruments.size(), one.columns.size());
            strengths.put(
                    one.name,
                    Matrices.inverse(Matrices.block(covariance, end - own.length, end))
                            .map(inverse -> Matrices.dot(own, Matrices.times(inverse, own)) / own.length)
                            .orElse(0.0));
        }
        return strengths;
    }
}
