package dev.marketloop.models.choice.data;

import static dev.marketloop.models.choice.data.ChoiceTables.ALTERNATIVE;
import static dev.marketloop.models.choice.data.ChoiceTables.AVAILABLE;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.models.choice.data.WideHeaders.Header;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import dev.marketloop.table.WideColumns;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * A table with a row per situation, whose columns such as price.dannon or TRAIN_TT each belong to one alternative.
 *
 * @param codes by what the choice column holds, the alternative that it stands for
 */
public record WideFile(String choice, String separator, Map<String, String> codes) {
    /** Marks a table whose alternatives are simply those that were chosen. */
    static final String FROM_CHOICES = "(alternatives from choices)";

    /** The choice as written, as its own column may bear the name of a role. */
    private static final String WRITTEN = "(choice)";

    public static WideFile parse(Setting wide) {
        wide.allow("choice", "separator", "codes");
        Map<String, String> codes = new LinkedHashMap<>();
        wide.get("codes").entries().forEach((code, alternative) -> codes.put(code, alternative.text()));
        return new WideFile(wide.get("choice").text(), wide.get("separator").text("."), codes);
    }

    /**
     * The same data with a row per situation and alternative, and with the {@code wanted} columns. A choice that is no
     * alternative leaves its situation with none, as {@code where} may yet remove it.
     */
    Table lengthen(Table wide, ChoiceSpec spec, Set<String> wanted) {
        Ids written = new Ids();
        int[] picks = written.code(wide.column(choice));
        List<String> choices = written.labels().stream()
                .map(label -> codes.getOrDefault(label, label))
                .toList();
        List<String> known = Stream.concat(codes.values().stream(), choices.stream())
                .filter(label -> !label.isEmpty())
                .toList();
        List<Header> headers = WideHeaders.find(
                wide.names().stream()
                        .filter(name -> !spec.covariates().contains(name)
                                && !Table.plain(name).equals(Table.plain(choice)))
                        .toList(),
                stems(wide, spec.formulas(), wanted),
                separator,
                known);
        Ids alternatives = new Ids();
        headers.forEach(header -> alternatives.code(header.alternative()));
        choices = WideHeaders.withoutPrefix(choices, alternatives.labels());
        String base = spec.base().orElse("");
        if (headers.isEmpty()) {
            (codes.isEmpty() ? known : codes.values()).forEach(alternatives::code);
        } else if (!base.isEmpty() && (known.contains(base) || choices.contains(base))) {
            alternatives.code(base);
        }
        if (alternatives.size() == 0 && wide.rows() > 0) {
            throw wide.missing(0, choice);
        }
        int width = alternatives.size();
        int[] origins = WideColumns.origins(wide.rows(), width);
        int[] picked = choices.stream().mapToInt(alternatives::find).toArray();
        int unanswered = written.find("");
        double[] chosen = new double[origins.length];
        Arrays.setAll(chosen, row -> {
            int pick = picks[origins[row]];
            return pick == unanswered ? Double.NaN : picked[pick] == row % width ? 1 : 0;
        });
        Column numbers =
                new Column.Integers(Arrays.stream(origins).map(row -> row + 1).toArray());
        Table table = wide.select(origins);
        table = table.with(WRITTEN, table.column(choice))
                .with(WideColumns.ORIGIN, numbers)
                .with(ALTERNATIVE, WideColumns.cycled(alternatives.labels(), wide.rows()))
                .with("chosen", new Column.Reals(chosen));
        if (wanted.contains("situation") && !wide.has("situation")) {
            table = table.with("situation", numbers);
        }
        if (headers.isEmpty() && codes.isEmpty()) {
            table = table.with(FROM_CHOICES, Column.Integers.constant(1, origins.length));
        }
        for (String stem : headers.stream().map(Header::stem).distinct().toList()) {
            Column values = WideColumns.interleaved(alternatives.labels().stream()
                    .map(alternative -> column(wide, spec, headers, stem, alternative))
                    .toList());
            table = table.with(stem, values);
            for (String name : wanted) {
                table = spec.formulas().same(name, stem) ? table.with(name, values) : table;
            }
        }
        if (spec.formulas().roles().containsValue(AVAILABLE) && !table.has(AVAILABLE)) {
            throw wide.missingColumn(AVAILABLE);
        }
        return table;
    }

