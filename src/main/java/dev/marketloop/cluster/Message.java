package dev.marketloop.cluster;

import akka.actor.typed.ActorRef;
import dev.marketloop.log.codec.TableBytes;
import dev.marketloop.model.Failure;
import dev.marketloop.table.Data;

/** What nodes say to each other. Every message can be repeated without harm. */
sealed interface Message {
    /** Leaves room for the envelope within cluster.conf's frame. Akka drops a larger message, and tells neither end. */
    int MOST_BYTES = 2_000_000;

    /** The bytes of a call or an answer. {@code what} names it in a failure. */
    static byte[] body(Data data, String what) {
        byte[] body = TableBytes.bytes(data);
        if (body.length > MOST_BYTES) {
            throw new Failure(what + " is above 2 MB, which is too much to send. Run this without --cluster.");
        }
        return body;
    }

    /** What an entity's mailbox takes. */
    interface ForEntity {}

    /** From the node that started the work to an entity. */
    sealed interface Request extends Message, ForEntity {
        String entity();

        ActorRef<Message> coordinator();
    }

    /**
     * Has a market play on to {@code upTo}.
     *
     * @param logged the last of its ticks that the clock has heard of
     * @param intervened the last granted tick that had interventions, or 0
     * @param probe whether to answer with its status
     */
    record Play(String entity, ActorRef<Message> coordinator, int logged, int upTo, int intervened, boolean probe)
            implements Request {}

    /** An entity's calls are numbered upwards. */
    record Call(String entity, ActorRef<Message> coordinator, long number, byte[] question) implements Request {}

    /** For each of these markets, all its ticks up to the one given are in the log. */
    record Played(int[] markets, int[] ticks) implements Message {}

    record GameFailed(int market, int tick, String why) implements Message {}

    /** An entity is alive and has not finished. {@code troubled} means that it has met a fault, and is trying again. */
    record StatusReport(String entity, String doing, boolean troubled) implements Message {}

    /** The worker can never do this session's work. */
    record Unfit(String why) implements Message {}

    enum Outcome {
        ANSWERED,
        REFUSED,
        FAILED
    }

    /** If the call failed, the body is the error message in UTF-8. */
    record Answer(String entity, long number, Outcome outcome, byte[] body) implements Message {}

    /** Asks for a piece of a document that the starting node offers. */
    record Fetch(String document, int piece, ActorRef<Message> replyTo) implements Message {}

    /** {@code pieces} is 0 if there is no such document. */
    record Piece(int pieces, byte[] bytes) implements Message {}
}
