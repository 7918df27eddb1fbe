package dev.marketloop.formula;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apiguardian.api.API;

/**
 * The columns that are computed from others, in order: a study's {@code derive}, and then its spec's products and dummies.
 *
 * @param roles by a header's plain form, the plain form of the role that it fills; the two name one column
 * @param levels the labels of the text columns, as far as they are known
 */
@API(status = API.Status.EXPERIMENTAL)
public record Formulas(List<Definition> definitions, Map<String, String> roles, Levels levels) {
    public static final Formulas NONE = new Formulas(List.of(), Map.of(), Levels.NONE);

    /** {@code regressor} is true for a product or a dummy of the spec, and false for a column of {@code derive}. */
    public record Definition(String name, Expression formula, boolean regressor) {}

    /** With a column for each of these regressors that is not a column already. */
    public Formulas plus(Collection<Regressor> regressors, Setting place) {
        List<Definition> all = new ArrayList<>(definitions);
        for (Regressor one : regressors) {
            if (!one.isColumn() && all.stream().noneMatch(known -> known.name.equals(one.name()))) {
                all.add(new Definition(one.name(), one.formula(place), true));
            }
        }
        return new Formulas(List.copyOf(all), roles, levels);
    }

    public Formulas with(Levels others) {
        return new Formulas(definitions, roles, others);
    }

    /** With these levels under every name of their columns, as a study may name a role or its header. */
    public Formulas declaring(Levels declared) {
        Levels all = declared;
        for (String column : declared.byColumn().keySet()) {
            for (Map.Entry<String, String> role : roles.entrySet()) {
                if (same(role.getKey(), column)) {
                    all = all.with(role.getKey(), declared.of(column)).with(role.getValue(), declared.of(column));
                }
            }
        }
        return with(all);
    }

    /** The form that all of a column's names share, whatever their letter case, spacing or alias. */
    public String canonical(String column) {
        String plain = Table.plain(column);
        return roles.getOrDefault(plain, plain);
    }

    public boolean same(String one, String other) {
        return canonical(one).equals(canonical(other));
    }

    /** The last definition of a column. */
    public Optional<Definition> definition(String column) {
        return definitions.stream().filter(one -> same(one.name, column)).reduce((earlier, later) -> later);
    }

    /** Only the definitions that these columns need, where those that are {@code given} need none. */
    public Formulas behind(Collection<String> columns, Collection<String> given) {
        Formulas open = new Formulas(
                definitions.stream().filter(one -> !given.contains(one.name)).toList(), roles, levels);
        Set<String> needed = open.sources(Stream.concat(
                        columns.stream(),
                        definitions.stream().filter(Definition::regressor).map(Definition::name))
                .toList());
        return new Formulas(
                open.definitions.stream()
                        .filter(one -> needed.contains(one.name))
                        .toList(),
                roles,
                levels);
    }

    /** These columns and all that they are computed from, as they are spelt in the formulas. */
    public Set<String> sources(Collection<String> columns) {
        Set<String> sources = new LinkedHashSet<>(columns);
        Set<String> known = new HashSet<>(columns.stream().map(this::canonical).toList());
        for (int k = definitions.size() - 1; k >= 0; k--) {
            Definition one = definitions.get(k);
            if (known.contains(canonical(one.name))) {
                one.formula.columns().stream()
                        .filter(column -> known.add(canonical(column)))
                        .forEach(sources::add);
            }
        }
        return sources;
    }

    /** The columns that a product or a dummy of the spec is made of; for any other column, that alone. */
    public Set<String> factors(String column) {
        return definitions.stream()
                .filter(one -> one.regressor && one.name.equals(column))
                .map(one -> one.formula.columns())
                .findFirst()
                .orElse(Set.of(column));
    }

    /** Whether a column is {@code source}, or is computed from it. */
    public boolean dependsOn(String column, String source) {
        return sources(List.of(column)).stream().anyMatch(other -> same(other, source));
    }

    /** Refuses any of these columns that is one of the {@code sources}, or is computed from one. {@code reason} follows its name. */
    public void refuseDependent(Collection<String> columns, List<String> sources, String reason, String remedy) {
        for (String column : columns) {
            for (String source : sources) {
                if (dependsOn(column, source)) {
                    throw new InputException(
                            "the spec's term " + Spelling.quote(column),
                            (same(column, source) ? "it is " : "it is computed from ") + Spelling.quote(source) + ", "
                                    + reason,
                            remedy);
                }
            }
        }
    }

