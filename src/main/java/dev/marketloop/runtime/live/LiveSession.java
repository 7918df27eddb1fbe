package dev.marketloop.runtime.live;

import dev.marketloop.cluster.Coordinator;
import dev.marketloop.estimation.HeldRows;
import dev.marketloop.estimation.Update;
import dev.marketloop.log.Log;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Playbook;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.Meters;
import dev.marketloop.observe.NodeLoad;
import dev.marketloop.observe.RunSite;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.FirstFailure;
import dev.marketloop.runtime.HeapBudget;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.Reports;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunFolder;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.Services;
import dev.marketloop.runtime.Session;
import dev.marketloop.runtime.batch.Questioner;
import dev.marketloop.runtime.remote.ClusterRun;
import dev.marketloop.runtime.source.OpenRun;
import dev.marketloop.runtime.source.RunPlan;
import dev.marketloop.runtime.source.RunSummary;
import dev.marketloop.runtime.source.Source;
import dev.marketloop.simulation.Ending;
import dev.marketloop.study.EstimatorChoice;
import dev.marketloop.study.Study;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Plays one run: a source writes the log, and its readers feed the estimators and the view. */
final class LiveSession implements Session {
    private static final long DEMAND_NANOS = 1_000_000;

    private final Function<Log, Source> sources;
    private @Nullable Source opened;
    private final RunOptions options;
    private final Workers workers;
    private final Meters meters = new Meters();
    private final AtomicInteger stops = new AtomicInteger();
    private final FirstFailure faults = new FirstFailure();
    private @Nullable Services services;
    private @Nullable Played played;

    /** {@code study} is the one that gives this result again. */
    private record Played(Study study, Result result, RunSite site, Path report) {}

    LiveSession(Source source, RunOptions options) {
        this(log -> source, options);
        opened = source;
    }

    LiveSession(Function<Log, Source> sources, RunOptions options) {
        this.sources = sources;
        this.options = options;
        workers = new Workers(options.threads());
    }

    @Override
    public Result play(LiveRun.Listener listener) {
        Services up = new Services(options, meters, Services.Role.WATCHED);
        services = up;
        Optional<Coordinator> desk = join(up, listener);
        Source source = sources.apply(up.log());
        opened = source;
        OpenRun reading = source.open(up.log(), listener::noted);
        Function<EstimatorChoice, Optional<HeldRows>> held = desk.map(
                        own -> spread(own, up.log(), source, reading, listener))
                .orElse(choice -> Optional.empty());
        RunPlan plan = reading.plan();
        RunWriter writer = reading.writer();
        RunView view = new RunView(
                plan.study().model(),
                plan.study().description(),
                reading.shape(),
                plan.estimators().stream().map(EstimatorChoice::name).toList());
        meters.show(reading.run(), view);
        view.enter(writer == null ? "replaying" : reading.manifest().simulated() ? "playing" : "streaming", Double.NaN);
        CompletableFuture<Ending> clock = faults.guard(source.start(view));

        RunFolder folder = options.home().run(reading.run());
        Path report = writer == null ? folder.replayReport() : folder.report();
        RunControls steering = new RunControls(source, view, () -> stops.compareAndSet(0, 1));
        RunSite site = new RunSite(reading.run(), report.toAbsolutePath().toString(), view, meters, steering);
        RunFolder.Contact contact =
                new RunFolder.Contact(up.server().address(), up.server().token());
        up.server().serve(site);
        if (writer != null) {
            up.opened(folder.announce(contact));
        }
        up.<AutoCloseable>opened(site::letPageFinish);
        listener.started(reading.run(), contact, view);

        Readers readers = up.opened(new Readers(reading, source, view, faults));
        readers.start(workers, held, () -> stops.get() > 1, update -> {
            meters.record(update);
            listener.updated(update);
        });
        Optional<LogTrimmer> trimmer =
                Optional.ofNullable(writer).map(own -> new LogTrimmer(up.log(), reading, own, view, readers));
        Notices notices = new Notices(listener::noted);
        Runnable look = () -> {
            source.loss().ifPresent(loss -> {
                // The run is another command's now, so not even a stop may be written.
                faults.report(loss);
                up.log().abandon();
            });
            up.loss().or(() -> desk.flatMap(Coordinator::lost)).ifPresent(faults::report);
            readers.watch(stops.get() > 1, options.estimatorTimeout(), listener::noted);
            up.log().passedOver(reading.run()).forEach(notices::once);
        };
        faults.await(clock, () -> {
            look.run();
            notices.whileItLasts(view.heldUp());
            if (desk.isPresent() && writer != null) {
                up.log().observe(writer);
            }
            supervise(source, view, writer != null);
            trimmer.ifPresent(own -> own.look(false));
        });
        steering.close();
        view.holdUp(null);
        view.enter(RunView.FITTING, Double.NaN);
        faults.await(readers.done(), () -> {
            look.run();
            view.waitingFor().ifPresent(notices::once);
        });
        up.log().passedOver(reading.run()).forEach(notices::once);
        if (faults.any()) {
            source.stop(Ending.Reason.FAILED, null);
            up.log().abandon();
            // The run is over, so an estimator that hangs must not keep its result from the user.
            while (!readers.done().isDone()) {
                readers.watch(true, options.estimatorTimeout(), listener::noted);
                LockSupport.parkNanos(DEMAND_NANOS);
            }
        } else {
            trimmer.ifPresent(own -> own.look(true));
        }

        // A log that cannot be written still leaves the estimates so far. One that cannot be read is thrown from here.
        RunSummary tally = readers.tally();
        Ending ending = faults.any() ? new Ending(tally.tick(), Ending.Reason.FAILED, faults.failure()) : clock.join();
        Result result = conclude(source, reading, readers, ending, view);
        view.end(ending.trouble().orElse(null));
        boolean ownGame = writer != null && reading.manifest().simulated();
        played = new Played(
                ownGame ? plan.study().asPlayed(tally.interventions(), ending.ticks()) : plan.study(),
                result,
                site,
                report);
        return result;
    }

