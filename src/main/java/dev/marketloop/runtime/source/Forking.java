package dev.marketloop.runtime.source;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.log.Log;
import dev.marketloop.log.RunCopy;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.model.Plan;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.runtime.LoggedStudy;
import dev.marketloop.runtime.RunLock;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.batch.AnswerFiles;
import dev.marketloop.study.Study;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Begins a run from another's state at a tick. It copies the nearest snapshots and the few ticks since, and then goes on as
 * {@code resume} does, which checks that the fork's study plays those ticks as the parent did.
 */
public final class Forking {
    private Forking() {}

    public static Source source(String parent, int at, List<String> overrides, RunOptions options) {
        Setting.absent("--at", "").as(Integer.toString(at)).integer(1, Plan.MOST_TICKS);
        ForkedStudy.check(overrides);
        options.requireRuns(parent);
        return new GameSource(
                (log, say) -> open(log, new StoredRun(log, parent), at, overrides, options, say), options);
    }

    private static GameSource.Ready open(
            Log log, StoredRun parent, int asked, List<String> overrides, RunOptions options, Consumer<String> say) {
        Manifest manifest = parent.manifest();
        if (!manifest.simulated()) {
            throw new InputException(
                    "run " + manifest.run(), "it is a stream, so there is no game to play on", "Fork a 'run'");
        }
        int last = parent.lastTick();
        if (asked > last) {
            throw new InputException(
                    "--at " + asked, "run " + manifest.run() + " has " + last + " whole ticks", "Give that or less");
        }
        Study written = LoggedStudy.of(parent);
        StoredRun.Grants grants = parent.grantsAfter(0);
        Study played = written.withOnly(
                written.plan().after(grants.interventions(), grants.highest()).interventions());
        ForkedStudy fork = ForkedStudy.of(played, asked, overrides, say);
        AnswerFiles.check(fork.study(), options.overwrite());
        RunPlan plan = RunPlan.of(fork.study(), options.cluster() != null);

        PlannedGame<?, ?, ?> game = played.plannedGame();
        // Another version of the game cannot take these snapshots, and plays from the start.
        StoredRun.Snapshots snapshots =
                fork.at() < game.snapshotEvery() || game.game().version() != manifest.gameVersion()
                        ? new StoredRun.Snapshots(0, List.of(), Map.of())
                        : parent.snapshots(game.game().markets(), true, fork.at(), Resumption.savers(played));
        Map<Integer, MarketTick> readers = new TreeMap<>(snapshots.readers());
        if (overrides.stream()
                .anyMatch(one -> ForkedStudy.sets(one, "estimators") || ForkedStudy.sets(one, "changes"))) {
            readers.keySet().retainAll(Set.of(RunSummary.READER));
        }
        // Whatever reads from the first tick plays the early ones again, while the markets go on.
        int needed = IntStream.concat(
                        IntStream.of(snapshots.tick()),
                        readers.entrySet().stream()
                                .mapToInt(saved -> Resumption.lastUnneeded(plan, saved.getKey(), saved.getValue())))
                .min()
                .orElseThrow();
        int first = Math.min(fork.at() + 1, Math.max(needed + 1, parent.firstTick()));

        RunLock.Made made = RunLock.newRun(
                log, options, fork.study(), name -> manifest.forked(name, fork.study(), fork.at(), first));
        try {
            RunCopy.write(
                    log,
                    Objects.requireNonNull(made.manifest().fork()),
                    Stream.concat(snapshots.markets().stream(), readers.values().stream())
                            .toList(),
                    made.writer());
            say.accept("Forked from run " + manifest.run() + ".");
            return Resumption.forked(log, options, made, say);
        } catch (RuntimeException e) {
            try {
                log.delete(made.manifest().run());
            } catch (RuntimeException also) {
                e.addSuppressed(also);
            }
            made.runLock().close();
            options.home().run(made.manifest().run()).delete();
            throw e;
        }
    }
}
