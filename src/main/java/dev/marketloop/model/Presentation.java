package dev.marketloop.model;

import dev.marketloop.input.Setting;
import java.util.List;
import java.util.stream.Collectors;
import org.apiguardian.api.API;

/**
 * How an answer is shown.
 *
 * @param question the question in a sentence, and what any words such as "baseline" stand for
 * @param basis the estimator and the ticks that the answer rests on, which marketloop fills in
 */
@API(status = API.Status.EXPERIMENTAL)
public record Presentation(String question, String basis, List<TableSpec> tables) {
    /** With no tables declared, an answer is shown as a list of its fields. */
    public static final Presentation NONE = of("");

    public static Presentation of(String question, TableSpec... tables) {
        return new Presentation(question, "", List.of(tables));
    }

    /** Those of a question's keys that are given, as they would be typed: {@code owners: {2: 1}, cost_factor: 0.9}. */
    public static String keys(Setting question, String... names) {
        return List.of(names).stream()
                .filter(name -> question.get(name).given())
                .map(name -> name + ": " + typed(question.get(name)))
                .collect(Collectors.joining(", "));
    }

    public static String typed(Setting value) {
        if (value.isMap()) {
            return "{" + keys(value, value.entries().keySet().toArray(String[]::new)) + "}";
        }
        return value.isList()
                ? value.items().stream().map(Presentation::typed).collect(Collectors.joining(", ", "[", "]"))
                : value.text("null");
    }
}
