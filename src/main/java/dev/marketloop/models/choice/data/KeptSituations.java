package dev.marketloop.models.choice.data;

import dev.marketloop.model.Observations;
import dev.marketloop.table.Amounts;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An observation is a situation. Under {@code stay}, one that is left out is kept as a single marked row, so that the next situation
 * still has the true previous choice.
 *
 * @param byPerson whether the errors may be clustered by person by default, so that a wide file's rows need one
 */
public record KeptSituations(ChoiceSpec spec, @Nullable String cluster, boolean byPerson) implements Observations {
    /** Marks such a row whose choice is none of the alternatives that remain. */
    static final String ELSEWHERE = "(chose elsewhere)";

    private static final String TRACE = "(left out)";

    /** The rows that stand for a situation that was left out. */
    static IntPredicate traces(Table table) {
        Column marks = table.names().contains(TRACE) ? table.column(TRACE) : null;
        return row -> marks != null && marks.number(row) == 1;
    }

    @Override
    public Data arranged(Data data, Set<String> columns) {
        WideFile wide = spec.wide();
        if (wide == null) {
            return data;
        }
        Set<String> wanted = new LinkedHashSet<>(spec.columns());
        wanted.addAll(columns);
        Stream.ofNullable(cluster).forEach(wanted::add);
        return Data.of(wide.lengthen(data.table(ChoiceTables.CHOICES.name()), spec, wanted));
    }

    @Override
    public Part part(Table table) {
        IntToDoubleFunction weight = amounts(table, "weight");
        IntToDoubleFunction frequency = amounts(table, "frequency");
        IntToDoubleFunction available = amounts(table, "available");
        Map<String, IntPredicate> used = new LinkedHashMap<>();
        IntPredicate trace = traces(table);
        NeededCells cells = new NeededCells(
                spec,
                table,
                row -> weight.applyAsDouble(row) != 0
                        && frequency.applyAsDouble(row) != 0
                        && available.applyAsDouble(row) != 0
                        && !trace.test(row));
        spec.covariates().forEach(column -> used.put(column, cells.of(column)));
        Stream.concat(
                        Stream.of("alternative", "chosen", "available", "weight", "frequency")
                                .map(table::header),
                        Stream.ofNullable(cluster))
                .forEach(column -> used.put(column, row -> true));
        spec.variation().traits().forEach(column -> used.putIfAbsent(column, cells.used));
        for (String instrument : spec.instruments()) {
            used.putIfAbsent(
                    instrument,
                    row -> cells.used.test(row)
                            && spec.endogenous().stream()
                                    .anyMatch(column -> table.has(column)
                                            && !table.column(column).missing(row)));
        }
        if (spec.response().ordered() || table.has(Situations.UNKNOWN)) {
            used.put(table.header("chosen"), row -> false);
        }
        if (byPerson && spec.wide() != null && table.hasRole("person")) {
            used.put("person", row -> true);
        }
        return new Part(used, Split.BY_CONDITION, List.of("chosen"));
    }

    /** A skipped task has 0 in every row. A wide file's has an empty cell, and 0s there stand for a choice that is misspelt. */
    @Override
    public IntStream unanswered(Table table) {
        if (spec.wide() != null || !table.has("chosen") || table.has(Situations.UNKNOWN)) {
            return IntStream.empty();
        }
        Groups groups = Situations.gather(table);
        IntToDoubleFunction chosen = chosen(table);
        return IntStream.range(0, groups.count())
                .filter(s -> rows(groups, s).allMatch(row -> chosen.applyAsDouble(row) == 0))
                .flatMap(s -> rows(groups, s));
    }

    @Override
    public Table kept(Table table, Fate[] fates) {
        Groups groups = Situations.gather(table);
        IntToDoubleFunction chosen = chosen(table);
        for (int s = 0; s < groups.count(); s++) {
            boolean lost =
                    rows(groups, s).anyMatch(row -> fates[row] == Fate.EXCLUDED && chosen.applyAsDouble(row) != 0);
            if (lost && rows(groups, s).noneMatch(row -> fates[row] == Fate.KEPT && chosen.applyAsDouble(row) != 0)) {
                end(groups, s, fates, Fate.EXCLUDED);
            }
        }
        if (table.names().contains(WideFile.FROM_CHOICES)) {
            // A code that only the removed situations chose is no alternative.
            Column alternative = table.column("alternative");
            Set<String> picked = IntStream.range(0, fates.length)
                    .filter(row -> fates[row] == Fate.KEPT && chosen.applyAsDouble(row) > 0)
                    .mapToObj(alternative::text)
                    .collect(Collectors.toSet());
            IntStream.range(0, fates.length)
                    .filter(row ->
                            !picked.isEmpty() && fates[row] == Fate.KEPT && !picked.contains(alternative.text(row)))
                    .forEach(row -> fates[row] = Fate.EXCLUDED);
        }
        return spec.stay() ? withHistory(table, groups, chosen, fates) : Observations.super.kept(table, fates);
    }

