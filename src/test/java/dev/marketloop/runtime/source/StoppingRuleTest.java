package dev.marketloop.runtime.source;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Model;
import dev.marketloop.models.households.Households;
import dev.marketloop.models.oligopoly.Oligopoly;
import dev.marketloop.models.panel.Panel;
import dev.marketloop.study.Study;
import java.util.List;
import org.junit.jupiter.api.Test;

class StoppingRuleTest {
    @Test
    void anEstimatorThatDriftsIsRefusedWhateverItsOptions() {
        assertRefused(new Oligopoly(), "static", "utility.price", "utility.quality");
        assertRefused(new Households(), "cooperative", "utility.const", "rho.members");
        assertRefused(new Panel(), "newton", "card.size", "check.size");
    }

    private static void assertRefused(Model model, String estimator, String watched, String held) {
        for (String options : List.of("", "hold: {" + held + ": 0.5}", "se: {cluster: market}")) {
            Study study = Fixtures.starter(
                    model,
                    "questions=[]",
                    "simulation.until={" + watched + ": 0.02}",
                    "estimators=[{" + estimator + ": {" + options + "}}]");
            assertThatThrownBy(
                            () -> StoppingRule.check(study, study.estimators().get(0)))
                    .hasMessageContaining("drift");
        }
    }
}
