package dev.marketloop.runtime.source;

import dev.marketloop.estimation.Tracker;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.log.Catalogue;
import dev.marketloop.log.Log;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.read.IngestReader;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Plan;
import dev.marketloop.model.game.Fingerprint;
import dev.marketloop.model.game.GameState;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.HeapBudget;
import dev.marketloop.runtime.LoggedStudy;
import dev.marketloop.runtime.RunLock;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.archive.Verification;
import dev.marketloop.runtime.batch.AnswerFiles;
import dev.marketloop.simulation.Ending;
import dev.marketloop.study.Resources;
import dev.marketloop.study.Study;
import java.io.InputStream;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds where a run's log ends, and brings its markets to that tick from their last snapshot. */
public final class Resumption {
    private static final List<String> CHANGEABLE = List.of("simulation.ticks", "simulation.pace");

    private final Log log;
    private final RunOptions options;
    private final Consumer<String> say;
    private final StoredRun run;
    private final Manifest manifest;

    private Resumption(Log log, RunOptions options, String name, Consumer<String> say) {
        this.log = log;
        this.options = options;
        this.say = say;
        log.mend(new Catalogue(log).find(name).manifest());
        run = new StoredRun(log, name);
        manifest = run.manifest();
        run.requireGrants();
    }

    /** The source that goes on with a run, be it a game or a stream. {@code piped} holds a stream's further lines, if any. */
    public static Source source(RunOptions options, String name, List<String> overrides, @Nullable InputStream piped) {
        return (log, say) -> {
            Manifest manifest = new Catalogue(log).find(name).manifest();
            if (piped != null && !manifest.topic().equals(IngestReader.topicOf(name))) {
                throw new InputException(
                        "--stdin",
                        "run " + name
                                + (manifest.listens()
                                        ? " listens on your topic " + manifest.topic()
                                        : " takes no sent rows"),
                        "Leave it out");
            }
            if (!manifest.simulated()) {
                StreamSource.Ready ready = underLock(
                        log,
                        options,
                        name,
                        runLock -> new Resumption(log, options, name, say).stream(runLock, overrides, piped != null));
                return StreamSource.open(log, ready, piped, say);
            }
            GameSource.Opening opening = (sameLog, sameSay) -> underLock(
                    log, options, name, runLock -> new Resumption(log, options, name, say).game(runLock, overrides));
            return new GameSource(opening, options).open(log, say);
        };
    }

    /** Goes on with a fork that has just been made, under its lock. */
    static GameSource.Ready forked(Log log, RunOptions options, RunLock.Made made, Consumer<String> say) {
        return new Resumption(log, options, made.manifest().run(), say).game(made.runLock(), List.of());
    }

    /** The last tick that a reader can do without, to go on from this snapshot. An estimator may read some again. */
    static int lastUnneeded(RunPlan plan, int reader, MarketTick saved) {
        return reader == RunSummary.READER
                ? saved.tick()
                : Tracker.firstNeeded(
                                saved.tick(),
                                saved.rows(),
                                plan.estimators().get(-reader - 1).window())
                        - 1;
    }

    /** The numbers of the readers that save snapshots. */
    static Set<Integer> savers(Study study) {
        return IntStream.rangeClosed(0, study.estimators().size())
                .filter(reader -> reader == RunSummary.READER
                        || study.plan().ticks().isEmpty()
                        || !study.estimators().get(reader - 1).keepsEverything())
                .mapToObj(reader -> -reader)
                .collect(Collectors.toSet());
    }

    /** Reads the log under the run's lock, so that no other command is writing it. */
    private static <T> T underLock(Log log, RunOptions options, String name, Function<RunLock, T> work) {
        RunLock runLock = RunLock.of(log, options.home(), name);
        try {
            return work.apply(runLock);
        } catch (RuntimeException e) {
            runLock.close();
            throw e;
        }
    }

    /** Refuses, before a broker is started, an override that would make it another run. */
    public static void check(List<String> overrides) {
        for (String override : overrides) {
            if (!CHANGEABLE.contains(override.split("=", 2)[0].strip())) {
                throw new InputException(
                        "--set " + Spelling.quote(override),
                        "a run goes on as the study that it began as",
                        "Set only " + String.join(" and ", CHANGEABLE)
                                + "; 'replay' takes other estimators and questions");
            }
        }
    }

