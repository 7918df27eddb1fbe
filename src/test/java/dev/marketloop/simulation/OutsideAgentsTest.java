package dev.marketloop.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.input.Setting;
import dev.marketloop.log.Log;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.AgentMoves;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.Replay;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.archive.Archive;
import dev.marketloop.study.Study;
import dev.marketloop.study.YamlText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(240)
@DisabledOnOs(OS.WINDOWS)
class OutsideAgentsTest {
    private static final String MARKUP = "simulation.policies={2: {markup: 0.3}}";

    private static Study study(String... overrides) {
        return Fixtures.oligopoly(
                        "simulation.markets=5",
                        "simulation.firms=3",
                        "simulation.consumers=100",
                        "simulation.ticks=24",
                        "parameters.fixed.const=2.8",
                        "simulation.interventions=[{tick: 6, set: {utility.stay: 3}}]",
                        "estimators=[static]")
                .with(List.of(overrides));
    }

    private static Result.Run played(LiveRun run) {
        try (run) {
            return run.result().run();
        }
    }

    private static String fingerprint(String... overrides) {
        return Fixtures.fingerprint(Fixtures.play(study(overrides)));
    }

    private static void assertVerified(RunOptions options) {
        try (Archive archive = Marketloop.archive(options)) {
            assertThat(archive.verify(options.name()).difference()).isNull();
        }
    }

    @Test
    void anAgentAFormulaAndAMarkupGiveTheSameRun() {
        RunOptions options = Fixtures.options(2);
        Result.Run agent = played(Marketloop.run(study(), options.agent("2", MarkupAgent.command())));
        Result.Run markup = Fixtures.live(study(MARKUP), 1).run();
        assertThat(agent.ending().trouble()).isEmpty();
        assertThat(agent.fingerprint())
                .isEqualTo(markup.fingerprint())
                .isEqualTo(fingerprint("simulation.policies={2: {price: cost * 1.3}}"))
                .isNotEqualTo(fingerprint());
        assertThat(agent.outcomes()).isEqualTo(markup.outcomes());
        assertThat(agent.byFirm().reals().toArray())
                .containsExactly(markup.byFirm().reals().toArray());
        assertThat(List.of(
                        agent.byFirm().at("1", "policy"),
                        agent.byFirm().at("2", "policy"),
                        markup.byFirm().at("2", "policy")))
                .isEqualTo(Value.texts(List.of("nash", "agent", "markup")).items());

        assertVerified(options);
        assertThat(played(Marketloop.replay(Replay.of(options.name()), options)).byFirm())
                .isEqualTo(agent.byFirm());
    }

    @Test
    void oneThatDiesIsNamedAndTheRunGoesOnFromItsLastWholeTick() {
        RunOptions options = Fixtures.options(2);
        Ending ending = played(Marketloop.run(
                        study("simulation.keep=10", "estimators=[{static: {window: 5}}]"),
                        options.agent("2", MarkupAgent.command() + " 14")))
                .ending();
        assertThat(ending.ticks()).isEqualTo(13);
        assertThat(ending.trouble().orElseThrow())
                .contains("tick 14", "the agent of firm 2", "MarkupAgent", "exit code 3", "out of ideas");
        Result.Run resumed =
                played(Marketloop.resume(options.name(), List.of(), options.agent("2", MarkupAgent.command())));
        assertThat(resumed.fingerprint()).isEqualTo(fingerprint(MARKUP));
        assertThat(resumed.byFirm().reals().toArray())
                .containsExactly(
                        Fixtures.live(study(MARKUP), 1).run().byFirm().reals().toArray());

        assertThatThrownBy(() -> played(Marketloop.resume(options.name(), List.of("simulation.ticks=30"), options)))
                .hasMessageContainingAll("an agent played this firm in tick 24", "--agent 2=none");
        assertThat(played(Marketloop.resume(options.name(), List.of("simulation.ticks=30"), options.agent("2", "none")))
                        .fingerprint())
                .isEqualTo(fingerprint(
                        MARKUP,
                        "simulation.ticks=30",
                        "simulation.interventions=[{tick: 6, set: {utility.stay: 3}}, {tick: 25, policy: {2: nash}}]"));
        assertVerified(options);
    }

    /** As after a crash between a grant and its events. */
    @ParameterizedTest
    @CsvSource({"false", "true"})
    @Tag("slow")
    void aMoveThatIsLoggedIsFinal(boolean withAgent) {
        RunOptions options = Fixtures.options(2);
        Study study = study("simulation.ticks=3", "simulation.entry=false");
        played(Marketloop.run(study, options.agent("2", MarkupAgent.command())));
        try (Log log = Log.open(Fixtures.broker(), ClientWatcher.NONE)) {
            Workers.await(log.guestWriter(options.name())
                    .write(new Grant(
                            4, 5, List.of(), null, List.of(new AgentMoves("2", new double[] {7, 7, 7, 7, 7})))));
        }
        Result.Run resumed = played(Marketloop.resume(
                options.name(),
                List.of("simulation.ticks=6"),
                options.agent("2", withAgent ? MarkupAgent.command() : "none")));
        assertThat(resumed.fingerprint())
                .isEqualTo(fingerprint(
                        MARKUP,
                        "simulation.ticks=6",
                        "simulation.entry=false",
                        "simulation.interventions=[{tick: 4, price: {2: 7}}, {tick: 6, set: {utility.stay: 3}}, {tick: 5, "
                                + (withAgent ? "price: {2: free}" : "policy: {2: nash}") + "}]"));
    }

