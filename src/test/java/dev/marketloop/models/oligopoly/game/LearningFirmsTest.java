package dev.marketloop.models.oligopoly.game;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.cli.Main;
import dev.marketloop.input.Setting;
import dev.marketloop.log.Log;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.model.Description;
import dev.marketloop.model.Model;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Term;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.Playbook;
import dev.marketloop.model.game.Tick;
import dev.marketloop.model.game.World;
import dev.marketloop.models.oligopoly.Oligopoly;
import dev.marketloop.models.oligopoly.OligopolySpec;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.File;
import java.lang.reflect.Proxy;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Firms with state: they learn their profits, and snapshots keep what they have learnt. */
class LearningFirmsTest {
    /** Moves its markup on in one direction, and turns round whenever its profit falls. */
    private static final class HillClimber implements PricingAgent.Learner {
        private double markup;
        private double step = 0.02;
        private double lastProfit;

        HillClimber(int market, int firm) {
            markup = 0.5 + 0.01 * market + 0.1 * firm;
        }

        @Override
        public double price(Observation seen) {
            return seen.cost() * (1 + markup);
        }

        @Override
        public void learn(Payoff payoff) {
            step = payoff.profit() < lastProfit ? -step : step;
            markup += step;
            lastProfit = payoff.profit();
        }

        @Override
        public Data save() {
            return Data.of(new Table(
                    "memory", List.of("value"), List.of(new Column.Reals(new double[] {markup, step, lastProfit}))));
        }

        @Override
        public void restore(Data saved) {
            double[] memory = saved.table("memory").numbers("value");
            markup = memory[0];
            step = memory[1];
            lastProfit = memory[2];
        }
    }

    /** Replaces the default model where it is registered after it. Firm 2 plays Nash, and the others climb. */
    public static final class Climbing implements Model {
        private final Model inner = new Oligopoly();

        @Override
        public Description description() {
            return inner.description();
        }

        @Override
        public String starter() {
            return inner.starter();
        }

        @Override
        public Specification specify(Setting spec) {
            OligopolySpec usual = new OligopolySpec(Equations.parse(spec));
            return (Specification) Proxy.newProxyInstance(
                    OligopolySpec.class.getClassLoader(),
                    OligopolySpec.class.getInterfaces(),
                    (proxy, method, arguments) -> {
                        if (method.getName().equals("game")) {
                            return Optional.of(game(usual.equations(), (Plan) arguments[0], (Parameters) arguments[1]));
                        }
                        Object result = method.invoke(usual, arguments);
                        return usual.equals(result) ? proxy : result;
                    });
        }
    }

    private static final Study STUDY = Fixtures.oligopoly(
            "simulation.markets=3",
            "simulation.firms=3",
            "simulation.consumers=200",
            "simulation.cohort=64",
            "parameters.fixed.const=2",
            "simulation.keep=10",
            "estimators=[{static: {window: 5}}]");

    private static OligopolyGame game(Equations equations, Plan plan, Parameters parameters) {
        return new OligopolyGame(
                equations,
                plan,
                parameters,
                names -> List.of(HillClimber::new, new PricingPolicy.Nash(), HillClimber::new));
    }

    private static Playbook<OligopolyGame.Market, PricingAgent, OligopolyGame.Cohort> playbook(Study study) {
        Playbook<?, ?, ?> plain = study.playbook();
        return new Playbook<>(
                plain.specification(),
                game(((OligopolySpec) plain.specification()).equations(), plain.plan(), plain.parameters()),
                plain.plan(),
                plain.parameters());
    }

    private static List<Tick> play(World<?, ?, ?> world, int ticks) {
        return Stream.generate(() -> world.next(Workers.ALONE)).limit(ticks).toList();
    }

    @Test
    void learnersHearProfitsThatAddUpToTheMarkets() {
        Playbook<?, ?, ?> plain = STUDY.playbook();
        List<HillClimber> firms = new ArrayList<>();
        PricingPolicy listed = (market, firm) -> {
            firms.add(new HillClimber(market, firm));
            return firms.get(firms.size() - 1);
        };
        Plan plan = STUDY.with(List.of("simulation.entry=false")).plan();
        OligopolyGame game = new OligopolyGame(
                ((OligopolySpec) plain.specification()).equations(),
                plan,
                plain.parameters(),
                names -> List.of(listed, listed, listed));
        Tick tick =
                PlainLoop.firstTickOfOneMarket(new Playbook<>(plain.specification(), game, plan, plain.parameters()));
        int profit = Term.names(STUDY.description().outcomes()).indexOf("profit");
        assertThat(firms).hasSize(3).noneMatch(firm -> firm.lastProfit == 0);
        assertThat(firms.stream().mapToDouble(firm -> firm.lastProfit).sum())
                .isCloseTo(tick.markets().get(0).outcomes()[profit], within(1e-9));
    }