    private GameSource.Ready game(RunLock runLock, List<String> overrides) {
        Study played = LoggedStudy.of(run);
        AnswerFiles.check(played, options.overwrite());
        boolean clustered = options.cluster() != null;
        // Workers recover their own markets. Playing them here too checks the log, so it is done wherever they fit.
        boolean here = !clustered || HeapBudget.holdsMarkets(played.plannedGame());
        StoredRun.Snapshots snapshots =
                run.snapshots(played.plannedGame().game().markets(), here, Integer.MAX_VALUE, savers(played));
        // A snapshot shows that its tick was whole, even if its events are gone.
        int last = snapshots.readers().values().stream()
                .mapToInt(MarketTick::tick)
                .reduce(Math.max(run.lastTick(), snapshots.tick()), Math::max);
        Study study = lengthened(played, overrides, last);
        RunPlan plan = RunPlan.of(study, clustered);
        plan.notices().forEach(say);

        OpenRun.Past past = past(snapshots, last);
        MarketTick summarised = snapshots.readers().get(RunSummary.READER);
        int known = summarised == null ? 0 : summarised.tick();
        StoredRun.Grants grants = run.grantsAfter(known);
        List<Intervention> logged = Stream.concat(
                        (summarised == null ? List.<Intervention>of() : RunSummary.interventions(summarised.rows()))
                                .stream(),
                        grants.interventions().stream())
                .toList();
        PlannedGame<?, ?, ?> plannedGame = LoggedStudy.plannedGame(study, run, logged, grants.highest());
        checkAgents(plannedGame, grants.highest(), here);
        boolean upgraded = plannedGame.game().version() != manifest.gameVersion();
        int firstKept = firstKept(plan, past);
        if (upgraded && (!here || firstKept > known + 1)) {
            throw LoggedStudy.otherVersion(manifest, plannedGame.game().version());
        }
        GameState<?, ?, ?> state = upgraded
                ? playAgain(plannedGame, summarised, last)
                : GameState.restore(plannedGame, snapshots.markets());
        if (here && !upgraded) {
            catchUp(state, firstKept, last);
        }

        say.accept(
                last == study.plan().ticks().orElse(0)
                        ? "The run has all its " + last
                                + " ticks, so this gives its result again. A larger --ticks plays more."
                        : "Going on after tick " + last + ".");
        Manifest longer = manifest.withStudy(study).playedBy(plannedGame.game());
        OpenRun openRun = new OpenRun(
                longer,
                plan,
                RunView.Shape.of(state.plannedGame()),
                log.reopen(longer, last).keeping(LoggedStudy.mostOutcomes(study, manifest)),
                1,
                past);
        return new GameSource.Ready(openRun, runLock, state, grants.highest(), firstKept);
    }

    private void checkAgents(PlannedGame<?, ?, ?> plannedGame, int granted, boolean here) {
        GameSource.checkAgents(options, plannedGame, here);
        if (granted > 0 && granted < plannedGame.plan().ticks().orElse(Plan.MOST_TICKS)) {
            options.agents().requireFor(plannedGame.agents().at(granted), granted);
        }
    }

    /** The same for a stream, which reads its topic again to find its place. */
    private StreamSource.Ready stream(RunLock runLock, List<String> overrides, boolean piped) {
        if (!manifest.listens()) {
            throw new InputException(
                    "run " + manifest.run(),
                    "it was streamed from files, which are not in the log",
                    "Stream them again");
        }
        if (!options.agents().byFirm().isEmpty()) {
            throw new InputException("--agent", "a stream plays no game", "Leave it out");
        }
        if (!overrides.isEmpty()) {
            throw new InputException(
                    "run " + manifest.run(), "a stream has no length and no pace", "Leave out --ticks and --set");
        }
        int last = run.lastTick();
        Study study = LoggedStudy.of(run);
        AnswerFiles.check(study, options.overwrite());
        if (!manifest.isOlderThan(Resources.version())) {
            TopicFeed.requireStart(log, manifest.topic(), study, true);
        }
        RunPlan plan = RunPlan.forStream(study);
        plan.notices().forEach(say);
        say.accept(
                !piped
                                && run.stop()
                                        .filter(Ending.Reason.FINISHED.label()::equals)
                                        .isPresent()
                        ? "The stream was ended after tick " + last
                                + ". It goes on only if more has been sent since; 'serve' keeps the broker up for that."
                        : "Going on after tick " + last + ".");
        OpenRun.Past past = past(run.snapshots(1, false), last);
        OpenRun openRun = new OpenRun(
                manifest, plan, StreamSource.shape(study, OptionalInt.empty()), log.reopen(manifest, last), 1, past);
        return new StreamSource.Ready(openRun, runLock, new TopicFeed(log, openRun, run, piped));
    }

