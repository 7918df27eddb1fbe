package dev.marketloop.estimation;

import dev.marketloop.model.Description;
import dev.marketloop.study.EstimatorChoice;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;

/** The rows that an estimator holds: every tick's, or only the last few. Timeless tables are never dropped. */
final class KeptRows {
    private final Description model;
    private final EstimatorChoice choice;
    private final Deque<Data> parts = new ArrayDeque<>();
    private final List<Table> timeless = new ArrayList<>();

    /** Workers hold the rows, so these are only counted. */
    private final boolean elsewhere;

    private int ticks;
    private long rows;
    /** The rows since the last were condensed. */
    private long pending;

    KeptRows(Description model, EstimatorChoice choice, boolean elsewhere) {
        this.elsewhere = elsewhere;
        this.model = model;
        this.choice = choice;
    }

    /** Takes a tick's timeless tables into keeping, and returns the others. */
    Data timed(Data tick) {
        // A stream repeats such a table with no rows in every later tick.
        tick.tables().stream()
                .filter(table -> model.timeless(table.name()))
                .filter(table -> table.rows() > 0
                        || timeless.stream().noneMatch(kept -> kept.name().equals(table.name())))
                .forEach(timeless::add);
        return new Data(tick.tables().stream()
                .filter(table -> !model.timeless(table.name()))
                .toList());
    }

    Data withTimeless(Data timed) {
        return timeless.isEmpty() ? timed : Data.stack(List.of(timed, new Data(timeless)));
    }

    /** Adds a tick, and returns the one that this pushes out. */
    Optional<Data> add(Data timed) {
        if (!elsewhere || rows == 0) {
            parts.add(timed);
        }
        rows += timed.rows();
        pending += timed.rows();
        // Waiting until the new rows are as many as the old keeps the cost in step with the rows read.
        if (choice.condensed() && pending >= parts.element().rows()) {
            Data small = choice.estimator().condenser().orElseThrow().apply(Data.stack(parts));
            parts.clear();
            parts.add(small);
            pending = 0;
        }
        if (hasRoom()) {
            ticks++;
            return Optional.empty();
        }
        Data dropped = parts.remove();
        rows -= dropped.rows();
        return Optional.of(dropped);
    }

    private boolean hasRoom() {
        return choice.online()
                ? ticks < choice.warmup() || rows < Tracker.WARMUP_ROWS
                : choice.window() == 0 || ticks < choice.window();
    }

    Data all() {
        Data all = Data.stack(parts);
        if (choice.keepsEverything()) {
            // No tick will leave, so the pieces need not be held beside the whole.
            parts.clear();
            parts.add(all);
        }
        return withTimeless(all);
    }

    int ticks() {
        return ticks;
    }

    long rows() {
        return rows;
    }

    void clear() {
        parts.clear();
    }
}
