package dev.marketloop.cli.session;

import dev.marketloop.Marketloop;
import dev.marketloop.cli.render.LiveFrame;
import dev.marketloop.cli.render.LogFile;
import dev.marketloop.estimation.Update;
import dev.marketloop.input.Setting;
import dev.marketloop.log.broker.Connection;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.Home;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.Replay;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunFolder;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.study.Study;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A run, a replay or a stream, played on a thread of its own. Its estimators wait while the client takes no updates. */
final class Playing implements LiveRun.Listener, Session.Open {
    private static final int MOST_WAITING = 64;
    private static final long POLL_MILLIS = 50;

    private final BlockingQueue<Value> updates = new ArrayBlockingQueue<>(MOST_WAITING);
    private final Queue<String> notes = new ConcurrentLinkedQueue<>();
    private final CompletableFuture<Value.Fields> started = new CompletableFuture<>();
    private final CompletableFuture<Value.Fields> ended = new CompletableFuture<>();
    private final CompletableFuture<Boolean> closed = new CompletableFuture<>();
    private final LiveRun run;
    private final @Nullable Pipe rows;
    private volatile @Nullable RunView view;
    private volatile boolean unheard;

    private Playing(LiveRun run, @Nullable Pipe rows, BooleanSupplier sessionOver) {
        this.run = run;
        this.rows = rows;
        CompletableFuture<Boolean> unused = closed.completeAsync(
                () -> play(sessionOver),
                task -> Workers.daemons("run").newThread(task).start());
    }

    static Playing run(Call call, BooleanSupplier sessionOver) {
        return new Playing(Marketloop.run(study(call), options(call.request)), null, sessionOver);
    }

    static Playing replay(Call call, BooleanSupplier sessionOver) {
        Request request = call.request;
        Replay replay = new Replay(
                request.get("run").text(),
                request.path("study").map(Path::toString).orElse(null),
                request.overrides(),
                tick(request.get("first_tick")),
                tick(request.get("last_tick")),
                request.get("pace").positive(Double.POSITIVE_INFINITY),
                false);
        return new Playing(Marketloop.replay(replay, options(request)), null, sessionOver);
    }

