package dev.marketloop.cluster;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.ExtensibleBehavior;
import akka.actor.typed.PostStop;
import akka.actor.typed.Signal;
import akka.actor.typed.TypedActorContext;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;

/** An entity on a worker. It never blocks, so that it can always say how it stands. */
abstract class HostedEntity extends ExtensibleBehavior<Message.ForEntity> {
    final ActorContext<Message.ForEntity> context;
    final EntityId id;
    final Workshop workshop;

    /** Read by work on other threads, which can then give up. */
    volatile boolean stopped;

    private final ActorRef<Message.ForEntity> self;

    private record Step(Runnable work) implements Message.ForEntity {}

    HostedEntity(ActorContext<Message.ForEntity> context, EntityId id, Workshop workshop) {
        this.context = context;
        this.id = id;
        this.workshop = workshop;
        self = context.getSelf();
    }

    abstract void hear(Message.Request request);

    /** Lets go of its state. */
    abstract void drop();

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
        if (!(signal instanceof PostStop)) {
            return Behaviors.unhandled();
        }
        stopped = true;
        drop();
        workshop.leave(id.session());
        return this;
    }
}
