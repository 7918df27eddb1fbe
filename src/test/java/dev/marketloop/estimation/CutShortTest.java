package dev.marketloop.estimation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.FakeSets;
import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Status;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;

class CutShortTest {
    /** Each fit reports once halfway, and names its turn. */
    private static final class Counting implements Estimator {
        private int fits;

        @Override
        public Estimate fit(Data data, Fitting fitting) {
            fitting.progress().report(0.5);
            return FakeSets.of(!fitting.interim()).withStatistic("turn", ++fits);
        }

        @Override
        public double objective(Data data, Parameters parameters, Workers workers) {
            return 0;
        }
    }

    private static List<Update> follow(int allowed) {
        Study study = Fixtures.oligopoly("simulation.ticks=12", "simulation.markets=2");
        EstimatorEntry usual = study.estimators().get(0);
        AtomicInteger fits = new AtomicInteger();
        Progress progress = share -> {
            if (share > 0 && fits.incrementAndGet() > allowed) {
                throw new CancellationException();
            }
        };
        return new Tracker(
                        new EstimatorEntry(
                                "fake", usual.setting(), usual.fitter().leadingTo(new Counting()), 0, 0, false, true),
                        study.description(),
                        Workers.ALONE,
                        progress)
                .follow(Flux.fromIterable(Fixtures.play(study)))
                .collectList()
                .block();
    }

    @Test
    void aCancelledSearchKeepsTheLastRefitAndAddsNothingToThePath() {
        List<Update> whole = follow(99);
        List<Update> refits = whole.stream().filter(Update::exact).toList();
        for (int allowed : new int[] {1, refits.size() - 1}) {
            List<Update> cut = follow(allowed);
            Update last = cut.get(cut.size() - 1);
            assertThat(last.last() && !last.exact()).isTrue();
            assertThat(last.estimate().statistics().number("turn")).isEqualTo(allowed);
            assertThat(String.join(" ", last.estimate().warnings()))
                    .contains(
                            "cut short",
                            "the fit at tick " + refits.get(allowed - 1).tick());
            assertThat(cut).hasSize(whole.indexOf(refits.get(allowed)) + 1);
        }
    }

    @Test
    void withNoRefitFinishedThereIsNoEstimate() {
        assertThat(follow(0))
                .singleElement()
                .satisfies(last -> assertThat(last.estimate().status()).isEqualTo(Status.WAITING));
    }
}