    /** By plain form, the columns that may be spread over the alternatives. */
    private static Map<String, String> stems(Table wide, Formulas formulas, Set<String> wanted) {
        Map<String, String> stems = new HashMap<>();
        for (String name : wanted) {
            boolean computed = formulas.definition(name).isPresent()
                    && formulas.derived()
                            .flatMap(one -> one.formula().columns().stream())
                            .noneMatch(read -> formulas.same(read, name));
            if (!computed
                    && !wide.has(name)
                    && !List.of(Table.CONSTANT, ALTERNATIVE, "situation", "chosen")
                            .contains(name)) {
                stems.putIfAbsent(Table.plain(name), name);
            }
        }
        if (!wide.has(AVAILABLE)) {
            stems.put(AVAILABLE, AVAILABLE);
            formulas.roles().forEach((header, role) -> {
                if (role.equals(AVAILABLE)) {
                    stems.put(header, AVAILABLE);
                }
            });
        }
        return stems;
    }

    /** An alternative may lack a column that utility does not read for it. A base with no attributes is an opt-out. */
    private Column column(Table wide, ChoiceSpec spec, List<Header> headers, String stem, String alternative) {
        List<Header> own = headers.stream()
                .filter(header -> header.alternative().equals(alternative))
                .toList();
        List<Header> found =
                own.stream().filter(header -> header.stem().equals(stem)).toList();
        if (found.size() > 1) {
            throw wide.refuse(
                    "both " + Spelling.quote(found.get(0).name()) + " and "
                            + Spelling.quote(found.get(1).name()) + " could be " + Spelling.quote(stem) + " of "
                            + Spelling.quote(alternative),
                    "Rename one");
        }
        if (!found.isEmpty()) {
            return wide.column(found.get(0).name());
        }
        boolean optOut = spec.base().equals(Optional.of(alternative))
                && own.stream().allMatch(header -> header.stem().equals(AVAILABLE));
        if (!optOut && (stem.equals(AVAILABLE) || spec.reads(stem, alternative))) {
            Header other = headers.stream()
                    .filter(header -> header.stem().equals(stem))
                    .findFirst()
                    .orElseThrow();
            int length = other.alternative().length();
            throw wide.missingColumn(
                    other.name().regionMatches(true, 0, other.alternative() + separator, 0, length + separator.length())
                            ? alternative + separator + stem
                            : stem + separator + alternative);
        }
        double[] filler = new double[wide.rows()];
        Arrays.fill(filler, stem.equals(AVAILABLE) ? 1 : Double.NaN);
        return new Column.Reals(filler);
    }

    /** Refuses the situation of this row of the lengthened table, which has no choice. */
    InputException unknown(Table table, int row, List<String> alternatives) {
        String label = table.column(WRITTEN).text(row);
        return label.isEmpty()
                ? table.missing(row, choice)
                : table.refuse(
                        row,
                        Spelling.quote(choice) + " is " + Spelling.quote(label)
                                + ", an alternative that has no columns",
                        Spelling.suggest(label, alternatives)
                                + "; 'wide.codes' translates codes, 'base' names an opt-out, and 'where' removes a code for no answer");
    }

    /** Refuses a change in a column that a formula reads by one alternative's header, and so would not follow. */
    public void refuseBypass(ChoiceSpec spec, Setting named, List<String> alternatives) {
        Formulas formulas = spec.formulas();
        Set<String> needed = formulas.sources(spec.covariates());
        for (Formulas.Definition one : formulas.derived().toList()) {
            boolean matters = !isHeader(one.name(), named.text(), alternatives)
                    && needed.stream()
                            .anyMatch(column ->
                                    formulas.same(column, one.name()) || isHeader(one.name(), column, alternatives));
            for (String read : matters ? one.formula().columns() : Set.<String>of()) {
                if (isHeader(read, named.text(), alternatives)) {
                    throw named.refuse(
                            Spelling.quote(one.name()) + " is derived from the column " + Spelling.quote(read)
                                    + ", so it cannot follow a change in " + Spelling.quote(named.text()),
                            "Derive it from " + Spelling.quote(named.text()));
                }
            }
        }
    }

    private boolean isHeader(String name, String stem, List<String> alternatives) {
        return alternatives.stream()
                .flatMap(label -> Stream.of(stem + separator + label, label + separator + stem))
                .anyMatch(header -> Table.plain(header).equals(Table.plain(name)));
    }
}
