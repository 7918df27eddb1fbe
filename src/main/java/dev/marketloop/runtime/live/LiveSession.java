package dev.marketloop.runtime.live;

import dev.marketloop.cluster.Coordinator;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.Meters;
import dev.marketloop.observe.NodeLoad;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.FirstFailure;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.RunSession;
import dev.marketloop.runtime.Services;
import dev.marketloop.runtime.StopRequests;
import dev.marketloop.runtime.source.OpenRun;
import dev.marketloop.runtime.source.OpenSource;
import dev.marketloop.runtime.source.Playback;
import dev.marketloop.runtime.source.RunPlan;
import dev.marketloop.runtime.source.RunSummary;
import dev.marketloop.runtime.source.Source;
import dev.marketloop.simulation.Ending;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Plays one run, and owns what it needs: a source writes the log, and its readers feed the estimators and the view. */
final class LiveSession implements RunSession {
    private final Source source;
    private final RunOptions options;
    private final Workers workers;
    private final Meters meters = new Meters();
    private final StopRequests stops = new StopRequests();
    private final FirstFailure faults = new FirstFailure();
    private @Nullable Services services;
    private @Nullable OpenSource opened;
    private @Nullable Played played;

    /** {@code study} is the one that gives this result again. */
    private record Played(Study study, Result result, RunPage page) {}

    LiveSession(Source source, RunOptions options) {
        this.source = source;
        this.options = options;
        workers = new Workers(options.threads());
    }

    @Override
    public Result play(LiveRun.Listener listener) {
        Services up = new Services(options, meters, Services.Role.WATCHED);
        services = up;
        Optional<Coordinator> coordinator = joinCluster(up, listener);
        OpenSource open = source.open(up.log(), listener::noted);
        opened = open;
        Placement placement = coordinator
                .map(joined -> Placement.onCluster(joined, up.log(), open, faults, listener::noted))
                .orElse(Placement.LOCAL);
        OpenRun run = open.run();
        RunView view = view(run);
        Playback playback = open.start(view, placement.markets());
        CompletableFuture<Ending> lastTick = faults.guard(playback.ending());
        RunPage page = RunPage.serve(up, options, run, view, meters, new RunControls(playback, view, stops::ensureOne));
        listener.started(run.name(), page.contact(), view);

        Readers readers = up.opened(new Readers(run, playback, view, faults));
        readers.start(workers, placement.remote(), stops::urgent, update -> {
            meters.record(update);
            listener.updated(update);
        });
        StartedRun running = new StartedRun(open, playback, readers, view, faults, stops);
        Supervisor supervisor = new Supervisor(running, up, coordinator, options, listener::noted);
        supervisor.awaitLastTick(lastTick);
        page.controls().close();
        view.holdUp(null);
        view.enter(RunView.FITTING, Double.NaN);
        supervisor.awaitReaders();
        page.controls().leftPending().forEach(listener::noted);

        // If the log could not be written, the estimates so far are the result. If it could not be read, this throws.
        RunSummary summary = readers.summary();
        Ending ending =
                faults.any() ? new Ending(summary.tick(), Ending.Reason.FAILED, faults.failure()) : lastTick.join();
        if (ending.failure() == null && readers.outOfHeap().isPresent()) {
            // The rows may all have been logged before the estimator came to them.
            ending = new Ending(
                    ending.ticks(), Ending.Reason.FAILED, readers.outOfHeap().get());
        }
        Result result = ResultAssembler.of(running, ending, workers);
        view.end(ending.trouble().orElse(null));
        Study study = run.plan().study();
        played = new Played(
                playback instanceof Playback.Simulated
                        ? study.asPlayed(summary.interventions(), ending.ticks())
                        : study,
                result,
                page);
        return result;
    }

    private Optional<Coordinator> joinCluster(Services up, LiveRun.Listener listener) {
        return Optional.ofNullable(options.cluster()).map(cluster -> {
            NodeLoad load = new NodeLoad();
            meters.showNode("runner", load);
            Coordinator coordinator = up.opened(new Coordinator(cluster, load));
            coordinator.join(listener::noted, stops::any);
            return coordinator;
        });
    }

    private RunView view(OpenRun run) {
        RunPlan plan = run.plan();
        RunView view = new RunView(
                plan.study().model(),
                plan.study().description(),
                run.shape(),
                plan.estimators().stream().map(EstimatorEntry::name).toList());
        meters.show(run.name(), view);
        view.enter(
                run.writer() == null ? "replaying" : run.manifest().simulated() ? "playing" : "streaming", Double.NaN);
        return view;
    }

    @Override
    public StopRequests stops() {
        return stops;
    }

    @Override
    public boolean brokeDown() {
        return faults.any();
    }

    @Override
    public Path saveReport(Optional<Path> also) {
        Played run = Objects.requireNonNull(played, "the run has not been played");
        return run.page().saveReport(run.study(), run.result(), also);
    }

    @Override
    public void awaitGuests(Runnable waiting, BooleanSupplier giveUp) {
        closeSource();
        ForkSite.await(waiting, giveUp);
        if (services != null) {
            services.awaitGuests(waiting, giveUp);
        }
    }

    @Override
    public void cancel() {
        faults.report(new CancellationException());
    }

    @Override
    public void close() {
        closeSource();
        meters.close();
        if (services != null) {
            services.close();
        }
        workers.close();
    }

    private void closeSource() {
        Optional.ofNullable(opened).ifPresent(OpenSource::close);
        source.close();
    }
}
