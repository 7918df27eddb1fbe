package dev.marketloop.cluster;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.javadsl.AskPattern;
import akka.actor.typed.javadsl.Behaviors;
import dev.marketloop.input.InputException;
import dev.marketloop.log.codec.TableBytes;
import dev.marketloop.model.Failure;
import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.NodeLoad;
import dev.marketloop.table.Data;
import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** What the entities on one worker share: its threads, and each command's job for as long as any of them needs it. */
final class WorkerContext implements AutoCloseable {
    private static final int FETCH_ATTEMPTS = 10;
    private static final Duration FETCH_WAIT = Duration.ofSeconds(3);

    final NodeLoad load;
    final PlayedReports played = new PlayedReports();

    /** Runs the tasks that block on the log or the network. */
    final ExecutorService reader = Executors.newSingleThreadExecutor(Workers.daemons("recovery"));

    private final Node node;
    private final Job.Host host;
    private final int threads;
    private final Map<String, Map<Integer, ExecutorService>> executors = new HashMap<>();
    private final Map<String, Integer> users = new HashMap<>();
    private final Map<String, CompletableFuture<Job>> jobs = new HashMap<>();

    WorkerContext(Node node, Job.Host host, int threads, NodeLoad load) {
        this.node = node;
        this.host = host;
        this.load = load;
        this.threads = threads;
    }

    Behavior<Message.ForEntity> entity(EntityId id) {
        return Behaviors.setup(context -> {
            enter(id.session());
            return id.kind() == EntityId.Kind.MARKET
                    ? new MarketEntity(context, id, this)
                    : new TaskEntity(context, id, this);
        });
    }

    /** A session's job. One that failed to open is tried again. */
    synchronized CompletableFuture<Job> job(String session, ActorRef<Message> coordinator) {
        CompletableFuture<Job> job = jobs.get(session);
        if (job == null || job.isCompletedExceptionally()) {
            job = CompletableFuture.supplyAsync(
                    () -> open(coordinator),
                    task -> Workers.daemons("opening").newThread(task).start());
            jobs.put(session, job);
        }
        return job;
    }

    /** Each estimator of each command has threads of its own, so that one which hangs holds up nothing else. */
    synchronized Executor executorFor(EntityId id) {
        return executors
                .computeIfAbsent(id.session(), session -> new HashMap<>())
                .computeIfAbsent(
                        id.kind() == EntityId.Kind.ROWS ? id.index() / MarketSums.GROUPS : -1,
                        executorFor -> Executors.newFixedThreadPool(threads, Workers.daemons("task")));
    }

    synchronized void leave(String session) {
        if (users.merge(session, -1, Integer::sum) == 0) {
            users.remove(session);
            jobs.remove(session);
            Optional.ofNullable(executors.remove(session))
                    .ifPresent(own -> own.values().forEach(ExecutorService::shutdownNow));
        }
    }

    String address() {
        return node.address();
    }

    @Override
    public synchronized void close() {
        reader.shutdownNow();
        executors.values().forEach(own -> own.values().forEach(ExecutorService::shutdownNow));
    }

    private synchronized void enter(String session) {
        users.merge(session, 1, Integer::sum);
    }

    private Job open(ActorRef<Message> coordinator) {
        try {
            return host.open(document -> fetch(coordinator, document));
        } catch (InputException e) {
            coordinator.tell(
                    new Message.Unfit("the worker " + node.address() + " cannot take part: " + e.getMessage()));
            throw new Job.RetryableFailure(e);
        } catch (RuntimeException e) {
            throw new Job.RetryableFailure(e);
        }
    }

    private Data fetch(ActorRef<Message> coordinator, String document) {
        ByteArrayOutputStream whole = new ByteArrayOutputStream();
        for (int number = 0, pieces = 1; number < pieces; number++) {
            Message.Piece piece = piece(coordinator, document, number);
            pieces = piece.pieces();
            whole.writeBytes(piece.bytes());
        }
        return TableBytes.data(whole.toByteArray());
    }

    private Message.Piece piece(ActorRef<Message> coordinator, String document, int number) {
        for (int attempt = 0; attempt < FETCH_ATTEMPTS; attempt++) {
            Optional<Message> reply = AskPattern.<Message, Message>ask(
                            coordinator,
                            replyTo -> new Message.Fetch(document, number, replyTo),
                            FETCH_WAIT,
                            node.system().scheduler())
                    .handle((message, failure) -> Optional.ofNullable(message))
                    .toCompletableFuture()
                    .join();
            if (reply.orElse(null) instanceof Message.Piece piece && piece.pieces() > 0) {
                return piece;
            }
        }
        throw new Job.RetryableFailure(new Failure("the node that started the work does not answer."));
    }
}
