package dev.marketloop.files;

import dev.marketloop.files.csv.DelimitedFile;
import dev.marketloop.files.format.DataFile;
import dev.marketloop.files.format.FileKind;
import dev.marketloop.files.parquet.ParquetFile;
import dev.marketloop.files.parquet.ParquetFolder;
import dev.marketloop.files.xlsx.Workbook;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Model;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TableSchema;
import dev.marketloop.numeric.Workers;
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
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Reads a study's {@code data}, and gives each role's column the role's name. */
public final class DataFiles {
    private DataFiles() {}

    public static Data read(Study study) {
        return read(study, Runtime.getRuntime().availableProcessors());
    }

    public static Data read(Study study, int threads) {
        try (Pipes pipes = new Pipes();
                Workers workers = new Workers(threads)) {
            return read(study, pipes, workers);
        }
    }

    /** For a caller that reads more than once, and so keeps the {@code pipes}. */
    public static Data read(Study study, Pipes pipes, Workers workers) {
        if (study.simulatesData()) {
            return ((Specification.Sampling) study.specification())
                    .sample(
                            ((Model.HasStarterData) study.model()).starterData(),
                            study.parameters(),
                            study.plan().seed());
        }
        return data(study, roles -> {
            String name = roles.schema().name();
            Path file = study.files().get(name);
            if (file == null && roles.schema().presence() != TableSchema.Presence.OPTIONAL) {
                throw study.source()
                        .get("data")
                        .refuse(
                                "there is no file for the table " + Spelling.quote(name),
                                "Add it, as in data: {" + name + ": " + name + ".csv}");
            }
            return Optional.ofNullable(file).map(path -> read(pipes.file(path), roles, workers));
        });
    }

    /** The study's data, from the tables that {@code reader} finds. */
    static Data data(Study study, Function<Roles, Optional<Table>> reader) {
        List<Table> tables = new ArrayList<>();
        Set<String> mapped = new HashSet<>();
        for (TableSchema schema : study.description().tables()) {
            Roles roles = new Roles(study, schema);
            reader.apply(roles).ifPresent(read -> {
                checkShape(read);
                study.columns().forEach((role, header) -> {
                    if (schema.roles().contains(role) && (read.has(header) || isStem(header, read, study))) {
                        mapped.add(role);
                    }
                });
                tables.add(roles.assigned(read));
            });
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

    private static Table read(DataFile file, Roles roles, Workers workers) {
        String table = roles.schema().name();
        Setting entry = roles.study().source().get("data").get(table);
        return read(file, table, entry, roles.isRole(), roles.isId(), workers);
    }

    /** More rows of the model's first table, from the file that {@code entry} names. {@code complete} sees them with their values' roles. */
    public static Data more(Study study, Setting entry, UnaryOperator<Table> complete, Workers workers) {
        Roles roles = new Roles(study, study.description().tables().get(0));
        try (Pipes pipes = new Pipes()) {
            Table table = read(
                    pipes.file(study.file(entry)), roles.schema().name(), entry, roles.isRole(), roles.isId(), workers);
            checkShape(table);
            for (String role : roles.schema().values()) {
                String header = roles.header(role, table::has).orElse(null);
                table = header == null ? table : table.with(role, table.column(header));
            }
            return MarketsAndTicks.aligned(List.of(roles.assigned(complete.apply(table))), study.description());
        }
    }

    /** A table that is none of the model's, from the file that {@code entry} names. It is read for these headers. */
    public static Table read(Study study, Setting entry, List<String> headers, List<String> ids, Workers workers) {
        Function<List<String>, Predicate<String>> among =
                names -> header -> names.stream().map(Table::plain).anyMatch(Table.plain(header)::equals);
        try (Pipes pipes = new Pipes()) {
            Table table = read(
                    pipes.file(study.file(entry)),
                    "experiment",
                    entry,
                    among.apply(headers),
                    among.apply(ids),
                    workers);
            checkShape(table);
            return table;
        }
    }

    private static Table read(
            DataFile stored,
            String table,
            Setting entry,
            Predicate<String> isRole,
            Predicate<String> isId,
            Workers workers) {
        DataFile file =
                entry.isMap() ? new DataFile(stored.path(), entry.get("label").text(stored.name())) : stored;
        Setting sheet = entry.isMap() ? entry.get("sheet") : Setting.absent(entry.where(), "sheet");
        FileKind kind = FileKind.of(file);
        if (sheet.given() && kind != FileKind.WORKBOOK && Files.exists(file.path())) {
            throw sheet.refuse("the file is no workbook, so it has no sheets", "Remove 'sheet'");
        }
        return switch (kind) {
            case TEXT -> DelimitedFile.read(file, table, isRole, isId, workers);
            case PARQUET -> ParquetFile.read(file, table, isId, workers);
            case PARQUET_FOLDER -> ParquetFolder.read(file, table, isId, workers);
            case WORKBOOK -> new Workbook(file).read(table, sheet, isRole, isId);
        };
    }

    /** A wide file may have a role's column once for each alternative, as in CAR_AV. The model then looks for those. */
    private static boolean isStem(String header, Table table, Study study) {
        String stem = Table.plain(header);
        return !Specification.ReadsWideTables.needsRoles(study.specification())
                && header.equals(study.columns().get("available"))
                && table.names().stream()
                        .map(Table::plain)
                        .anyMatch(name -> name.startsWith(stem) || name.endsWith(stem));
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
