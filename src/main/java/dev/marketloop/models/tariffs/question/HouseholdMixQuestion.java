package dev.marketloop.models.tariffs.question;

import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.DataQuestion;
import dev.marketloop.models.tariffs.data.TariffsSample;
import java.util.List;

/** A question about the data's households. */
interface HouseholdMixQuestion extends DataQuestion, Question.DescribesMarkets {
    /** A map from these names to the values from {@code first} on. */
    static Value.Fields named(List<String> names, double[] values, int first) {
        return Value.named(names, k -> new Value.Real(values[first + k]));
    }

    static List<String> sampling(Inquiry inquiry, TariffsSample sample) {
        boolean charged = sample.rows() > 20 && sample.allCharged();
        return charged && inquiry.estimate() != null
                ? List.of(
                        "The means take the sample's covariates and all tastes, and so include households that pay for"
                                + " no units.")
                : List.of();
    }
}
