package dev.marketloop.ingest;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Tick;
import dev.marketloop.study.Json;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The JSON form of rows: a flat object for each, and one that closes each tick. */
public final class JsonLines {
    static final String TABLE = "table";
    static final String END_TICK = "end_tick";
    static final String END_STREAM = "end_stream";
    static final int MOST_KEYS = 1000;

    /** What {@link #write} adds to a tick's closing line, and a stream passes over. */
    private static final String INTERVENTIONS = "interventions";

    /** Python writes NaN. That row is rejected, but its other cells are read. */
    private static final JsonFactory FACTORY = JsonFactory.builder()
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .build();

    /** {@code fault} is null for one that is sound. */
    record Message(Map<String, Cell> cells, @Nullable String fault) {
        Cell cell(String key) {
            return cells.getOrDefault(key, Cell.MISSING);
        }
    }

    private JsonLines() {}

    /** A tick as a stream would take it. {@code wanted} picks among its tables. */
    public static void write(Tick tick, Predicate<String> wanted, Consumer<String> lines) {
        Value label = new Value.Count(tick.number());
        List<Table> tables = new ArrayList<>(tick.rows().tables());
        boolean closes = !tables.isEmpty() || tick.withdrawals().isEmpty();
        tables.add(0, tick.withdrawals().asTable());
        for (Table table : tables) {
            for (int row = 0; row < table.rows() && wanted.test(table.name()); row++) {
                Map<String, Value> cells = new LinkedHashMap<>();
                cells.put(TABLE, new Value.Text(table.name()));
                for (int k = 0; k < table.names().size(); k++) {
                    String name = table.names().get(k);
                    cells.put(
                            name.equals(TABLE) ? TABLE + "_" : name,
                            value(table.columns().get(k), row));
                }
                lines.accept(Json.line(new Value.Fields(cells)));
            }
            label = table.rows() > 0 ? value(table.column(Table.TICK), 0) : label;
        }
        String made = tick.interventions().stream()
                .map(one -> "{" + Json.line(new Value.Text(one.kind())) + ":" + Json.line(one.value()) + "}")
                .collect(Collectors.joining(","));
        if (closes) {
            lines.accept("{\"" + END_TICK + "\":" + Json.line(label)
                    + (made.isEmpty() ? "" : ",\"" + INTERVENTIONS + "\":[" + made + "]") + "}");
        }
    }

    /** One flat object's cells, in the order written. A broken one gives those that can be read, to show where it belongs. */
    static Message read(byte[] message) {
        Map<String, Cell> cells = new LinkedHashMap<>();
        List<String> faults = new ArrayList<>();
        try (JsonParser in = FACTORY.createParser(message)) {
            if (in.nextToken() != JsonToken.START_OBJECT) {
                return new Message(cells, "it is not a JSON object. Send one object in each message.");
            }
            while (cells.size() <= MOST_KEYS && in.nextToken() == JsonToken.FIELD_NAME) {
                String key = in.currentName();
                if (in.nextToken().isStructStart() && key.equals(INTERVENTIONS) && cells.containsKey(END_TICK)) {
                    in.skipChildren();
                } else if (cells.put(key, cell(key, in, faults)) != null) {
                    faults.add("it has the key " + Spelling.quote(key) + " twice. Keep one.");
                }
            }
            if (cells.size() > MOST_KEYS) {
                faults.add("it has over " + MOST_KEYS + " keys. Send only the columns that the study uses.");
            } else if (in.nextToken() != null) {
                faults.add("more follows the object. Send one object in each message.");
            }
        } catch (IOException e) {
            String why = e instanceof JsonProcessingException json ? json.getOriginalMessage() : "it is not UTF-8";
            faults.add("it is not valid JSON (" + why.replaceFirst("(?s)(: | \\(start marker).*", "")
                    + "). Send one whole object, with null for a missing value.");
            if (Character.isDigit(message[message.length - 1])) {
                // It was cut off in a number, which may have had more digits.
                cells.keySet().stream().reduce((earlier, later) -> later).ifPresent(cells::remove);
            }
        }
        return new Message(cells, faults.isEmpty() ? null : faults.get(0));
    }

    private static Cell cell(String key, JsonParser in, List<String> faults) throws IOException {
        if (in.currentToken().isStructStart()) {
            faults.add(Spelling.quote(key) + " holds a list or an object. Give each column one number or text.");
            in.skipChildren();
            return Cell.MISSING;
        }
        if (in.currentToken().isNumeric()
                && Character.isLetter(in.getTextCharacters()[in.getTextOffset() + in.getTextLength() - 1])) {
            faults.add("it is not valid JSON, as " + Spelling.quote(key) + " is " + in.getText()
                    + ". Send null for a missing value.");
            return Cell.MISSING;
        }
        return switch (in.currentToken()) {
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> Cell.ofNumber(in.getText());
            case VALUE_STRING -> Cell.ofText(in.getText());
            case VALUE_TRUE -> Cell.ofNumber("1");
            case VALUE_FALSE -> Cell.ofNumber("0");
            default -> Cell.MISSING;
        };
    }

    private static Value value(Column column, int row) {
        if (column instanceof Column.Labels) {
            return column.text(row).isEmpty() ? Value.none() : new Value.Text(column.text(row));
        }
        double number = column.number(row);
        return number == (int) number ? new Value.Count((int) number) : new Value.Real(number);
    }
}
