package dev.marketloop.models.shares.data;

import dev.marketloop.formula.Expression;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * One entry of the spec's {@code micro}: a survey's mean of a formula, among the respondents who meet a condition.
 *
 * @param respondents those of the whole survey
 */
public record MicroMoment(
        String name, String survey, double respondents, Expression mean, Expression given, double value) {
    /** In a formula, 1 for a product and 0 for the outside good. */
    public static final String INSIDE = "inside";

    /** Before a column's name, it means that of the second choice. */
    public static final String SECOND = "second.";

    static List<MicroMoment> parse(Setting spec) {
        Map<String, Setting> surveys = spec.get("surveys").entries();
        List<MicroMoment> moments = new ArrayList<>();
        for (Setting item : spec.get("micro").items()) {
            item.allow("name", "survey", "mean", "given", "value");
            String name = item.get("name").text();
            if (moments.stream().anyMatch(other -> other.name.equals(name))) {
                throw item.get("name").refuse(Spelling.quote(name) + " names two moments", "Rename one");
            }
            if (surveys.isEmpty()) {
                throw item.refuse(
                        "a micro moment needs its survey's number of respondents",
                        "Add it, as in surveys: {cex: 29125}");
            }
            String survey = surveys.size() == 1 && !item.get("survey").given()
                    ? surveys.keySet().iterator().next()
                    : item.get("survey").oneOf(surveys.keySet());
            MicroMoment moment = new MicroMoment(
                    name,
                    survey,
                    spec.get("surveys").get(survey).positive(),
                    Expression.parse(item.get("mean")),
                    Expression.parse(
                            item.get("given").given()
                                    ? item.get("given")
                                    : item.get("mean").as("1")),
                    item.get("value").number());
            if (moment.asksSecond()
                    && spec.get("nested").given()
                    && !spec.get("nested").is("false")) {
                throw item.refuse(
                        "second choices cannot be combined with 'nested'",
                        "Remove one of them. A random coefficient on a nest's dummy does a like job");
            }
            moments.add(moment);
        }
        return List.copyOf(moments);
    }

    /** As the formulas spell them. */
    public Stream<String> names() {
        return Stream.concat(mean.columns().stream(), given.columns().stream()).distinct();
    }

    /** The tables' columns that it reads. */
    public Stream<String> columns() {
        return names().map(MicroMoment::column).filter(column -> !column.equals(INSIDE));
    }

    public static String column(String name) {
        return name.startsWith(SECOND) ? name.substring(SECOND.length()) : name;
    }

    public boolean asksSecond() {
        return names().anyMatch(name -> name.startsWith(SECOND));
    }
}
