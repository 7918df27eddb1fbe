package dev.marketloop.runtime.remote;

import dev.marketloop.cluster.HostedRun;
import dev.marketloop.cluster.Job;
import dev.marketloop.input.InputException;
import dev.marketloop.log.Log;
import dev.marketloop.log.StoredRun;
import dev.marketloop.runtime.LoggedStudy;
import dev.marketloop.runtime.source.OpenRun;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A worker's side of a run or a replay: the markets, and the rows of estimators that need only sums over them. */
final class RunJob implements Job {
    private final Log log;
    private final String run;
    private final Study study;
    private final int first;
    private final int markets;
    private final @Nullable HostedRun<?, ?, ?> hosted;

    static Data description(OpenRun openRun, Log log) {
        return JobDescription.withStudy(JobDescription.blank(), openRun.plan().study())
                .put("run", List.of(openRun.name(), log.clusterId()))
                .put("first", openRun.first())
                .put(
                        "markets",
                        Objects.requireNonNull(openRun.plan().playbook()).game().markets())
                .put("played", openRun.writer() == null ? 0 : 1)
                .data();
    }

    RunJob(Memo description, Log log) {
        this.log = log;
        run = description.words("run").get(0);
        if (!description.words("run").get(1).equals(log.clusterId())) {
            throw new InputException(
                    "its Kafka, at " + log.servers() + ", is not the run's. Give every node the same --kafka.");
        }
        study = JobDescription.study(description);
        first = (int) description.number("first");
        markets = (int) description.number("markets");
        if (description.number("played") == 0) {
            hosted = null;
        } else {
            StoredRun stored = new StoredRun(log, run);
            hosted = new HostedRun<>(
                    LoggedStudy.playbook(LoggedStudy.of(stored), stored.manifest(), List.of(), 0),
                    stored,
                    log.guestWriter(run));
        }
    }

    @Override
    public HostedRun<?, ?, ?> run() {
        return Objects.requireNonNull(hosted);
    }

    @Override
    public Task task(int index) {
        return new GroupRows(
                study.estimators()
                        .get(GroupRows.estimator(index))
                        .fitter()
                        .marketSums()
                        .orElseThrow(),
                study.description(),
                log.group(run, GroupRows.group(index), first, markets));
    }
}
