package dev.marketloop.models.industry;

import static dev.marketloop.Differences.assertNear;
import static dev.marketloop.models.industry.Industries.equilibrium;
import static dev.marketloop.models.industry.Industries.study;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.models.industry.economics.BellmanJacobian;
import dev.marketloop.models.industry.economics.DynamicGame;
import dev.marketloop.models.industry.economics.Equilibria;
import dev.marketloop.models.industry.economics.LongRun;
import dev.marketloop.models.industry.economics.Strategies;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The solver against the game's rules, written out state by state. */
class EquilibriumTest {
    private static final double[][] SIZE = {{0.8, 0.2, 0}, {0.1, 0.8, 0.1}, {0, 0.2, 0.8}};
    private static final double[][] BOOM = {{0.75, 0.25}, {0.5, 0.5}};

    /** Firm j has the constant −1 − j/10, and under by-firm does the harm 0.3·(j + 1). */
    private static Study design(int firms, String rivals, String shocks, double discount) {
        List<String> names = IntStream.range(0, firms).mapToObj(j -> "f" + j).toList();
        StringBuilder values =
                new StringBuilder("profit.size: 0.7, profit.boom: 0.4, profit.new: -1.5, profit.scrap: 0.3");
        for (int j = 0; j < firms; j++) {
            values.append(", f" + j + ".const: " + (-1 - j / 10.0));
            values.append(rivals.equals("by-firm") ? ", rival.f" + j + ": " + -0.3 * (j + 1) : "");
        }
        return study(
                "spec.firms=" + names,
                "spec.profit=[size, boom]",
                "spec.state.boom={levels: [0, 1], transition: [[3, 1], [1, 1]]}",
                "spec.scrap=true",
                "spec.rivals=" + rivals,
                "spec.shocks=" + shocks,
                "spec.discount=" + discount,
                "parameters={" + values + (rivals.equals("by-firm") ? "}" : ", profit.rivals: -0.8}"));
    }

    /** What one choice is worth now, if everyone follows the equilibrium otherwise. */
    private static double worth(Strategies at, double[] values, String rivals, int firm, int state, boolean operates) {
        DynamicGame game = at.game;
        int level = state / game.profiles;
        boolean was = game.isIn(firm, state);
        double sum = 0;
        for (int profile = 0; profile < game.profiles; profile++) {
            double chance = game.isIn(firm, profile) == operates ? 1 : 0;
            int count = 0;
            double harm = 0;
            for (int k = 0; k < game.firms; k++) {
                double p = at.chances[k * game.states + state];
                chance *= k == firm ? 1 : game.isIn(k, profile) ? p : 1 - p;
                count += k != firm && game.isIn(k, profile) ? 1 : 0;
                harm += k != firm && game.isIn(k, profile) ? 0.3 * (k + 1) : 0;
            }
            harm = rivals.equals("by-firm") ? harm : 0.8 * (rivals.equals("log") ? Math.log1p(count) : count);
            int size = level / 2;
            double total = operates
                    ? -1 - firm / 10.0 + 0.7 * (size + 1) + 0.4 * (level % 2) - harm - (was ? 0 : 1.5)
                    : was ? 0.3 : 0;
            for (int to = 0; to < 6; to++) {
                total += game.discount
                        * SIZE[size][to / 2]
                        * BOOM[level % 2][to % 2]
                        * values[firm * game.states + to * game.profiles + profile];
            }
            sum += chance * total;
        }
        return sum;
    }

    /** A firm operates exactly when that is worth more, shock included. At a discount of 0 this is the static game. */
    @ParameterizedTest
    @CsvSource({
        "1, log, logit, 0.9",
        "2, linear, normal, 0.999",
        "3, by-firm, logit, 0",
        "4, by-firm, normal, 0.9",
        "5, log, logit, 0.95"
    })
    void noOneTickDeviationGains(int firms, String rivals, String shocks, double discount) {
        Strategies at = equilibrium(design(firms, rivals, shocks, discount));
        double[] values = at.presentValues();
        for (int cell = 0; cell < values.length; cell++) {
            double out = worth(at, values, rivals, cell / at.game.states, cell % at.game.states, false);
            double gain = worth(at, values, rivals, cell / at.game.states, cell % at.game.states, true) - out;
            assertNear(at.point()[cell], gain, 1e-8);
            assertNear(values[cell], out + at.game.shocks.surplus(gain), 1e-8);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 5})
    void theJacobianIsTheResidualsSlopeAndHasItsTranspose(int firms) {
        Strategies solved = equilibrium(design(firms, "by-firm", "normal", 0.9));
        double[] x = new double[solved.point().length];
        double[] y = new double[x.length];
        Arrays.setAll(x, Draws.of(1, "x")::normal);
        Arrays.setAll(y, Draws.of(1, "y")::normal);
        Strategies at = solved.at(Matrices.plus(solved.point(), 0.3, y));
        BellmanJacobian jacobian = new BellmanJacobian(at, true);
        double[] difference = Matrices.plus(
                at.at(Matrices.plus(at.point(), -1e-5, x)).residual(),
                -1,
                at.at(Matrices.plus(at.point(), 1e-5, x)).residual());
        assertNear(jacobian.times(x), Matrices.times(1 / 2e-5, difference), 1e-7);
        assertNear(Matrices.dot(y, jacobian.times(x)), Matrices.dot(x, jacobian.transposeTimes(y)), 1e-9);
    }

