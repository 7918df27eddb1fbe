package dev.marketloop.estimation;

import dev.marketloop.model.Description;
import dev.marketloop.model.Withdrawals;
import dev.marketloop.study.EstimatorChoice;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The rows that an estimator keeps in this process: every tick's, or only the last few. Timeless tables are never dropped. */
final class KeptRows {
    private final Description model;
    private final EstimatorChoice choice;
    private final Deque<Data> parts = new ArrayDeque<>();
    private final List<Table> timeless = new ArrayList<>();

    /** Workers hold the rows, so these are only counted. */
    private final boolean elsewhere;

    /** For an online estimator: each kept tick's rows by table, so that the stack can be split into ticks again. */
    private final Deque<Map<String, Integer>> sizes = new ArrayDeque<>();

    private int ticks;
    private long rows;
    /** The number of rows added since the last condensing. */
    private long pending;

    KeptRows(Description model, EstimatorChoice choice, boolean elsewhere) {
        this.elsewhere = elsewhere;
        this.model = model;
        this.choice = choice;
    }

    /** Stores a tick's timeless tables, and returns the others. */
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
        if (choice.online()) {
            sizes.add(sizesOf(timed));
        }
        rows += timed.rows();
        pending += timed.rows();
        // Waiting until there are as many new rows as old ones keeps the cost linear in the rows read.
        if (choice.condensed() && pending >= parts.element().rows()) {
            Data small = choice.fitter().condensed(Data.stack(parts));
            parts.clear();
            parts.add(small);
            pending = 0;
        }
        if (hasRoom()) {
            ticks++;
            return Optional.empty();
        }
        if (parts.size() < sizes.size()) {
            part();
        }
        sizes.poll();
        Data dropped = parts.remove();
        rows -= dropped.rows();
        return Optional.of(dropped);
    }

    /** Removes and returns the rows of these observations. Rows that have been condensed cannot be removed. */
    Data withdraw(Withdrawals withdrawals) {
        if (parts.size() < sizes.size()) {
            part();
        }
        List<Data> taken = new ArrayList<>();
        List<Data> before = List.copyOf(parts);
        parts.clear();
        for (Data part : before) {
            Data gone = withdrawals.taken(part, model);
            parts.add(gone.rows() == 0 ? part : withdrawals.kept(part, model));
            if (gone.rows() > 0) {
                taken.add(gone);
                rows -= gone.rows();
            }
        }
        if (choice.online()) {
            sizes.clear();
            parts.forEach(part -> sizes.add(sizesOf(part)));
        }
        return Data.stack(taken);
    }

    private static Map<String, Integer> sizesOf(Data tick) {
        return tick.tables().stream().collect(Collectors.toMap(Table::name, Table::rows));
    }

    /** Splits the stack into ticks. Only a warm-up that has not converged needs to drop any. */
    private void part() {
        Data all = Data.stack(parts);
        parts.clear();
        Map<String, Integer> taken = new HashMap<>();
        for (Map<String, Integer> size : sizes) {
            List<Table> tables = new ArrayList<>();
            for (Table table : all.tables()) {
                Integer count = size.get(table.name());
                if (count != null) {
                    int end = taken.merge(table.name(), count, Integer::sum);
                    tables.add(table.select(IntStream.range(end - count, end).toArray()));
                }
            }
            parts.add(new Data(tables));
        }
    }

    private boolean hasRoom() {
        return choice.online()
                ? ticks < choice.warmup() || rows < Tracker.WARMUP_ROWS
                : choice.window() == 0 || ticks < choice.window();
    }

    Data all() {
        Data all = Data.stack(parts);
        if (choice.keepsEverything() || choice.online()) {
            // No tick is expected to be dropped, so only the stacked copy is kept.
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
        sizes.clear();
        parts.clear();
    }
}
