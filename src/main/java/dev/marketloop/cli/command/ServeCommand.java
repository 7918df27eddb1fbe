package dev.marketloop.cli.command;

import dev.marketloop.Marketloop;
import dev.marketloop.cli.render.CommandHints;
import dev.marketloop.input.Setting;
import dev.marketloop.log.broker.BrokerLogin;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.archive.HomeServer;
import dev.marketloop.runtime.live.ForkSite;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(name = "serve", description = "Keep the home's broker up for other commands, with a page that lists its runs.")
final class ServeCommand implements Runnable {
    @Spec
    private @Nullable CommandSpec command;

    @Mixin
    private ServerFlags places = new ServerFlags();

    @Option(
            names = "--broker-port",
            paramLabel = "N",
            description =
                    "The broker's port on 127.0.0.1, for a trial cluster's --kafka (default: 0, for any free one).")
    private String brokerPort = "0";

    @Override
    public void run() {
        PrintWriter err = Objects.requireNonNull(command).commandLine().getErr();
        int port = Setting.absent("--broker-port", "").as(brokerPort).integer(0, 65_535);
        RunOptions options = places.open(null, 1);
        AtomicInteger interrupts = new AtomicInteger();
        SignalHandler.onInterrupt(interrupts::incrementAndGet);
        try (HomeServer server = Marketloop.serve(options, port)) {
            err.println("Serving " + options.home().folder() + "; Ctrl-C stops it.");
            err.println("Broker: --kafka " + server.broker());
            if (options.kafka() == null) {
                Path login = new BrokerLogin(options.home().folder().toAbsolutePath()).javaSettings();
                err.println("From another home: " + CommandHints.line(List.of("--kafka-config", login.toString())));
            }
            err.println("Page: " + server.address());
            server.serveUntil(() -> interrupts.get() > 0);
            ForkSite.await(
                    () -> err.println("Stopping the forks that the page started; 'resume' goes on with them."),
                    () -> true);
            server.awaitGuests(() -> err.println(ForegroundRun.WAITING), () -> interrupts.get() > 1);
        }
    }
}
