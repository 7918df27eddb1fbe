package dev.marketloop.ingest;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TableSchema;
import dev.marketloop.study.Roles;
import dev.marketloop.study.Study;
import dev.marketloop.study.StudyEstimator;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.LookAlikes;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableCheck;
import dev.marketloop.table.UniqueKey;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The columns of a stream's tables, as fixed by their first accepted rows, and which of them identify rows and observations. */
final class Layout {
    private static final Cell ONLY_MARKET = Cell.ofText("1");

    /**
     * A table's rules, in the columns that were sent.
     *
     * @param key empty if rows may repeat
     * @param observation empty if each row is one
     * @param divisible whether a row can go while the rest of its observation stays, as under {@code missing: drop}
     */
    record Shape(Set<String> columns, List<String> key, List<String> observation, boolean divisible) {
        boolean spansTicks() {
            return !observation.isEmpty() && !observation.contains(Table.TICK);
        }

        /** Whether losing one row invalidates the rest of its observation. */
        boolean whole() {
            return !observation.isEmpty() && !divisible;
        }

        /** A row's id in a column, or empty if it lacks one. */
        String id(SentRow row, String column, String tick) {
            return column.equals(Table.TICK)
                    ? tick
                    : (columns.contains(column) ? row.cell(column) : ONLY_MARKET).text();
        }
    }

    private final Study study;
    private final List<TableSchema> schemas;
    private final List<StudyEstimator> estimators;
    private final Map<String, Set<String>> fixed = new HashMap<>();
    private final Map<String, Shape> shapes = new HashMap<>();

    Layout(Study study) {
        this.study = study;
        schemas = study.description().tables();
        estimators = study.estimators().stream()
                .map(choice -> choice.fitter().forPart())
                .toList();
    }

    List<StudyEstimator> estimators() {
        return estimators;
    }

    TableCheck.Waivers waivers() {
        return estimators.get(0).waivers();
    }

    /** The form in which ids are compared, so that a misspelt one still shows where its row belongs. */
    String folded(String id) {
        return waivers().exactIds() ? id : LookAlikes.folded(id);
    }

    /** Takes a table's columns from the log. A market that was never sent is there too, as the only one. */
    void fix(Table logged) {
        Set<String> columns = new LinkedHashSet<>(logged.names());
        columns.remove(Table.TICK);
        if (logged.column(Table.MARKET) instanceof Column.Labels markets
                && List.of(ONLY_MARKET.text()).containsAll(markets.labels())) {
            columns.remove(Table.MARKET);
        }
        fixed.put(logged.name(), columns);
    }

    /** Fixes the columns of the tables that have rows, and leaves out those that have had none yet. */
    Data accepted(Data data, List<SentRow> rows) {
        for (TableSchema schema : schemas) {
            List<SentRow> own = of(schema, rows);
            if (!own.isEmpty()) {
                fixed.putIfAbsent(schema.name(), columns(schema, own));
            }
        }
        return new Data(data.tables().stream()
                .filter(table -> fixed.containsKey(table.name()))
                .toList());
    }

    /** A column in which the row has a value, and which its table lacks. */
    Optional<String> newColumn(SentRow row) {
        Set<String> columns = fixed.get(row.table().name());
        return columns == null || columns.containsAll(row.cells().keySet())
                ? Optional.empty()
                : row.cells().keySet().stream()
                        .filter(key ->
                                !columns.contains(key) && !row.cell(key).text().isEmpty())
                        .filter(key ->
                                !key.equals(Table.MARKET) || !row.cell(key).equals(ONLY_MARKET))
                        .findFirst();
    }

    /** Refuses tables that lack a header that {@code columns} names, as its role would silently go unplayed. */
    void requireMapped(Data data) {
        study.columns().forEach((role, header) -> {
            List<Table> tables = schemas.stream()
                    .filter(schema -> schema.roles().contains(role))
                    .flatMap(schema -> data.find(schema.name()).stream())
                    .filter(table -> table.rows() > 0)
                    .toList();
            // A wide row has such a column once for each alternative.
            boolean spread =
                    role.equals("available") && !Specification.ReadsWideTables.needsRoles(study.specification());
            if (!spread
                    && !tables.isEmpty()
                    && tables.stream().noneMatch(table -> table.has(header) || table.has(role))) {
                throw tables.get(0).missingColumn(header);
            }
        });
    }

    /** Whether {@code where} removes this row, so that nothing is asked of it. */
    boolean excluded(String tick, SentRow row) {
        try {
            return study.source().get("where").given()
                    && estimators.stream().allMatch(one -> one.excludes(tables(tick, List.of(row), 0)));
        } catch (InputException e) {
            return false;
        }
    }

    /** {@code rows} show the table's columns, if they are not fixed yet. */
    Shape shape(TableSchema schema, List<SentRow> rows) {
        return fixed.containsKey(schema.name())
                ? shapes.computeIfAbsent(schema.name(), name -> newShape(schema, List.of()))
                : newShape(schema, of(schema, rows));
    }

