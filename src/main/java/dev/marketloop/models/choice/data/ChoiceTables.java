package dev.marketloop.models.choice.data;

import static dev.marketloop.econometrics.inference.Weights.FREQUENCY;
import static dev.marketloop.econometrics.inference.Weights.WEIGHT;

import dev.marketloop.model.TableSchema;
import dev.marketloop.table.Range;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableRules;
import dev.marketloop.table.UniqueKey;
import dev.marketloop.table.WideColumns;
import java.util.List;
import java.util.stream.Stream;

/** The table {@code choices}, in each of its shapes. */
public final class ChoiceTables {
    public static final String ALTERNATIVE = "alternative";
    static final String AVAILABLE = "available";
    public static final TableSchema CHOICES = schema(false, true, false);

    private ChoiceTables() {}

    public static TableSchema of(ChoiceSpec spec) {
        return schema(
                spec.wide() != null, spec.wide() != null || spec.labelled(), spec.response() == Response.BEST_WORST);
    }

    /** A wide table has a situation in each row, and an unlabelled design needs no names for its alternatives. */
    private static TableSchema schema(boolean wide, boolean labelled, boolean signed) {
        UniqueKey key = UniqueKey.of(table ->
                        table.hasRole(ALTERNATIVE) && table.has("situation") && (!wide || table.hasRole("person"))
                                ? table.placeAnd(Stream.of("person", "situation", ALTERNATIVE)
                                        .filter(table::hasRole)
                                        .toArray(String[]::new))
                                : List.of())
                .withRemedy("Give each situation its own id, or add a 'person' column if ids repeat across people");
        TableRules rules = TableRules.NONE.withRanges(Stream.of("chosen", AVAILABLE, WEIGHT, FREQUENCY)
                .skip(signed ? 1 : 0)
                .map(role -> Range.nonNegative(role, "Give 0 or more"))
                .toArray(Range[]::new));
        return new TableSchema(
                "choices",
                "situation and alternative",
                TableSchema.Presence.REQUIRED,
                List.of("situation", ALTERNATIVE, "person"),
                List.of("chosen", AVAILABLE, WEIGHT, FREQUENCY),
                labelled
                        ? List.of("person", AVAILABLE, WEIGHT, FREQUENCY)
                        : List.of(ALTERNATIVE, "person", AVAILABLE, WEIGHT, FREQUENCY),
                wide
                        ? rules.withKey(key.asAdditive()).withObservation("situation", WideColumns.ORIGIN)
                        : rules.withKey(key)
                                .withObservation("situation", Table.TICK, Table.MARKET, "person", "situation"));
    }
}
