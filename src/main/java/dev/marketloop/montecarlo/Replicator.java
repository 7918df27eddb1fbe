package dev.marketloop.montecarlo;

import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Workers;
import java.util.List;

/** Where one point's replications are done. */
interface Replicator extends AutoCloseable {
    /** How many it does at a time. */
    int atOnce();

    /** It blocks, and is called from {@link #atOnce} threads. */
    List<Trial> replicate(long seed, Progress progress);

    @Override
    void close();

    /** Threads that have no replication of their own help within the others. */
    static Replicator here(Experiment experiment, int atOnce, int threads) {
        Workers helpers = new Workers(threads - atOnce + 1);
        return new Replicator() {
            @Override
            public int atOnce() {
                return atOnce;
            }

            @Override
            public List<Trial> replicate(long seed, Progress progress) {
                return experiment.replicate(seed, helpers, progress);
            }

            @Override
            public void close() {
                helpers.close();
            }
        };
    }
}
