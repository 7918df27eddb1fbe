package dev.marketloop.model.choice;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import dev.marketloop.table.WideColumns;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** A table with a row per situation, whose columns such as price.dannon each belong to one alternative. */
record WideFile(String choice, String separator) {
    static WideFile parse(Setting wide) {
        wide.allow("choice", "separator");
        return new WideFile(wide.get("choice").text(), wide.get("separator").text("."));
    }

    /** The same data with a row per situation and alternative. {@code used} are the columns that the spec names. */
    Table lengthen(Table wide, Set<String> used) {
        if (wide.prepared()) {
            return gathered(wide, used);
        }
        Ids chosenIds = new Ids();
        int[] chosen = wide.ids(choice, chosenIds);
        Ids alternatives = new Ids();
        Set<String> varying = new LinkedHashSet<>();
        List<String> stems = Stream.concat(used.stream(), Stream.of("available"))
                .sorted(Comparator.comparingInt(String::length).reversed())
                .toList();
        for (String header : wide.names()) {
            stems.stream()
                    .filter(stem -> !wide.has(stem)
                            && header.regionMatches(true, 0, stem + separator, 0, stem.length() + separator.length())
                            && !used.contains(header)
                            && !Table.plain(header).equals(Table.plain(choice)))
                    .findFirst()
                    .ifPresent(stem -> {
                        varying.add(stem);
                        // A header may be in another letter case than the choices, whose spelling counts.
                        String suffix = header.substring(stem.length() + separator.length());
                        alternatives.code(
                                chosenIds.find(suffix) >= 0
                                        ? suffix
                                        : chosenIds.labels().stream()
                                                .filter(label ->
                                                        Table.plain(label).equals(Table.plain(suffix)))
                                                .findFirst()
                                                .orElse(suffix));
                    });
        }
        if (varying.isEmpty()) {
            chosenIds.labels().forEach(alternatives::code);
        }
        int width = alternatives.size();
        int rows = Math.multiplyExact(wide.rows(), width);
        int[] flags = new int[rows];
        for (int row = 0; row < wide.rows(); row++) {
            String label = chosenIds.labels().get(chosen[row]);
            if (alternatives.find(label) < 0) {
                throw wide.refuse(
                        row,
                        Spelling.quote(choice) + " is " + Spelling.quote(label)
                                + ", an alternative that has no columns",
                        Spelling.suggest(label, alternatives.labels()));
            }
            flags[row * width + alternatives.find(label)] = 1;
        }
        int[] situations = WideColumns.origins(wide.rows(), width);
        Table table = wide.select(situations)
                .with(
                        "situation",
                        new Column.Integers(
                                Arrays.stream(situations).map(row -> row + 1).toArray()))
                .with("alternative", WideColumns.cycled(alternatives.labels(), wide.rows()))
                .with("chosen", new Column.Integers(flags));
        for (String stem : varying) {
            table = table.with(stem, WideColumns.interleaved(columns(wide, stem, alternatives)));
        }
        return table;
    }

    /** A table that is long already still has the wide columns, which another estimator's spec may need. */
    private Table gathered(Table lengthened, Set<String> used) {
        Table table = lengthened;
        for (String stem : used) {
            if (!stem.equals(Table.CONSTANT) && !table.has(stem)) {
                Ids alternatives = new Ids();
                int[] codes = alternatives.code(table.column("alternative"));
                if (alternatives.labels().stream().anyMatch(label -> lengthened.has(stem + separator + label))) {
                    table = table.with(stem, WideColumns.picked(columns(table, stem, alternatives), codes));
                }
            }
        }
        return table;
    }

    private List<Column> columns(Table wide, String stem, Ids alternatives) {
        return alternatives.labels().stream()
                .map(label -> wide.column(stem + separator + label))
                .toList();
    }
}