    private OpenRun.Past past(StoredRun.Snapshots snapshots, int last) {
        return new OpenRun.Past(List.of(), snapshots.readers(), run.estimated(), snapshots.tick(), last);
    }

    private Study lengthened(Study played, List<String> overrides, int last) {
        Study study = played.with(overrides);
        if (overrides.stream().noneMatch(override -> override.strip().startsWith("simulation.ticks"))) {
            return study;
        }
        int ticks = study.plan().ticks().orElse(Plan.MOST_TICKS);
        if (ticks < last) {
            throw new InputException(
                    "--ticks " + ticks,
                    "the run has " + last + " ticks already, and this is its whole length",
                    "Give " + ((long) last + ticks) + " to add that many, or use 'replay --to " + ticks
                            + "' for the first ones");
        }
        if (manifest.simulated()
                && played.plannedGame().game() instanceof Game.Foresighted
                && !study.plan().ticks().equals(played.plan().ticks())) {
            throw new InputException(
                    "--ticks", "this game's agents planned against its last tick", "Start a longer run");
        }
        if (run.stop().filter(Ending.Reason.PRECISE.label()::equals).isPresent()) {
            say.accept("The run had reached the precision in simulation.until, which no longer stops it.");
            return study.with(List.of("simulation.until="));
        }
        return study;
    }

    /** The tick from which the log has all that will be read. Those before it are played again. */
    private int firstKept(RunPlan plan, OpenRun.Past past) {
        int last = past.lastTick();
        int first = Math.min(run.firstTick(), last + 1);
        int needed = Math.min(past.snapshot(), last - 1);
        for (int reader = 0; reader <= plan.estimators().size(); reader++) {
            MarketTick saved = past.saved().get(-reader);
            needed = Math.min(needed, saved == null ? 0 : lastUnneeded(plan, -reader, saved));
        }
        if (run.holds(Math.max(first, needed + 1), last)) {
            return first;
        }
        say.accept("The log has a gap, so the ticks up to " + last + " are played again from their grants.");
        return last + 1;
    }

    /**
     * A later version of a game goes on only if it gives every row that the run has, so that no log mixes two games. The summary's
     * fingerprint stands for the ticks up to its own, which may have been trimmed.
     */
    private GameState<?, ?, ?> playAgain(PlannedGame<?, ?, ?> plannedGame, @Nullable MarketTick summarised, int last) {
        say.accept(
                "An earlier version of the game played this run, so its ticks are played again to check that they are the same.");
        GameState<?, ?, ?> state = new GameState<>(plannedGame);
        Fingerprint played = new Fingerprint();
        try (Workers workers = new Workers(options.threads())) {
            while (summarised != null && state.tick() < summarised.tick()) {
                played.add(state.next(workers));
            }
            if ((summarised != null && !played.hex().equals(RunSummary.fingerprint(summarised.rows())))
                    || Verification.firstDifference(log, manifest.run(), state, 1, last, workers, tick -> {})
                            .isPresent()) {
                throw LoggedStudy.otherVersion(manifest, plannedGame.game().version());
            }
        }
        return state;
    }

    /** Plays the ticks since the snapshot, which must come out as the log has them. */
    private void catchUp(GameState<?, ?, ?> state, int firstKept, int last) {
        try (Workers workers = new Workers(options.threads())) {
            Verification.firstDifference(log, manifest.run(), state, firstKept, last, workers, tick -> {})
                    .ifPresent(difference -> {
                        throw new Failure(
                                "run " + manifest.run() + " cannot go on: " + difference + " Nothing was written.");
                    });
        }
    }
}
