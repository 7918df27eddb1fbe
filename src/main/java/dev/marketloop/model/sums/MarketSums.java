package dev.marketloop.model.sums;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.PartMessages;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.List;
import java.util.function.BinaryOperator;
import org.apiguardian.api.API;

/**
 * An estimator whose fit needs only sums over markets. The markets are dealt into {@link #GROUPS} groups, each of which
 * answers for its own rows, and the answers are added in the groups' order. One process does just the same, so the
 * estimate has the same bits wherever the rows are.
 */
@API(status = API.Status.EXPERIMENTAL)
public interface MarketSums {
    /** Changing it changes the last bits of estimates. */
    int GROUPS = 16;

    /** One group's rows, read and checked. */
    interface Part {
        /**
         * Its share of a sum. It may cache results, but the answer must depend on the question alone, as a part can be lost and
         * rebuilt between two questions. The answer's size must not grow with the rows.
         */
        Memo answer(Memo question, Workers workers);

        /** This part as the only group. */
        default Parts alone(Workers workers) {
            return question -> List.of(answer(question, workers));
        }
    }

    /** Every group that has rows, wherever it is. */
    interface Parts {
        /** Their answers, in the groups' order. If some refuse their rows, the first refusal is thrown. */
        List<Memo> ask(Memo question);

        /** Their answers to a typed request, combined in the groups' order. Both pass through {@link PartMessages}. */
        default <A> A total(Record request, Class<A> answer, BinaryOperator<A> plus) {
            return ask(PartMessages.write(request)).stream()
                    .map(memo -> PartMessages.read(memo, answer))
                    .reduce(plus)
                    .orElseThrow();
        }

        /** The sum of answers that are each a {@link Curvature}. */
        default Curvature curvature(Record request) {
            return total(request, Curvature.class, (sum, next) -> Curvature.sum(List.of(sum, next)));
        }
    }

    /** Refuses broken tables. */
    Part part(Data rows);

    Estimate fit(Parts parts, Estimator.Fitting fitting);

    /** The group of a numbered market, from 0. */
    static int group(long market, int groups) {
        return Math.floorMod(market - 1, groups);
    }
}
