package dev.marketloop.study;

import dev.marketloop.formula.Expression;
import dev.marketloop.formula.Formulas;
import dev.marketloop.formula.Levels;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Description;
import dev.marketloop.model.Observations;
import dev.marketloop.model.TableSchema;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableCheck;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a study does to its rows before any estimator sees them: new columns, a condition, dropping, and then the check.
 *
 * @param headers for each role that the column of its name does not play, the one that does, or {@link Table#NO_COLUMN}
 * @param specColumns those that any of the study's specs uses, as one estimator's rows may serve another
 */
record Preparation(
        Formulas formulas,
        @Nullable Expression where,
        boolean drop,
        TableCheck.Waivers waivers,
        Map<String, String> headers,
        List<String> specColumns) {
    private static final int MOST_DERIVED = 200;

    static Preparation parse(Setting study, Description model) {
        Map<String, Setting> entries = study.get("derive").entries();
        if (entries.size() > MOST_DERIVED) {
            throw study.get("derive").refuse("it has over " + MOST_DERIVED + " columns", "Compute them beforehand");
        }
        List<Formulas.Definition> derived = new ArrayList<>();
        entries.forEach(
                (name, formula) -> derived.add(new Formulas.Definition(name, Expression.parse(formula), false)));
        Formulas formulas = new Formulas(List.copyOf(derived), Roles.byHeader(study, model), Levels.NONE);
        for (int k = 0; k < derived.size(); k++) {
            checkName(formulas, k, study);
        }
        return new Preparation(
                formulas,
                study.get("where").given() ? Expression.parse(study.get("where")) : null,
                study.get("missing").choice("refuse", "drop").equals("drop"),
                new TableCheck.Waivers(
                        study.get("ids").choice("distinct", "exact").equals("exact"),
                        study.get("repeats").choice("refuse", "keep").equals("keep")),
                Roles.off(study),
                List.of());
    }

    private static void checkName(Formulas formulas, int index, Setting study) {
        String name = formulas.definitions().get(index).name();
        Setting place = formulas.definitions().get(index).formula().setting();
        if (List.of(Table.TICK, Table.CONSTANT, "").contains(formulas.canonical(name))) {
            throw place.refuse(
                    Spelling.quote(name) + " cannot be derived",
                    "Choose another name; 'columns' can name the header that holds the ticks");
        }
        // The simulation begins from derived values, and its rows would have the formula applied a second time.
        if (study.get("simulation").get("start").is("data")
                && formulas.definitions().subList(0, index + 1).stream()
                        .flatMap(earlier -> earlier.formula().columns().stream())
                        .anyMatch(column -> formulas.same(column, name))) {
            throw place.refuse(
                    "under 'start: data' it cannot replace a column that a formula reads", "Give it a new name");
        }
    }

    /** A copy in which a column that the specs use as a covariate does not also take a role just because of its name. */
    Preparation beside(Collection<String> used, Setting study, Description model) {
        Map<String, String> changed = new HashMap<>(headers);
        Map<String, String> aliases = new HashMap<>(formulas.roles());
        List<String> sources = used.stream().map(Table::plain).toList();
        model.tables().stream()
                .flatMap(table -> table.rules().covariateRoles().stream())
                .filter(role -> sources.contains(role) && !derivedAnew(role))
                .forEach(role -> {
                    String header = study.get("columns").get(role).text(Table.NO_COLUMN);
                    if (!Table.plain(header).equals(role)) {
                        changed.put(role, header);
                        aliases.values().removeIf(role::equals);
                    }
                });
        Formulas apart = new Formulas(formulas.definitions(), Map.copyOf(aliases), Levels.NONE);
        return new Preparation(apart, where, drop, waivers, Map.copyOf(changed), List.copyOf(used));
    }

    /** Whether formulas move a column aside and give its name to another, as {@code {mass: weight, weight: w}} do. */
    private boolean derivedAnew(String role) {
        return formulas.definition(role)
                .filter(last -> last.formula().columns().stream().noneMatch(read -> formulas.dependsOn(read, role)))
                .filter(last -> formulas.derived()
                        .takeWhile(one -> !one.equals(last))
                        .anyMatch(one -> one.formula().columns().contains(role)))
                .isPresent();
    }

    boolean sifts() {
        return where != null || drop;
    }

    /** Whether it leaves a game's rows unchanged. */
    boolean isIdle() {
        return !sifts() && formulas.definitions().isEmpty() && headers.isEmpty();
    }

    /** The tables with their derived columns. A wide file is made long just before the first formula that needs that. */
    Data derive(Data given, @Nullable Observations observations) {
        Set<String> columns = new LinkedHashSet<>(specColumns);
        Stream.concat(formulas.derived().map(Formulas.Definition::formula), Stream.ofNullable(where))
                .forEach(formula -> columns.addAll(formula.columns()));
        UnaryOperator<Data> arrange = data -> observations == null ? data : observations.arranged(data, columns);
        Data data = given.map(table -> table.withRoles(headers));
        boolean arranged = false;
        for (int k = 0; k < formulas.definitions().size(); k++) {
            int index = k;
            Expression formula = formulas.definitions().get(index).formula();
            if (!arranged && data.tables().stream().noneMatch(formula::fits)) {
                data = arrange.apply(data);
                arranged = true;
            }
            formula.requireAny(data);
            data = data.map(table -> formula.fits(table) ? formulas.apply(index, table) : table);
        }
        return (arranged ? data : arrange.apply(data))
                .map(table -> table.withRoles(headers).asPrepared());
    }

    /** Whether {@code where} is false in every row of the derived tables, which have some. */
    boolean excludes(Data derived) {
        return where != null
                && derived.rows() > 0
                && derived.tables().stream().filter(table -> table.rows() > 0).allMatch(table -> {
                    Column truth = where.fits(table) ? where.truthOn(table) : null;
                    return truth != null && IntStream.range(0, table.rows()).allMatch(row -> truth.number(row) == 0);
                });
    }

    /** {@code labelled} gives a table's columns that hold ids or labels, if they hold text. */
    void check(Data data, Description model, Function<Table, List<String>> labelled) {
        TableCheck check = new TableCheck(waivers);
        for (TableSchema schema : model.tables()) {
            data.find(schema.name()).ifPresent(table -> check.check(table, schema.rules(), labelled.apply(table)));
        }
    }
}
