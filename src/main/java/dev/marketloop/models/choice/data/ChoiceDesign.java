package dev.marketloop.models.choice.data;

import dev.marketloop.econometrics.inference.Weights;
import dev.marketloop.econometrics.likelihood.LogitBlock;
import dev.marketloop.formula.Levels;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Parameters;
import dev.marketloop.numeric.Portable;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The situations that a fit uses, as a conditional logit. Its entries are the available alternatives of those situations. */
public final class ChoiceDesign implements LogitBlock.Source {
    public final Situations situations;
    public final ChoiceRegressors terms;
    public final List<DesignColumn> regressors;
    public final ExtremeRows extremes;

    /** Those of the situations that are used. */
    public final Weights weights;

    /** The most entries in a situation. */
    public final int widest;

    /** Each entry's row of the table. */
    public final int[] rows;
    /** The i-th situation that is used has the entries from {@code starts[i]} up to {@code starts[i + 1]}. */
    public final int[] starts;

    /** The situations that are used, and for every situation the one before it, or -1. */
    public final int[] kept;

    public final int[] previous;

    /** Why the order in time may be wrong. */
    public final Optional<String> doubtfulOrder;

    /** Some rows of each situation that is used, laid out as {@link #rows} and {@link #starts}. */
    record Entries(int[] rows, int[] starts) {
        public static Entries of(Groups groups, int[] kept, IntPredicate wanted) {
            int[] starts = new int[kept.length + 1];
            int[] rows = new int[groups.rows().length];
            int count = 0;
            for (int i = 0; i < kept.length; i++) {
                for (int at = groups.starts()[kept[i]]; at < groups.starts()[kept[i] + 1]; at++) {
                    if (wanted.test(groups.rows()[at])) {
                        rows[count++] = groups.rows()[at];
                    }
                }
                starts[i + 1] = count;
            }
            return new Entries(count == rows.length ? rows : Arrays.copyOf(rows, count), starts);
        }

        /** Whether the values differ within some situation. */
        public boolean varies(Factor values) {
            for (int s = 0; s + 1 < starts.length; s++) {
                for (int entry = starts[s] + 1; entry < starts[s + 1]; entry++) {
                    if (values.at(rows[entry]) != values.at(rows[entry - 1])) {
                        return true;
                    }
                }
            }
            return false;
        }
    }

    /** The coefficients of an earlier fit, and the labels behind its dummies. */
    public record Known(List<String> names, Levels levels) {}

    /** With weights of mean 1, and the coefficients that these rows give. */
    public ChoiceDesign(ChoiceSpec spec, Data data) {
        this(spec, data, false, null);
    }

