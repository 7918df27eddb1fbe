package dev.marketloop.models.panel.estimate;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import dev.marketloop.models.panel.Panel;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("slow")
class ConditionalCoverageTest {
    private static final int REPLICATIONS = 200;

    /** The last design's cells are too long for the recursion. */
    @ParameterizedTest
    @CsvSource({
        "false, 2, 600, 8, information",
        "false, 4, 200, 8, robust",
        "true, 2, 400, 8, information",
        "false, 3, 15, 200, information"
    })
    void theSlopesAndTheirMeanEffectsAreCovered(boolean probit, int alternatives, int cells, int length, String se) {
        Design design = new Design(probit, alternatives, cells, length, 1);
        Study study = design.study(
                "estimators=[{conditional: {se: " + se + "}}]",
                "questions=[{name: x, ask: marginal-effects, of: x}, {name: day, ask: marginal-effects, of: day}]");
        Coverage slopes = new Coverage();
        Coverage effects = new Coverage();
        for (int seed = 1; seed <= REPLICATIONS; seed++) {
            Design.Drawn drawn = design.draw(seed);
            Result result = Batch.fit(study, drawn.data(), 1);
            List<Estimate.Parameter> found =
                    result.estimates().get("conditional").estimate().parameters();
            for (int k = 0; k < design.slopes().length; k++) {
                slopes.add(
                        found.get(k).name(), found.get(k).lower(), found.get(k).upper(), design.slopes()[k]);
            }
            for (int j = 1; j < alternatives; j++) {
                add(effects, result.answers().get("x").intervals(), "all_trips/" + j, drawn.ofX()[j]);
                add(effects, result.answers().get("day").intervals(), "all_trips/day_2/" + j, drawn.ofDay()[j]);
            }
        }
        slopes.assertNominal("panel, slopes of " + design, 0.90, 0.99);
        effects.assertNominal("panel, effects of " + design, 0.90, 0.99);
    }

    private static void add(Coverage coverage, Value intervals, String path, double truth) {
        coverage.add(path, Fixtures.number(intervals, path + "/0"), Fixtures.number(intervals, path + "/1"), truth);
    }

    @Test
    void theDefaultCoversTheGameAtEightTicks() {
        Coverage coverage = new Coverage();
        for (int seed = 1; seed <= REPLICATIONS; seed++) {
            Study study = Fixtures.starter(
                    new Panel(), "simulation.seed=" + seed, "simulation.consumers=50", "simulation.trips=12");
            coverage.add(Fixtures.fit(study, Fixtures.rows(study)), study.parameters());
        }
        coverage.assertNominal("panel, conditional at 8 ticks", 0.90, 0.99);
    }
}