    @ParameterizedTest
    @Tag("slow")
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            sleep 600                                    | gave no answer within 2.0 seconds
            echo hello                                   | printed 'hello'
            echo '{"prices": [1, 2]}'                    | gave 2 prices for 1 markets
            echo '{"prices": [-1]}'                      | gave the price -1
            echo '{"prices": [1e999]}'                   | gave the price Infinity
            echo '{"prices": [null]}'                    | printed
            echo '{"prices": ["2"]}'                     | printed
            echo '{"prices": [2'                         | printed
            printf '{"prices": [2]}\\n{"prices": [2]}\\n' | printed
            echo '{"prices": [1.7e308]}'                 | could not be played
            no-such-program; exit                        | exit code 127
            """)
    void aFaultStopsTheRunBeforeItsTick(String fault, String said) {
        RunOptions options = Fixtures.options(1);
        String command = "for t in 1 2; do read l; echo '{\"prices\": [2], \"note\": {\"prices\": 1}}'; done; read l; "
                + fault + "; read l";
        Ending ending = played(Marketloop.run(
                        study("simulation.markets=1", "simulation.entry=false"),
                        options.agent("3", command)
                                .agentTimeout(Duration.ofSeconds(fault.startsWith("sleep") ? 2 : 60))))
                .ending();
        assertThat(ending.ticks()).isEqualTo(2);
        assertThat(ending.trouble().orElseThrow()).contains("the agent of firm 3", "tick 3", said);
        assertThat(ProcessHandle.current()
                        .descendants()
                        .map(child -> child.info().commandLine().orElse("")))
                .noneMatch(line -> line.contains("sleep 600"));
    }

    @Test
    void anAgentIsToldOfTheMarketsWhereItOperatesOrHasJustLeft() throws IOException {
        String dearEntry = "parameters.fixed.const=3.7";
        Path heard = Fixtures.folder().resolve("heard").toAbsolutePath();
        played(Marketloop.run(
                study(dearEntry), Fixtures.options(1).agent("2", "tee '" + heard + "' | " + MarkupAgent.command())));
        List<Tick> ticks = Fixtures.play(study(dearEntry, MARKUP));
        List<String> lines = Files.readAllLines(heard);
        assertThat(lines).hasSize(24);
        int told = 0;
        int left = 0;
        for (int t = 1; t < lines.size(); t++) {
            Setting line = YamlText.parse(lines.get(t), "line");
            assertThat(line.get("tick").number()).isEqualTo(t + 1);
            assertThat(line.get("markets").items().stream()
                            .map(market -> (int) market.get("market").number()))
                    .containsExactlyElementsOf(ticks.get(t).markets().stream()
                            .filter(OutsideAgentsTest::operates)
                            .map(MarketTick::market)
                            .toList());
            List<Setting> gone = line.get("left").items();
            left += gone.size();
            List<MarketTick> earlier = ticks.get(t - 1).markets();
            assertThat(gone.stream().map(market -> (int) market.get("market").number()))
                    .containsExactlyElementsOf(ticks.get(t).markets().stream()
                            .filter(market -> !operates(market) && operates(earlier.get(market.market() - 1)))
                            .map(MarketTick::market)
                            .toList());
            for (Setting market : Stream.concat(line.get("markets").items().stream(), gone.stream())
                    .toList()) {
                MarketTick before = ticks.get(t - 1)
                        .markets()
                        .get((int) market.get("market").number() - 1);
                int own = study().description().outcomes().size() + 3;
                Setting last = market.get("last");
                assertThat(Arrays.toString(last.get("prices").items().stream()
                                .mapToDouble(price -> price.number(Double.NaN))
                                .toArray()))
                        .isEqualTo(Arrays.toString(IntStream.range(0, 3)
                                .mapToDouble(before.rows().table("offers").column("price")::number)
                                .toArray()));
                assertThat(last.get("sales").number() / 100).isEqualTo(before.outcomes()[own + 1]);
                assertThat(last.get("profit").number()).isEqualTo(before.outcomes()[own + 2]);
            }
            for (Setting market : line.get("markets").items()) {
                assertThat(market.get("base").number())
                        .isEqualTo(market.get("last").get("sales").number());
                told++;
            }
        }
        assertThat(told).isBetween(10, 5 * 23 - 10);
        assertThat(left).isPositive();
    }

    private static boolean operates(MarketTick market) {
        return market.rows().table("offers").flags("active")[1];
    }

    @Test
    void anAgentThatHasNoPlaceIsRefusedBeforeAnythingStarts() {
        RunOptions options = Fixtures.options(1);
        assertThatThrownBy(() -> Marketloop.run(study(), options.agent("9", "true")))
                .hasMessageContaining("no such firm");
        assertThatThrownBy(
                        () -> Marketloop.run(Fixtures.starter(Marketloop.model("lockin")), options.agent("1", "true")))
                .hasMessageContaining("no program can play");
        assertThatThrownBy(() -> options.agent("1", "true").agent("1", "true"))
                .hasMessageContaining("has an agent already");
        assertThatThrownBy(
                        () -> study("simulation.policies={2: {agent: whoami}}").plannedGame())
                .hasMessageContaining("agent");
    }
}
