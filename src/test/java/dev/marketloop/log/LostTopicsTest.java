package dev.marketloop.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.log.codec.Topic;
import dev.marketloop.model.game.Tick;
import dev.marketloop.runtime.Replay;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.study.Study;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Whole runs, whose logs lose parts. */
@Tag("slow")
@Timeout(240)
class LostTopicsTest {
    private static final Study STUDY = Fixtures.oligopoly(
            "simulation.markets=5",
            "simulation.consumers=100",
            "simulation.ticks=290",
            "parameters.fixed.const=3.8",
            "simulation.interventions=[{tick: 90, merge: [1, 2]}]",
            "estimators=[{recent: {use: static, window: 30}}, {quick: {use: static, online: true}}]");
    private static String undisturbed;

    private final Mishaps broker = new Mishaps(Fixtures.broker());
    private final RunOptions options = Fixtures.options(2);
    private final String run = options.name();

    @BeforeAll
    static void play() {
        undisturbed = Followed.of(Marketloop.run(STUDY, Fixtures.options(2))).json();
    }

    @AfterEach
    void disconnect() {
        broker.close();
    }

    private String resume(String... overrides) {
        return Followed.of(Marketloop.resume(run, List.of(overrides), options)).json();
    }

    private void playTo(int tick) {
        Followed.of(Marketloop.run(STUDY.with(List.of("simulation.ticks=" + tick)), options));
    }

    @Test
    void theGrantsAloneGiveTheResult() {
        playTo(270);
        Stream.of(Topic.EVENTS, Topic.SNAPSHOTS, Topic.ESTIMATES).forEach(topic -> broker.delete(topic, run));
        assertThatThrownBy(() -> Followed.of(Marketloop.replay(Replay.of(run), options)))
                .hasMessageContainingAll("gap", "resume");
        assertThat(resume("simulation.ticks=290")).isEqualTo(undisturbed);
        assertThatThrownBy(() -> Followed.of(Marketloop.replay(Replay.of(run), options)))
                .hasMessageContainingAll("gap", "--from");
    }

    @ParameterizedTest
    @CsvSource({"events, remake", "events, most", "events, all", "snapshots, half", "estimates, all"})
    void aRunResumesWithout(String name, String how) {
        playTo(270);
        Topic topic = Topic.PER_RUN.stream()
                .filter(each -> each.pattern().endsWith(name))
                .findFirst()
                .orElseThrow();
        switch (how) {
            case "delete" -> broker.delete(topic, run);
            case "remake" -> broker.remake(topic, run, 1);
            default ->
                broker.trim(
                        topic,
                        run,
                        Map.of("half", 0.5, "most", 0.98, "all", 1.0).get(how));
        }
        assertThat(resume("simulation.ticks=290")).isEqualTo(undisturbed);
        assertThat(resume()).isEqualTo(undisturbed);
    }

    @ParameterizedTest
    @ValueSource(strings = {"hole", "trimmed", "deleted"})
    void aKilledRunResumesPastItsGap(String how) {
        broker.create(run, STUDY);
        List<Tick> ticks = Fixtures.play(STUDY);
        broker.grants(run, ticks.subList(0, 100));
        broker.events(run, ticks.subList(0, 40));
        broker.events(run, ticks.subList(how.equals("hole") ? 41 : 40, 95));
        broker.trim(Topic.EVENTS, run, how.equals("trimmed") ? 1 : 0);
        if (how.equals("deleted")) {
            broker.delete(Topic.EVENTS, run);
        }
        assertThat(resume()).isEqualTo(undisturbed);
    }

    @Test
    void aLiveRunWhoseEventsAreDeletedStopsAndResumes() {
        AtomicBoolean done = new AtomicBoolean();
        assertThatThrownBy(() ->
                        Followed.of(Marketloop.run(STUDY.with(List.of("simulation.pace=50")), options), update -> {
                            if (update.tick() > 20 && !done.getAndSet(true)) {
                                broker.delete(Topic.EVENTS, run);
                            }
                        }))
                .hasMessageContainingAll("gap", "deleted");
        assertThat(resume("simulation.pace=")).isEqualTo(undisturbed);
    }

    @ParameterizedTest
    @ValueSource(strings = {"deleted", "trimmed", "made anew"})
    void aRunWithoutItsGrantsIsRefused(String how) {
        playTo(30);
        switch (how) {
            case "deleted" -> broker.delete(Topic.GRANTS, run);
            case "trimmed" -> broker.trim(Topic.GRANTS, run, 0.2);
            default -> broker.remake(Topic.GRANTS, run, 1);
        }
        assertThatThrownBy(this::resume).hasMessageContainingAll("gap", "grant", "resumed");
    }
}
