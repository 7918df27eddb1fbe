package dev.marketloop.runtime.remote;

import dev.marketloop.cluster.Coordinator;
import dev.marketloop.estimation.RemoteRows;
import dev.marketloop.log.Log;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.model.Description;
import dev.marketloop.model.game.Playbook;
import dev.marketloop.model.game.Tick;
import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.FirstFailure;
import dev.marketloop.runtime.HeapBudget;
import dev.marketloop.runtime.source.OpenRun;
import dev.marketloop.simulation.Markets;
import dev.marketloop.study.EstimatorChoice;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** A run or a replay on a cluster, as the node that starts it sees that. */
public final class ClusterRun {
    private final Coordinator coordinator;
    private final Log log;
    private final OpenRun openRun;
    private final FirstFailure faults;

    /** {@code openRun} must be of a game. */
    public ClusterRun(Coordinator coordinator, Log log, OpenRun openRun, FirstFailure faults) {
        this.coordinator = coordinator;
        this.log = log;
        this.openRun = openRun;
        this.faults = faults;
        HeapBudget.checkWorkers(
                openRun.plan().study(),
                game(),
                openRun.plan().estimators(),
                openRun.writer() != null,
                coordinator.workers(),
                openRun.name());
        coordinator.offer(JobDescription.NAME, RunJob.description(openRun, log));
    }

    public Markets markets(int tick) {
        return coordinator.markets(game().game().markets(), tick);
    }

    /** Empty if the estimator's rows stay on this node. */
    public Optional<RemoteRows> rows(EstimatorChoice choice) {
        Description model = openRun.plan().study().description();
        boolean needsFirstTick =
                openRun.first() > 1 && model.tables().stream().anyMatch(table -> model.timeless(table.name()));
        if (needsFirstTick || !HeapBudget.workersHoldRows(choice, openRun.plan().study(), game())) {
            return Optional.empty();
        }
        int estimator = openRun.plan().estimators().indexOf(choice);
        return Optional.of(new RemoteRows() {
            @Override
            public MarketSums.Parts between(int from, int to) {
                return question -> ask(estimator, GroupRows.question(question, from, to));
            }

            @Override
            public Data gather(int from, int to) {
                return Data.stack(log.ticks(openRun.name(), "rows", TickRange.stored(from, to), () -> false)
                        .map(Tick::rows)
                        .toStream()
                        .toList());
            }
        });
    }

    private List<Memo> ask(int estimator, Data question) {
        List<CompletableFuture<Data>> answers = IntStream.range(
                        0, Math.min(MarketSums.GROUPS, game().game().markets()))
                .mapToObj(group -> coordinator.askRows(group, GroupRows.task(estimator, group), question))
                .toList();
        faults.await(CompletableFuture.allOf(answers.toArray(CompletableFuture<?>[]::new)), () -> {});
        // The cluster's fault ends the run. It must never pass for the estimator's own.
        coordinator.lost().ifPresent(faults::report);
        if (faults.any()) {
            throw new CancellationException();
        }
        return answers.stream()
                .map(Workers::await)
                .flatMap(answer -> GroupRows.read(answer).stream())
                .toList();
    }

    private Playbook<?, ?, ?> game() {
        return Objects.requireNonNull(openRun.plan().playbook());
    }
}
