package dev.marketloop.model;

import dev.marketloop.econometrics.likelihood.LogitBlock;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.table.Memo;
import org.jspecify.annotations.Nullable;

/** A conditional logit whose situations lie in the parts of {@link MarketSums}. */
public final class LogitSums {
    /** The number of situations, in what {@link #describe} writes. */
    public static final String SITUATIONS = "situations";

    private static final String SPREADS = "spreads";
    private static final String PILOT = "pilot";

    private LogitSums() {}

    /** A part adds to an opening answer what {@link #fit} needs to know. */
    public static Memo describe(LogitBlock.Source logit, Memo answer, Workers workers) {
        return answer.put(SITUATIONS, logit.situations()).put(SPREADS, logit.spreads(workers));
    }

    /** A part's answer to the question that was given to {@link #fit}. */
    public static Memo answer(LogitBlock.Source logit, Memo question, Workers workers) {
        double[] point = question.numbers(PartAnswers.POINT);
        Curvature sum = question.has(PILOT) ? logit.thinned(point, workers) : logit.at(point, workers);
        return new Memo().put(PartAnswers.CURVATURE, sum.packed());
    }

    /** As {@link LogitBlock.Source#fit}, over all the parts' situations. */
    public static Optimum fit(MarketSums.Parts parts, Memo question, PartAnswers described, double @Nullable [] start) {
        double[] spreads = described.largest(SPREADS);
        if (start == null && described.sum(SITUATIONS) >= LogitBlock.PILOT_FROM) {
            Optimum pilot = PartAnswers.maximise(parts, new Memo(question.data()).put(PILOT, 1), spreads, null);
            return PartAnswers.maximise(parts, question, spreads, pilot.converged() ? pilot.point() : null);
        }
        return PartAnswers.maximise(parts, question, spreads, start);
    }
}
