package dev.marketloop.model.estimate;

import dev.marketloop.formula.Levels;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import java.util.List;
import java.util.Map;

/** The statistics in which an estimate records each text column's labels and its base. */
public final class BaseLevels {
    /** By text column, the label that has no coefficient of its own. */
    public static final String BASE = "base";

    /** By text column, all its labels, with the base first. */
    public static final String LEVELS = "levels";

    private BaseLevels() {}

    /** {@code leftOut} are the columns whose base some term leaves out. */
    public static Estimate named(Estimate estimate, Levels levels, List<String> leftOut) {
        Estimate named = estimate;
        for (Map.Entry<String, List<String>> column : levels.byColumn().entrySet()) {
            named = put(named, LEVELS, column.getKey(), Value.texts(column.getValue()));
        }
        for (String column : leftOut) {
            named = withBase(named, column, levels.of(column).get(0));
        }
        return named;
    }

    public static Estimate withBase(Estimate estimate, String column, String label) {
        return put(estimate, BASE, column, new Value.Text(label));
    }

    /** The labels that {@link #named} recorded. */
    public static Levels levels(Estimate estimate) {
        Levels levels = Levels.NONE;
        for (Map.Entry<String, Value> column : fields(estimate, LEVELS).fields().entrySet()) {
            levels = levels.with(
                    column.getKey(),
                    ((Value.Items) column.getValue())
                            .items().stream()
                                    .map(label -> ((Value.Text) label).value())
                                    .toList());
        }
        return levels;
    }

    private static Estimate put(Estimate estimate, String statistic, String column, Value value) {
        return estimate.withStatistic(statistic, fields(estimate, statistic).with(column, value));
    }

    private static Value.Fields fields(Estimate estimate, String statistic) {
        return estimate.statistics().fields().get(statistic) instanceof Value.Fields fields ? fields : Value.fields();
    }
}
