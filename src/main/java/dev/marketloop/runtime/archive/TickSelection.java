package dev.marketloop.runtime.archive;

import dev.marketloop.input.InputException;
import dev.marketloop.log.Log;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.model.Failure;
import dev.marketloop.model.game.GameState;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.LoggedStudy;
import java.util.OptionalInt;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import reactor.core.publisher.Flux;

/**
 * The stretch of a stored run that a command reads.
 *
 * @param last the last tick that is wanted; beyond the log's end if the run is followed
 * @param trimmed whether the first tick is later than was asked for, because earlier ones are gone
 * @param unlogged the ticks at a fork's start that its log never held
 */
public record TickSelection(int first, int last, BooleanSupplier writing, boolean trimmed, int unlogged) {
    /** {@code writing} says whether to wait for more ticks. */
    public static TickSelection of(StoredRun run, OptionalInt from, OptionalInt to, BooleanSupplier writing) {
        int unlogged = run.unloggedTicks();
        int kept = unlogged > 0 ? 1 : run.firstTick();
        boolean following = writing.getAsBoolean();
        int end = following ? Integer.MAX_VALUE : run.lastTick();
        if ((kept > end && end > 0) || kept == Integer.MAX_VALUE || (from.orElse(1) < kept && !keeps(run))) {
            throw new Failure("the log has a gap: run " + run.manifest().run() + " has lost tick " + from.orElse(1)
                    + ", as its events were trimmed or deleted. "
                    + (kept <= end && kept < Integer.MAX_VALUE
                            ? "Replay with --from " + kept + " to use what is left. "
                            : "")
                    + (run.manifest().simulated()
                            ? "'resume' plays the lost ticks again for the run's own estimators."
                            : "A stream must be sent again."));
        }
        if (Math.min(from.orElse(kept), to.orElse(kept)) < kept) {
            throw new InputException(
                    from.isPresent() ? "--from " + from.getAsInt() : "--to " + to.orElse(0),
                    "the ticks before " + kept + " were trimmed, by simulation.keep",
                    "Give " + kept + " or more");
        }
        if (end == 0) {
            throw new InputException(
                    "run " + run.manifest().run(), "it has no whole tick", "Go on with it by 'resume'");
        }
        if (Math.max(from.orElse(1), to.orElse(1)) > end) {
            throw new InputException(
                    to.isPresent() ? "--to " + to.getAsInt() : "--from " + from.orElse(1),
                    "the run's last tick is " + end,
                    "Give " + end + " or less"
                            + (run.manifest().simulated() ? "" : "; a stream's ticks are numbered from 1"));
        }
        return new TickSelection(
                from.orElse(kept),
                to.orElse(end),
                following ? writing : () -> false,
                from.isEmpty() && kept > 1,
                unlogged);
    }

    /** Whether the run trims its own log. */
    private static boolean keeps(StoredRun run) {
        return run.manifest().simulated() && LoggedStudy.of(run).plan().keep() > 0;
    }

    Flux<Tick> read(Log log, StoredRun run, String reader, BooleanSupplier enough) {
        return read(log, run, reader, new TickRange(first, () -> last, writing), enough);
    }

    /** The ticks of a span within it. Those that a fork's log never held are played again. */
    public Flux<Tick> read(Log log, StoredRun run, String reader, TickRange span, BooleanSupplier enough) {
        return playedOrLogged(log, run.manifest().run(), reader, span, unlogged + 1, enough, () -> {
            StoredRun.Grants grants = run.grantsAfter(0);
            PlannedGame<?, ?, ?> game =
                    LoggedStudy.plannedGame(LoggedStudy.of(run), run, grants.interventions(), grants.highest());
            if (game.game().version() != run.manifest().gameVersion()) {
                throw new InputException(
                        "run " + run.manifest().run(),
                        "its first " + unlogged
                                + " ticks are not in its log, and this version of its game plays others",
                        "Use marketloop " + run.manifest().productVersion() + ", or --from " + (unlogged + 1));
            }
            return game;
        });
    }

    /** A span's ticks: from the log from {@code firstKept} on, and before that by playing the game from its start. */
    public static Flux<Tick> playedOrLogged(
            Log log,
            String run,
            String reader,
            TickRange span,
            int firstKept,
            BooleanSupplier enough,
            Supplier<PlannedGame<?, ?, ?>> game) {
        Flux<Tick> logged = log.ticks(
                run, reader, new TickRange(Math.max(span.from(), firstKept), span.to(), span.writing()), enough);
        if (span.from() >= firstKept) {
            return logged;
        }
        GameState<?, ?, ?> again = new GameState<>(game.get());
        return Flux.range(1, firstKept - 1)
                .takeWhile(tick -> !enough.getAsBoolean() && tick <= span.to().getAsInt())
                .map(tick -> again.next(Workers.ALONE))
                .filter(tick -> tick.number() >= span.from())
                .concatWith(logged);
    }
}
