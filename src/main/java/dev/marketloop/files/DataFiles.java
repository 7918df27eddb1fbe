package dev.marketloop.files;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.TableSchema;
import dev.marketloop.study.Roles;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Reads a study's {@code data}, and gives each role's column the role's name. */
public final class DataFiles {
    private DataFiles() {}

    public static Data read(Study study) {
        if (study.simulatesData()) {
            return study.specification()
                    .sample(
                            study.model().starterData(),
                            study.parameters(),
                            study.plan().seed())
                    .orElseThrow();
        }
        List<Table> tables = new ArrayList<>();
        Set<String> mapped = new HashSet<>();
        for (TableSchema schema : study.description().tables()) {
            Path file = study.files().get(schema.name());
            if (file == null && schema.presence() != TableSchema.Presence.OPTIONAL) {
                throw study.source()
                        .get("data")
                        .refuse(
                                "there is no file for the table " + Spelling.quote(schema.name()),
                                "Add it, as in data: {" + schema.name() + ": " + schema.name() + ".csv}");
            }
            if (file != null) {
                tables.add(read(file, schema, study, mapped));
            }
        }
        study.columns().forEach((role, header) -> {
            if (!mapped.contains(role)) {
                throw study.source()
                        .get("columns")
                        .get(role)
                        .refuse(
                                "no table with this role has a column " + Spelling.quote(header),
                                Spelling.suggest(
                                        header,
                                        tables.stream()
                                                .flatMap(table -> table.names().stream())
                                                .distinct()
                                                .toList()));
            }
        });
        return MarketsAndTicks.aligned(tables, study.description());
    }

    private static Table read(Path file, TableSchema schema, Study study, Set<String> mapped) {
        Roles roles = new Roles(study, schema);
        Predicate<String> isRole = roles.isRole();
        Predicate<String> isId = roles.isId();
        Setting entry = study.source().get("data").get(schema.name());
        Setting sheet = entry.isMap() ? entry.get("sheet") : Setting.absent(entry.where(), "sheet");
        FileKind kind = FileKind.of(file);
        if (sheet.given() && kind != FileKind.WORKBOOK && Files.exists(file)) {
            throw sheet.refuse("the file is no workbook, so it has no sheets", "Remove 'sheet'");
        }
        Table read = switch (kind) {
            case TEXT -> DelimitedFile.read(file, schema.name(), isRole, isId);
            case PARQUET -> ParquetFile.read(file, schema.name(), isId);
            case WORKBOOK -> new Workbook(file).read(schema.name(), sheet, isRole, isId);
        };
        checkShape(read);
        study.columns().forEach((role, header) -> {
            if (schema.roles().contains(role) && read.has(header)) {
                mapped.add(role);
            }
        });
        return roles.assigned(read);
    }

    private static void checkShape(Table table) {
        if (table.rows() == 0) {
            throw table.refuse("it has no rows", "Add rows below the header");
        }
        List<String> names = table.names();
        for (String header : names) {
            if (!header.isEmpty() && Collections.frequency(names, header) > 1) {
                throw table.refuse("two columns are called " + Spelling.quote(header), "Rename or remove one");
            }
        }
        boolean allText = IntStream.range(0, names.size())
                .allMatch(k -> names.get(k).isEmpty() || table.columns().get(k) instanceof Column.Labels);
        for (int row = 0; allText && names.size() > 1 && row < table.rows(); row++) {
            int at = row;
            if (IntStream.range(0, names.size())
                    .allMatch(k -> table.columns().get(k).text(at).equals(names.get(k)))) {
                throw table.refuse(row, "it repeats the header, as when files have been joined", "Remove this row");
            }
        }
    }
}
