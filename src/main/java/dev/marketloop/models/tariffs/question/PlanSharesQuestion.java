package dev.marketloop.models.tariffs.question;

import static dev.marketloop.model.Unit.MONEY_PER_TICK;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.models.tariffs.economics.ExpectedOutcomes;
import dev.marketloop.models.tariffs.economics.HouseholdMix;
import dev.marketloop.models.tariffs.economics.PlanDemand;
import dev.marketloop.models.tariffs.economics.QuadratureAccuracy;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.List;
import java.util.stream.Stream;

/** The plans' shares, the bill and usage, with plots of the menu and of the fit. */
public record PlanSharesQuestion(UtilitySpec spec, Setting keys) implements HouseholdMixQuestion {
    @Override
    public Answer answer(Inquiry inquiry) {
        TariffsSample sample = new TariffsSample(spec, inquiry.data().get());
        HouseholdMix mix = HouseholdMix.of(sample, keys, false);
        List<String> plans = sample.menus.distinct(Offer::plan);
        PlanDemand demand = new PlanDemand(spec, inquiry.parameters());
        List<ExpectedOutcomes> exact = expected(demand, mix, QuadratureAccuracy.ANSWER, inquiry);
        return mix.intervals(
                        spec,
                        inquiry,
                        value(plans, mix, exact),
                        (moved, few, accuracy) -> value(plans, few, expected(moved, few, accuracy, inquiry)))
                .withNotes(HouseholdMixQuestion.sampling(inquiry, sample))
                .withPlots(Stream.concat(
                                new FitPlots(sample, mix, exact).all().stream(),
                                MenuPlots.of(sample, mix, demand).stream())
                        .toList());
    }

    private static List<ExpectedOutcomes> expected(
            PlanDemand demand, HouseholdMix mix, QuadratureAccuracy accuracy, Inquiry inquiry) {
        return mix.map(
                inquiry.workers(),
                inquiry.progress(),
                member -> ExpectedOutcomes.of(demand.choice(member.segment()), accuracy));
    }

    private Value value(List<String> plans, HouseholdMix mix, List<ExpectedOutcomes> expected) {
        double[] shares = new double[plans.size()];
        double[] usage = new double[spec.services().size()];
        double bill = 0;
        double total = mix.weight();
        for (int i = 0; i < expected.size(); i++) {
            HouseholdMix.Member member = mix.members().get(i);
            double weight = member.weight() / total;
            List<Offer> open = member.segment().open(member.segment().menu());
            for (int j = 0; j < open.size(); j++) {
                shares[plans.indexOf(open.get(j).plan())] +=
                        weight * expected.get(i).shares()[j];
            }
            bill += weight * expected.get(i).bill();
            usage = Matrices.plus(usage, weight, expected.get(i).usage());
        }
        return Value.fields()
                .with("plans", HouseholdMixQuestion.named(plans, shares, 0))
                .with("bill", bill)
                .with("usage", HouseholdMixQuestion.named(spec.services(), usage, 0));
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "Which plans do households take, and what do they use and pay?",
                TableSpec.of("plans", "Each plan").by("plan").column("plans.*", "households", SHARE),
                TableSpec.of("usage", "Each service")
                        .by("service")
                        .column("usage.*", "mean usage", new Unit("units").per("tick")),
                TableSpec.of("bill", "").column("bill", "mean bill", MONEY_PER_TICK));
    }
}
