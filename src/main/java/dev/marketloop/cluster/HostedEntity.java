package dev.marketloop.cluster;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.ExtensibleBehavior;
import akka.actor.typed.PostStop;
import akka.actor.typed.Signal;
import akka.actor.typed.Terminated;
import akka.actor.typed.TypedActorContext;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An entity on a worker. It never blocks, so that it can always report its status. */
abstract class HostedEntity extends ExtensibleBehavior<Message.ForEntity> {
    /** After this many failures in a row, the work is reported as in trouble even if it makes progress. */
    private static final int MOST_RETRIES = 3;

    final ActorContext<Message.ForEntity> context;
    final EntityId id;
    final WorkerContext workerContext;

    private final ActorRef<Message.ForEntity> self;

    // Shared with work on other threads.
    private volatile boolean stopped;
    private volatile boolean advanced;

    /** The last fault, until the work has succeeded again. */
    private @Nullable String trouble;

    private int failedAttempts;

    private record Step(Runnable work) implements Message.ForEntity {}

    HostedEntity(ActorContext<Message.ForEntity> context, EntityId id, WorkerContext workerContext) {
        this.context = context;
        this.id = id;
        this.workerContext = workerContext;
        self = context.getSelf();
    }

    abstract void hear(Message.Request request);

    /** Lets go of its state. */
    abstract void drop();

    /** Hears that an actor which it watches has died. */
    void childEnded() {}

    /** For work on other threads, which gives up here once the entity has stopped. */
    final void advance(double share) {
        if (stopped) {
            throw new CancellationException();
        }
        advanced = true;
    }

    final boolean isStopped() {
        return stopped;
    }

    final boolean troubled() {
        return trouble != null;
    }

    final void recordFailure(String why) {
        trouble = why;
        failedAttempts++;
        advanced = false;
    }

    final void succeed() {
        trouble = null;
        failedAttempts = 0;
    }

    /** A retry that is making progress is not reported as trouble. */
    final Message.StatusReport statusReport(String doing) {
        String fault = advanced && failedAttempts <= MOST_RETRIES ? null : trouble;
        advanced = false;
        return new Message.StatusReport(
                id.name(),
                "on " + workerContext.address() + " "
                        + (fault == null ? doing : "is trying again, as " + fault.replaceFirst("\\.$", "")),
                fault != null);
    }

    /** Runs the work on the actor's own thread. It may be called from any thread. */
    final void later(Runnable work) {
        self.tell(new Step(work));
    }

    final <T> void when(CompletableFuture<T> result, Consumer<T> done, Consumer<Throwable> failed) {
        CompletableFuture<?> unused = result.whenComplete((value, failure) -> later(() -> {
            if (failure == null) {
                done.accept(value);
            } else {
                failed.accept(
                        failure instanceof CompletionException && failure.getCause() != null
                                ? failure.getCause()
                                : failure);
            }
        }));
    }

    @Override
    public final Behavior<Message.ForEntity> receive(
            TypedActorContext<Message.ForEntity> unused, Message.ForEntity message) {
        if (message instanceof Step step) {
            step.work().run();
        } else {
            hear((Message.Request) message);
        }
        return this;
    }

    @Override
    public final Behavior<Message.ForEntity> receiveSignal(TypedActorContext<Message.ForEntity> unused, Signal signal) {
        if (signal instanceof Terminated) {
            childEnded();
            return this;
        }
        if (!(signal instanceof PostStop)) {
            return Behaviors.unhandled();
        }
        stopped = true;
        drop();
        workerContext.leave(id.session());
        return this;
    }
}
