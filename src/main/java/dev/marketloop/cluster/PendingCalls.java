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
    private final Coordinator desk;
    private final Map<String, Open> open = new HashMap<>();
    private long made;

    private record Open(EntityId id, Message.Call call, ResponseTimer silence, CompletableFuture<Data> answer) {}

    PendingCalls(Coordinator desk) {
        this.desk = desk;
    }

    /** The future fails as the task did, or is cancelled if the cluster is lost. */
    synchronized CompletableFuture<Data> call(EntityId id, Data question) {
        Open one = new Open(
                id,
                new Message.Call(id.name(), desk.self(), ++made, Message.body(question, "a question to a worker")),
                new ResponseTimer(),
                new CompletableFuture<>());
        Optional.ofNullable(open.put(id.name(), one))
                .ifPresent(earlier -> earlier.answer().cancel(false));
        if (desk.lost().isPresent()) {
            failAll();
        } else {
            desk.send(one.call());
        }
        return one.answer();
    }

    /** Returns whether the message was for a call. */
    synchronized boolean hear(Message message) {
        if (message instanceof Message.Standing standing && open.containsKey(standing.entity())) {
            open.get(standing.entity()).silence().hear(standing);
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
            if (one.silence().isDue()) {
                desk.send(one.call());
            }
            desk.judge(
                    one.id().kind() == EntityId.Kind.ROWS ? "a share of an estimator's rows" : "a replication",
                    one.silence());
        }
    }

    synchronized void failAll() {
        open.values().forEach(one -> one.answer().cancel(false));
        open.clear();
    }
}
