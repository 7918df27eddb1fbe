package dev.marketloop.cluster;

import akka.actor.typed.javadsl.ActorContext;
import dev.marketloop.input.InputException;
import dev.marketloop.log.codec.TableBytes;
import dev.marketloop.model.Failure;
import dev.marketloop.numeric.Workers;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Answers calls with a {@link Job.Task}, one at a time. It keeps its last answer, in case that was lost on the way. */
final class TaskEntity extends HostedEntity {

    private Job.@Nullable Task task;
    private Message.@Nullable Answer last;
    private boolean working;
    private long rows;

    TaskEntity(ActorContext<Message.ForEntity> context, EntityId id, WorkerContext workerContext) {
        super(context, id, workerContext);
    }

    @Override
    void hear(Message.Request request) {
        Message.Call call = (Message.Call) request;
        if (last != null && call.number() <= last.number()) {
            call.coordinator().tell(last);
            return;
        }
        if (working || troubled()) {
            call.coordinator().tell(statusReport("is working"));
        }
        if (!working) {
            working = true;
            when(
                    workerContext.job(id.session(), call.coordinator()),
                    job -> begin(job, call),
                    cause -> fail(call, cause));
        }
    }

    @Override
    void drop() {
        if (task != null) {
            Workers.daemons("closing").newThread(task::close).start();
        }
        task = null;
        hold(0);
    }

    private void begin(Job job, Message.Call call) {
        Job.Task own = task == null ? job.task(id.index()) : task;
        task = own;
        when(
                CompletableFuture.supplyAsync(() -> answer(own, call), workerContext.executorFor(id)),
                body -> {
                    hold(own.rows());
                    (id.kind() == EntityId.Kind.ROWS ? workerContext.load.sums : workerContext.load.replications)
                            .incrementAndGet();
                    reply(call, Message.Outcome.ANSWERED, body);
                },
                cause -> fail(call, cause));
    }

    private byte[] answer(Job.Task own, Message.Call call) {
        if (isStopped()) {
            throw new CancellationException();
        }
        return Message.body(own.answer(TableBytes.data(call.question()), this::advance), "a worker's answer");
    }

    private void fail(Message.Call call, Throwable cause) {
        // A full heap is this worker's fault, and no property of the rows.
        if (cause instanceof Job.RetryableFailure || cause instanceof OutOfMemoryError) {
            recordFailure(
                    cause instanceof Job.RetryableFailure
                            ? String.valueOf(cause.getMessage())
                            : Failure.describe(cause));
            working = false;
            drop();
        } else {
            reply(
                    call,
                    cause instanceof InputException ? Message.Outcome.REFUSED : Message.Outcome.FAILED,
                    Failure.describe(cause).getBytes(StandardCharsets.UTF_8));
        }
    }

    private void reply(Message.Call call, Message.Outcome outcome, byte[] body) {
        working = false;
        succeed();
        last = new Message.Answer(id.name(), call.number(), outcome, body);
        call.coordinator().tell(last);
    }

    private void hold(long now) {
        workerContext.load.rowsHeld.addAndGet(now - rows);
        rows = now;
    }
}
