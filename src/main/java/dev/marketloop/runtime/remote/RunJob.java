package dev.marketloop.runtime.remote;

import dev.marketloop.cluster.HostedRun;
import dev.marketloop.cluster.Job;
import dev.marketloop.estimation.HeldOutMarkets;
import dev.marketloop.estimation.TickScores;
import dev.marketloop.input.InputException;
import dev.marketloop.log.Log;
import dev.marketloop.log.StoredRun;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.runtime.LoggedStudy;
import dev.marketloop.runtime.source.OpenRun;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.ArrayList;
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
    private final StoredRun stored;
    private final List<Intervention> made = new ArrayList<>();
    private int granted;

    static Data description(OpenRun openRun, Log log) {
        return JobDescription.withStudy(JobDescription.blank(), openRun.plan().study())
                .put("run", List.of(openRun.name(), log.clusterId()))
                .put("first", openRun.first())
                .put(
                        "markets",
                        Objects.requireNonNull(openRun.plan().plannedGame())
                                .game()
                                .markets())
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
        stored = new StoredRun(log, run);
        if (description.number("played") == 0) {
            hosted = null;
        } else {
            hosted = new HostedRun<>(
                    LoggedStudy.plannedGame(LoggedStudy.of(stored), stored, List.of(), 0),
                    stored,
                    log.guestWriter(run).keeping(LoggedStudy.mostOutcomes(study, stored.manifest())));
        }
    }

    @Override
    public HostedRun<?, ?, ?> run() {
        return Objects.requireNonNull(hosted);
    }

    @Override
    public Task task(int index) {
        int estimators = study.estimators().size();
        EstimatorEntry choice = study.estimators().get(GroupRows.family(index) % estimators);
        int group = GroupRows.group(index);
        if (GroupRows.family(index) >= estimators) {
            return new GroupScores(choice.fitter(), tick -> log.group(run, group, TickScores.GROUPS, tick, markets));
        }
        return new GroupRows(
                choice.fitter().marketSums().orElseThrow(),
                study.description(),
                log.group(run, group, MarketSums.GROUPS, first, markets),
                () -> new HeldOutMarkets(
                                choice,
                                study.description(),
                                markets,
                                stored.manifest().seed())
                        .add(logged()));
    }

    private synchronized List<Intervention> logged() {
        StoredRun.Grants grants = stored.grantsAfter(granted);
        granted = grants.highest();
        made.addAll(grants.interventions());
        return List.copyOf(made);
    }
}
