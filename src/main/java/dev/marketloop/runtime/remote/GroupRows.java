package dev.marketloop.runtime.remote;

import dev.marketloop.cluster.Job;
import dev.marketloop.estimation.HeldOutMarkets;
import dev.marketloop.log.read.GroupReader;
import dev.marketloop.model.Description;
import dev.marketloop.model.Progress;
import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One group's rows for one estimator, on a worker. They come from the log, so it can be made anew anywhere. */
final class GroupRows implements Job.Task {
    private static final String TICKS = "first and last tick";
    private static final String EMPTY = "group is empty";

    private final MarketSums sums;
    private final Description model;
    private final GroupReader reader;

    /** Each call reads the interventions that have been logged so far. */
    private final Supplier<HeldOutMarkets> heldOut;

    private Data rows = Data.of();
    private int tick;

    /** The ticks that {@link #part} has, which is null if they hold no rows. */
    private double[] ticks = {};

    private MarketSums.@Nullable Part part;

    GroupRows(MarketSums sums, Description model, GroupReader reader, Supplier<HeldOutMarkets> heldOut) {
        this.heldOut = heldOut;
        this.model = model;
        this.sums = sums;
        this.reader = reader;
    }

    static int task(int family, int group) {
        return family * MarketSums.GROUPS + group;
    }

    static int family(int task) {
        return task / MarketSums.GROUPS;
    }

    static int group(int task) {
        return task % MarketSums.GROUPS;
    }

    static Data question(Memo question, int from, int to) {
        return new Memo(question.data()).put(TICKS, from, to).data();
    }

    /** Empty if the group has no rows. */
    static Optional<Memo> read(Data answer) {
        return Optional.of(new Memo(answer)).filter(memo -> !memo.has(EMPTY));
    }

    @Override
    public Data answer(Data asked, Progress progress) {
        Memo question = new Memo(asked);
        double[] wanted = question.numbers(TICKS);
        if (!Arrays.equals(wanted, ticks)) {
            part = null;
            ticks = new double[0];
            int to = (int) wanted[1];
            if (to > tick) {
                readTo(to, progress);
            }
            rows = within(rows, (int) wanted[0], tick);
            Data own = within(rows, (int) wanted[0], to);
            part = own.rows() == 0 ? null : sums.part(own);
            ticks = wanted;
        }
        return part == null
                ? new Memo().put(EMPTY, 1).data()
                : part.answer(question, Workers.ALONE).data();
    }

    private Data within(Data all, int from, int to) {
        return all.map(table -> {
            Column column = table.column(Table.TICK);
            IntPredicate inside = row -> column.number(row) >= from && column.number(row) <= to;
            // The rows are in the order of their ticks.
            return model.timeless(table.name())
                            || table.rows() == 0
                            || (inside.test(0) && inside.test(table.rows() - 1))
                    ? table
                    : table.select(
                            IntStream.range(0, table.rows()).filter(inside).toArray());
        });
    }

    @Override
    public long rows() {
        return rows.rows();
    }

    private void readTo(int wanted, Progress progress) {
        List<Data> pieces = new ArrayList<>(List.of(rows));
        try {
            HeldOutMarkets hidden = heldOut.get();
            reader.readTo(wanted, next -> {
                progress.report((double) pieces.size() / (wanted - tick));
                pieces.add(hidden.apply(next).rows());
            });
        } catch (RuntimeException e) {
            throw new Job.RetryableFailure(e);
        }
        rows = Data.stack(pieces);
        tick = wanted;
    }
}
