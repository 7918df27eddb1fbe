package dev.marketloop.runtime.source;

import dev.marketloop.estimation.Update;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.log.Log;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.LoggedStudy;
import dev.marketloop.runtime.Replay;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.archive.TickSelection;
import dev.marketloop.runtime.batch.AnswerFiles;
import dev.marketloop.simulation.Ending;
import dev.marketloop.simulation.Markets;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import dev.marketloop.table.MissingColumn;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;

/** Reads a run from the log again, and writes nothing. */
public final class ReplaySource implements OpenSource, Playback {
    private final Replay replay;
    private final Log log;
    private final StoredRun stored;
    private final TickSelection ticks;
    private final TickPacer pacer;
    private final OpenRun run;
    private final CompletableFuture<Ending> ending = new CompletableFuture<>();
    private volatile boolean interrupted;

    public static Source of(Replay replay, RunOptions options) {
        return (log, say) -> new ReplaySource(replay, options, log, say);
    }

    private ReplaySource(Replay replay, RunOptions options, Log log, Consumer<String> say) {
        this.replay = replay;
        this.log = log;
        stored = new StoredRun(log, replay.run());
        Study played = LoggedStudy.of(stored);
        Study study = LoggedStudy.changed(played, replay.study(), replay.overrides());
        AnswerFiles.check(study, options.overwrite());
        ticks = TickSelection.of(
                stored,
                replay.from(),
                replay.to(),
                () -> replay.follow()
                        || options.home().run(replay.run()).contact().isPresent());
        for (EstimatorEntry choice : study.estimators()) {
            if (ticks.first() > 1 && !Estimator.NeedsHistory.allowsWindow(choice.estimator())) {
                throw choice.setting()
                        .refuse(
                                "this estimator needs the whole history, and the replay begins at tick "
                                        + ticks.first(),
                                ticks.trimmed() ? "Play the run again without simulation.keep" : "Leave out --from");
            }
        }
        PlannedGame<?, ?, ?> game = stored.manifest().simulated() ? played.plannedGame() : null;
        int last = ticks.last() < Integer.MAX_VALUE
                ? ticks.last()
                : game == null ? 0 : played.plan().ticks().orElse(0);
        RunPlan plan =
                RunPlan.forReplay(study, game, last == 0 ? 0 : last - ticks.first() + 1, options.cluster() != null);
        plan.notices().forEach(say);
        if (!Json.line(study.plan().setting()).equals(Json.line(played.plan().setting()))
                || !played.parameters()
                        .values()
                        .entrySet()
                        .containsAll(study.parameters().values().entrySet())) {
            say.accept(
                    "The rows and the truth stay the run's, so 'simulation' and 'parameters' change only the questions. --from and --to choose the ticks.");
        }
        for (String key : LoggedStudy.PREPARATION) {
            if (played.source().get(key).given() && !study.source().get(key).given()) {
                say.accept("The run's '" + key + "' does not apply, as this study has none.");
            }
        }
        if (game == null && ticks.last() < Integer.MAX_VALUE) {
            requireColumns(plan, ticks.last());
        }
        pacer = new TickPacer(ticks.first() - 1, replay.pace());
        List<Intervention> earlier = ticks.first() == 1
                ? List.of()
                : stored.grantsAfter(0).interventions().stream()
                        .filter(made -> made.tick() < ticks.first())
                        .toList();
        RunView.Shape shape = (game == null ? RunView.Shape.ofStream() : RunView.Shape.of(game))
                .replayed(last == 0 ? OptionalInt.empty() : OptionalInt.of(last), replay.pace());
        run = new OpenRun(
                stored.manifest(),
                plan,
                shape,
                null,
                ticks.first(),
                new OpenRun.Past(earlier, Map.of(), Map.of(), 0, 0));
    }

    @Override
    public OpenRun run() {
        return run;
    }

    @Override
    public boolean logIsComplete() {
        return ticks.first() > ticks.unlogged();
    }

    @Override
    public Optional<Failure> loss() {
        return Optional.empty();
    }

    @Override
    public Playback start(RunView view, @Nullable IntFunction<Markets> cluster) {
        return this;
    }

    @Override
    public CompletableFuture<Ending> ending() {
        return ending;
    }

    @Override
    public Flux<Tick> ticks(String reader, int from, boolean leader, BooleanSupplier enough) {

        TickRange span = new TickRange(from, () -> Math.min(ticks.last(), pacer.limit()), ticks.writing());
        Flux<Tick> read = ticks.read(log, stored, reader, span, enough);
        return leader
                ? read.takeWhile(tick -> pacer.admit()).doOnComplete(this::end)
                : read.takeWhile(tick -> pacer.follow(tick.number()));
    }

    @Override
    public void pace(boolean paused, double pace) {
        pacer.pace(paused, pace);
    }

    @Override
    public void step() {
        pacer.step();
    }

    @Override
    public void stop(Ending.Reason reason, @Nullable Failure failure) {
        interrupted = true;
        pacer.shut();
    }

    @Override
    public List<String> cautions(Update last, Ending end) {
        Rejects rejects = new Rejects();
        rejects.addAll(stored);
        List<String> cautions =
                new ArrayList<>(rejects.cautions(run.plan().study().description()));
        if (ticks.trimmed()) {
            cautions.add("The ticks before " + ticks.first() + " were trimmed from the log, so it leaves them out.");
        }
        if (end.reason() == Ending.Reason.UNFINISHED) {
            cautions.add(
                    "The run has no stop in the log, so it covers the ticks that are whole there; 'resume' goes on with it.");
        }
        return cautions;
    }

    @Override
    public OptionalLong rejected() {
        return stored.manifest().listens() ? OptionalLong.of(stored.rejected()) : OptionalLong.empty();
    }

    @Override
    public void close() {
        pacer.shut();
    }

    /** A stream has no game to rehearse on. Its latest tick has all its timed tables. */
    private void requireColumns(RunPlan plan, int last) {
        Tick sample = Objects.requireNonNull(log.ticks(replay.run(), "check", TickRange.stored(last, last), () -> false)
                .blockFirst());
        for (EstimatorEntry choice : plan.estimators()) {
            try {
                choice.fitter().check(sample.rows());
            } catch (InputException e) {
                // Any other refusal may be of one tick as a sample, which the whole stream can mend.
                if (e instanceof MissingColumn missing) {
                    throw choice.setting()
                            .refuse(
                                    "it needs a column " + Spelling.quote(missing.column())
                                            + ", which the stream does not have",
                                    "Check its 'spec' and options against what 'tail' prints");
                }
            }
        }
    }

    private void end() {
        int last = pacer.shut();
        // A run that was followed has stopped since it was opened.
        Optional<String> stop = (ticks.last() == Integer.MAX_VALUE ? new StoredRun(log, replay.run()) : stored).stop();
        ending.complete(new Ending(
                last,
                interrupted
                        ? Ending.Reason.INTERRUPTED
                        : replay.to().orElse(0) == last
                                ? Ending.Reason.FINISHED
                                : stop.map(Ending.Reason::of).orElse(Ending.Reason.UNFINISHED),
                null));
    }
}