    private Table withHistory(Table table, Groups groups, IntToDoubleFunction chosen, Fate[] fates) {
        Column alternative = table.column("alternative");
        int[] picks = new int[groups.count()];
        Arrays.setAll(
                picks,
                s -> pick(
                        rows(groups, s)
                                .filter(row -> chosen.applyAsDouble(row) != 0)
                                .toArray(),
                        chosen,
                        alternative));
        int[] firsts =
                IntStream.range(0, picks.length).map(s -> groups.row(s, 0)).toArray();
        int[] previous = new SituationOrder(table, groups).previous;
        boolean[] gone = new boolean[picks.length];

        for (int s = 0; s < picks.length; s++) {
            gone[s] = rows(groups, s).noneMatch(row -> fates[row] == Fate.KEPT);
        }
        for (int s = 0; s < picks.length; s++) {
            int before = previous[s];
            if (!gone[s]
                    && before >= 0
                    && picks[before] < 0
                    && (gone[before] || rows(groups, before).anyMatch(row -> fates[row] != Fate.KEPT))) {
                if (rows(groups, before).noneMatch(row -> fates[row] == Fate.MISSING)) {
                    throw table.refuse(
                            firsts[before],
                            "this situation has no one choice, and 'stay' needs it for the next even though 'where'"
                                    + " leaves rows of it out",
                            "Mark its one choice, or remove the person");
                }
                end(groups, s, fates, Fate.MISSING);
            }
        }
        int[] kept = IntStream.range(0, fates.length)
                .filter(row -> fates[row] == Fate.KEPT)
                .toArray();
        if (kept.length == 0) {
            return table.select(kept);
        }
        Set<String> remaining = IntStream.of(kept).mapToObj(alternative::text).collect(Collectors.toSet());
        int[] traces = IntStream.range(0, picks.length)
                .filter(s -> rows(groups, s).noneMatch(row -> fates[row] == Fate.KEPT))
                .map(s -> picks[s] < 0 ? firsts[s] : picks[s])
                .toArray();
        int[] rows = IntStream.concat(IntStream.of(kept), IntStream.of(traces)).toArray();
        IntPredicate elsewhere = i -> !remaining.contains(alternative.text(rows[i]));
        IntPredicate trace = traces(table);
        Column marked = table.has(ELSEWHERE) ? table.column(ELSEWHERE) : Column.Integers.constant(0, table.rows());
        Table history = table.select(rows);
        if (cluster != null && table.has(cluster)) {
            Column clusters = table.column(cluster);
            history = history.with(
                    cluster,
                    clusters.select(IntStream.of(rows)
                            .map(row -> clusters.text(row).isEmpty() ? kept[0] : row)
                            .toArray()));
        }
        for (String role : List.of("chosen", "available", "weight", "frequency")) {
            IntToDoubleFunction given = amounts(table, role);
            history = table.hasRole(role)
                    ? history.with(
                            table.header(role),
                            reals(rows.length, i -> i < kept.length ? given.applyAsDouble(rows[i]) : 1))
                    : history;
        }
        return history.with(
                        "alternative",
                        alternative.select(IntStream.range(0, rows.length)
                                .map(i -> elsewhere.test(i) ? kept[0] : rows[i])
                                .toArray()))
                .with(TRACE, reals(rows.length, i -> i >= kept.length || trace.test(rows[i]) ? 1 : 0))
                .with(ELSEWHERE, reals(rows.length, i -> elsewhere.test(i) ? 1 : marked.number(rows[i])));
    }

    /** Among the rows that may have been chosen, the one that was, or -1 if that is unclear. */
    private static int pick(int[] open, IntToDoubleFunction chosen, Column alternative) {
        int[] sure =
                IntStream.of(open).filter(row -> chosen.applyAsDouble(row) > 0).toArray();
        return sure.length == 1 && !alternative.text(sure[0]).isEmpty() ? sure[0] : -1;
    }

    private static void end(Groups groups, int s, Fate[] fates, Fate fate) {
        rows(groups, s).filter(row -> fates[row] == Fate.KEPT).forEach(row -> fates[row] = fate);
    }

    private static IntStream rows(Groups groups, int s) {
        return Arrays.stream(groups.rowsOf(s));
    }

    /** Of a ranking, the rows that could be its first pick. */
    private IntToDoubleFunction chosen(Table table) {
        IntToDoubleFunction given = amounts(table, "chosen");
        return spec.response().ordered() ? row -> given.applyAsDouble(row) > 0 ? 1 : 0 : given;
    }

    /** NaN where a cell is missing, and 1 throughout if the column is. */
    static IntToDoubleFunction amounts(Table table, String name) {
        return table.hasRole(name) ? Amounts.of(table.column(table.header(name))) : row -> 1;
    }

    private static Column reals(int size, IntToDoubleFunction values) {
        return new Column.Reals(IntStream.range(0, size).mapToDouble(values).toArray());
    }
}
