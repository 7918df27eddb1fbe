package dev.marketloop.ingest;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Tick;
import dev.marketloop.model.Value;
import dev.marketloop.study.Json;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** The JSON form of rows: a flat object for each, and one that closes each tick. */
public final class JsonLines {
    static final String TABLE = "table";
    static final String END_TICK = "end_tick";
    static final String END_STREAM = "end_stream";
    static final int MOST_KEYS = 1000;

    /** What {@link #write} adds to a tick's closing line, and a stream passes over. */
    private static final String INTERVENTIONS = "interventions";

    private static final JsonFactory FACTORY = new JsonFactory();

    private JsonLines() {}

    /** A tick as a stream would take it. {@code wanted} picks among its tables. */
    public static void write(Tick tick, Predicate<String> wanted, Consumer<String> lines) {
        Value label = new Value.Count(tick.number());
        for (Table table : tick.rows().tables()) {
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
        lines.accept("{\"" + END_TICK + "\":" + Json.line(label)
                + (made.isEmpty() ? "" : ",\"" + INTERVENTIONS + "\":[" + made + "]") + "}");
    }

    /** One flat object's cells, in the order written. */
    static Map<String, Cell> read(byte[] message) throws Refusal {
        Map<String, Cell> cells = new LinkedHashMap<>();
        try (JsonParser in = FACTORY.createParser(message)) {
            if (in.nextToken() != JsonToken.START_OBJECT) {
                throw new Refusal("it is not a JSON object. Send one object in each message.");
            }
            while (in.nextToken() == JsonToken.FIELD_NAME) {
                String key = in.currentName();
                if (in.nextToken().isStructStart() && key.equals(INTERVENTIONS) && cells.containsKey(END_TICK)) {
                    in.skipChildren();
                } else if (cells.put(key, cell(key, in)) != null) {
                    throw new Refusal("it has the key " + Spelling.quote(key) + " twice. Keep one.");
                } else if (cells.size() > MOST_KEYS) {
                    throw new Refusal("it has over " + MOST_KEYS + " keys. Send only the columns that the study uses.");
                }
            }
            if (in.nextToken() != null) {
                throw new Refusal("more follows the object. Send one object in each message.");
            }
        } catch (IOException e) {
            String why = e instanceof JsonProcessingException json ? json.getOriginalMessage() : "it is not UTF-8";
            throw new Refusal("it is not valid JSON (" + why.replaceFirst("(?s)(: | \\(start marker).*", "")
                    + "). Send one whole object, with null for a missing value.");
        }
        return cells;
    }

    private static Cell cell(String key, JsonParser in) throws IOException, Refusal {
        return switch (in.currentToken()) {
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> Cell.ofNumber(in.getText());
            case VALUE_STRING -> Cell.ofText(in.getText());
            case VALUE_TRUE -> Cell.ofNumber("1");
            case VALUE_FALSE -> Cell.ofNumber("0");
            case VALUE_NULL -> Cell.MISSING;
            default ->
                throw new Refusal(
                        Spelling.quote(key) + " holds a list or an object. Give each column one number or text.");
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
