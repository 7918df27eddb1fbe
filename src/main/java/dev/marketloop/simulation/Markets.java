package dev.marketloop.simulation;

import akka.actor.typed.javadsl.ActorContext;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.model.Failure;

/** A run's markets as the clock sees them, in this process or on a cluster. */
public interface Markets {
    /** Hears from the markets, on any thread. */
    interface Listener {
        /** One market's tick is in the log, with its snapshot if one was due. It is called once for each. */
        void logged(int market, int tick);

        /** The game itself failed, as it would wherever it was played. */
        void failed(int tick, Failure failure);

        /** The log, or the way to it, has failed. */
        void broke(Throwable failure);
    }

    /** Comes first, and from the clock's own actor, whose context it is given. */
    void open(ActorContext<?> clock, Listener listener);

    /** Plays a tick whose grant is in the log. They come in order. */
    void play(Grant grant);

    /** What a market is doing, as the rest of a sentence that begins with its number. */
    String doing(int market);
}
