package dev.marketloop.models.choice.data;

import dev.marketloop.econometrics.inference.Weights;
import dev.marketloop.econometrics.likelihood.LogitBlock;
import dev.marketloop.formula.Levels;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Parameters;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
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

    /** Null unless each situation touches only a few of the columns. */
    public final @Nullable SparseDesign sparse;

    /** Null unless some column is endogenous. */
    public final @Nullable FirstStage firstStage;

    /** The design that gave the coefficients, if these are other rows. */
    public final @Nullable ChoiceDesign fitted;

    /** By list of terms, the columns that describe a person. */
    private final Map<List<String>, List<DesignColumn>> traits = new HashMap<>();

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

        /** Whether a row of a table with so many is among these. */
        IntPredicate holds(int count) {
            if (rows.length == count) {
                return row -> true;
            }
            boolean[] held = new boolean[count];
            for (int row : rows) {
                held[row] = true;
            }
            return row -> held[row];
        }

        int widest() {
            int widest = 0;
            for (int s = 1; s < starts.length; s++) {
                widest = Math.max(widest, starts[s] - starts[s - 1]);
            }
            return widest;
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
    public record Known(List<String> names, Levels levels, boolean online) {
        public Known(List<String> names, Levels levels) {
            this(names, levels, true);
        }

        void refuseOthers(Levels.Cells cells) {
            List<String> known = levels.of(cells.column());
            if (online || known.isEmpty()) {
                levels.refuseOthers(cells.column(), cells);
                return;
            }
            for (String label : Levels.present(cells)) {
                if (!known.contains(label)) {
                    throw cells.table()
                            .refuse(
                                    Spelling.quote(cells.column()) + " has a label, " + Spelling.quote(label)
                                            + ", that the fit has no coefficient for",
                                    Spelling.suggest(label, known));
                }
            }
        }
    }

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
        this(spec, table(spec, data, true), counted, known, null);
    }

    /** For questions, which concern the first pick of a ranking alone. */
    public static ChoiceDesign ofBest(ChoiceSpec spec, Data data) {
        return new ChoiceDesign(spec, table(spec, data, false), false, null, null);
    }

    /** The same coefficients, over other rows. */
    public ChoiceDesign over(ChoiceSpec spec, Data data) {
        Known known = new Known(names().subList(0, size() - spec.endogenous().size()), terms.levels(), false);
        return new ChoiceDesign(spec, table(spec, data, false), false, known, this);
    }

    private static Table table(ChoiceSpec spec, Data data, boolean allPicks) {
        Table table = data.table(ChoiceTables.CHOICES.name());
        return spec.response().ordered() && !table.has(Situations.UNKNOWN)
                ? Rankings.exploded(table, spec.response(), allPicks)
                : table;
    }

    private ChoiceDesign(
            ChoiceSpec spec, Table table, boolean counted, @Nullable Known known, @Nullable ChoiceDesign fitted) {
        this.fitted = fitted;
        Situations given = new Situations(spec, table);
        Groups groups = given.groups;
        SituationOrder sequence = spec.stay() ? new SituationOrder(table, groups) : null;
        previous = sequence == null ? new int[0] : sequence.previous;
        doubtfulOrder = sequence == null ? Optional.empty() : sequence.doubt();
        IntPredicate trace = KeptSituations.traces(table);
        kept = kept(given, s -> (!spec.stay() || previous[s] >= 0) && !trace.test(groups.row(s, 0)));
        IntPredicate first = given.firstPicks();
        int[] observed = spec.response().ordered()
                ? IntStream.of(kept).filter(s -> first.test(groups.row(s, 0))).toArray()
                : kept;
        Weights found = Weights.ROLES.stream().noneMatch(table::hasRole)
                ? new Weights(observed.length, 1, 1, 1, 1)
                : Weights.of(
                        observed.length,
                        s -> given.weight.at(groups.row(observed[s], 0)),
                        s -> given.frequency.at(groups.row(observed[s], 0)));
        weights = counted ? found.dividedBy(1) : found;
        situations = given.forFit(weights);

        Entries offered = kept.length == groups.count() && !table.hasRole(ChoiceTables.AVAILABLE)
                ? new Entries(groups.rows(), groups.starts())
                : Entries.of(groups, kept, situations::available);
        IntPredicate used = offered.holds(table.rows());
        int[] stays = new int[spec.stay() ? table.rows() : 0];
        for (int i = 0; spec.stay() && i < kept.length; i++) {
            int last = situations.choice(previous[kept[i]]);
            for (int row : groups.rowsOf(kept[i])) {
                stays[row] = situations.alternative[row] == last ? 1 : 0;
            }
        }
        terms = new ChoiceRegressors(spec, situations, offered, used, stays, known);
        regressors = terms.all;
        ExtremeRows far = new ExtremeRows(situations, terms.numbers, offered.rows);
        extremes = far;
        Entries entries = far.isEmpty() ? offered : Entries.of(groups, kept, row -> used.test(row) && !far.has(row));
        rows = entries.rows;
        starts = entries.starts;
        widest = entries.widest();
        Stream.concat(
                        Stream.of(spec.variation().membership().names()),
                        spec.variation().random().entries().values().stream().map(Variation::shifts))
                .filter(listed -> !listed.isEmpty() && rows.length > 0)
                .forEach(
                        listed -> traits.put(listed, terms.beside(listed, used, fitted == null ? null : fitted.terms)));
        firstStage = spec.endogenous().isEmpty() || rows.length == 0
                ? null
                : new FirstStage(spec, situations, terms, entries, fitted);
        if (firstStage != null) {
            regressors.addAll(firstStage.residuals());
        }
        regressors.replaceAll(this::signed);
        sparse = SparseDesign.of(this);
    }

    /** The column, negated where the worst is picked. */
    public DesignColumn signed(DesignColumn column) {
        return situations.table.names().contains(Rankings.SIGN)
                ? column.times(Factor.of(situations.table, Rankings.SIGN, row -> true))
                : column;
    }

    /** The columns of one of the spec's lists of terms that describe a person. */
    public List<DesignColumn> traits(List<String> listed) {
        return traits.getOrDefault(listed, List.of());
    }

    public List<DesignColumn> traits() {
        return traits.values().stream()
                .flatMap(List::stream)
                .sorted(Comparator.comparing(DesignColumn::name))
                .toList();
    }

    /** The root mean square of a column that describes the chooser, or 1 if that is 0. */
    public double typical(DesignColumn trait) {
        double squares = IntStream.range(0, kept.length)
                .mapToDouble(s -> trait.at(firstRow(s)))
                .map(value -> value * value)
                .sum();
        return squares == 0 ? 1 : Math.sqrt(squares / kept.length);
    }

    public int firstRow(int s) {
        return rows[starts[s]];
    }

    /** Those of the wanted situations that carry some weight. */
    private static int[] kept(Situations given, IntPredicate wanted) {
        int[] kept = new int[given.groups.count()];
        int count = 0;
        for (int s = 0; s < kept.length; s++) {
            int row = given.groups.row(s, 0);
            if (given.weight.at(row) > 0 && given.frequency.at(row) > 0 && wanted.test(s)) {
                kept[count++] = s;
            }
        }
        return count == kept.length ? kept : Arrays.copyOf(kept, count);
    }

    @Override
    public int size() {
        return regressors.size();
    }

    @Override
    public int[] starts() {
        return starts;
    }

    /** The counts are the choices times their weights. Nothing is kept, as all the columns together would be larger than the table. */
    @Override
    public void read(int[] entries, double[][] columns, double[] counts) {
        int[] own = Matrices.pick(rows, entries);
        for (int k = 0; k < columns.length; k++) {
            regressors.get(k).read(columns[k], own, 0);
        }
        situations.chosen.read(counts, own, 0);
        situations.weight.multiply(counts, own, 0);
    }

    @Override
    public Curvature at(double[] coefficients, Workers workers) {
        return sparse == null ? LogitBlock.Source.super.at(coefficients, workers) : sparse.at(coefficients, workers);
    }

    @Override
    public double[] spreads(Workers workers) {
        return sparse == null ? LogitBlock.Source.super.spreads(workers) : sparse.spreads();
    }

    /** A pilot would miss some of a sparse design's dummies. */
    @Override
    public Optimum fit(double @Nullable [] start, Workers workers) {
        return sparse == null
                ? LogitBlock.Source.super.fit(start, workers)
                : Newton.maximise(point -> at(point, workers), spreads(workers), start);
    }

    @Override
    public void scores(double[] coefficients, int from, int to, IntPredicate wanted, LogitBlock.Scored each) {
        if (sparse == null) {
            LogitBlock.Source.super.scores(coefficients, from, to, wanted, each);
            return;
        }
        double[] score = new double[size()];
        sparse.scores(coefficients, from, to, wanted, (s, entry, columns, values) -> {
            Arrays.fill(score, 0);
            for (int a = 0; a < columns.length; a++) {
                score[columns[a]] = values[a];
            }
            each.accept(s, entry, score);
        });
    }

    public List<String> names() {
        return regressors.stream().map(DesignColumn::name).toList();
    }

    public double[] coefficients(Parameters parameters) {
        checkBase(parameters);
        return parameters.get(names());
    }

    /** A value for the base would be ignored, so it is refused. */
    public void checkBase(Parameters parameters) {
        terms.zeros.stream()
                .filter(parameters::has)
                .forEach(name -> parameters.require(
                        name,
                        value -> value == 0,
                        "belongs to the base, whose coefficients are 0",
                        "Subtract it from each alternative's, or name another 'base'"));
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
        for (int s = from; s < to; s += LogitBlock.SITUATIONS) {
            int end = Math.min(to, s + LogitBlock.SITUATIONS);
            sum -= logSizes(counts(s, end), s, end);
        }
        return sum;
    }

    /** It takes one logarithm for each run of situations of one size. */
    private double logSizes(double[] counts, int from, int to) {
        double sum = 0;
        for (int s = from, head = from; s < to; s++) {
            int size = starts[s + 1] - starts[s];
            if (s + 1 == to || starts[s + 2] - starts[s + 1] != size) {
                sum += Portable.log(size)
                        * Lanes.sum(
                                Arrays.copyOfRange(counts, starts[head] - starts[from], starts[s + 1] - starts[from]));
                head = s + 1;
            }
        }
        return sum;
    }

    /** Those of all the entries of these situations. */
    public double[] counts(int from, int to) {
        double[] counts = new double[starts[to] - starts[from]];
        situations.chosen.read(counts, rows, starts[from]);
        situations.weight.multiply(counts, rows, starts[from]);
        return counts;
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