    /**
     * A design that may differ from the usual one.
     *
     * @param counted whether the weights enter as they are given
     * @param known the coefficients that it must have, whichever labels these rows hold
     */
    public ChoiceDesign(ChoiceSpec spec, Data data, boolean counted, @Nullable Known known) {
        Table table = data.table(ChoiceTables.CHOICES.name());
        Situations given = new Situations(spec, table);
        Groups groups = given.groups;
        SituationOrder sequence = spec.stay() ? new SituationOrder(table, groups) : null;
        previous = sequence == null ? new int[0] : sequence.previous;
        doubtfulOrder = sequence == null ? Optional.empty() : sequence.doubt();
        IntPredicate trace = KeptSituations.traces(table);
        kept = IntStream.range(0, groups.count())
                .filter(s -> (!spec.stay() || previous[s] >= 0)
                        && given.weight.at(groups.row(s, 0)) > 0
                        && given.frequency.at(groups.row(s, 0)) > 0
                        && !trace.test(groups.row(s, 0)))
                .toArray();
        Weights found = Weights.ROLES.stream().noneMatch(table::hasRole)
                ? new Weights(kept.length, 1, 1, 1, 1)
                : Weights.of(
                        kept.length,
                        s -> given.weight.at(groups.row(kept[s], 0)),
                        s -> given.frequency.at(groups.row(kept[s], 0)));
        weights = counted ? found.dividedBy(1) : found;
        situations = given.forFit(weights);

        Entries offered = Entries.of(groups, kept, situations::available);
        boolean[] used = new boolean[table.rows()];
        for (int row : offered.rows) {
            used[row] = true;
        }
        int[] stays = new int[spec.stay() ? table.rows() : 0];
        for (int i = 0; spec.stay() && i < kept.length; i++) {
            int last = situations.choice(previous[kept[i]]);
            for (int row : groups.rowsOf(kept[i])) {
                stays[row] = situations.alternative[row] == last ? 1 : 0;
            }
        }
        terms = new ChoiceRegressors(spec, situations, offered, row -> used[row], stays, known);
        regressors = terms.all;
        ExtremeRows far = new ExtremeRows(situations, terms.numbers, offered.rows);
        extremes = far;
        Entries entries = far.isEmpty() ? offered : Entries.of(groups, kept, row -> used[row] && !far.has(row));
        rows = entries.rows;
        starts = entries.starts;
        widest = IntStream.range(0, kept.length)
                .map(s -> starts[s + 1] - starts[s])
                .max()
                .orElse(0);
    }

    @Override
    public int size() {
        return regressors.size();
    }

    @Override
    public int situations() {
        return kept.length;
    }

    /** Its counts are the choices times their weights. Blocks are built on demand, as all together would be larger than the table. */
    @Override
    public LogitBlock block(int from, int to) {
        int first = starts[from];
        double[] counts = new double[starts[to] - first];
        double[][] columns = new double[size()][];
        for (int k = 0; k < columns.length; k++) {
            columns[k] = regressors.get(k).values(rows, first, counts.length);
        }
        Arrays.fill(counts, 1);
        situations.chosen.multiply(counts, rows, first);
        situations.weight.multiply(counts, rows, first);
        return new LogitBlock(starts, from, to, columns, counts);
    }

    public List<String> names() {
        return regressors.stream().map(DesignColumn::name).toList();
    }

    /** The regressors' coefficients. A value for the base would be ignored, so it is refused. */
    public double[] coefficients(Parameters parameters) {
        terms.zeros.stream()
                .filter(parameters::has)
                .forEach(name -> parameters.require(
                        name,
                        value -> value == 0,
                        "belongs to the base, whose coefficients are 0",
                        "Subtract it from each alternative's, or name another 'base'"));
        return parameters.get(names());
    }

    public int alternativeOf(int entry) {
        return situations.alternative[rows[entry]];
    }

    /** The alternative that a study names. */
    public int alternative(Setting name) {
        return situations.alternatives.find(name.oneOf(situations.alternatives.labels()));
    }

    /** The weighted number of choices made in a situation of the logit. */
    public double choosers(int s) {
        double sum = 0;
        for (int entry = starts[s]; entry < starts[s + 1]; entry++) {
            sum += count(entry);
        }
        return sum;
    }

    /** The log likelihood of these situations if all alternatives were equally likely. */
    public double equalShares(int from, int to) {
        double sum = 0;
        for (int s = from; s < to; s++) {
            sum -= choosers(s) * Portable.log(starts[s + 1] - starts[s]);
        }
        return sum;
    }

    public double count(int entry) {
        return situations.chosen.at(rows[entry]) * situations.weight.at(rows[entry]);
    }

    /** The regressors' values for each entry of a situation. */
    public double[][] columns(int s) {
        return columns(s, regressors);
    }

    public double[][] columns(int s, List<DesignColumn> products) {
        double[][] columns = new double[starts[s + 1] - starts[s]][size()];
        for (int j = 0; j < columns.length; j++) {
            int row = rows[starts[s] + j];
            Arrays.setAll(columns[j], k -> products.get(k).at(row));
        }
        return columns;
    }
}
