package dev.marketloop.models.contracts.question;

import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Averages;
import java.util.Arrays;

/** The five numbers by which the paper describes a list. */
final class FiveNumberSummary {
    private FiveNumberSummary() {}

    static Value.Fields of(double[] values) {
        double[] sorted = values.clone();
        Arrays.sort(sorted);
        return Value.fields()
                .with("mean", Averages.mean(values))
                .with("median", (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2)
                .with("min", sorted[0])
                .with("max", sorted[sorted.length - 1])
                .with("sd", Averages.spread(values));
    }

    static TableSpec columns(TableSpec table, String path, Unit unit) {
        return table.column(path + "mean", "mean", unit)
                .column(path + "median", "median", unit)
                .column(path + "min", "least", unit)
                .column(path + "max", "most", unit)
                .column(path + "sd", "standard deviation", unit);
    }
}
