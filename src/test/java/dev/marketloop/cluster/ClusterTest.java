package dev.marketloop.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.estimation.TickScores;
import dev.marketloop.study.Study;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(180)
class ClusterTest {
    @Test
    void theWorkersScoreATickOfManyMarketsAndChangeNoBit() {
        Study study = Fixtures.oligopoly(
                "simulation.markets=260",
                "simulation.consumers=100",
                "parameters.fixed.const=2.7",
                "simulation.ticks=9",
                "simulation.interventions=[{tick: 8, set: {cost.const: 0.1}, markets: [3]}]",
                "estimators=[{structural: {online: true, warmup: 3}}]");
        try (TrialCluster cluster = new TrialCluster(2)) {
            Followed spread = Followed.of(Marketloop.run(study, cluster.options()));
            Followed alone = Followed.of(Marketloop.run(study, Fixtures.options(2)));
            assertThat(spread.json()).isEqualTo(alone.json());
            assertThat(spread.paths()).isEqualTo(alone.paths());
            // An online estimator's rows are not held there, so every sum is a group's scores.
            assertThat(cluster.sum("sums_total")).isGreaterThanOrEqualTo(6 * TickScores.GROUPS);
        }
    }

    @Test
    void twoWorkersShareTheMarketsAndTheRowsAndChangeNoBit() {
        Study study = Fixtures.oligopoly(
                "simulation.ticks=12",
                "simulation.interventions=[{tick: 6, merge: [1, 2]}]",
                "estimators=[structural]");
        try (TrialCluster cluster = new TrialCluster(2)) {
            Followed spread = Followed.of(Marketloop.run(study, cluster.options()));
            Followed alone = Followed.of(Marketloop.run(study, Fixtures.options(2)));
            assertThat(spread.json()).isEqualTo(alone.json());
            assertThat(spread.paths()).isEqualTo(alone.paths());
            assertThat(spread.notes()).anyMatch(note -> note.contains("The rows of structural are held there"));
            assertThat(cluster.sum("market_ticks_total")).isGreaterThanOrEqualTo(12 * 40);
            assertThat(cluster.sum("sums_total")).isPositive();
        }
    }
}
