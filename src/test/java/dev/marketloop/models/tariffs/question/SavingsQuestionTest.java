package dev.marketloop.models.tariffs.question;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.model.Value;
import dev.marketloop.models.tariffs.Telephones;
import dev.marketloop.models.tariffs.data.BillEvidence;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.economics.ExpectedOutcomes;
import dev.marketloop.models.tariffs.economics.HiddenUsage;
import dev.marketloop.models.tariffs.economics.PlanChoice;
import dev.marketloop.models.tariffs.economics.QuadratureAccuracy;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class SavingsQuestionTest {
    private static Value ask(Study study, Data data, String keys) {
        return Telephones.solve(study, data, "{ask: savings, " + keys + "}")
                .value()
                .at("firms");
    }

    @Test
    void theTablesAreThoseOfABillByBillCount() {
        Study study = Telephones.starter(
                "simulation.ticks=4",
                "simulation.markets=1",
                "simulation.consumers=100",
                "simulation.spread=0",
                "simulation.fee_spread=0");
        Data data = Fixtures.rows(study);
        Table table = data.table("households");
        List<Double> savings = new ArrayList<>();
        double wrong = 0;
        DoubleSummaryStatistics fractions = new DoubleSummaryStatistics();
        for (int row = 0; row < table.rows(); row++) {
            double q = table.column("calls").number(row);
            double saver = 6 + 0.09 * q;
            String plan = table.column("plan").text(row);
            if (List.of("saver", "flat").contains(plan)) {
                double own = plan.equals("flat") ? 19 : saver;
                savings.add(Math.min(6.6 + 0.1 * q, 14.5 + 0.09 * Math.max(0, q - 100)) - own);
                if (own > Math.min(19, saver)) {
                    wrong++;
                    fractions.accept(own / Math.min(19, saver) - 1);
                }
            }
        }
        double[] all = savings.stream().mapToDouble(saving -> saving).toArray();
        Value rival = ask(study, data, "usage: recorded, mistakes: []").at("rival");
        assertThat(Fixtures.number(rival, "savings/saving")).isCloseTo(Averages.mean(all), within(1e-10));
        assertThat(Fixtures.number(rival, "savings/from_fee") + Fixtures.number(rival, "savings/from_charges/calls"))
                .isCloseTo(Averages.mean(all), within(1e-10));
        assertThat(Fixtures.number(rival, "savings/saving_sd")).isCloseTo(Averages.spread(all), within(1e-10));
        assertThat(Fixtures.number(rival, "overpayments/firm/amount"))
                .isCloseTo(
                        -Averages.mean(
                                Arrays.stream(all).filter(saving -> saving < 0).toArray()),
                        within(1e-10));
        assertThat(Fixtures.number(rival, "overpayments/plan/frequency")).isCloseTo(wrong / all.length, within(1e-12));
        assertThat(Fixtures.number(rival, "overpayments/plan/min")).isCloseTo(fractions.getMin(), within(1e-12));
        assertThat(Fixtures.number(rival, "overpayments/plan/max")).isCloseTo(fractions.getMax(), within(1e-12));
        Value intervals = Batch.fit(
                        study.with(List.of(
                                "estimators=[{mle: {hold: {slope.calls: 500}}}]",
                                "questions=[{name: q, ask: savings, usage: recorded}]")),
                        data,
                        1)
                .answers()
                .get("q")
                .intervals();
        assertThat(((Value.Fields) Fixtures.at(intervals, "firms/rival/overpayments/plan")).fields())
                .containsOnlyKeys("frequency", "amount", "mean", "median", "sd");
        assertThat(Normal.cdf(Fixtures.number(rival, "mistakes/plan/columns/const/coefficient")))
                .isCloseTo(wrong / all.length, within(1e-8));
    }

    /** With a constant and one dummy, the probit fits each group's weighted frequency. */
    @Test
    void theProbitsEffectOfADummyIsTheGapBetweenItsGroups() {
        Study study = Telephones.starter("simulation.ticks=4", "simulation.covariates.moved={bernoulli: 0.4}");
        Data data = Fixtures.changed(
                Fixtures.rows(study),
                "households",
                table -> table.with("weight", new Column.Reals(table.numbers("income"))));
        IntToDoubleFunction frequency = moved -> Fixtures.number(
                ask(study, data, "usage: recorded, where: {moved: " + moved + "}"),
                "incumbent/overpayments/firm/frequency");
        assertThat(Fixtures.number(
                        ask(study, data, "usage: recorded, mistakes: [moved]"),
                        "incumbent/mistakes/firm/columns/moved/effect"))
                .isCloseTo(frequency.applyAsDouble(1) - frequency.applyAsDouble(0), within(1e-8));
        assertThat(Telephones.solve(
                                study, data, "{ask: savings, usage: recorded, mistakes: [moved], where: {moved: 1}}")
                        .warnings())
                .anyMatch(warning -> warning.contains("no probit"));
        assertThatThrownBy(() -> ask(study, data, "mistakes: [incom]")).hasMessageContainingAll("'incom'", "income");
    }

    /** The game records what each household truly used, which the default does not look at. */
    @Test
    void imputedUsageGivesWhatTheGamesTrueUsageDoes() {
        Study study = Telephones.study("simulation.consumers=750");
        Data data = Fixtures.rows(study);
        Value imputed = ask(study, data, "usage: billed");
        Value truth = ask(study, data, "usage: recorded");
        assertThat(imputed).isNotEqualTo(truth);
        for (String firm : List.of("incumbent", "att", "mci")) {
            double root = Math.sqrt((double) ((Value.Count) truth.at(firm, "compared", "firm")).value());
            assertThat(Fixtures.number(imputed, firm + "/savings/saving"))
                    .isCloseTo(
                            Fixtures.number(truth, firm + "/savings/saving"),
                            within(3 * Fixtures.number(truth, firm + "/savings/saving_sd") / root));
            for (String path : List.of("/overpayments/firm/frequency", "/overpayments/plan/frequency")) {
                assertThat(Fixtures.number(imputed, firm + path))
                        .isCloseTo(Fixtures.number(truth, firm + path), within(1.5 / root));
            }
        }
    }

    @Property(tries = 12, seed = "1")
    void hiddenUsageHasThePosteriorsMean(@ForAll long seed, @ForAll boolean charged) {
        PlanChoice choice = Telephones.random(seed, 2);
        double[] shares = ExpectedOutcomes.of(choice, QuadratureAccuracy.ROUGH).shares();
        int plan = IntStream.range(0, shares.length)
                .boxed()
                .max(Comparator.comparingDouble(j -> shares[j]))
                .orElseThrow();
        Offer offer = choice.offers().get(plan);
        BillEvidence bill = BillEvidence.of(plan, offer, new double[] {
            0, charged ? offer.tariff(1).allowance() + 1 : 0
        });
        // Alone in its world, the plan is taken for sure.
        double[] expected = ExpectedOutcomes.given(
                        choice,
                        bill,
                        new PlanChoice(choice.tastes(), List.of(offer), new double[1]),
                        QuadratureAccuracy.ANSWER)
                .usage();
        List<double[]> drawn = IntStream.range(0, 1000)
                .mapToObj(i ->
                        HiddenUsage.draw(choice, bill, Draws.of(seed, "test").at(0, i)))
                .toList();
        for (int s = 0; s < 2; s++) {
            int service = s;
            double[] usage = drawn.stream().mapToDouble(one -> one[service]).toArray();
            assertThat(Averages.mean(usage))
                    .isCloseTo(
                            expected[s],
                            within(1e-3 * expected[s] + 1e-6 + 4 * Averages.spread(usage) / Math.sqrt(usage.length)));
        }
    }

    @Tag("slow")
    @Test
    void theIntervalsCoverThePopulationsValues() {
        Study world = Telephones.starter(
                "simulation.spread=0", "simulation.fee_spread=0", "simulation.markets=1", "simulation.ticks=1");
        Study large = world.with(List.of("simulation.consumers=200000", "simulation.seed=1000"));
        Value truth = ask(large, Fixtures.rows(large), "usage: recorded, mistakes: [income]");
        Coverage coverage = new Coverage();
        for (int seed = 1; seed <= 80; seed++) {
            Study study = world.with(List.of(
                    "simulation.consumers=600",
                    "simulation.seed=" + seed,
                    "estimators=[{mle: {hold: {slope.calls: 500}}}]",
                    "questions=[{name: q, ask: savings, mistakes: [income]}]"));
            Value intervals = Batch.fit(study, Fixtures.rows(study), 1)
                    .answers()
                    .get("q")
                    .intervals()
                    .at("firms");
            for (String path : List.of(
                    "rival/savings/saving",
                    "incumbent/savings/saving",
                    "rival/overpayments/plan/frequency",
                    "incumbent/overpayments/firm/frequency",
                    "incumbent/overpayments/firm/mean",
                    "incumbent/mistakes/firm/columns/income/effect")) {
                double[] ends = Fixtures.at(intervals, path).reals().toArray();
                coverage.add(path, ends[0], ends[1], Fixtures.number(truth, path));
            }
        }
        coverage.assertNominal("tariffs, savings", 0.90, 0.99);
    }
}
