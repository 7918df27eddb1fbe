package dev.marketloop.runtime;

import dev.marketloop.formula.Levels;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.log.StoredRun;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import dev.marketloop.table.Amounts;
import dev.marketloop.table.Column;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * Spells out what a {@code choice} study meant before version 0.2.0. Labels and alternatives were in order of first appearance,
 * the first had no coefficient in any term, and {@code chosen} held counts. No other model had a base that it did not name.
 */
final class ChoiceMigration {
    /** Labels that first appear after so many rows follow in sorted order. */
    private static final long ENOUGH_ROWS = 1_000_000;

    private static final String ALTERNATIVE = "alternative";
    private static final String BY_ALTERNATIVE = "by_alternative";

    private final Table table;
    private final Groups situations;
    private final IntPredicate used;
    private final List<String> alternatives;
    private Setting derive;
    private Setting levels;

    private ChoiceMigration(Study study, Table table) {
        this.table = table;
        derive = study.source().get("derive");
        levels = study.source().get("levels");
        situations =
                new Keys().groups(table, study.description().rules(table.name()).observationIn(table));
        IntPredicate counts = positive("available").and(positive("weight"));
        used = study.source().get("spec").get("stay").flag(false) ? counts.and(afterTheFirst()) : counts;
        List<String> offered = labels(ALTERNATIVE, used);
        alternatives = labels(ALTERNATIVE, row -> true).stream()
                .filter(offered::contains)
                .toList();
    }

    static Setting named(Study study, StoredRun run) {
        Setting source = study.source();
        if (!source.get("model").is("choice")) {
            return source;
        }
        Setting spec = source.get("spec");
        source = source.with("spec", spec.get("wide").given() ? spec : Migrations.put(spec, "response", "counts"));
        EstimatorEntry first = study.estimators().get(0);
        int from = first.window() == 0 ? 1 : Math.max(1, run.lastTick() - first.window() + 1);
        try {
            Table table = first.fitter().sifted(run.rows(from, ENOUGH_ROWS)).table("choices");
            return new ChoiceMigration(study, table).rewritten(source);
        } catch (InputException e) {
            // It has no rows that can be fitted, and so had no base.
            return source;
        }
    }

    private Setting rewritten(Setting source) {
        Setting spec = source.get("spec");
        Setting estimators = source.get("estimators");
        if (estimators.isList()) {
            List<Setting> items = new ArrayList<>();
            for (Setting item : estimators.items()) {
                items.add(item.isMap() ? withOwnSpecs(item, spec) : item);
            }
            source = source.with("estimators", estimators.as(items));
        }
        source = source.with("spec", rewrittenSpec(spec));
        source = derive.given() ? source.with("derive", derive) : source;
        return levels.given() ? source.with("levels", levels) : source;
    }

    /** An estimator's own keys are laid over the study's spec. */
    private Setting withOwnSpecs(Setting estimator, Setting spec) {
        Map<String, Setting> entries = new LinkedHashMap<>(estimator.entries());
        entries.replaceAll((name, options) -> options.get("spec").given()
                ? options.with("spec", rewrittenSpec(spec.overlaid(options.get("spec"))))
                : options);
        return estimator.as(entries);
    }

    private Setting rewrittenSpec(Setting written) {
        Setting spec = written;
        if (!spec.get(BY_ALTERNATIVE).names().isEmpty() && !alternatives.isEmpty()) {
            spec = Migrations.put(spec, "base", spec.get("base").text(alternatives.get(0)));
            declare(ALTERNATIVE, alternatives);
        }
        String base = spec.get("base").text("");
        for (String key : List.of("utility", BY_ALTERNATIVE)) {
            Setting list = spec.get(key);
            List<Setting> items = new ArrayList<>();
            for (String term : list.names()) {
                List<String> names = spelledOut(term, list.names(), key.equals("utility"));
                spec = withRandom(spec, term, names);
                for (String name : names) {
                    items.add(
                            key.equals(BY_ALTERNATIVE) && varies(term)
                                    ? list.as(Map.of(
                                            name,
                                            texts(
                                                    list,
                                                    alternatives.stream()
                                                            .filter(one -> !one.equals(base))
                                                            .toList())))
                                    : list.as(name));
                }
            }
            spec = list.given() ? spec.with(key, list.as(items)) : spec;
        }
        return spec;
    }

