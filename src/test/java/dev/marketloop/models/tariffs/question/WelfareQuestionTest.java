package dev.marketloop.models.tariffs.question;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.models.tariffs.Telephones;
import dev.marketloop.study.Study;
import java.util.List;
import org.junit.jupiter.api.Test;

class WelfareQuestionTest {
    private static final String OPEN = "{plan: open, firm: incumbent, fee: 7, calls_price: 0.1}";
    private static final String LIFELINE =
            "{plan: lifeline, firm: incumbent, fee: 2, calls_price: 0.1, eligible: poor}";

    private static List<String> warnings(String... plans) {
        Study study = Telephones.starter(
                "simulation.ticks=1",
                "simulation.markets=1",
                "simulation.covariates.poor={bernoulli: 0.3}",
                "simulation.plans=[" + String.join(", ", plans)
                        + ", {plan: saver, firm: rival, fee: 6, calls_price: 0.1}]");
        return Telephones.solve(study, Fixtures.rows(study), "{ask: welfare, decompose: true}")
                .warnings();
    }

    @Test
    void aDiscountThatServesAsATwinIsPointedOut() {
        assertThat(warnings(LIFELINE, OPEN)).singleElement().asString().contains("'lifeline'", "twin");
        assertThat(warnings(OPEN, LIFELINE)).isEmpty();
    }
}
