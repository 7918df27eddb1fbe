package dev.marketloop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.estimation.LastTicks;
import dev.marketloop.estimation.Monitoring;
import dev.marketloop.estimation.Update;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Term;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.OutcomeMeans;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.runtime.batch.Questioner;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Scenarios;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Each scenario's answers and charts show what its opening comment says. */
@Tag("slow")
class ScenariosTest {
    /** A scenario's result as a run gives it, without the broker or the answers' intervals. */
    private record Played(Study study, List<Tick> ticks, Value result) {
        double at(String path) {
            return Fixtures.number(result, path);
        }

        double first(String path) {
            return Fixtures.at(result, path).reals().findFirst().orElseThrow();
        }

        double estimate(String estimator, String parameter) {
            return at("estimates/" + estimator + "/parameters/" + parameter + "/estimate");
        }

        /** The height of an outcome's chart over these ticks. */
        double chart(String outcome, int from, int to) {
            List<String> names = Term.names(study.description().outcomes());
            OutcomeMeans means = new OutcomeMeans(names.size());
            ticks.subList(from - 1, to).forEach(means::add);
            return means.means()[names.indexOf(outcome)];
        }
    }

    private static Played play(String name, String... overrides) {
        Study written = Study.load(name, List.of(overrides));
        Study study = written.with(IntStream.range(0, written.questions().size())
                .mapToObj(i -> "questions." + i + ".intervals=false")
                .toList());
        if (study.simulatesData()) {
            return new Played(study, List.of(), Batch.fit(study, 2).toValue());
        }
        try (Workers workers = new Workers(2)) {
            List<Tick> ticks = new ArrayList<>();
            PlainLoop.play(study.plannedGame(), workers, ticks::add);
            Data all = Fixtures.rows(ticks);
            List<Intervention> logged = study.plan().interventions();
            Map<String, Data> rows = new HashMap<>();
            Map<String, Result.Fit> fits = new LinkedHashMap<>();
            for (EstimatorEntry choice : study.estimators()) {
                int from = choice.firstTick(logged, ticks.size());
                rows.put(
                        choice.name(),
                        from == 1 ? all : LastTicks.of(all, ticks.size() - from + 1, study.description()));
                Estimate estimate =
                        choice.fitter().fit(rows.get(choice.name()), Estimator.Fitting.cold(workers, Progress.NONE));
                Update last = new Update(choice.name(), from, ticks.size(), estimate, Monitoring.NONE, true, true, 0);
                fits.put(
                        choice.name(),
                        new Result.Fit(estimate, last, Map.of(), Map.of(ticks.size(), study.parameters())));
            }
            Result result =
                    new Questioner(study, fits, rows::get, logged, workers).answerAll(null, question -> Progress.NONE);
            assertThat(result.unanswered()).isEmpty();
            return new Played(study, ticks, result.toValue());
        }
    }

    private static void near(double actual, double said, double rounding) {
        assertThat(actual).isCloseTo(said, within(rounding));
    }

    /** Keep this list and the tests below in step. {@code endless} has no result. */
    @Test
    void everyScenarioIsChecked() {
        assertThat(String.join(" ", new TreeSet<>(Scenarios.names())))
                .isEqualTo(
                        "bargains choice-mixed choice-pricing collusion collusion-switching contracts-answer contracts-ban contracts-paper endless entry-common entry-merger entry-selection entry-small experiment"
                                + " households households-paper households-selection industry-paper industry-subsidy industry-unstable lockin lockin-ban lockin-myopia merger oligopoly panel"
                                + " panel-cards panel-curves portability portability-patient ranks ranks-unbounded shares-merger shares-supply spatial spatial-race tariffs-entry tariffs-mobile");
    }

    @Test
    void experiment() {
        Played played = play("experiment");
        for (String name : List.of("prices", "switching")) {
            String answer = "answers/" + name;
            near(played.at(answer + "/estimate"), played.at(answer + "/truth"), 2 * played.at(answer + "/se"));
            assertThat(played.at(answer + "/p_value")).isLessThan(0.01);
        }
        assertThat(played.at("answers/prices/estimate")).isNegative();
        assertThat(played.at("answers/switching/estimate")).isPositive();
    }

    @Test
    void portabilityPatient() {
        Played both = play("portability-patient");
        near(both.chart("price", 11, 30), 2.65, 0.01);
        near(both.chart("price", 41, 60), 2.23, 0.01);
        near(both.chart("price", 71, 90), 2.22, 0.01);
        near(both.at("answers/myopic/price/difference"), -0.42, 0.01);
        near(both.at("answers/patient/price/difference"), 0.01, 0.005);
    }

