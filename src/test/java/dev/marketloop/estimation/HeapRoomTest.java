package dev.marketloop.estimation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Progress;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import java.util.List;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;

/** An exact estimator whose rows outgrow its share of the heap. */
class HeapRoomTest {
    private static final Study STUDY =
            Fixtures.oligopoly("simulation.markets=60", "simulation.ticks=30", "estimators=[static]");
    private static final List<Tick> TICKS = Fixtures.play(STUDY);

    /** With room for about a third of the rows. */
    private static Tracker tracker(Study study, List<Tick> ticks, boolean mayGoOnline) {
        EstimatorEntry choice = study.estimators().get(0);
        KeptRows all = new KeptRows(study.description(), choice, false);
        ticks.forEach(tick -> all.add(tick.number(), all.timed(tick.rows())));
        return new Tracker(choice, study.description(), Workers.ALONE, Progress.NONE)
                .within(all.bytes() * (2 + choice.fitter().workspace()) / 3, mayGoOnline);
    }

    @Test
    void itGoesOnlineAndStaysCloseToTheExactFit() {
        Tracker tracker = tracker(STUDY, TICKS, true);
        Update last = tracker.follow(Flux.fromIterable(TICKS)).blockLast();
        Estimate exact = Fixtures.fit(STUDY, Fixtures.rows(TICKS));
        assertThat(last.exact()).isFalse();
        assertThat(last.estimate().observations()).isEqualTo(exact.observations());
        for (String name : exact.names()) {
            Estimate.Point point = Fixtures.point(exact, name);
            assertThat(Fixtures.point(last.estimate(), name).estimate())
                    .isCloseTo(point.estimate(), within(point.se() / 4));
        }
        assertThat(last.estimate().warnings()).anyMatch(warning -> warning.contains("went online at tick"));
        assertThat(tracker.firstNeeded()).isGreaterThan(20);
        assertThat(tracker.save()).isEmpty();
        assertThatThrownBy(tracker::rows).hasMessageContaining("not at hand");
    }

    @Test
    void oneThatMayNotEndsWithTheExactFitOfWhatItRead() {
        Tracker tracker = tracker(STUDY, TICKS, false);
        Update last = tracker.follow(Flux.fromIterable(TICKS)).blockLast();
        assertThat(tracker.full()).isTrue();
        assertThat(last.tick()).isBetween(5, 15);
        assertThat(last.estimate().parameters())
                .isEqualTo(Fixtures.fit(STUDY, Fixtures.rows(TICKS.subList(0, last.tick())))
                        .parameters());
    }

    @Test
    void oneThatCondensesStaysExact() {
        Study study = Fixtures.starter(
                Marketloop.model("ranks"),
                "simulation.cost_spread=0",
                "simulation.consumers=30",
                "simulation.ticks=100");
        List<Tick> ticks = Fixtures.play(study);
        Tracker tracker = tracker(study, ticks, true);
        Update last = tracker.follow(Flux.fromIterable(ticks)).blockLast();
        assertThat(tracker.relief().orElseThrow()).contains("condenses");
        assertThat(last.tick()).isEqualTo(100);
        assertThat(last.estimate().point())
                .containsExactly(Fixtures.fit(study, Fixtures.rows(ticks)).point(), within(1e-9));
    }
}
