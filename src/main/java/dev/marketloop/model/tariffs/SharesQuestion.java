package dev.marketloop.model.tariffs;

import static dev.marketloop.model.Unit.MONEY_PER_TICK;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.List;
import java.util.stream.Stream;

/** The plans' shares, the bill and usage, with plots of the menu and of the fit. */
record SharesQuestion(UtilitySpec spec, Setting keys) implements CrowdQuestion {
    @Override
    public Answer answer(Inquiry inquiry) {
        Sample sample = new Sample(spec, inquiry.data().get());
        Crowd crowd = Crowd.of(sample, keys, false);
        List<String> plans = sample.menus.distinct(Offer::plan);
        Demand demand = new Demand(spec, inquiry.parameters());
        List<Expected> exact = expected(demand, crowd, Fineness.ANSWER, inquiry);
        return crowd.intervals(
                        spec,
                        inquiry,
                        value(plans, crowd, exact),
                        (moved, few, fineness) -> value(plans, few, expected(moved, few, fineness, inquiry)))
                .withNotes(CrowdQuestion.sampling(inquiry, sample))
                .withPlots(Stream.concat(
                                new FitPlots(sample, crowd, exact).all().stream(),
                                MenuPlots.of(sample, crowd, demand).stream())
                        .toList());
    }

    private static List<Expected> expected(Demand demand, Crowd crowd, Fineness fineness, Inquiry inquiry) {
        return crowd.map(
                inquiry.workers(),
                inquiry.progress(),
                member -> Expected.of(demand.chooser(member.segment()), fineness));
    }

    private Value value(List<String> plans, Crowd crowd, List<Expected> expected) {
        double[] shares = new double[plans.size()];
        double[] usage = new double[spec.services().size()];
        double bill = 0;
        double total = crowd.weight();
        for (int i = 0; i < expected.size(); i++) {
            Crowd.Member member = crowd.members().get(i);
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
                .with("plans", CrowdQuestion.named(plans, shares, 0))
                .with("bill", bill)
                .with("usage", CrowdQuestion.named(spec.services(), usage, 0));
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
