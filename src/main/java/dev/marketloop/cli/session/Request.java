package dev.marketloop.cli.session;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.study.Categories;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import dev.marketloop.study.StudyKeys;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One line from the client. */
final class Request {
    private static final JsonFactory JSON = JsonFactory.builder()
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxStringLength(Integer.MAX_VALUE)
                    .build())
            .build();

    private final Map<?, ?> fields;

    private Request(Map<?, ?> fields) {
        this.fields = fields;
    }

    static Request parse(String line) throws IOException {
        try (JsonParser in = JSON.createParser(line)) {
            if (in.nextToken() == JsonToken.START_OBJECT && read(in) instanceof Map<?, ?> fields) {
                return new Request(fields);
            }
            throw new IOException("it is not an object");
        }
    }

    private static @Nullable Object read(JsonParser in) throws IOException {
        if (in.currentToken() == JsonToken.START_OBJECT) {
            Map<String, @Nullable Object> fields = new LinkedHashMap<>();
            while (in.nextToken() == JsonToken.FIELD_NAME) {
                String name = in.currentName();
                in.nextToken();
                fields.put(name, read(in));
            }
            return fields;
        }
        if (in.currentToken() == JsonToken.START_ARRAY) {
            List<@Nullable Object> items = new ArrayList<>();
            while (in.nextToken() != JsonToken.END_ARRAY) {
                items.add(read(in));
            }
            return items;
        }
        // R writes 17 digits to keep every bit, and the study should show 0.1 as it was typed.
        return in.currentToken() == JsonToken.VALUE_NUMBER_FLOAT && Double.isFinite(in.getDoubleValue())
                ? Decimals.exact(in.getDoubleValue())
                : in.currentToken() == JsonToken.VALUE_NULL ? null : in.getText();
    }

    /** A field, whose messages name it as the packages' argument. */
    Setting get(String name) {
        return StudyKeys.setting(fields.get(name), name, "");
    }

    /** A list of numbers or of text, which may be longer than a study. */
    List<String> texts(String name) {
        return texts(fields.get(name));
    }

    private static List<String> texts(@Nullable Object value) {
        return value instanceof List<?> items
                ? items.stream().map(String::valueOf).toList()
                : value == null ? List.of() : List.of(value.toString());
    }

    int threads() {
        return get("threads").integer(1, 1024, Runtime.getRuntime().availableProcessors());
    }

    /** The client's working folder, which may have changed since this process began. */
    Path folder() {
        return Path.of(get("folder").text(""));
    }

    Optional<Path> path(String name) {
        return Optional.of(get(name)).filter(Setting::given).map(path -> folder().resolve(path.text()));
    }

    List<String> overrides() {
        return get("set").entries().entrySet().stream()
                .map(entry -> entry.getKey() + "=" + Json.line(entry.getValue()))
                .toList();
    }

    /** The study, with its tables and overrides. */
    Study study() {
        Setting given = get("study");
        String name = given.isMap() ? "study" : given.text();
        Setting source = given.isMap() ? given : Study.read(name, folder());
        Setting tables = StudyKeys.setting(fields.get("data"), "study", "data");
        for (Map.Entry<String, Setting> table : tables.entries().entrySet()) {
            if (StudyKeys.ALL.contains(table.getKey())) {
                throw new InputException(
                        table.getKey(),
                        "this is a key of a study, and not a table",
                        "Put it in the study, or in 'set'");
            }
            Setting data = source.get("data").isMap() ? source.get("data") : Setting.absent("study", "data");
            source = source.with("data", data.with(table.getKey(), here(table.getValue())));
        }
        List<Categories.Order> orders = new ArrayList<>();
        for (Object column : fields.get("categories") instanceof List<?> columns ? columns : List.of()) {
            Map<?, ?> own = (Map<?, ?>) column;
            orders.add(new Categories.Order(
                    String.valueOf(own.get("column")), texts(own.get("labels")), Set.copyOf(texts(own.get("absent")))));
        }
        Study study = Study.parse(
                Study.overridden(source, overrides()), name, given.isMap() ? folder() : Study.folderOf(name, folder()));
        return Categories.declared(study, orders, texts("headers"));
    }

    /** A file that an argument names lies where the client works, and not beside the study. */
    private Setting here(Setting entry) {
        Setting file = entry.isMap() ? entry.get("file") : entry;
        if (!file.given()
                || file.isList()
                || file.isMap()
                || !Spelling.printable(file.text()).equals(file.text())) {
            return entry;
        }
        Setting path = file.as(folder().resolve(file.text()).toString());
        return entry.isMap() ? entry.with("file", path) : path;
    }

    /** The study with this request's question in place of its own. */
    Study asking(Study study) {
        Setting question = StudyKeys.setting(fields.get("question"), "question", "");
        for (String key : List.of("data", "to")) {
            // A what-if's 'to' is a tick.
            question = question.get(key).given() && !question.get(key).isNumber()
                    ? question.with(key, here(question.get(key)))
                    : question;
        }
        return study.with(study.source().with("questions", question.as(List.of(question))));
    }
}
