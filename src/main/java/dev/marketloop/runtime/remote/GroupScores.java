package dev.marketloop.runtime.remote;

import dev.marketloop.cluster.Job;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.estimation.TickScores;
import dev.marketloop.formula.Levels;
import dev.marketloop.log.read.GroupReader;
import dev.marketloop.model.PartMessages;
import dev.marketloop.model.Progress;
import dev.marketloop.study.StudyEstimator;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.List;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Scores one group's markets for one estimator, tick by tick, on a worker. It reads them from the log, and keeps none. */
final class GroupScores implements Job.Task {
    record Request(int tick, List<String> names, double[] point) {}

    /** {@code scores} is null if there are no rows, or they cannot be scored apart. */
    record Answer(long rows, @Nullable Scores scores) {}

    private final StudyEstimator fitter;
    private final IntFunction<GroupReader> readerFrom;
    private @Nullable GroupReader reader;

    GroupScores(StudyEstimator fitter, IntFunction<GroupReader> readerFrom) {
        this.fitter = fitter;
        this.readerFrom = readerFrom;
    }

    @Override
    public synchronized Data answer(Data question, Progress progress) {
        progress.report(0);
        Request request = PartMessages.read(new Memo(question), Request.class);
        Data rows = read(request.tick);
        Scores scores = rows.rows() == 0
                ? null
                : TickScores.ofGroup(fitter.renewal(request.names, Levels.NONE).orElseThrow(), rows, request.point)
                        .orElse(null);
        return PartMessages.write(new Answer(rows.rows(), scores)).data();
    }

    private Data read(int tick) {
        try {
            if (reader == null || reader.nextTick() != tick) {
                close();
                reader = readerFrom.apply(tick);
            }
            return reader.next().rows();
        } catch (RuntimeException e) {
            throw new Job.RetryableFailure(e);
        }
    }

    @Override
    public synchronized void close() {
        if (reader != null) {
            reader.close();
            reader = null;
        }
    }
}
