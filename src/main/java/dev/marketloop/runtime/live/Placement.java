package dev.marketloop.runtime.live;

import dev.marketloop.cluster.Coordinator;
import dev.marketloop.estimation.RemoteWork;
import dev.marketloop.log.Log;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.runtime.FirstFailure;
import dev.marketloop.runtime.HeapBudget;
import dev.marketloop.runtime.remote.ClusterRun;
import dev.marketloop.runtime.source.OpenSource;
import dev.marketloop.runtime.source.RunPlan;
import dev.marketloop.simulation.Markets;
import dev.marketloop.study.EstimatorEntry;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Where a run's work is done.
 *
 * @param markets gives the markets on a cluster's workers; null if they are played in this process
 * @param remote gives what the workers do for an estimator
 */
record Placement(@Nullable IntFunction<Markets> markets, Function<EstimatorEntry, RemoteWork> remote) {
    static final Placement LOCAL = new Placement(null, choice -> RemoteWork.NONE);

    /** Gives the workers all that they can do, and tells the user what that is. */
    static Placement onCluster(
            Coordinator coordinator, Log log, OpenSource source, FirstFailure faults, Consumer<String> say) {
        RunPlan plan = source.run().plan();
        PlannedGame<?, ?, ?> game = plan.plannedGame();
        if (game == null) {
            say.accept("A stream's rows are not dealt by market, so this node does all the work.");
            return LOCAL;
        }
        ClusterRun cluster = new ClusterRun(coordinator, log, source.run(), faults);
        if (!source.logIsComplete()) {
            say.accept("The log lacks ticks, so this node plays them again and holds every estimator's rows.");
            HeapBudget.check(game, plan.estimators());
        }
        Placement placement = new Placement(cluster::markets, source.logIsComplete() ? cluster::work : LOCAL.remote);
        List<String> remote = plan.estimators().stream()
                .filter(choice -> placement.remote.apply(choice).rows().isPresent())
                .map(EstimatorEntry::name)
                .toList();
        int count = coordinator.workers().size();
        say.accept("The cluster has " + count + (count == 1 ? " worker. " : " workers. ")
                + (remote.isEmpty()
                        ? "The estimators' rows stay on this node."
                        : "The rows of " + String.join(" and ", remote) + " are held there."));
        return placement;
    }
}
