package dev.marketloop.cli.session;

import dev.marketloop.cli.render.LiveFrame;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Value;
import dev.marketloop.runtime.batch.AnswerFiles;
import dev.marketloop.study.Study;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/** A request while it is being answered: how far it has come, and whether the client has called it off. */
final class Call implements Function<String, Progress> {
    private static final long QUIET_NANOS = 1_500_000_000L;

    final Request request;
    private final Consumer<Value.Fields> events;
    private final long began = System.nanoTime();
    private final CompletableFuture<Boolean> cancelled = new CompletableFuture<>();
    private volatile Supplier<String> status = () -> "working";

    Call(Request request, Consumer<Value.Fields> events) {
        this.request = request;
        this.events = events;
    }

    @Override
    public Progress apply(String step) {
        check();
        show(() -> step);
        return share -> {
            check();
            show(() -> step + ", " + LiveFrame.percent(share));
        };
    }

    /** The request's study, once the files that it would write have been checked and its notes passed on. */
    Study study() {
        Study study = request.study();
        AnswerFiles.check(study, request.get("overwrite").flag(false));
        study.notes().forEach(this::note);
        return study;
    }

    void show(Supplier<String> now) {
        status = now;
    }

    void note(String text) {
        events.accept(Value.fields().with("note", Spelling.printable(text)));
    }

    /** Tells the client how far it has come, once it has lasted a while. */
    void beat() {
        if (nanos() > QUIET_NANOS) {
            events.accept(Value.fields()
                    .with("progress", Spelling.printable(status.get()) + " (" + nanos() / 1_000_000_000 + " s)"));
        }
    }

    long nanos() {
        return System.nanoTime() - began;
    }

    void cancel() {
        cancelled.complete(true);
    }

    void onCancel(Runnable stop) {
        CompletableFuture<Void> unused = cancelled.thenRun(stop);
    }

    /** Throws if it has been called off. */
    void check() {
        if (cancelled.isDone()) {
            throw new CancellationException();
        }
    }
}
