package dev.marketloop.runtime.live;

import dev.marketloop.cluster.Coordinator;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Failure;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.Services;
import dev.marketloop.runtime.source.OpenRun;
import dev.marketloop.runtime.source.Playback;
import dev.marketloop.simulation.Ending;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/** Watches a run until it ends: passes on stops, notices lost services and hung estimators, and trims the log. */
final class Supervisor {
    private static final long POLL_NANOS = 1_000_000;

    private final StartedRun run;
    private final Services services;
    private final Optional<Coordinator> coordinator;
    private final RunOptions options;
    private final Consumer<String> say;
    private final Notices notices;
    private final Optional<LogTrimmer> trimmer;

    Supervisor(
            StartedRun run,
            Services services,
            Optional<Coordinator> coordinator,
            RunOptions options,
            Consumer<String> say) {
        this.run = run;
        this.services = services;
        this.coordinator = coordinator;
        this.options = options;
        this.say = say;
        notices = new Notices(say);
        OpenRun open = run.source().run();
        trimmer = Optional.ofNullable(open.writer())
                .map(writer -> new LogTrimmer(services.log(), open, writer, run.view(), run.readers()));
    }

    /** Returns once the last tick is known, or something has failed. */
    void awaitLastTick(CompletableFuture<Ending> ending) {
        RunWriter writer = run.source().run().writer();
        run.faults().await(ending, () -> {
            checkHealth();
            notices.whileItLasts(run.view().heldUp());
            if (coordinator.isPresent() && writer != null) {
                services.log().observe(writer);
            }
            stopIfDue(writer != null);
            trimmer.ifPresent(own -> own.trim(false));
        });
    }

    /** Returns once every reader has finished or been given up. */
    void awaitReaders() {
        Readers readers = run.readers();
        run.faults().await(readers.done(), () -> {
            checkHealth();
            run.view().waitingFor().ifPresent(notices::once);
        });
        report();
        if (!run.faults().any()) {
            trimmer.ifPresent(own -> own.trim(true));
            return;
        }
        run.playback().stop(Ending.Reason.FAILED, null);
        services.log().abandon();
        // The run is over, so an estimator that hangs must not keep the result from the user.
        while (!readers.done().isDone()) {
            readers.watch(true, options.estimatorTimeout(), say);
            LockSupport.parkNanos(POLL_NANOS);
        }
    }

    private void checkHealth() {
        run.source().loss().ifPresent(loss -> {
            // The run is another command's now, so not even a stop may be written.
            run.faults().report(loss);
            services.log().abandon();
        });
        services.loss().or(() -> coordinator.flatMap(Coordinator::lost)).ifPresent(run.faults()::report);
        run.readers().watch(run.stops().urgent(), options.estimatorTimeout(), say);
        report();
    }

    private void report() {
        run.readers().reliefs().forEach(notices::once);
        services.log().skippedRecords(run.source().run().name()).forEach(notices::once);
    }

    /** Stops the playback if the user has asked for that, or the heap or the disk is nearly full. */
    private void stopIfDue(boolean writing) {
        RunView view = run.view();
        Playback playback = run.playback();
        if (run.stops().urgent() && view.heldUp().isPresent()) {
            run.faults()
                    .report(new Failure("stopped in mid-tick. " + view.heldUp().orElse("")));
        } else if (run.stops().any()) {
            view.enter("stopping", Double.NaN);
            playback.stop(Ending.Reason.INTERRUPTED, null);
        } else if (run.readers().outOfHeap().isPresent()) {
            playback.stop(Ending.Reason.FAILED, run.readers().outOfHeap().get());
        } else if (writing
                && options.kafka() == null
                && options.home().nearlyFull(playback instanceof Playback.Simulated game ? game.bytesUnderWay() : 0)) {
            playback.stop(
                    Ending.Reason.DISK_FULL,
                    new Failure("the disk is nearly full. Free some space, and go on with 'marketloop resume'."));
        }
    }
}
