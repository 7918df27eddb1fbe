package dev.marketloop.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.study.Study;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(180)
class ClusterTest {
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