    @Test
    void aSnapshotKeepsWhatTheFirmsHaveLearnt() {
        var playbook = playbook(STUDY);
        World<?, ?, ?> unbroken = new World<>(playbook);
        play(unbroken, 10);
        List<MarketTick> snapshot = IntStream.rangeClosed(1, 3)
                .mapToObj(market ->
                        new MarketTick(market, 10, unbroken.market(market).save(), new double[0]))
                .toList();
        assertThat(snapshot.get(0).rows().tables())
                .extracting(Table::name)
                .containsExactly("firms", "firm 1/memory", "firm 3/memory", "consumers");
        assertThat(Fixtures.fingerprint(play(World.restore(playbook, snapshot), 8)))
                .isEqualTo(Fixtures.fingerprint(play(unbroken, 8)));

        // A worker that takes a market over recovers it like this.
        Data recovered = World.recover(playbook, 2, Optional.of(snapshot.get(1)), 18, Progress.NONE)
                .save();
        assertThat(recovered.tables().stream().map(Fixtures::csv))
                .containsExactlyElementsOf(unbroken.market(2).save().tables().stream()
                        .map(Fixtures::csv)
                        .toList());
    }

    @Test
    void firmsWithoutStateAddNothingToASnapshot() {
        assertThat(new World<>(STUDY.playbook()).market(1).save().tables())
                .extracting(Table::name)
                .containsExactly("firms", "consumers");
    }

    @Test
    @Tag("slow")
    @Timeout(240)
    void aRunThatIsKilledResumesToTheUnbrokenFingerprint() throws Exception {
        RunOptions options = Fixtures.options(2);
        Path folder = Fixtures.folder().toAbsolutePath();
        Files.writeString(
                Files.createDirectories(folder.resolve("META-INF/services")).resolve(Model.class.getName()),
                Climbing.class.getName());
        Study endless = STUDY.with(List.of("simulation.ticks=forever", "simulation.pace=40"));
        Files.writeString(folder.resolve("study.yaml"), Json.line(endless.source()));
        Process child = new ProcessBuilder(
                        ProcessHandle.current().info().command().orElseThrow(),
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path") + File.pathSeparator + folder,
                        Main.class.getName(),
                        "run",
                        folder.resolve("study.yaml").toString(),
                        "--name",
                        options.name(),
                        "--home",
                        folder.toString(),
                        "--port",
                        "0",
                        "--kafka-config",
                        Fixtures.brokerConfig().toString())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("output").toFile())
                .start();
        int ticks;
        try (Log log = Log.open(Fixtures.broker(), ClientWatcher.NONE)) {
            // Ticks are trimmed only behind a whole snapshot.
            while (!Files.readString(folder.resolve("output")).contains("http:")
                    || new StoredRun(log, options.name()).firstTick() <= 1) {
                assertThat(child.waitFor(300, TimeUnit.MILLISECONDS))
                        .as(Files.readString(folder.resolve("output")))
                        .isFalse();
            }
            child.destroyForcibly().waitFor();
            StoredRun killed = new StoredRun(log, options.name());
            assertThat(killed.stop()).isEmpty();
            assertThat(killed.snapshots(3, true).tick()).isPositive();
            ticks = killed.lastTick() + 40;
        } finally {
            child.destroyForcibly();
        }

        ClassLoader usual = Thread.currentThread().getContextClassLoader();
        try (URLClassLoader withClimbers =
                new URLClassLoader(new URL[] {folder.toUri().toURL()}, usual)) {
            Thread.currentThread().setContextClassLoader(withClimbers);
            try (LiveRun resumed = Marketloop.resume(options.name(), List.of("simulation.ticks=" + ticks), options)) {
                assertThat(resumed.result().run().fingerprint())
                        .isEqualTo(Fixtures.fingerprint(play(new World<>(playbook(STUDY)), ticks)))
                        .isNotEqualTo(Fixtures.fingerprint(play(new World<>(STUDY.playbook()), ticks)));
            }
        } finally {
            Thread.currentThread().setContextClassLoader(usual);
        }
    }
}
