package dev.marketloop.runtime.remote;

import dev.marketloop.cluster.Coordinator;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.estimation.HeldOutMarkets;
import dev.marketloop.estimation.RemoteRows;
import dev.marketloop.estimation.RemoteWork;
import dev.marketloop.estimation.TickScores;
import dev.marketloop.log.Log;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.model.Description;
import dev.marketloop.model.PartMessages;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.FirstFailure;
import dev.marketloop.runtime.HeapBudget;
import dev.marketloop.runtime.source.OpenRun;
import dev.marketloop.simulation.Markets;
import dev.marketloop.study.EstimatorEntry;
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

    public RemoteWork work(EstimatorEntry choice) {
        List<EstimatorEntry> all = openRun.plan().estimators();
        int scorer = all.size() + all.indexOf(choice);
        return new RemoteWork(
                rows(choice),
                Optional.of((tick, rows, names, point) ->
                        scores(scorer, new GroupScores.Request(tick, names, point), rows)));
    }

    private Optional<List<Scores>> scores(int scorer, GroupScores.Request request, long rows) {
        List<GroupScores.Answer> answers = ask(
                        scorer, TickScores.GROUPS, PartMessages.write(request).data())
                .stream()
                .map(answer -> PartMessages.read(new Memo(answer), GroupScores.Answer.class))
                .filter(answer -> answer.scores() != null)
                .toList();
        return answers.stream().mapToLong(GroupScores.Answer::rows).sum() == rows
                ? Optional.of(answers.stream()
                        .map(answer -> Objects.requireNonNull(answer.scores()))
                        .toList())
                : Optional.empty();
    }

    /** Empty if the estimator's rows stay on this node. */
    private Optional<RemoteRows> rows(EstimatorEntry choice) {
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
                return question -> ask(estimator, MarketSums.GROUPS, GroupRows.question(question, from, to)).stream()
                        .flatMap(answer -> GroupRows.read(answer).stream())
                        .toList();
            }

            @Override
            public Data gather(int from, int to) {
                HeldOutMarkets hidden = HeldOutMarkets.of(choice, model, game())
                        .add(new StoredRun(log, openRun.name())
                                .grantsAfter(0).interventions().stream()
                                        .filter(made -> made.tick() < from)
                                        .toList());
                return Data.stack(log.ticks(openRun.name(), "rows", TickRange.stored(from, to), () -> false)
                        .map(hidden::apply)
                        .map(Tick::rows)
                        .toStream()
                        .toList());
            }
        });
    }

    /** Each estimator has one {@code family} of tasks for its rows, and after all those another for its scores. */
    private List<Data> ask(int family, int groups, Data question) {
        List<CompletableFuture<Data>> answers = IntStream.range(
                        0, Math.min(groups, game().game().markets()))
                .mapToObj(group -> coordinator.askRows(group, GroupRows.task(family, group), question))
                .toList();
        faults.await(CompletableFuture.allOf(answers.toArray(CompletableFuture<?>[]::new)), () -> {});
        // The cluster's fault ends the run. It must never pass for the estimator's own.
        coordinator.lost().ifPresent(faults::report);
        if (faults.any()) {
            throw new CancellationException();
        }
        return answers.stream().map(Workers::await).toList();
    }

    private PlannedGame<?, ?, ?> game() {
        return Objects.requireNonNull(openRun.plan().plannedGame());
    }
}
