package dev.marketloop.table;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.apiguardian.api.API;

/** A model's tables. Runs, replays and files all yield this, so estimators have one way in. */
@API(status = API.Status.EXPERIMENTAL)
public record Data(List<Table> tables) {
    private static final double COLUMN_BYTES = 64;
    private static final double LABEL_BYTES = 48;

    public Data {
        tables = List.copyOf(tables);
    }

    public static Data of(Table... tables) {
        return new Data(List.of(tables));
    }

    public Optional<Table> find(String name) {
        for (Table table : tables) {
            if (table.name().equals(name)) {
                return Optional.of(table);
            }
        }
        return Optional.empty();
    }

    public Table table(String name) {
        return find(name)
                .orElseThrow(() -> new InputException(
                        "data", "there is no table " + Spelling.quote(name), "Name its file under 'data:'"));
    }

    public Data map(UnaryOperator<Table> change) {
        return new Data(tables.stream().map(change).toList());
    }

    public long rows() {
        long rows = 0;
        for (Table table : tables) {
            rows += table.rows();
        }
        return rows;
    }

    /** About the heap that its columns take. */
    public double bytes() {
        double bytes = 0;
        for (Table table : tables) {
            for (Column column : table.columns()) {
                bytes += COLUMN_BYTES + (column instanceof Column.Reals ? 8.0 : 4.0) * table.rows();
                if (column instanceof Column.Labels labels) {
                    bytes += labels.labels().stream()
                            .mapToDouble(label -> LABEL_BYTES + label.length())
                            .sum();
                }
            }
        }
        return bytes;
    }

    /** The parts' tables of each name, one below the other. */
    public static Data stack(Collection<Data> parts) {
        Map<String, List<Table>> byName = new LinkedHashMap<>();
        for (Data part : parts) {
            for (Table table : part.tables) {
                byName.computeIfAbsent(table.name(), name -> new ArrayList<>()).add(table);
            }
        }
        return new Data(byName.values().stream().map(Table::stack).toList());
    }
}
