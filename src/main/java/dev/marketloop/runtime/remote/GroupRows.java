package dev.marketloop.runtime.remote;

import dev.marketloop.cluster.Job;
import dev.marketloop.log.read.GroupReader;
import dev.marketloop.model.Progress;
import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One group's rows for one estimator, on a worker. They come from the log, so it can be made anew anywhere. */
final class GroupRows implements Job.Task {
    private static final String TICK = "rows up to tick";
    private static final String EMPTY = "group is empty";

    private final MarketSums sums;
    private final GroupReader reader;
    private Data rows = Data.of();
    private int tick;
    private MarketSums.@Nullable Part part;

    GroupRows(MarketSums sums, GroupReader reader) {
        this.sums = sums;
        this.reader = reader;
    }

    static int task(int estimator, int group) {
        return estimator * MarketSums.GROUPS + group;
    }

    static int estimator(int task) {
        return task / MarketSums.GROUPS;
    }

    static int group(int task) {
        return task % MarketSums.GROUPS;
    }

    static Data question(Memo question, int tick) {
        return new Memo(question.data()).put(TICK, tick).data();
    }

    /** Empty if the group has no rows. */
    static Optional<Memo> read(Data answer) {
        return Optional.of(new Memo(answer)).filter(memo -> !memo.has(EMPTY));
    }

    @Override
    public Data answer(Data asked, Progress progress) {
        Memo question = new Memo(asked);
        int wanted = (int) question.number(TICK);
        if (wanted > tick) {
            part = null;
            readTo(wanted, progress);
        }
        if (rows.rows() == 0) {
            return new Memo().put(EMPTY, 1).data();
        }
        if (part == null) {
            part = sums.part(rows);
        }
        return part.answer(question, Workers.ALONE).data();
    }

    @Override
    public long rows() {
        return rows.rows();
    }

    private void readTo(int wanted, Progress progress) {
        List<Data> pieces = new ArrayList<>(List.of(rows));
        try {
            reader.readTo(wanted, next -> {
                progress.report((double) pieces.size() / (wanted - tick));
                pieces.add(next.rows());
            });
        } catch (RuntimeException e) {
            throw new Job.RetryableFailure(e);
        }
        rows = Data.stack(pieces);
        tick = wanted;
    }
}