    @ParameterizedTest
    @ValueSource(strings = {"logit", "normal"})
    void firmsEarnTheirValues(String shocks) {
        Study study = design(3, "log", shocks, 0.7).with(List.of("simulation={markets: 1500, ticks: 25}"));
        Strategies at = equilibrium(study);
        double[] values = at.presentValues();
        double[] surprises = new double[1500];
        PlainLoop.outcomes(
                study.plannedGame(),
                1500,
                Workers.ALONE,
                tick -> tick.markets()
                        .forEach(market -> surprises[market.market() - 1] +=
                                Math.pow(0.7, tick.number() - 1) * market.outcomes()[3]));
        Table first = Fixtures.rows(study.with(List.of("simulation.ticks=1"))).table("firms");
        for (int m = 0; m < surprises.length; m++) {
            int state = (int) (2 * first.column("size").number(3 * m)
                    - 2
                    + first.column("boom").number(3 * m));
            for (int j = 0; j < 3; j++) {
                state = 2 * state + (int) first.column("was_active").number(3 * m + j);
            }
            for (int j = 0; j < 3; j++) {
                surprises[m] -= values[j * at.game.states + state];
            }
        }
        assertNear(Averages.mean(surprises), 0, 3 * Averages.spread(surprises) / Math.sqrt(surprises.length));
    }

    @Test
    void theFirmThatABanLeavesAlonePlaysAsAMonopolistAndComesBack() {
        Strategies both = equilibrium(design(2, "log", "logit", 0.9));
        Strategies banned =
                Equilibria.follow(both, both.parameters, new double[] {1, 0}).equilibrium();
        assertNear(
                LongRun.of(banned).active(),
                new double[] {
                    LongRun.of(equilibrium(design(1, "log", "logit", 0.9))).active()[0], 0
                },
                1e-9);
        assertNear(Equilibria.follow(banned, both.parameters, both.allowed).equilibrium().chances, both.chances, 1e-9);
    }

    @Test
    void pesendorferAndSchmidtDenglersDuopolyHasFiveEquilibria() {
        Value answers = Batch.solve(
                        Study.load(
                                "industry-unstable",
                                List.of("questions=[{name: all, ask: equilibria},"
                                        + " {name: near, ask: long-run, equilibrium: 2, set: {profit.rivals: -2.401}},"
                                        + " {name: far, ask: long-run, equilibrium: 2, set: {profit.rivals: 0}}]")),
                        1)
                .toValue()
                .at("answers");
        assertThat(answers.at("all", "count")).isEqualTo(new Value.Count(5));
        assertNear(
                Fixtures.at(answers, "all/equilibria/0/chances/a").reals().toArray(),
                new double[] {0.73, 0.61, 0.80, 0.75},
                0.005);
        assertThat(IntStream.range(0, 5)
                        .mapToObj(k -> ((Value.Flag) Fixtures.at(answers, "all/equilibria/" + k + "/stable")).value()))
                .containsExactly(true, false, false, false, true);
        assertNear(
                Fixtures.number(answers, "near/active/a"),
                Fixtures.number(answers, "all/equilibria/1/active/a"),
                0.002);
        assertNear(Fixtures.number(answers, "far/active/a"), Fixtures.number(answers, "far/active/b"), 1e-9);
    }

    /** Best replies leave the place of a vanished equilibrium slowly, and come no closer to another for many rounds. */
    @Test
    void firmsFindAnotherEquilibriumJustAfterTheirsHasVanished() {
        Strategies even = equilibrium(
                Study.load(
                        "industry-unstable",
                        List.of(
                                "spec.profit=[]",
                                "spec.by_firm=[const]",
                                "parameters={a.const: 1.2, b.const: 1.2, profit.rivals: -2.4, profit.new: -0.2, profit.scrap: 0.1}")));
        double[] changed = even.parameters.clone();
        changed[0] = 1.206;
        Equilibria.Followed after = Equilibria.follow(even, changed, even.allowed);
        assertThat(after.jumped()).isTrue();
        assertThat(Equilibria.spectralRadius(after.equilibrium())).isLessThan(1);
    }

    @Test
    void aMarketThatIsSavedAfterInterventionsKeepsItsEquilibrium() {
        Study study = study("simulation.interventions=[{tick: 2, set: {profit.new: -1}}, {tick: 2, bar: north}]");
        playsOn(study.plannedGame());
    }

    private static <M, F, C> void playsOn(PlannedGame<M, F, C> game) {
        PlainLoop<M, F, C> original = PlainLoop.open(game, 1);
        original.tick(1, List.of(), true);
        original.tick(2, game.timeline().advance(game.plan().due(2)).in(1), true);
        PlainLoop<M, F, C> copy = PlainLoop.restore(game, 1, original.save(), game.parameters());
        for (int tick = 3; tick < 30; tick++) {
            assertThat(copy.tick(tick, List.of(), true).outcomes())
                    .isEqualTo(original.tick(tick, List.of(), true).outcomes());
        }
    }

    @Test
    void theFingerprintIsPinnedToTheVersion() {
        Study study = study("simulation={markets: 20, ticks: 12, interventions: [{tick: 4, set: {profit.new: -1}},"
                + " {tick: 6, bar: south}, {tick: 9, admit: 2}]}");
        assertThat(study.plannedGame().game().version() + " " + Fixtures.fingerprint(Fixtures.play(study)))
                .isEqualTo("1 391013b78dfd1feb5aac1bcac9b43e84b6300ab129c17891bc924913dd2a738b");
    }
}
