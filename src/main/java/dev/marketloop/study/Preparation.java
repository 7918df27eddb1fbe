package dev.marketloop.study;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Observations;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a study does to its rows before any estimator sees them: new columns, a condition, and dropping. */
record Preparation(
        Map<String, Expression> derived, @Nullable Expression where, boolean drop) {
    private static final int MOST_DERIVED = 200;

    /** The rows to fit, and the sieve that they went through, if any. */
    record Prepared(Data data, @Nullable Sieve sieve) {}

    /** Empty if the study asks for none of them. */
    static Optional<Preparation> parse(Setting study) {
        Map<String, Expression> derived = new LinkedHashMap<>();
        for (Map.Entry<String, Setting> entry : study.get("derive").entries().entrySet()) {
            checkName(entry.getKey(), entry.getValue(), study);
            derived.put(entry.getKey(), Expression.parse(entry.getValue()));
            // The simulation begins from derived values, and its rows would have the formula applied a second time.
            if (study.get("simulation").get("start").is("data")
                    && derived.values().stream()
                            .flatMap(formula -> formula.columns().stream())
                            .anyMatch(column -> Table.plain(column).equals(Table.plain(entry.getKey())))) {
                throw entry.getValue()
                        .refuse(
                                "under 'start: data' it cannot replace a column that a formula reads",
                                "Give it a new name");
            }
            if (derived.size() > MOST_DERIVED) {
                throw study.get("derive").refuse("it has over " + MOST_DERIVED + " columns", "Compute them beforehand");
            }
        }
        Expression where = study.get("where").given() ? Expression.parse(study.get("where")) : null;
        boolean drop = study.get("missing").choice("refuse", "drop").equals("drop");
        return derived.isEmpty() && where == null && !drop
                ? Optional.empty()
                : Optional.of(new Preparation(derived, where, drop));
    }

    private static void checkName(String name, Setting formula, Setting study) {
        if (List.of(Table.TICK, Table.CONSTANT, "").contains(Table.plain(name))) {
            throw formula.refuse(
                    Spelling.quote(name) + " cannot be derived",
                    "Choose another name; 'columns' can name the header that holds the ticks");
        }
        study.get("columns").entries().forEach((role, header) -> {
            if (Table.plain(header.text()).equals(Table.plain(name))
                    && !Table.plain(role).equals(Table.plain(name))) {
                throw formula.refuse(
                        "'columns' reads " + Spelling.quote(role) + " from the file's column of this name",
                        "Derive " + Spelling.quote(role) + " itself");
            }
        });
    }

    /** Those of these columns that are derived. */
    List<String> derivedAmong(Set<String> columns) {
        return among(columns, plain(derived.keySet()));
    }

    /** Those of these columns that are computed from {@code source}, directly or through others. */
    List<String> following(String source, Set<String> columns) {
        Set<String> moved = plain(Set.of(source));
        derived.forEach((name, formula) -> {
            if (!among(formula.columns(), moved).isEmpty()) {
                moved.add(Table.plain(name));
            }
        });
        moved.remove(Table.plain(source));
        return among(columns, moved);
    }

    private Set<String> sources(Expression test) {
        Set<String> sources = plain(test.columns());
        List<Map.Entry<String, Expression>> latestFirst = new ArrayList<>(derived.entrySet());
        Collections.reverse(latestFirst);
        for (Map.Entry<String, Expression> entry : latestFirst) {
            if (sources.contains(Table.plain(entry.getKey()))) {
                sources.addAll(plain(entry.getValue().columns()));
            }
        }
        return sources;
    }

    private static List<String> among(Set<String> columns, Set<String> plain) {
        return columns.stream()
                .filter(name -> plain.contains(Table.plain(name)))
                .toList();
    }

    private static Set<String> plain(Set<String> names) {
        return names.stream().map(Table::plain).collect(Collectors.toCollection(HashSet::new));
    }

    boolean sifts() {
        return where != null || drop;
    }

    /** Tables that have been through this once, such as a question's or those with outcomes drawn afresh, keep their values. */
    Prepared apply(Data given, @Nullable Observations observations) {
        boolean fresh = given.tables().stream().noneMatch(table -> table.names().contains(Observations.PREPARED));
        if (given.tables().isEmpty()) {
            return new Prepared(given, null);
        }
        Data data = fresh ? derive(given, observations) : given;
        Expression test = fresh ? where : null;
        if (test != null) {
            test.requireAny(data);
        }
        if (fresh) {
            data = new Data(data.tables().stream()
                    .map(table -> table.with(Observations.PREPARED, Column.Integers.constant(1, table.rows())))
                    .toList());
        }
        if (observations == null || (test == null && !drop)) {
            return new Prepared(data, null);
        }
        Sieve sieve = new Sieve(data, observations, drop);
        if (test != null) {
            sieve.keepWhere(test, sources(test));
        }
        if (drop) {
            sieve.dropMissing();
        }
        return new Prepared(sieve.kept(), sieve);
    }

    /** The tables are arranged, as a wide file is made long, just before the first formula that they do not suit as they are. */
    private Data derive(Data given, @Nullable Observations observations) {
        Set<String> columns = new LinkedHashSet<>();
        Stream.concat(derived.values().stream(), Stream.ofNullable(where))
                .forEach(formula -> columns.addAll(formula.columns()));
        UnaryOperator<Data> arrange = data -> observations == null ? data : observations.arranged(data, columns);
        Data data = given;
        boolean arranged = false;
        for (Map.Entry<String, Expression> entry : derived.entrySet()) {
            Expression formula = entry.getValue();
            if (!arranged && data.tables().stream().noneMatch(formula::fits)) {
                data = arrange.apply(data);
                arranged = true;
            }
            formula.requireAny(data);
            data = new Data(data.tables().stream()
                    .map(table -> formula.fits(table) ? put(table, entry.getKey(), formula.on(table)) : table)
                    .toList());
        }
        return arranged ? data : arrange.apply(data);
    }

    /** Names match whatever their case and spacing, so every spelling of this one gets the new values. */
    private static Table put(Table table, String name, Column values) {
        Table changed = table.with(name, values);
        for (String header : table.names()) {
            if (Table.plain(header).equals(Table.plain(name))) {
                changed = changed.with(header, values);
            }
        }
        return changed;
    }
}
