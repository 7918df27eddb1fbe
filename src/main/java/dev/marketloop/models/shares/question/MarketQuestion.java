package dev.marketloop.models.shares.question;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Question;
import dev.marketloop.model.answer.DataQuestion;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** A question that is answered market by market, from the demand that fits the data's shares. */
abstract class MarketQuestion implements DataQuestion, Question.DescribesMarkets {
    final Setting keys;

    private final SharesTerms terms;

    MarketQuestion(SharesTerms terms, Setting keys) {
        this.terms = terms;
        this.keys = keys;
    }

    abstract Answer answer(FittedDemand fitted);

    /** What {@code to} saves, for a question that has that key. */
    Optional<Table> table(FittedDemand fitted) {
        return Optional.empty();
    }

    @Override
    public final Answer answer(Inquiry inquiry) {
        FittedDemand fitted = new FittedDemand(terms, inquiry);
        return answer(fitted).withWarnings(fitted.warnings());
    }

    @Override
    public final Optional<Output> output(Inquiry inquiry) {
        return keys.get("to").given()
                ? table(new FittedDemand(terms, inquiry)).map(table -> new Output(keys.get("to"), table))
                : Optional.empty();
    }

    static double negativeShare(double[] costs) {
        return (double) Arrays.stream(costs).filter(cost -> cost < 0).count() / costs.length;
    }

    static List<String> negativeCosts(double[] costs) {
        double share = negativeShare(costs);
        return share > 0
                ? List.of(Decimals.rounded(100 * share, 3)
                        + "% of the implied costs are negative: demand for those products is too inelastic for"
                        + " Bertrand pricing.")
                : List.of();
    }
}
