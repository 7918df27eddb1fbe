package dev.marketloop.runtime.archive;

import dev.marketloop.input.InputException;
import dev.marketloop.log.Catalogue;
import dev.marketloop.log.Log;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.Reply;
import dev.marketloop.observe.WebServer;
import dev.marketloop.runtime.Home;
import dev.marketloop.runtime.RunFolder;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.Services;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The {@code serve} command: it keeps the home's broker up, and serves a page that lists its runs. */
public final class HomeServer implements WebServer.Site, AutoCloseable {
    private static final Pattern REPORT = Pattern.compile("/runs/(" + Home.RUN_NAME + ")(/replay)?/report\\.html");

    private final Home home;
    private final Services services;

    /** A {@code brokerPort} of 0 is any free one. {@code forking} adds the routes that start runs. */
    public HomeServer(RunOptions options, int brokerPort, UnaryOperator<WebServer.Site> forking) {
        if (brokerPort != 0 && options.kafka() != null) {
            throw new InputException(
                    "--broker-port " + brokerPort,
                    "with --kafka or --kafka-config, no broker is started",
                    "Leave out one or the other");
        }
        home = options.home();
        services = new Services(options, ClientWatcher.NONE, Services.Role.HOME_SERVER, brokerPort);
        services.server().serve(forking.apply(this));
    }

    public String address() {
        return new RunFolder.Contact(
                        services.server().address(), services.server().token())
                .page();
    }

    /** What other commands give as {@code --kafka}. */
    public String broker() {
        return services.servers();
    }

    /** Returns once {@code stopped} is true. If another command owned the broker, it takes over when that one ends. */
    public void serveUntil(BooleanSupplier stopped) {
        while (!stopped.getAsBoolean()) {
            if (services.loss().isPresent()) {
                services.reconnect();
            }
            LockSupport.parkNanos(100_000_000);
        }
    }

    /** Lets the commands that use this one's broker finish, calling {@code waiting} if there are any. */
    public void awaitGuests(Runnable waiting, BooleanSupplier giveUp) {
        services.awaitGuests(waiting, giveUp);
    }

    @Override
    public Reply get(String path, Map<String, String> query) {
        Matcher report = REPORT.matcher(path);
        if (report.matches()) {
            try {
                RunFolder folder = home.run(report.group(1));
                return new Reply(
                        200,
                        "text/html",
                        Files.readString(report.group(2) == null ? folder.report() : folder.replayReport()));
            } catch (IOException e) {
                return Reply.missing();
            }
        }
        return switch (path) {
            case "/" -> Reply.file("runs.html");
            case "/api/runs" -> {
                List<Catalogue.Entry> runs = runs();
                yield Reply.json(Value.fields()
                        .with("home", home.folder().toAbsolutePath().toString())
                        .with("broker", services.servers())
                        .with("runs", Value.items(runs, this::describe)));
            }
            default -> Reply.missing();
        };
    }

    @Override
    public void close() {
        services.close();
    }

    /** A read from a broker that has gone would wait out its patience, so it starts again on the one that takes over. */
    private List<Catalogue.Entry> runs() {
        Log log = services.log();
        CompletableFuture<List<Catalogue.Entry>> read = CompletableFuture.supplyAsync(
                () -> new Catalogue(log).runs(),
                task -> Workers.daemons("catalogue").newThread(task).start());
        while (!read.isDone() && log.equals(services.log())) {
            LockSupport.parkNanos(10_000_000);
        }
        return log.equals(services.log()) ? Workers.await(read) : runs();
    }

    private Value describe(Catalogue.Entry entry) {
        Manifest manifest = entry.manifest();
        RunFolder folder = home.run(manifest.run());
        Optional<RunFolder.Contact> live = folder.contact();
        return Archive.describe(entry, home)
                .with(
                        "page",
                        live.<Value>map(contact -> new Value.Text(contact.page()))
                                .orElse(Value.none()))
                .with("report", link(folder.report(), manifest.run()))
                .with("replays", Value.items(folder.replays(), contact -> new Value.Text(contact.page())))
                .with("replay_report", link(folder.replayReport(), manifest.run() + "/replay"));
    }

    private Value link(Path report, String route) {
        return Files.exists(report)
                ? new Value.Text("/runs/" + route + "/report.html?token="
                        + services.server().token())
                : Value.none();
    }
}