    /** The same for a whole tick, whose values may decide if the table has a key. */
    Shape shapeIn(TableSchema schema, List<SentRow> tick) {
        return newShape(schema, of(schema, tick));
    }

    /** A row's line is its place among the rows, where the {@code earlier} ones of other ticks count below 0. */
    Data tables(String tick, List<SentRow> rows, int earlier) {
        List<Table> tables = new ArrayList<>();
        for (TableSchema schema : schemas) {
            int[] lines = IntStream.range(0, rows.size())
                    .filter(line -> rows.get(line).table().name().equals(schema.name()))
                    .toArray();
            if (lines.length > 0 || schema.presence() != TableSchema.Presence.OPTIONAL) {
                tables.add(table(
                        schema,
                        tick,
                        Arrays.stream(lines).mapToObj(rows::get).toList(),
                        Arrays.stream(lines).map(line -> line - earlier).toArray()));
            }
        }
        return new Data(tables);
    }

    private Table table(TableSchema schema, String tick, List<SentRow> rows, int[] lines) {
        Cell now = Cell.ofText(tick);
        Set<String> sent = columns(schema, rows);
        Set<String> names = new LinkedHashSet<>(List.of(Table.MARKET, Table.TICK));
        names.addAll(sent);
        List<Column> columns = new ArrayList<>();
        for (String name : names) {
            Cell absent = name.equals(Table.TICK) ? now : sent.contains(name) ? Cell.MISSING : ONLY_MARKET;
            columns.add(column(
                    rows.stream()
                            .map(row -> row.cells().getOrDefault(name, absent))
                            .toList(),
                    schema.roles().contains(name) && !schema.values().contains(name)));
        }
        return new Table(schema.name(), List.copyOf(names), columns, new Table.Source("the stream", lines));
    }

    private Shape newShape(TableSchema schema, List<SentRow> rows) {
        Roles roles = new Roles(study, schema);
        Table table = table(schema, "", rows, new int[rows.size()])
                .withRoles(schema.roles().stream()
                        .filter(role -> roles.header(role, header -> true).isEmpty())
                        .collect(Collectors.toMap(role -> role, role -> Table.NO_COLUMN)));
        Formulas formulas = estimators.get(0).declared().binding().formulas();
        List<String> observation = new ArrayList<>();
        for (String role : observation(schema)) {
            if (formulas.definition(role).isPresent()) {
                // Rows that agree in all that a derived id is made from agree in that id.
                table.names().stream()
                        .filter(name -> formulas.dependsOn(role, name))
                        .forEach(observation::add);
            } else if (table.hasRole(role) || role.equals(Table.TICK)) {
                observation.add(role);
            } else if (!Specification.ReadsWideTables.needsRoles(study.specification())
                    && !schema.optional().contains(role)) {
                // A wide row is a whole observation.
                return new Shape(columns(schema, rows), List.of(), List.of(), true);
            }
        }
        UniqueKey rule = schema.rules().key();
        List<String> key = waivers().keepRepeats() && rule.additive()
                ? List.of()
                : rule.columns().apply(table);
        boolean sent = key.stream()
                .allMatch(column ->
                        table.has(column) && formulas.definition(column).isEmpty());
        return new Shape(
                columns(schema, rows),
                sent ? key : List.of(),
                observation,
                schema.rules().observation().isEmpty() || divisible(table));
    }

    /** Rows that are each an observation still go with what they chose from, as households do with a menu of plans. */
    private List<String> observation(TableSchema schema) {
        return schema.presence() == TableSchema.Presence.TIMELESS
                ? List.of()
                : Stream.concat(Stream.of(schema), schemas.stream())
                        .map(one -> one.rules().observation())
                        .filter(columns -> !columns.isEmpty())
                        .findFirst()
                        .orElse(List.of());
    }

    private boolean divisible(Table table) {
        try {
            return estimators.stream()
                    .allMatch(one -> one.observations()
                            .map(used -> used.part(table))
                            .filter(part -> part.split() == Observations.Split.ALWAYS
                                    && !part.used().isEmpty())
                            .isPresent());
        } catch (InputException e) {
            // It lacks a column, which is derived or will be reported.
            return false;
        }
    }

    private Set<String> columns(TableSchema schema, List<SentRow> rows) {
        Set<String> known = fixed.get(schema.name());
        if (known != null) {
            return known;
        }
        Stream<String> names = rows.isEmpty()
                ? Stream.concat(schema.ids().stream(), schema.values().stream())
                : rows.stream().flatMap(row -> row.cells().keySet().stream());
        return names.collect(Collectors.toCollection(LinkedHashSet::new));
    }

    private static List<SentRow> of(TableSchema schema, List<SentRow> rows) {
        return rows.stream()
                .filter(row -> row.table().name().equals(schema.name()))
                .toList();
    }

    private static Column column(List<Cell> cells, boolean id) {
        if (!id && cells.stream().noneMatch(Cell::isWord)) {
            return new Column.Reals(cells.stream().mapToDouble(Cell::number).toArray());
        }
        Ids labels = new Ids();
        return new Column.Labels(
                cells.stream().mapToInt(cell -> labels.code(cell.text())).toArray(), labels.labels());
    }
}
