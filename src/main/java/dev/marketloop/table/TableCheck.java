package dev.marketloop.table;

import java.util.Collection;
import java.util.HashMap;
import java.util.Map;

/** Checks tables against their rules. One instance holds the ids of all its tables against each other. */
public final class TableCheck {
    /**
     * What a study can waive.
     *
     * @param exactIds ids that look alike are different ids
     * @param keepRepeats rows that repeat all count, where the model can count them
     */
    public record Waivers(boolean exactIds, boolean keepRepeats) {}

    private final Waivers waivers;
    private final Map<String, LookAlikes> spellings = new HashMap<>();

    public TableCheck(Waivers waivers) {
        this.waivers = waivers;
    }

    /** {@code labelled} are the columns whose cells are ids or labels. Those that the table lacks are passed over. */
    public void check(Table table, TableRules rules, Collection<String> labelled) {
        for (String column : labelled) {
            if (!waivers.exactIds() && table.has(column)) {
                spellings
                        .computeIfAbsent(rules.namespaces().getOrDefault(column, column), name -> new LookAlikes())
                        .check(table, column);
            }
        }
        if (!(waivers.keepRepeats() && rules.key().additive())) {
            if (!rules.key().columns().apply(table).isEmpty()) {
                rules.key().check(table);
            } else if (table.source().isPresent()) {
                // Rows from the log have no source. A game repeats none, and a stream's were checked as they came.
                RepeatedBlock.check(WideColumns.asWritten(table));
            }
        }
        rules.ranges().forEach(range -> range.check(table));
    }
}
