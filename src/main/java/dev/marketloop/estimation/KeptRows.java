package dev.marketloop.estimation;

import dev.marketloop.model.Description;
import dev.marketloop.model.Withdrawals;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The rows that an estimator keeps in this process: a regime's, or only its last few ticks'. Timeless tables are never dropped. */
final class KeptRows {
    /** A tick's number of rows by table, so that the stack can be split into ticks again. */
    private record Size(int tick, Map<String, Integer> tables) {
        long rows() {
            return tables.values().stream().mapToLong(rows -> rows).sum();
        }
    }

    private final Description model;
    private final EstimatorEntry choice;
    private final Deque<Data> parts = new ArrayDeque<>();
    private final List<Table> timeless = new ArrayList<>();

    /** Workers hold the rows, so these are only counted. */
    private final boolean elsewhere;

    /** Condensed rows cannot be split, so they have only their first tick's. */
    private final Deque<Size> sizes = new ArrayDeque<>();

    private long rows;
    /** The number of rows added since the last condensing. */
    private long pending;

    private boolean condensed;

    /** The heap and the number of all rows that were ever added, which give a row's mean size. */
    private double addedBytes;

    private long addedRows;

    KeptRows(Description model, EstimatorEntry choice, boolean elsewhere) {
        this.elsewhere = elsewhere;
        this.model = model;
        this.choice = choice;
        condensed = choice.condensed();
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
    Optional<Data> add(int tick, Data timed) {
        if (!elsewhere || rows == 0) {
            parts.add(timed);
        }
        if (!condensed || sizes.isEmpty()) {
            sizes.add(sizeOf(tick, timed));
        }
        rows += timed.rows();
        pending += timed.rows();
        addedBytes += timed.bytes();
        addedRows += timed.rows();
        // Waiting until there are as many new rows as old ones keeps the cost linear in the rows read.
        if (condensed && pending >= parts.element().rows()) {
            condense();
        }
        boolean full = choice.online()
                ? ticks() > choice.warmup() && rows >= Tracker.WARMUP_ROWS
                : choice.window() > 0 && ticks() > choice.window();
        return full ? Optional.of(removeFirst()) : Optional.empty();
    }

    /** Condenses its rows, now and from now on. */
    void condense() {
        Data small = choice.fitter().condensed(Data.stack(parts));
        parts.clear();
        parts.add(small);
        pending = 0;
        condensed = true;
        while (sizes.size() > 1) {
            sizes.removeLast();
        }
    }

    boolean isCondensed() {
        return condensed;
    }

    /** About the heap that its rows take. */
    double bytes() {
        long held = condensed && !parts.isEmpty() ? parts.element().rows() + pending : rows;
        return addedRows == 0 ? 0 : addedBytes / (double) addedRows * (double) held;
    }

    private Data removeFirst() {
        unstack();
        rows -= sizes.remove().rows();
        return parts.remove();
    }

    void keepLast(int ticks) {
        if (ticks == 0) {
            sizes.clear();
            parts.clear();
            rows = 0;
        }
        while (ticks() > ticks) {
            removeFirst();
        }
    }

    /** Removes and returns the ticks from this one on. */
    KeptRows splitAt(int tick) {
        KeptRows later = new KeptRows(model, choice, elsewhere);
        later.timeless.addAll(timeless);
        while (!sizes.isEmpty() && sizes.getLast().tick >= tick) {
            if (!elsewhere) {
                unstack();
                later.parts.addFirst(parts.removeLast());
            }
            Size moved = sizes.removeLast();
            later.sizes.addFirst(moved);
            later.rows += moved.rows();
            rows -= moved.rows();
        }
        return later;
    }

    /** Removes and returns the rows of these observations. Rows that have been condensed cannot be removed. */
    Data withdraw(Withdrawals withdrawals) {
        if (withdrawals.isEmpty()) {
            return Data.of();
        }
        unstack();
        List<Data> taken = new ArrayList<>();
        for (int left = parts.size(); left > 0; left--) {
            Data part = parts.remove();
            Data gone = withdrawals.taken(part, model);
            parts.add(gone.rows() == 0 ? part : withdrawals.kept(part, model));
            if (gone.rows() > 0) {
                taken.add(gone);
                rows -= gone.rows();
            }
            if (!condensed) {
                sizes.add(sizeOf(sizes.remove().tick, parts.getLast()));
            }
        }
        return Data.stack(taken);
    }

    private Size sizeOf(int tick, Data timed) {
        Map<String, Integer> tables =
                timed.tables().stream().collect(Collectors.toUnmodifiableMap(Table::name, Table::rows));
        // A long run of like ticks shares one map.
        return new Size(
                tick, !sizes.isEmpty() && sizes.getLast().tables.equals(tables) ? sizes.getLast().tables : tables);
    }

    /** Splits the stack into ticks. */
    private void unstack() {
        if (parts.size() >= sizes.size()) {
            return;
        }
        Data all = Data.stack(parts);
        parts.clear();
        Map<String, Integer> taken = new HashMap<>();
        for (Size size : sizes) {
            List<Table> tables = new ArrayList<>();
            for (Table table : all.tables()) {
                Integer count = size.tables.get(table.name());
                if (count != null) {
                    int end = taken.merge(table.name(), count, Integer::sum);
                    tables.add(table.select(IntStream.range(end - count, end).toArray()));
                }
            }
            parts.add(new Data(tables));
        }
    }

    /** The log's ticks that hold these values of the column {@code tick}, which a stream names as it likes. Empty if one has none. */
    Optional<int[]> ticksOf(Column labels) {
        Ids ids = new Ids();
        int[] codes = ids.code(labels);
        int[] ticks = new int[ids.size()];
        for (Table table : all().tables()) {
            if (model.timeless(table.name()) || !table.has(Table.TICK)) {
                continue;
            }
            int[] own = ids.code(table.column(Table.TICK));
            int row = 0;
            for (Size size : sizes) {
                for (int end = row + size.tables.getOrDefault(table.name(), 0); row < end; row++) {
                    if (own[row] < ticks.length) {
                        ticks[own[row]] = size.tick;
                    }
                }
            }
        }
        return Arrays.stream(ticks).anyMatch(tick -> tick == 0)
                ? Optional.empty()
                : Optional.of(Arrays.stream(codes).map(code -> ticks[code]).toArray());
    }

    Data all() {
        Data all = Data.stack(parts);
        if (!parts.isEmpty() && (choice.keepsEverything() || choice.online())) {
            // No tick is expected to be dropped, so only the stacked copy is kept.
            parts.clear();
            parts.add(all);
        }
        return withTimeless(all);
    }

    OptionalInt firstTick() {
        return sizes.isEmpty() ? OptionalInt.empty() : OptionalInt.of(sizes.element().tick);
    }

    int ticks() {
        return sizes.size();
    }

    long rows() {
        return rows;
    }
}
