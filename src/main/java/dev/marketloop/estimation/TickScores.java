package dev.marketloop.estimation;

import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Description;
import dev.marketloop.model.Renewal;
import dev.marketloop.model.sums.LocalParts;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Optional;

/**
 * Scores one tick for a one-step update. Many markets are scored in groups, which are added in order, so that the bits are
 * the same on this process's threads and on a cluster's workers.
 */
public final class TickScores {
    /** As many as a run's events have partitions, so that each worker reads only what it scores. */
    public static final int GROUPS = 4;

    /** With fewer markets, dividing a tick costs more than it saves. */
    private static final int MANY_MARKETS = 256;

    private final Workers workers;
    private final boolean divisible;
    private final Optional<RemoteWork.Scorer> remote;

    TickScores(EstimatorEntry choice, Description model, Workers workers, Optional<RemoteWork.Scorer> remote) {
        this.workers = workers;
        this.remote = remote;
        divisible = choice.fitter().marketSums().isPresent()
                && model.tables().stream().noneMatch(table -> model.timeless(table.name()));
    }

    /** Empty if the rows are refused or some step cannot score them. The whole tick is then scored, for the true message. */
    public static Optional<Scores> ofGroup(Renewal renewal, Data rows, double[] point) {
        try {
            return Optional.of(renewal.score(rows, point, Workers.ALONE))
                    .filter(increment -> increment.obstacle() == null)
                    .map(Renewal.Increment::scores);
        } catch (InputException e) {
            return Optional.empty();
        }
    }

    Renewal.Increment of(int tick, Data rows, Renewal renewal, List<String> names, double[] point) {
        Optional<List<Scores>> groups = divisible && hasManyMarkets(rows)
                ? remote.flatMap(scorer -> scorer.score(tick, rows.rows(), names, point))
                        .or(() -> inGroups(rows, renewal, point))
                : Optional.empty();
        return groups.flatMap(each -> each.stream().reduce((sum, next) -> sum.plus(1, next)))
                .map(sum -> new Renewal.Increment(sum, null))
                .orElseGet(() -> renewal.score(rows, point, workers));
    }

    private Optional<List<Scores>> inGroups(Data rows, Renewal renewal, double[] point) {
        List<Optional<Scores>> each = LocalParts.byGroup(rows, GROUPS, workers, own -> ofGroup(renewal, own, point));
        return Optional.of(each.stream().flatMap(Optional::stream).toList()).filter(all -> all.size() == each.size());
    }

    /** A game's rows are in the order of their markets' numbers. */
    private static boolean hasManyMarkets(Data rows) {
        return rows.tables().stream()
                .anyMatch(table -> table.rows() >= MANY_MARKETS
                        && table.column(Table.MARKET) instanceof Column.Integers markets
                        && markets.values()[table.rows() - 1] >= MANY_MARKETS);
    }
}
