package dev.marketloop.cli.session;

import dev.marketloop.Marketloop;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Json;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Serves one client over a pair of streams. Each request has a thread, so that the client can call it off or make another. */
public final class Session {
    /** It rises when a client of the last version would misread this one. */
    public static final int PROTOCOL = 1;

    private static final long BEAT_MILLIS = 200;
    private static final int CLOSING_SECONDS = 20;
    private static final String PROCESS =
            Long.toHexString(new SplittableRandom().nextLong() ^ System.currentTimeMillis());
    private static final AtomicLong HANDLES = new AtomicLong();

    /** What lasts over several requests. */
    interface Open extends AutoCloseable {
        /** The first reply. */
        Value.Fields opened(Call call);

        @Override
        void close();
    }

    /** The handle is of an earlier process, or of a result that has been dropped. */
    static final class Lost extends RuntimeException {
        Lost() {
            super(
                    "Java has been started again since this began. 'marketloop resume' goes on with a run that was cut short.");
        }
    }

    private final PrintWriter out;
    private final Batches batches;
    private final Map<String, Call> calls = new ConcurrentHashMap<>();
    private final Map<String, Open> open = new ConcurrentHashMap<>();
    private final ExecutorService threads = Executors.newCachedThreadPool(Workers.daemons("request"));
    private final CompletableFuture<Boolean> over = new CompletableFuture<>();

    /** {@code scratch} is a folder for files that last a moment. */
    public Session(PrintWriter out, Path scratch) {
        this.out = out;
        batches = new Batches(scratch);
    }

    static String newHandle() {
        return PROCESS + "-" + HANDLES.incrementAndGet();
    }

    /** Serves until the client quits, which gives true, or until its input ends or it is {@code gone}. */
    public boolean serve(BufferedReader in, CompletableFuture<?> gone) {
        send(Value.fields().withCount("protocol", PROTOCOL).with("marketloop", Marketloop.version()));
        threads.execute(() -> read(in));
        CompletableFuture<Boolean> unused = gone.thenApply(client -> over.complete(false));
        while (!over.thenApply(quit -> true)
                .completeOnTimeout(false, BEAT_MILLIS, TimeUnit.MILLISECONDS)
                .join()) {
            calls.values().forEach(Call::beat);
        }
        calls.values().forEach(Call::cancel);
        CompletableFuture.allOf(open.values().stream()
                        .map(one -> CompletableFuture.runAsync(one::close, threads))
                        .toArray(CompletableFuture<?>[]::new))
                .handle((closed, failure) -> true)
                .completeOnTimeout(false, CLOSING_SECONDS, TimeUnit.SECONDS)
                .join();
        return Workers.await(over);
    }

    private void read(BufferedReader in) {
        try {
            for (String line = in.readLine(); line != null; line = in.readLine()) {
                Request request = Request.parse(line);
                String id = request.get("id").text("");
                switch (request.get("do").text()) {
                    case "quit" -> over.complete(true);
                    case "cancel" -> Optional.ofNullable(calls.get(id)).ifPresent(Call::cancel);
                    default -> {
                        Call call = new Call(request, event -> send(event.with("id", id)));
                        calls.put(id, call);
                        threads.execute(() -> {
                            Value.Fields reply = answer(call);
                            calls.remove(id, call);
                            send(reply.with("id", id));
                        });
                    }
                }
            }
            over.complete(false);
        } catch (IOException | InputException e) {
            over.completeExceptionally(new InputException(
                    "standard input",
                    "a line is no request (" + Spelling.printable(String.valueOf(e.getMessage())) + ")",
                    "See docs/protocol.md"));
        }
    }

    private Value.Fields answer(Call call) {
        try {
            return Value.fields().with("reply", reply(call));
        } catch (CancellationException | InterruptedException e) {
            return error("cancelled", "it was stopped.");
        } catch (Lost e) {
            return error("lost", String.valueOf(e.getMessage()));
        } catch (InputException e) {
            return error("input", Failure.describe(e));
        } catch (Failure | OutOfMemoryError e) {
            return error("failure", Failure.describe(e));
        } catch (RuntimeException | Error e) {
            StringWriter trace = new StringWriter();
            e.printStackTrace(new PrintWriter(trace));
            return error("failure", "This is a fault in marketloop. Please report it, with these lines:\n" + trace);
        }
    }

    private static Value.Fields error(String kind, String message) {
        return Value.fields().with("error", kind).with("message", message);
    }

    private Value.Fields reply(Call call) throws InterruptedException {
        Setting action = call.request.get("do");
        return switch (action.text()) {
            case "fit" -> batches.fit(call);
            case "solve" -> batches.solve(call);
            case "ask" -> batches.ask(call);
            case "intervals" -> batches.intervals(call);
            case "report" -> batches.report(call);
            case "montecarlo" -> batches.monteCarlo(call);
            case "run" -> opened(call, Playing.run(call, over::isDone));
            case "replay" -> opened(call, Playing.replay(call, over::isDone));
            case "stream" -> opened(call, Playing.stream(call, over::isDone));
            case "next" -> find(call, Playing.class).next(call);
            case "send" -> find(call, Playing.class).send(call);
            case "stop" -> find(call, Playing.class).stop();
            case "result" -> find(call, Playing.class).result(call);
            case "reset" -> opened(call, new Episode(call));
            case "step" -> find(call, Episode.class).step(call);
            case "close" -> close(call.request.get("handle").text());
            default -> throw action.refuse(Spelling.quote(action.text()) + " is not known", "See docs/protocol.md");
        };
    }

    private Value.Fields opened(Call call, Open one) {
        String handle = newHandle();
        open.put(handle, one);
        try {
            return one.opened(call).with("handle", handle);
        } catch (RuntimeException | Error e) {
            threads.execute(() -> close(handle));
            throw e;
        }
    }

    private Value.Fields close(String handle) {
        // It stays listed until it has closed, so that the session's end waits for it.
        Optional.ofNullable(open.get(handle)).ifPresent(Open::close);
        open.remove(handle);
        return Value.fields();
    }

    private <T extends Open> T find(Call call, Class<T> kind) {
        return Optional.ofNullable(open.get(call.request.get("handle").text()))
                .filter(kind::isInstance)
                .map(kind::cast)
                .orElseThrow(Lost::new);
    }

    private void send(Value message) {
        String line = Json.line(message);
        synchronized (out) {
            out.write(line);
            out.write('\n');
            out.flush();
        }
    }
}