    @Test
    void oligopoly() {
        Played usual = play("oligopoly");
        near(usual.estimate("structural", "utility.price"), -1.5, 0.01);
        near(usual.estimate("static", "utility.price"), -0.2, 0.05);
        assertThat(Stream.of("price", "active_firms", "consumer_surplus"))
                .allMatch(name -> usual.at("answers/portability/" + name + "/difference") < 0);
        assertThat(usual.at("answers/portability/consumer_surplus_net/difference"))
                .isPositive();

        Played bargains = play("bargains");
        near(bargains.chart("price", 1, 1), 1.7, 0.05);
        assertThat(bargains.chart("price", 5, 16)).isGreaterThan(3);

        Played merger = play("merger");
        assertThat(Stream.of("hhi", "price"))
                .allMatch(name -> merger.chart(name, 60, 120) > merger.chart(name, 20, 59));
        near(merger.estimate("structural", "cost.const"), 0, 0.02);
        near(merger.at("answers/third-firm/price/baseline"), merger.chart("price", 60, 120), 0.02);

        Played portability = play("portability");
        assertThat(portability.chart("churn", 100, 200)).isGreaterThan(1.5 * portability.chart("churn", 20, 99));
        assertThat(portability.chart("price", 100, 200)).isLessThan(portability.chart("price", 20, 99));
        near(portability.estimate("recent", "utility.stay"), 2, 0.01);
        near(portability.estimate("demand", "utility.stay"), 2, 0.01);
        assertThat(portability.estimate("pooled", "utility.stay")).isBetween(2.5, 3.5);
    }

    @Test
    void industry() {
        Played subsidy = play("industry-subsidy");
        assertThat(Stream.of("entries", "exits"))
                .allMatch(name -> subsidy.chart(name, 40, 80) > 2 * subsidy.chart(name, 1, 39));
        near(subsidy.chart("active_firms", 40, 80) / subsidy.chart("active_firms", 1, 39), 1.1, 0.05);
        assertThat(subsidy.estimate("myopic", "profit.size")).isGreaterThan(1);
        assertThat(subsidy.at("answers/path/entries/difference")).isNegative();

        Played unstable = play("industry-unstable");
        near(unstable.estimate("epl", "profit.rivals"), -2.4, 0.03);
        assertThat(unstable.estimate("npl", "profit.rivals")).isGreaterThan(-2);
        assertThat(Fixtures.at(unstable.result(), "answers/all/count")).isEqualTo(new Value.Count(5));

        near(play("industry-paper").at("answers/rest/active_firms"), 2.8, 0.15);
        assertThat(Fixtures.at(
                        play("industry-paper", "parameters.profit.rivals=-4", "questions=[]")
                                .result(),
                        "estimates/npl/status"))
                .isEqualTo(new Value.Text("not-converged"));
    }

    @Test
    void collusion() {
        Played usual = play("collusion");
        near(usual.chart("price", 1, 20), 1.47, 0.02);
        near(usual.chart("profit_gain", 1, 20), 0, 1e-9);
        double before = usual.chart("price", 171, 179);
        assertThat(before).isGreaterThan(1.75);
        assertThat(usual.chart("profit_gain", 171, 179)).isGreaterThan(0.75);
        assertThat(usual.estimate("conduct", "conduct")).isBetween(0.6, 1.0);
        // Firm 1 is free again by then, so the low price is the punishment.
        assertThat(usual.chart("price", 181, 182)).isLessThan(before - 0.2);
        near(usual.chart("price", 200, 210), before, 0.02);
        near(usual.at("answers/collusion/monopoly_price"), 1.92, 0.01);

        Played switching = play("collusion-switching", "simulation.ticks=5");
        near(switching.at("answers/free/profit_gain"), 0.85, 0.07);
        near(switching.at("answers/costly/profit_gain"), 0.6, 0.15);
        near(switching.at("answers/dear/profit_gain"), 0.35, 0.15);
        assertThat(switching.at("answers/dear/deterred")).isLessThan(switching.at("answers/free/deterred"));
        assertThat(switching.at("answers/dear/price")).isGreaterThan(switching.at("answers/free/price"));
        near(switching.at("answers/dear/nash_price"), 1.87, 0.01);
    }