    /** The term itself if other terms make it leave out its base today too, and otherwise its products of derived dummies. */
    private List<String> spelledOut(String term, List<String> beside, boolean hasConstant) {
        List<String> factors = Terms.factors(term);
        List<String> texts = factors.stream().filter(this::isText).toList();
        boolean dropsBase = factors.size() == 1
                ? hasConstant || beside.contains(Table.CONSTANT)
                : factors.size() == 2
                        && texts.stream().allMatch(text -> beside.contains(factors.get(1 - factors.indexOf(text))));
        if (texts.isEmpty() || (dropsBase && !texts.contains(ALTERNATIVE))) {
            texts.forEach(text -> declare(text, labels(text, used)));
            return List.of(term);
        }
        List<String> products = List.of("");
        for (String factor : factors) {
            List<String> parts = texts.contains(factor) ? dummies(factor) : List.of(factor);
            products = products.stream()
                    .flatMap(left -> parts.stream().map(right -> left.isEmpty() ? right : left + "*" + right))
                    .toList();
        }
        return products;
    }

    private List<String> dummies(String column) {
        List<String> names = new ArrayList<>();
        for (String label : labels(column, used).stream().skip(1).toList()) {
            String quote = label.contains("'") ? "\"" : "'";
            names.add(column + "_" + label);
            derive = Migrations.put(derive, column + "_" + label, "`" + column + "` == " + quote + label + quote);
        }
        return names;
    }

    /** A term that is random makes each of its coefficients so. */
    private static Setting withRandom(Setting spec, String term, List<String> names) {
        Map<String, Setting> random = new LinkedHashMap<>();
        spec.get("random")
                .entries()
                .forEach((key, shape) ->
                        (key.equals(term) ? names : List.of(key)).forEach(name -> random.put(name, shape)));
        return random.isEmpty() ? spec : spec.with("random", spec.get("random").as(random));
    }

    private void declare(String column, List<String> labels) {
        levels = levels.with(column, texts(levels.get(column), labels));
    }

    private boolean isText(String column) {
        return column.equals(ALTERNATIVE)
                || (table.has(column)
                        && table.column(column) instanceof Column.Labels
                        && labels(column, used).stream().anyMatch(label -> Double.isNaN(Decimals.parse(label))));
    }

    /** Whether a term differs between the alternatives of some situation. */
    private boolean varies(String term) {
        return Terms.factors(term).stream()
                .filter(table::has)
                .map(table::column)
                .anyMatch(column -> IntStream.range(0, situations.count())
                        .anyMatch(s -> IntStream.of(situations.rowsOf(s))
                                        .mapToObj(column::text)
                                        .distinct()
                                        .count()
                                > 1));
    }

    /** Under {@code stay}, the rows of all but each person's first situation, in the order of their ids. */
    private IntPredicate afterTheFirst() {
        Column person = table.column("person");
        Column situation = table.column("situation");
        Map<String, String> firsts = new LinkedHashMap<>();
        for (int s = 0; s < situations.count(); s++) {
            int row = situations.row(s, 0);
            firsts.merge(
                    person.text(row),
                    situation.text(row),
                    (one, other) -> Levels.sorted(List.of(one, other)).get(0));
        }
        return row -> !situation.text(row).equals(firsts.get(person.text(row)));
    }

    private IntPredicate positive(String role) {
        if (!table.hasRole(role)) {
            return row -> true;
        }
        var amounts = Amounts.of(table.column(role));
        return row -> amounts.applyAsDouble(row) > 0;
    }

    private List<String> labels(String column, IntPredicate rows) {
        return Levels.present(new Levels.Cells(table, column, rows));
    }

    private static Setting texts(Setting slot, List<String> labels) {
        return slot.as(labels.stream().map(slot::as).toList());
    }
}
