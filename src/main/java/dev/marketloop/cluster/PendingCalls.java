package dev.marketloop.cluster;

import dev.marketloop.input.InputException;
import dev.marketloop.log.codec.TableBytes;
import dev.marketloop.model.Failure;
import dev.marketloop.table.Data;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** The questions that tasks have still to answer. Each task is asked one at a time. */
final class PendingCalls {
    private final Coordinator coordinator;
    private final Map<String, Open> open = new HashMap<>();
    private long made;

    private record Open(EntityId id, Message.Call call, ResponseTimer timer, CompletableFuture<Data> answer) {}

    PendingCalls(Coordinator coordinator) {
        this.coordinator = coordinator;
    }

    /** The future fails as the task did, or is cancelled if the cluster is lost. */
    synchronized CompletableFuture<Data> call(EntityId id, Data question) {
        Open one = new Open(
                id,
                new Message.Call(
                        id.name(), coordinator.self(), ++made, Message.body(question, "a question to a worker")),
                new ResponseTimer(),
                new CompletableFuture<>());
        Optional.ofNullable(open.put(id.name(), one))
                .ifPresent(earlier -> earlier.answer().cancel(false));
        if (coordinator.lost().isPresent()) {
            failAll();
        } else {
            coordinator.send(one.call());
        }
        return one.answer();
    }

    /** Returns whether the message was for a call. */
    synchronized boolean hear(Message message) {
        if (message instanceof Message.StatusReport statusReport && open.containsKey(statusReport.entity())) {
            open.get(statusReport.entity()).timer().hear(statusReport);
            return true;
        }
        if (!(message instanceof Message.Answer answer)) {
            return false;
        }
        Open one = open.get(answer.entity());
        if (one != null && one.call().number() == answer.number()) {
            open.remove(answer.entity());
            if (answer.outcome() == Message.Outcome.ANSWERED) {
                one.answer().complete(TableBytes.data(answer.body()));
            } else {
                String why = new String(answer.body(), StandardCharsets.UTF_8);
                one.answer()
                        .completeExceptionally(
                                answer.outcome() == Message.Outcome.REFUSED
                                        ? new InputException(why)
                                        : new Failure(why));
            }
        }
        return true;
    }

    synchronized void round() {
        for (Open one : List.copyOf(open.values())) {
            if (one.timer().isDue()) {
                coordinator.send(one.call());
            }
            coordinator.judge(
                    one.id().kind() == EntityId.Kind.ROWS ? "a share of an estimator's rows" : "a replication",
                    one.timer());
        }
    }

    synchronized void failAll() {
        open.values().forEach(one -> one.answer().cancel(false));
        open.clear();
    }
}
