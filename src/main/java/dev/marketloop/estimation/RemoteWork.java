package dev.marketloop.estimation;

import dev.marketloop.econometrics.inference.Scores;
import java.util.List;
import java.util.Optional;

/** What a cluster's workers do for one estimator. They read its rows from the log. */
public record RemoteWork(Optional<RemoteRows> rows, Optional<Scorer> scorer) {
    public static final RemoteWork NONE = new RemoteWork(Optional.empty(), Optional.empty());

    public interface Scorer {
        /**
         * A tick's {@link TickScores#ofGroup} for each group that has rows. It is empty if one has none to give, or if the
         * groups do not hold so many {@code rows} together, as when markets are held out.
         */
        Optional<List<Scores>> score(int tick, long rows, List<String> names, double[] point);
    }
}