    @Test
    void lockin() {
        Played ban = play("lockin-ban");
        assertThat(ban.chart("price", 40, 80)).isGreaterThan(2 * ban.chart("price", 1, 39));
        near(ban.at("answers/ban/consumer_surplus/difference"), -0.07, 0.005);
        near(ban.at("answers/ban/consumer_surplus/changed"), ban.chart("consumer_surplus", 40, 80), 0.02);
        assertThat(ban.at("answers/ban/profit/difference")).isPositive();

        Played myopia = play("lockin-myopia");
        near(myopia.estimate("mle", "discount.consumer"), 0.2, 0.05);
        assertThat(myopia.at("answers/ban/consumer_surplus/difference")).isPositive();
        assertThat(play("lockin-myopia", "parameters.discount.believed=0.6")
                        .at("answers/ban/consumer_surplus/difference"))
                .isNegative();

        Played three = play("lockin");
        near(three.first("answers/no-fees/prices"), 1.5, 0.05);
        near(three.first("answers/fees/prices"), 0.6, 0.05);
        assertThat(Fixtures.at(three.result, "answers/contracts/equilibria"))
                .isEqualTo(Value.texts(List.of("free", "locked")));
    }

    @Test
    void contracts() {
        Played ban = play("contracts-ban");
        double gain = ban.at("answers/ban/difference/consumer_surplus");
        near(gain / ban.at("answers/ban/baseline/consumer_surplus"), 1, 0.1);
        near(ban.at("answers/ban-without-subsidies/difference/consumer_surplus") / gain, 0.25, 0.05);
        near(ban.at("answers/ban-and-new-fees/difference/consumer_surplus") / gain, 0.75, 0.05);
        near(ban.estimate("static-iv", "utility.price") / ban.estimate("gmm", "utility.price"), 3, 0.5);
        assertThat(ban.at("answers/ban/difference/total_profit")).isNegative();
        assertThat(ban.at("answers/ban-without-subsidies/difference/total_profit"))
                .isPositive();

        near(
                ban.at("answers/ban-and-new-fees/difference/fee") / ban.at("answers/ban-and-new-fees/baseline/fee"),
                0.3,
                0.03);
        near(ban.at("answers/ban-and-new-fees/offered/all/rise"), 0.24, 0.01);

        Played paper = play("contracts-paper");
        near(paper.at("answers/going-fees/offered/all/rise"), 0.045, 0.003);
        near(paper.at("answers/going-fees/offsetting_fee_rise"), 0.42, 0.02);
        near(paper.at("answers/going-fees/offered/all/gap"), 0, 0.002);
        near(paper.at("answers/small-carriers/offered/carriers/E/gap"), -0.057, 0.005);
        assertThat(paper.at("answers/quality/correlations/A/B")).isGreaterThan(0.9);
        assertThat(paper.estimate("static-iv", "utility.handset_price")).isNegative();

        Played answer = play("contracts-answer");
        assertThat(answer.chart("etf_revenue", 24, 24)).isZero();
        assertThat(Stream.of("churn", "fee")).allMatch(name -> answer.chart(name, 13, 24) > answer.chart(name, 5, 12));
    }

    @Test
    void tariffs() {
        Played entry = play("tariffs-entry");
        near(entry.at("answers/entry/gain"), 3.75, 0.05);
        // The chart is of a few hundred households, whose surplus varies widely.
        near(
                entry.at("answers/entry/gain"),
                entry.chart("consumer_surplus", 13, 24) - entry.chart("consumer_surplus", 1, 6),
                0.5);
        assertThat(entry.at("answers/sources/gain")).isLessThan(entry.at("answers/entry/gain"));

        assertThat(entry.at("answers/bills/firms/incumbent/overpayments/firm/frequency"))
                .isGreaterThan(0.9);
        assertThat(entry.at("answers/bills/firms/incumbent/overpayments/plan/frequency"))
                .isLessThan(0.1);

        Played mobile = play("tariffs-mobile");
        assertThat(mobile.at("answers/redesign/profit_gain")).isGreaterThan(mobile.at("answers/fees/profit_gain"));
        assertThat(mobile.at("answers/redesign/menu/small/data_price")).isBetween(0.6, 1.5);
    }

    @Test
    void shares() {
        Played merger = play("shares-merger");
        assertThat(merger.chart("price", 30, 60)).isGreaterThan(merger.chart("price", 1, 29));
        near(merger.estimate("gmm", "utility.price"), -1.5, 0.05);
        near(merger.at("answers/second/hhi_change_mean"), 1230, 5);
        Played supply = play("shares-supply");
        near(supply.estimate("gmm", "cost.wage"), 0.3, 0.03);
        assertThat(supply.at("answers/withdraw/consumer_surplus_change_mean")).isNegative();
        assertThat(supply.at("answers/tax/price_change_mean")).isBetween(0.1, 0.3);
    }

