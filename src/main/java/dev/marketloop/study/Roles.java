package dev.marketloop.study;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Description;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TableSchema;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Which of a table's headers plays each role: the one under {@code columns}, or else the role's own name, or else its alias. */
public record Roles(Study study, TableSchema schema) {
    /** Whether a header may play a role. */
    public Predicate<String> isRole() {
        return among(schema.roles().stream());
    }

    /** Whether a header may hold ids, which stay as they are written. */
    public Predicate<String> isId() {
        return among(schema.roles().stream().filter(role -> !schema.values().contains(role)));
    }

    /** The header whose column takes a role's name, among those that {@code has} accepts. */
    public Optional<String> header(String role, Predicate<String> has) {
        return fitter().preparation().headers().containsKey(role)
                ? Optional.empty()
                : headers(role).filter(has).findFirst();
    }

    /** Whether the rows must bring this role themselves. */
    public boolean required(String role) {
        Set<String> derived = study.source().get("derive").entries().keySet().stream()
                .map(Table::plain)
                .collect(Collectors.toSet());
        return Specification.ReadsWideTables.needsRoles(study.specification())
                && !schema.optional().contains(role)
                && !isPlace(role)
                && headers(role).map(Table::plain).noneMatch(derived::contains);
    }

    /** The table with each role's column under the role's name too. */
    public Table assigned(Table read) {
        Table table = read;
        for (String role : schema.roles()) {
            String header = header(role, read::has).orElse(null);
            if (header != null) {
                refuseTwin(read, role, header);
                table = table.with(role, read.column(header));
            } else if (required(role)) {
                throw read.missingColumn(
                        study.columns().getOrDefault(role, role),
                        study.specification() instanceof Specification.ReadsWideTables wide ? wide.otherShape() : "");
            } else if (isPlace(role) && read.has(role)) {
                table = table.with(role, Column.Integers.constant(1, read.rows()));
            }
        }
        return table;
    }

    /** Refuses a table with both a role's column and its alias, as formulas could not tell the two apart. */
    private void refuseTwin(Table read, String role, String header) {
        String alias = schema.rules().aliases().get(role);
        if (alias != null
                && !header.equals(alias)
                && read.has(alias)
                && fitter().declared().binding().formulas().definitions().stream()
                        .flatMap(one -> Stream.concat(Stream.of(one.name()), one.formula().columns().stream()))
                        .anyMatch(column -> Table.plain(column).equals(Table.plain(alias)))) {
            throw read.refuse(
                    "a formula names " + Spelling.quote(alias) + ", which stands for " + Spelling.quote(role)
                            + ", but the table has that in " + Spelling.quote(header),
                    "Rename the column " + Spelling.quote(alias));
        }
    }

    private StudyEstimator fitter() {
        return study.estimators().get(0).fitter();
    }

    private Stream<String> headers(String role) {
        return Stream.of(
                study.columns().getOrDefault(role, role),
                role,
                schema.rules().aliases().getOrDefault(role, role));
    }

    private Predicate<String> among(Stream<String> roles) {
        Set<String> names = roles.flatMap(this::headers).map(Table::plain).collect(Collectors.toSet());
        return header -> names.contains(Table.plain(header));
    }

    private static boolean isPlace(String role) {
        return role.equals(Table.MARKET) || role.equals(Table.TICK);
    }

    /** The study's {@code columns}, from a role to its header, without the roles that it turns off. */
    static Map<String, String> mapped(Setting study, Description model) {
        Map<String, String> columns = new LinkedHashMap<>();
        study.get("columns")
                .allow(model.tables().stream()
                        .flatMap(table -> table.roles().stream())
                        .distinct()
                        .toList())
                .entries()
                .forEach((role, header) -> {
                    if (header.given()) {
                        columns.put(role, header.text());
                    } else if (!isPlace(role)
                            && model.tables().stream()
                                    .anyMatch(table -> table.roles().contains(role)
                                            && !table.optional().contains(role))) {
                        throw header.refuse("the model cannot do without this role", "Name the header that plays it");
                    }
                });
        return columns;
    }

    /** The roles that {@code columns} turns off, with the header that says so. */
    static Map<String, String> off(Setting study) {
        return study.get("columns").entries().entrySet().stream()
                .filter(entry -> !entry.getValue().given())
                .collect(Collectors.toMap(Map.Entry::getKey, entry -> Table.NO_COLUMN));
    }

    /** From the plain form of each header that plays a role to that of the role. A header with a role's own name keeps that role. */
    static Map<String, String> byHeader(Setting study, Description model) {
        Map<String, String> roles = new HashMap<>();
        model.tables()
                .forEach(
                        table -> table.rules().aliases().forEach((role, alias) -> roles.put(Table.plain(alias), role)));
        mapped(study, model).forEach((role, header) -> roles.put(Table.plain(header), role));
        model.tables().forEach(table -> table.roles().forEach(role -> roles.remove(Table.plain(role))));
        roles.values().removeAll(off(study).keySet());
        roles.replaceAll((header, role) -> Table.plain(role));
        return Map.copyOf(roles);
    }
}
