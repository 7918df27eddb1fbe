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

/** An entity on a worker. It never blocks, so that it can always say how it stands. */
abstract class HostedEntity extends ExtensibleBehavior<Message.ForEntity> {
    /** Work that has failed more often in a row than this would fail again, however far it gets first. */
    private static final int EXCUSED_SETBACKS = 3;

    final ActorContext<Message.ForEntity> context;
    final EntityId id;
    final WorkerContext workshop;

    private final ActorRef<Message.ForEntity> self;

    // Shared with work on other threads.
    private volatile boolean stopped;
    private volatile boolean advanced;

    /** The last fault, until the work has succeeded again. */
    private @Nullable String trouble;

    private int setbacks;

    private record Step(Runnable work) implements Message.ForEntity {}

    HostedEntity(ActorContext<Message.ForEntity> context, EntityId id, WorkerContext workshop) {
        this.context = context;
        this.id = id;
        this.workshop = workshop;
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

    final void setBack(String why) {
        trouble = why;
        setbacks++;
        advanced = false;
    }

    final void succeed() {
        trouble = null;
        setbacks = 0;
    }

    /** A new attempt that is getting on is only slow, and is waited for. */
    final Message.Standing standing(String doing) {
        String fault = advanced && setbacks <= EXCUSED_SETBACKS ? null : trouble;
        advanced = false;
        return new Message.Standing(
                id.name(),
                "on " + workshop.address() + " "
                        + (fault == null ? doing : "is trying again, as " + fault.replaceFirst("\\.$", "")),
                fault != null);
    }

    /** Does the work as the actor. It may be called from any thread. */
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
        workshop.leave(id.session());
        return this;
    }
}