    /** Whether a logarithm is taken on the way to this column. */
    public boolean takesLogarithm(String column) {
        return definitions.stream().anyMatch(one -> one.formula.calls("log") && dependsOn(column, one.name));
    }

    /** How these columns follow when {@code source} changes. */
    public Dependence dependence(String source, Collection<String> columns) {
        return new Dependence(this, source, columns);
    }

    /** The table with the column of the definition at this index, which must fit it. */
    public Table apply(int index, Table table) {
        Definition one = definitions.get(index);
        Column values = one.formula.on(table);
        if (one.regressor) {
            return table.with(one.name, values);
        }
        // The formulas so far read the old values, and will need them again when a question changes another column.
        boolean read = definitions.subList(0, index + 1).stream()
                .flatMap(earlier -> earlier.formula.columns().stream())
                .anyMatch(column -> same(column, one.name));
        Table changed = read && table.has(one.name) ? table.with(before(index), table.column(one.name)) : table;
        return put(changed, one.name, values);
    }

    /** The table with these values under every name of the column, its role's included. */
    Table put(Table table, String name, Column values) {
        Table changed = table.with(name, values);
        String role = roles.get(Table.plain(name));
        for (String header : table.names()) {
            if (same(header, name) && !isAnother(table, header, name)) {
                changed = changed.with(header, values);
            }
        }
        return role == null || changed.has(role) ? changed : changed.with(role, values);
    }

    /** A table may have both D and d. They are then one column only if one is a role's copy of the other. */
    private static boolean isAnother(Table table, String header, String name) {
        if (!table.names().contains(name) || !Table.plain(header).equals(Table.plain(name))) {
            return false;
        }
        Column one = table.column(header);
        Column other = table.column(name);
        return !one.equals(other)
                && IntStream.range(0, table.rows())
                        .anyMatch(row -> one instanceof Column.Labels
                                ? !one.text(row).equals(other.text(row))
                                : Double.compare(one.number(row), other.number(row)) != 0);
    }

    /** The name under which the values that a column has at this index can be found once all are derived. */
    String version(String column, int index) {
        return IntStream.range(index, definitions.size())
                .filter(k -> same(definitions.get(k).name, column))
                .mapToObj(this::before)
                .findFirst()
                .orElse(column);
    }

    private String before(int index) {
        return "(" + definitions.get(index).name + " before formula " + (index + 1) + ")";
    }

    /** These columns for one unit that a question describes. Each is given, or follows from what is. */
    public double[] valuesFor(Setting unit, List<String> columns) {
        Table row = new Table(unit.path(), List.of(Table.CONSTANT), List.of(Column.Integers.constant(1, 1)));
        for (String column : sources(columns)) {
            Setting cell = unit.get(column);
            if (cell.given()) {
                List<String> labels = levels.of(column);
                row = row.with(
                        column,
                        labels.size() > 1
                                ? new Column.Labels(new int[1], List.of(cell.oneOf(labels)))
                                : columns.contains(column) || !Double.isNaN(Decimals.parse(cell.text()))
                                        ? new Column.Reals(new double[] {cell.number()})
                                        : new Column.Labels(new int[1], List.of(cell.text())));
            }
        }
        for (int k = 0; k < definitions.size(); k++) {
            int index = k;
            String name = version(definitions.get(k).name, k + 1);
            Expression formula = definitions.get(k).formula.reading(column -> version(column, index));
            row = !row.has(name) && formula.fits(row) ? row.with(name, formula.on(row)) : row;
        }
        double[] values = new double[columns.size()];
        for (int k = 0; k < values.length; k++) {
            values[k] = row.has(columns.get(k)) ? row.column(columns.get(k)).number(0) : Double.NaN;
            if (Double.isNaN(values[k])) {
                throw unit.refuse(
                        "it gives no value for " + Spelling.quote(columns.get(k)),
                        "Give one for each of "
                                + columns.stream()
                                        .flatMap(column -> factors(column).stream())
                                        .distinct()
                                        .filter(column -> !column.equals(Table.CONSTANT))
                                        .map(Spelling::printable)
                                        .collect(Collectors.joining(", ")));
            }
        }
        return values;
    }

    /** The columns of {@code derive}. */
    public Stream<Definition> derived() {
        return definitions.stream().filter(one -> !one.regressor);
    }
}
