package dev.marketloop.runtime.live;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.Reply;
import dev.marketloop.observe.RunView;
import dev.marketloop.observe.WebServer;
import dev.marketloop.runtime.Home;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.RunFolder;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.archive.Archive;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.LoggerFactory;

/** Adds to a site the routes of its page's buttons Fork and Compare. A fork plays in this process, with a page of its own. */
public record ForkSite(WebServer.Site inner, RunOptions options) implements WebServer.Site {
    private static final Pattern REPORT = Pattern.compile("/runs/(" + Home.RUN_NAME + ")/compare/report\\.html");
    private static final long POLL_NANOS = 100_000_000;

    /** A fork's page may start forks too, and the command waits for them all. */
    private static final Set<LiveRun> PLAYING = ConcurrentHashMap.newKeySet();

    /** Waits for the forks that pages have started, calling {@code waiting} if there are any. On giving up, it stops them. */
    public static void await(Runnable waiting, BooleanSupplier giveUp) {
        if (!PLAYING.isEmpty()) {
            waiting.run();
        }
        while (!PLAYING.isEmpty()) {
            if (giveUp.getAsBoolean()) {
                PLAYING.forEach(LiveRun::stop);
            }
            LockSupport.parkNanos(POLL_NANOS);
        }
    }

    @Override
    public Reply get(String path, Map<String, String> query) {
        Matcher report = REPORT.matcher(path);
        if (!report.matches()) {
            return inner.get(path, query);
        }
        try {
            return new Reply(
                    200,
                    "text/html",
                    Files.readString(
                            options.home().run(report.group(1)).folder().resolve(RunFolder.COMPARISON)));
        } catch (IOException e) {
            return Reply.missing();
        }
    }

    @Override
    public Reply post(String path, Setting body) {
        return switch (path) {
            case "/api/fork" -> fork(body.allow("run", "at", "name", "set"));
            case "/api/compare" ->
                compare(body.allow("a", "b").get("a").text(), body.get("b").text());
            default -> inner.post(path, body);
        };
    }

    private Reply compare(String a, String b) {
        try (Archive archive = new Archive(options)) {
            archive.compare(a, b, OptionalInt.empty(), OptionalInt.empty())
                    .saveReport(options.home().run(b).comparison());
        }
        return Reply.json(Value.fields().with("report", "/runs/" + b + "/compare/report.html"));
    }

    private Reply fork(Setting body) {
        LiveRun run = LiveRunFactory.fork(
                body.get("run").text(),
                body.get("at").integer(1, Plan.MOST_TICKS),
                body.get("set").items().stream().map(Setting::text).toList(),
                options.named(body.get("name").text()).port(0).on(null));
        CompletableFuture<Value> started = new CompletableFuture<>();
        PLAYING.add(run);
        Workers.daemons("fork").newThread(() -> play(run, started)).start();
        return Reply.json(Workers.await(started));
    }

    private static void play(LiveRun run, CompletableFuture<Value> started) {
        List<String> notes = new CopyOnWriteArrayList<>();
        try (run) {
            run.play(new LiveRun.Listener() {
                @Override
                public void noted(String note) {
                    notes.add(note);
                }

                @Override
                public void started(String name, RunFolder.Contact contact, RunView view) {
                    started.complete(
                            Value.fields().with("page", contact.page()).with("message", String.join(" ", notes)));
                }
            });
            run.saveReport(Optional.empty());
        } catch (RuntimeException | Error e) {
            if (!started.completeExceptionally(e)) {
                LoggerFactory.getLogger(ForkSite.class).error("A fork failed", e);
            }
        } finally {
            PLAYING.remove(run);
        }
    }
}
