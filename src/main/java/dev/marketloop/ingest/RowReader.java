package dev.marketloop.ingest;

import dev.marketloop.input.Spelling;
import dev.marketloop.model.TableSchema;
import dev.marketloop.study.Roles;
import dev.marketloop.study.Study;
import dev.marketloop.table.Table;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds a message's table, and the column of each of its keys, as {@link Roles} does for a file's headers. */
final class RowReader {
    private static final String ID = "id";
    private static final int MOST_REMEMBERED = 10_000;

    /** {@code tick} is null if the row names none. */
    record Read(SentRow row, @Nullable Cell tick) {}

    /** By column, the key that fills it, and how many of the columns are roles. */
    private record Mapping(Map<String, String> keys, long roles) {}

    private final Study study;
    private final List<TableSchema> tables;

    /** By table and plain form, the spelling that a column was first sent in. */
    private final Map<List<String>, String> spellings = new HashMap<>();

    /** By table and keys. A sender has only a few lists of keys. */
    private final Map<List<Object>, Mapping> mappings = new HashMap<>();

    RowReader(Study study) {
        this.study = study;
        tables = study.description().tables();
    }

    Read read(long offset, byte[] message, Map<String, Cell> sent) throws Refusal {
        TableSchema table = tableOf(sent);
        Map<String, Cell> cells = new LinkedHashMap<>();
        mapping(table, sent.keySet()).keys().forEach((column, key) -> cells.put(column, sent.get(key)));
        // A column called 'id' that plays a role, such as the person, may well repeat.
        Cell id = study.columns().containsValue(ID) ? null : cells.remove(ID);
        Cell tick = cells.remove(Table.TICK);
        return new Read(SentRow.of(offset, message, table, cells, id == null ? "" : id.text()), tick);
    }

    /** The table that the row names, or else the one whose roles it has most of. */
    private TableSchema tableOf(Map<String, Cell> cells) throws Refusal {
        Cell named = cells.get(JsonLines.TABLE);
        if (named == null && tables.size() == 1) {
            return tables.get(0);
        }
        List<String> names = tables.stream().map(TableSchema::name).toList();
        if (named != null && !names.contains(named.text())) {
            throw new Refusal("the model has no table " + Spelling.quote(named.text()) + ". "
                    + Spelling.suggest(named.text(), names) + ".");
        }
        if (named != null) {
            return tables.get(names.indexOf(named.text()));
        }
        List<Long> found = roles(cells);
        if (Collections.frequency(found, Collections.max(found)) > 1) {
            throw new Refusal(
                    "its table is not clear. Add the key \"table\", with one of: " + String.join(", ", names) + ".");
        }
        return tables.get(found.indexOf(Collections.max(found)));
    }

    /** The row that a message with no clear table most likely was. */
    Read likeliest(long offset, byte[] message, Map<String, Cell> sent) throws Refusal {
        List<Long> found = roles(sent);
        Map<String, Cell> named = new LinkedHashMap<>(sent);
        named.put(
                JsonLines.TABLE,
                Cell.ofText(tables.get(found.indexOf(Collections.max(found))).name()));
        return read(offset, message, named);
    }

    private List<Long> roles(Map<String, Cell> cells) {
        return tables.stream()
                .map(table -> mapping(table, cells.keySet()).roles())
                .toList();
    }

    private Mapping mapping(TableSchema table, Set<String> keys) {
        if (mappings.size() > MOST_REMEMBERED / 100) {
            mappings.clear();
        }
        return mappings.computeIfAbsent(List.of(table.name(), List.copyOf(keys)), unknown -> map(table, keys));
    }

    private Mapping map(TableSchema table, Set<String> keys) {
        Map<String, String> columns = new LinkedHashMap<>();
        for (String key : keys) {
            List<String> plain = List.of(table.name(), Table.plain(key));
            if (spellings.size() < MOST_REMEMBERED) {
                spellings.putIfAbsent(plain, key);
            }
            String usual = spellings.getOrDefault(plain, key);
            columns.put(keys.contains(usual) ? key : usual, key);
        }
        columns.values().remove(JsonLines.TABLE);
        Roles roles = new Roles(study, table);
        long found = 0;
        for (String role : table.roles()) {
            Optional<String> key =
                    roles.header(role, header -> find(header, keys).isPresent()).flatMap(header -> find(header, keys));
            if (key.isPresent()) {
                found++;
                if (!key.get().equals(study.columns().get(role))
                        && !(key.get().equals(role) && columns.containsKey(role))
                        && Table.plain(key.get()).equals(Table.plain(role))) {
                    columns.values().remove(key.get());
                }
                columns.put(role, key.get());
            } else if (role.equals(Table.MARKET) || role.equals(Table.TICK)) {
                columns.keySet().removeIf(column -> Table.plain(column).equals(role));
            }
        }
        return new Mapping(columns, found);
    }

    private static Optional<String> find(String header, Set<String> keys) {
        return keys.contains(header)
                ? Optional.of(header)
                : keys.stream()
                        .filter(key -> Table.plain(key).equals(Table.plain(header)))
                        .findFirst();
    }
}
