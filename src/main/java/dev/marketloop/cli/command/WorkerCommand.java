package dev.marketloop.cli.command;

import dev.marketloop.Marketloop;
import dev.marketloop.cluster.ClusterOptions;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.remote.Worker;
import java.io.PrintWriter;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
        name = "worker",
        description = "Join a cluster, and play markets, hold rows and do replications for the commands that use it.")
final class WorkerCommand implements Runnable {
    @Spec
    private @Nullable CommandSpec command;

    @Mixin
    private ClusterFlags cluster = new ClusterFlags();

    @Mixin
    private ThreadsFlag threads = new ThreadsFlag();

    @Mixin
    private ServerFlags places = new ServerFlags();

    @Override
    public void run() {
        PrintWriter err = Objects.requireNonNull(command).commandLine().getErr();
        ClusterOptions joined = cluster.ofWorker();
        RunOptions options = places.open(null, threads.checked()).on(joined);
        AtomicInteger interrupts = new AtomicInteger();
        SignalHandler.onInterrupt(() -> {
            if (interrupts.incrementAndGet() > 1) {
                Runtime.getRuntime().halt(130);
            }
            err.println("Handing over to the other workers. Ctrl-C again quits at once.");
        });
        try (Worker worker = Marketloop.worker(options)) {
            err.println("Metrics: " + worker.address() + "/metrics");
            worker.serveUntil(() -> interrupts.get() > 0, err::println);
        }
    }
}