    private Optional<Coordinator> join(Services up, LiveRun.Listener listener) {
        return Optional.ofNullable(options.cluster()).map(cluster -> {
            NodeLoad load = new NodeLoad();
            meters.showNode("runner", load);
            Coordinator desk = up.opened(new Coordinator(cluster, load));
            desk.join(listener::noted, () -> stops.get() > 0);
            return desk;
        });
    }

    /** Hands the markets to the workers, and gives the estimators whose rows they hold too. */
    private Function<EstimatorChoice, Optional<HeldRows>> spread(
            Coordinator desk, Log log, Source source, OpenRun reading, LiveRun.Listener listener) {
        if (reading.plan().playbook() == null) {
            listener.noted("A stream's rows are not dealt by market, so this node does all the work.");
            return choice -> Optional.empty();
        }
        ClusterRun spread = new ClusterRun(desk, log, reading, faults);
        boolean whole = source.playOn(spread::markets);
        if (!whole) {
            listener.noted("The log lacks ticks, so this node plays them again and holds every estimator's rows.");
            HeapBudget.check(reading.plan().playbook(), reading.plan().estimators());
        }
        Function<EstimatorChoice, Optional<HeldRows>> held = choice -> whole ? spread.rows(choice) : Optional.empty();
        List<String> away = reading.plan().estimators().stream()
                .filter(choice -> held.apply(choice).isPresent())
                .map(EstimatorChoice::name)
                .toList();
        int count = desk.workers().size();
        listener.noted("The cluster has " + count + (count == 1 ? " worker. " : " workers. ")
                + (away.isEmpty()
                        ? "The estimators' rows stay on this node."
                        : "The rows of " + String.join(" and ", away) + " are held there."));
        return held;
    }

    @Override
    public AtomicInteger stops() {
        return stops;
    }

    @Override
    public boolean brokeDown() {
        return faults.any();
    }

    @Override
    public Path saveReport(Optional<Path> also) {
        Played run = Objects.requireNonNull(played, "the run has not been played");
        Value state = run.site().state(0, 1);
        boolean unused = run.report().resolveSibling("").toFile().mkdirs();
        Stream.concat(also.stream(), Stream.of(run.report()))
                .forEach(file -> Reports.save(file, run.study(), run.result(), state));
        return also.orElse(run.report());
    }

    @Override
    public void awaitGuests(Runnable waiting, BooleanSupplier giveUp) {
        Optional.ofNullable(opened).ifPresent(Source::close);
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
        Optional.ofNullable(opened).ifPresent(Source::close);
        meters.close();
        if (services != null) {
            services.close();
        }
        workers.close();
    }

    private Result conclude(Source source, OpenRun reading, Readers readers, Ending ending, RunView view) {
        RunPlan plan = reading.plan();
        Playbook<?, ?, ?> game = plan.playbook();
        OptionalLong rejected = faults.any() && reading.writer() == null ? OptionalLong.empty() : source.rejected();
        Map<String, Result.Fit> fits = new LinkedHashMap<>();
        for (EstimatorChoice choice : plan.estimators()) {
            Update last = readers.result(choice.name());
            List<String> cautions = new ArrayList<>(
                    game == null ? List.of() : choice.estimator().cautions(game.plan()));
            cautions.addAll(source.cautions(last, ending));
            if (rejected.orElse(0) > 0) {
                cautions.add(
                        "The stream rejected " + rejected.getAsLong() + (rejected.getAsLong() == 1 ? " row" : " rows")
                                + ", and the estimates are wrong if those were not" + " random. 'marketloop tail "
                                + reading.run() + " --rejects' lists them.");
            }
            fits.put(choice.name(), readers.tally().score(last, ending, readers.cutShort(choice.name()), cautions));
        }
        boolean endless = reading.shape().ticks().isEmpty() && ending.reason() == Ending.Reason.INTERRUPTED;
        return new Questioner(plan.study(), fits, readers::rows, workers)
                .answerAll(readers.tally().summary(reading, ending, rejected), question -> share -> {
                    // Only a stop leads an endless run to its questions. Any other that is cut short skips them.
                    if (ending.trouble().isPresent() || stops.get() > (endless ? 1 : 0)) {
                        throw new CancellationException();
                    }
                    view.enter("answering " + question, share);
                });
    }

    /** Passes on a stop, and keeps an eye on the disk. */
    private void supervise(Source source, RunView view, boolean writing) {
        if (stops.get() > 1 && view.heldUp().isPresent()) {
            faults.report(new Failure("stopped in mid-tick. " + view.heldUp().orElse("")));
        } else if (stops.get() > 0) {
            view.enter("stopping", Double.NaN);
            source.stop(Ending.Reason.INTERRUPTED, null);
        } else if (writing && options.kafka() == null && options.home().nearlyFull(source.bytesUnderWay())) {
            source.stop(
                    Ending.Reason.DISK_FULL,
                    new Failure("the disk is nearly full. Free some space, and go on with 'marketloop resume'."));
        }
    }
}