    static Playing stream(Call call, BooleanSupplier sessionOver) {
        Request request = call.request;
        Study study = study(call);
        if (request.get("rows").flag(false)) {
            try {
                Pipe rows = Pipe.open();
                return new Playing(
                        Marketloop.pipe(study, Channels.newInputStream(rows.source()), options(request)),
                        rows,
                        sessionOver);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        Setting topic = request.get("topic");
        return new Playing(
                topic.given()
                        ? Marketloop.stream(study, topic.text(), options(request))
                        : Marketloop.stream(study, options(request)),
                null,
                sessionOver);
    }

    private static Study study(Call call) {
        Study study = call.study();
        Setting pace = call.request.get("pace");
        return pace.given() ? study.with(List.of("simulation.pace=" + pace.positive())) : study;
    }

    private static OptionalInt tick(Setting tick) {
        return tick.given() ? OptionalInt.of(tick.integer(1, Integer.MAX_VALUE)) : OptionalInt.empty();
    }

    private static RunOptions options(Request request) {
        Setting kafka = request.get("kafka");
        Optional<Path> settings = request.path("kafka_config");
        RunOptions options = RunOptions.in(request.folder()
                        .resolve(Home.folder(request.path("home").orElse(null))))
                .broker(
                        kafka.given() || settings.isPresent()
                                ? Connection.external(kafka.given() ? kafka.text() : null, settings.orElse(null))
                                : null)
                .threads(request.threads())
                .overwriting(request.get("overwrite").flag(false));
        LogFile.use(options.home().logFile());
        Setting port = request.get("port");
        options = port.given() ? options.port(port.integer(0, 65_535)) : options;
        return request.get("name").given() ? options.named(request.get("name").text()) : options;
    }

    /** The home's broker stays up for other commands, until the session is over. */
    private boolean play(BooleanSupplier sessionOver) {
        try (run) {
            try {
                Result result = run.play(this);
                Path report = run.saveReport(Optional.empty());
                Value.Fields reply = Replies.of(result).with("report", Files.readString(report));
                run.awaitGuests(() -> ended.complete(reply), sessionOver);
                run.close();
                ended.complete(reply);
            } finally {
                closeRows();
            }
        } catch (IOException | RuntimeException | Error e) {
            started.completeExceptionally(e);
            ended.completeExceptionally(e);
        }
        return true;
    }

    @Override
    public void noted(String note) {
        notes.add(note);
    }

    @Override
    public void started(String name, RunFolder.Contact contact, RunView shown) {
        view = shown;
        started.complete(Value.fields().with("name", name).with("page", contact.page()));
    }

    @Override
    public void updated(Update update) {
        if (unheard) {
            return;
        }
        Value value = Replies.of(
                update, Objects.requireNonNull(view).truthAt(update.tick()).values());
        try {
            while (!unheard && !run.brokeDown() && !updates.offer(value, POLL_MILLIS, TimeUnit.MILLISECONDS)) {
                Thread.onSpinWait();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Waits until it has a name and a page. */
    @Override
    public Value.Fields opened(Call call) {
        call.show(() -> "starting");
        return await(call, started);
    }

    /** The updates since the last call. Unless told not to, it waits for one. */
    Value.Fields next(Call call) throws InterruptedException {
        List<Value> taken = new ArrayList<>();
        boolean waits = call.request.get("wait").flag(true);
        boolean over;
        do {
            follow(call);
            over = ended.isDone();
            Optional.ofNullable(updates.poll(waits && !over ? POLL_MILLIS : 0, TimeUnit.MILLISECONDS))
                    .ifPresent(taken::add);
            updates.drainTo(taken);
        } while (waits && !over && taken.isEmpty());
        return Value.fields().with("updates", new Value.Items(taken)).with("ended", new Value.Flag(over));
    }

    /** Plays on to the end, with no more updates. */
    Value.Fields result(Call call) {
        unheard = true;
        return await(call, ended);
    }

    /** Sends a stream its next lines. {@code end} is the end of its input. */
    Value.Fields send(Call call) {
        try {
            ByteBuffer lines = StandardCharsets.UTF_8.encode(call.request.texts("lines").stream()
                    .map(line -> line + "\n")
                    .collect(Collectors.joining()));
            while (lines.hasRemaining()) {
                Objects.requireNonNull(rows).sink().write(lines);
            }
            if (call.request.get("end").flag(false)) {
                Objects.requireNonNull(rows).sink().close();
            }
            return Value.fields().with("ended", new Value.Flag(false));
        } catch (IOException e) {
            // The stream has ended, and its result says why.
            return Value.fields().with("ended", new Value.Flag(true));
        }
    }

    /** Ends it at the end of a tick. A second call also skips what is still to be read. */
    Value.Fields stop() {
        unheard = true;
        run.stop();
        return Value.fields();
    }

    @Override
    public void close() {

        stop();
        stop();
        closed.join();
    }

    private void closeRows() throws IOException {
        if (rows != null) {
            rows.sink().close();
            rows.source().close();
        }
    }

    private Value.Fields await(Call call, CompletableFuture<Value.Fields> stage) {
        CompletableFuture<Boolean> ready = stage.handle((reply, failure) -> true);
        while (!ready.copy()
                .completeOnTimeout(false, POLL_MILLIS, TimeUnit.MILLISECONDS)
                .join()) {
            follow(call);
        }
        follow(call);
        return Workers.await(stage);
    }

    private void follow(Call call) {
        for (String note = notes.poll(); note != null; note = notes.poll()) {
            call.note(note);
        }
        Optional.ofNullable(view).ifPresent(shown -> call.show(() -> LiveFrame.line(shown)));
        call.check();
    }
}
