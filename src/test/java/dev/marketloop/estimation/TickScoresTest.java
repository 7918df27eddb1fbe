package dev.marketloop.estimation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.formula.Levels;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Renewal;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TickScoresTest {
    @ParameterizedTest
    @CsvSource({"oligopoly, structural, 500", "lockin, mle, 50", "households, selection, 10"})
    void theGroupsScoresAddUpToThoseOfTheWholeTick(String scenario, String estimator, int consumers) {
        Study study = Study.load(
                scenario,
                List.of(
                        "questions=[]",
                        "estimators=[" + estimator + "]",
                        "simulation.markets=300",
                        "simulation.ticks=4",
                        "simulation.consumers=" + consumers));
        List<Data> ticks = new ArrayList<>();
        PlainLoop.play(study.plannedGame(), Workers.ALONE, tick -> ticks.add(tick.rows()));
        Estimate fit = Fixtures.fit(study, Data.stack(ticks));
        EstimatorEntry choice = study.estimators().get(0);
        Renewal renewal = choice.fitter().renewal(fit.names(), Levels.NONE).orElseThrow();

        Scores whole = renewal.score(ticks.get(3), fit.point(), Workers.ALONE).scores();
        Scores added = new TickScores(choice, study.description(), Workers.ALONE, Optional.empty())
                .of(4, ticks.get(3), renewal, fit.names(), fit.point())
                .scores();
        assertThat(added.observations()).isEqualTo(whole.observations());
        double rounding = 1e-10 * Matrices.largest(whole.information().data);
        assertThat(added.sums()).containsExactly(whole.sums(), within(rounding));
        assertThat(added.information().data).containsExactly(whole.information().data, within(rounding));
        assertThat(added.variance().data).containsExactly(whole.variance().data, within(rounding));
    }
}