    /** The search of a pricing scenario's set takes long, and {@code SetCoverageTest} checks such sets. */
    @Test
    void entry() {
        Played small = play("entry-small");
        double[] set = Fixtures.at(small.result, "estimates/bounds/parameters/rival.1/set")
                .reals()
                .toArray();
        assertThat(set).containsExactly(new double[] {-0.316, -0.214}, within(0.01));
        near(play("entry-selection", "estimators=[exogenous]").estimate("exogenous", "utility.price"), -0.64, 0.02);
        Played common = play("entry-common");
        near(common.estimate("mle", "rival.any"), -0.7, 0.1);
        assertThat(common.estimate("independent", "rival.any")).isGreaterThan(-0.4);
        Played merger = play("entry-merger");
        assertThat(merger.at("estimates/mle/parameters/utility.price/lower")
                        / merger.at("estimates/mle/parameters/utility.price/upper"))
                .isBetween(1.0, 1.5);
        near(merger.estimate("mle", "utility.price"), -0.125, 0.005);
        assertThat(merger.first("answers/takeover/consumer_surplus"))
                .isGreaterThan(merger.at("answers/takeover/fixed_entry/consumer_surplus/1"));
        assertThat(merger.first("answers/takeover/exogenous/consumer_surplus")).isBetween(500.0, 900.0);
        assertThat(merger.first("answers/takeover/exogenous/entrants")).isZero();
    }

    @Test
    void households() {
        Played usual = play("households");
        near(usual.at("answers/effects/marginal_effect"), 0.24, 0.01);
        assertThat(usual.at("answers/effects/groups/2/marginal_effect"))
                .isLessThan(usual.at("answers/effects/groups/0/marginal_effect"));
        assertThat(usual.at("answers/offer/both/difference")).isPositive();

        near(1 / play("households-paper", "estimators=[sieve]").at("answers/effects/multiple"), 60, 10);

        Played selection = play("households-selection");
        assertThat(Stream.of("selection", "sieve"))
                .allMatch(name -> Math.abs(selection.estimate(name, "utility.income") - 3) < 0.2);
        assertThat(selection.estimate("two-step", "utility.income")).isGreaterThan(3.3);
        assertThat(selection.estimate("cooperative", "utility.income")).isLessThan(2);
    }

    @Test
    void panel() {
        Played usual = play("panel");
        near(
                usual.estimate("conditional", "check.size")
                        / usual.study.parameters().get("check.size"),
                1,
                0.02);
        near(usual.estimate("newton", "check.size") / usual.study.parameters().get("check.size"), 1.1, 0.03);

        Played curves = play("panel-curves");
        assertThat(Fixtures.at(curves.result, "answers/curves/mean/card")
                        .reals()
                        .toArray()[6])
                .isNegative();
        near(Fixtures.at(curves.result, "answers/curves/pooled/card").reals().toArray()[6], 0, 0.02);
        assertThat(curves.at("answers/curves/gaps/card/75")).isNegative();

        Played cards = play("panel-cards");
        double rise = cards.at("answers/why/last/card") - cards.at("answers/why/first/card");
        near(rise, 0.21, 0.005);
        near(rise, cards.chart("share_card", 16, 16) - cards.chart("share_card", 1, 1), 0.005);
        near(cards.at("answers/why/raw/tastes/card") / rise, 0.5, 0.05);
    }

    @Test
    void ranks() {
        Played usual = play("ranks");
        near(
                usual.estimate("maximum-score", "value.national"),
                usual.study.parameters().get("value.national"),
                0.05);
        double[] set = Fixtures.at(
                        play("ranks-unbounded").result, "estimates/maximum-score/parameters/value.roaming/set")
                .reals()
                .toArray();
        near(set[0], 2.3, 0.05);
        assertThat(set[1]).isInfinite();
    }

    @Test
    void spatial() {
        Played usual = play("spatial");
        near(usual.at("answers/map/origins/barcelona"), 3000, 100);
        assertThat(((Value.Items) Fixtures.at(usual.result, "answers/next/ranking")).items())
                .startsWith(new Value.Text("paris"), new Value.Text("barcelona"), new Value.Text("london"));

        Played race = play("spatial-race");
        near(race.at("answers/first-in-paris/own_share/difference"), 0.06, 0.005);
        near(race.at("answers/first-in-paris/rival_share/difference"), -0.02, 0.005);
    }

    @Test
    void choicePricing() {
        Played pricing = play("choice-pricing");
        near(pricing.estimate("mle", "utility.feature"), 0.8, 0.3);
        assertThat(pricing.at("answers/launch/consumer_surplus_change")).isPositive();
        assertThat(pricing.at("answers/charge/prices/b")).isBetween(1.5, 3.0);
    }

    @Test
    void choice() {
        Played mixed = play("choice-mixed");
        assertThat(mixed.estimate("plain", "utility.price"))
                .isGreaterThan(mixed.estimate("mixed", "utility.price") + 0.2);
        assertThat(mixed.at("estimates/plain/statistics/bic"))
                .isGreaterThan(mixed.at("estimates/mixed/statistics/bic") + 100);
    }
}
