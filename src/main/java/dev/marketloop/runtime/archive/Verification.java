package dev.marketloop.runtime.archive;

import dev.marketloop.input.InputException;
import dev.marketloop.log.Log;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Fingerprint;
import dev.marketloop.model.game.GameState;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.LoggedStudy;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The result of playing a run's study again and comparing that with its log.
 *
 * @param from the first tick compared; those before it were trimmed
 * @param difference the first one, in words; null if there is none
 */
public record Verification(
        String run,
        int from,
        int to,
        String logged,
        String played,
        @Nullable String difference) {
    static Verification of(Log log, StoredRun run, Workers workers) {
        Manifest manifest = run.manifest();
        if (!manifest.simulated()) {
            throw new InputException(
                    "run " + manifest.run(),
                    "it is a stream, so there is no game to play again",
                    "Use 'replay', which checks every record's hash");
        }
        int from = run.firstTick();
        int to = run.lastTick();
        if (from > Math.max(1, to)) {
            throw new Failure("the log has a gap: every tick of run " + manifest.run() + " up to " + to
                    + " has been trimmed, so nothing is left to verify.");
        }
        StoredRun.Grants grants = run.grantsAfter(0);
        GameState<?, ?, ?> state = new GameState<>(
                LoggedStudy.plannedGame(LoggedStudy.of(run), run, grants.interventions(), grants.highest()));
        Fingerprint logged = new Fingerprint();
        Fingerprint played = new Fingerprint();
        // The trimmed ticks begin both fingerprints, so that a sound log gives the one that the run printed.
        while (state.tick() < Math.min(from - 1, to)) {
            played.add(state.next(workers));
        }
        logged.restore(played.hex());
        Optional<String> difference = firstDifference(log, manifest.run(), state, from, to, workers, pair -> {
            logged.add(pair.logged());
            played.add(pair.played());
        });
        int version = state.plannedGame().game().version();
        if (difference.isPresent() && version != manifest.gameVersion()) {
            throw LoggedStudy.otherVersion(manifest, version);
        }
        return new Verification(
                manifest.run(),
                from,
                difference.isPresent() ? state.tick() : to,
                logged.hex(),
                played.hex(),
                difference.orElse(null));
    }

    public record Pair(Tick logged, Tick played) {}

    /** Plays the game up to a tick, or until it differs from the log. */
    public static Optional<String> firstDifference(
            Log log,
            String run,
            GameState<?, ?, ?> state,
            int firstKept,
            int to,
            Workers workers,
            Consumer<Pair> each) {
        while (state.tick() < Math.min(firstKept - 1, to)) {
            state.next(workers);
        }
        Optional<String> difference = log.ticks(run, "verify", TickRange.stored(state.tick() + 1, to), () -> false)
                .map(tick -> new Pair(tick, state.next(workers)))
                .doOnNext(each)
                .mapNotNull(Verification::difference)
                .next()
                .blockOptional();
        return difference.isEmpty() && state.tick() < to
                ? Optional.of("the log ends at tick " + state.tick() + ", and not " + to + ".")
                : difference;
    }

    public Value toValue() {
        return Value.fields()
                .withCount("format", 1)
                .with("run", run)
                .with("verified", new Value.Flag(difference == null))
                .withCount("from", from)
                .withCount("to", to)
                .with("logged", logged)
                .with("played", played)
                .with("difference", difference == null ? Value.none() : new Value.Text(difference));
    }

    private static @Nullable String difference(Pair pair) {
        List<MarketTick> logged = pair.logged().markets();
        List<MarketTick> played = pair.played().markets();
        if (logged.size() != played.size()) {
            return "the log has " + logged.size() + " markets in tick "
                    + pair.logged().number() + ", and the manifest plays " + played.size() + ".";
        }
        boolean sameRows = Fingerprint.of(pair.logged()).equals(Fingerprint.of(pair.played()));
        return IntStream.range(0, logged.size())
                .filter(m ->
                        !sameOutcomes(logged.get(m).outcomes(), played.get(m).outcomes())
                                || !(sameRows || alone(logged.get(m)).equals(alone(played.get(m)))))
                .mapToObj(m -> "market " + (m + 1) + " in tick " + pair.logged().number()
                        + " of the log is not what the manifest plays.")
                .findFirst()
                .orElse(null);
    }

    /** A later version of a game may add outcomes at the end. */
    private static boolean sameOutcomes(double[] logged, double[] played) {
        return Arrays.equals(logged, Arrays.copyOf(played, logged.length));
    }

    private static String alone(MarketTick market) {
        return Fingerprint.of(new Tick(market.tick(), List.of(), List.of(market)));
    }
}
