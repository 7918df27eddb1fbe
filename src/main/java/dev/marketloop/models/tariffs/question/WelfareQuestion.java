package dev.marketloop.models.tariffs.question;

import static dev.marketloop.model.Unit.MONEY_PER_TICK;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.models.tariffs.data.BillEvidence;
import dev.marketloop.models.tariffs.data.Menus;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.Segment;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.models.tariffs.economics.ExpectedOutcomes;
import dev.marketloop.models.tariffs.economics.HouseholdMix;
import dev.marketloop.models.tariffs.economics.PlanChoice;
import dev.marketloop.models.tariffs.economics.PlanDemand;
import dev.marketloop.models.tariffs.economics.QuadratureAccuracy;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What today's menus are worth to households, against those of another world. */
public final class WelfareQuestion implements HouseholdMixQuestion {
    private static final List<String> PARTS = List.of("new_plans", "prices", "firms");

    private final UtilitySpec spec;
    private final Setting keys;
    private final List<String> withoutFirms;
    private final List<String> withoutPlans;
    private final Map<String, double[]> repriced;
    private final boolean alike;
    private final boolean decompose;
    private final boolean givenBill;

    public WelfareQuestion(UtilitySpec spec, Setting keys) {
        this.spec = spec;
        this.keys = keys;
        withoutFirms = keys.get("without_firms").names();
        withoutPlans = keys.get("without_plans").names();
        repriced = Offer.changes(keys.get("reprice"), spec);
        alike = keys.get("no_firm_effects").flag(false);
        decompose = keys.get("decompose").flag(false);
        givenBill = keys.get("given").choice("covariates", "bill").equals("bill");
        boolean changes = alike || !withoutPlans.isEmpty() || !repriced.isEmpty();
        if (decompose && (changes || (spec.base().isEmpty() && spec.traits().isEmpty()))) {
            throw keys.get("decompose")
                    .refuse(
                            "it compares today with the spec's 'base' firm alone",
                            changes
                                    ? "Ask about the other changes in a question of their own"
                                    : "Name that firm in the spec");
        }
        if (!decompose && !changes && withoutFirms.isEmpty()) {
            throw keys.refuse(
                    "it names no other world",
                    "Add one of: without_firms, without_plans, no_firm_effects, reprice, decompose");
        }
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        TariffsSample sample = new TariffsSample(spec, inquiry.data().get());
        checkNames(sample.menus);
        HouseholdMix mix = HouseholdMix.of(sample, keys, givenBill);
        for (HouseholdMix.Member member : mix.members()) {
            Segment segment = member.segment();
            if (segment.open(world(segment.menu())).isEmpty()) {
                int row = IntStream.range(0, sample.rows())
                        .filter(each ->
                                sample.segments.get(sample.segment[each]).equals(segment))
                        .findFirst()
                        .orElseThrow();
                throw sample.refuse(
                        row,
                        "would have no plan in the world of " + keys.where() + ", and there is no outside option",
                        "Withdraw fewer plans, or leave its market out with 'where'");
            }
        }
        Answer answer = mix.answer(
                spec,
                inquiry,
                (demand, some, accuracy) -> value(
                        some,
                        some.map(inquiry.workers(), inquiry.progress(), member -> changes(demand, member, accuracy))));
        return answer.withNotes(givenBill ? List.of() : HouseholdMixQuestion.sampling(inquiry, sample))
                .withNotes(
                        alike || !repriced.isEmpty()
                                ? List.of()
                                : List.of(
                                        "The plans that stay keep today's prices. What firms would charge with fewer rivals is not counted."))
                .withWarnings(
                        !givenBill && keys.get("by").is("plan")
                                ? List.of(
                                        "A household's own plan plays no part in its gain, so these groups differ only by their covariates. Add 'given: bill'.")
                                : List.of())
                .withWarnings(decompose ? limitedTwin(mix) : List.of());
    }

    /** A discount that stands first in the table lends its terms to plans that everyone may take. */
    private List<String> limitedTwin(HouseholdMix mix) {
        return mix.members().stream()
                .map(member -> member.segment().menu())
                .flatMap(menu -> menu.stream()
                        .filter(offer -> !offer.firm().equals(spec.base()))
                        .flatMap(offer -> twin(menu, offer)
                                .filter(twin -> !twin.eligible().isEmpty()
                                        && !twin.eligible().equals(offer.eligible()))))
                .limit(1)
                .map(
                        twin -> "The plan " + Spelling.quote(twin.plan())
                                + " is not open to everyone, yet it is a twin, so 'prices' gives other firms its terms. To avoid that, list the base firm's open plans first.")
                .toList();
    }

    /** The base firm's first plan of this one's kind, if it has any. */
    private Stream<Offer> twin(List<Offer> menu, Offer offer) {
        return menu.stream()
                .filter(twin -> twin.firm().equals(spec.base()) && twin.kind().equals(offer.kind()))
                .limit(1);
    }

    private void checkNames(Menus menus) {
        List<String> firms = menus.distinct(Offer::firm);
        List<String> plans = menus.distinct(Offer::plan);
        withoutFirms.forEach(firm -> Menus.requireKnown(keys.get("without_firms"), "firm", firm, firms));
        withoutPlans.forEach(plan -> Menus.requireKnown(keys.get("without_plans"), "plan", plan, plans));
        repriced.keySet().forEach(plan -> Menus.requireKnown(keys.get("reprice").get(plan), "plan", plan, plans));
        if (decompose
                && !withoutFirms.isEmpty()
                && firms.stream().anyMatch(firm -> firm.equals(spec.base()) == withoutFirms.contains(firm))) {
            throw keys.get("without_firms")
                    .refuse("'decompose' takes away every firm but the base", "Remove one of the two keys");
        }
    }

    private List<Offer> world(List<Offer> menu) {
        return menu.stream()
                .filter(offer -> decompose
                        ? offer.firm().equals(spec.base())
                        : !withoutFirms.contains(offer.firm()) && !withoutPlans.contains(offer.plan()))
                .map(offer -> offer.with(repriced.get(offer.plan())))
                .toList();
    }

    /** The plans that have a twin, on their own terms or else on the twin's. */
    private List<Offer> twinned(List<Offer> menu, boolean copied) {
        return menu.stream()
                .flatMap(offer -> offer.firm().equals(spec.base())
                        ? Stream.of(offer)
                        : twin(menu, offer).map(twin -> copied ? offer.with(twin.terms()) : offer))
                .toList();
    }

    /** One household's gain, its saving on the bill, and what each step from today to the other world loses. */
    double[] changes(PlanDemand demand, HouseholdMix.Member member, QuadratureAccuracy accuracy) {
        Segment segment = member.segment();
        PlanChoice today = demand.choice(segment);
        List<List<Offer>> menus = decompose
                ? List.of(twinned(segment.menu(), false), twinned(segment.menu(), true), world(segment.menu()))
                : List.of(world(segment.menu()));
        BillEvidence evidence = member.evidence();
        Function<PlanChoice, ExpectedOutcomes> expect = world -> evidence == null
                ? ExpectedOutcomes.of(world, accuracy)
                : ExpectedOutcomes.given(today, evidence, world, accuracy);
        ExpectedOutcomes first = expect.apply(today);
        ExpectedOutcomes last = first;
        List<Offer> before = segment.menu();
        double[] changes = new double[2 + menus.size()];
        for (int step = 0; step < menus.size(); step++) {
            PlanChoice world = demand.choice(today.tastes(), segment, menus.get(step));
            ExpectedOutcomes next = alike
                    ? expect.apply(world.withoutAppeal())
                    : menus.get(step).equals(before) ? last : expect.apply(world);
            changes[2 + step] = last.surplus() - next.surplus();
            last = next;
            before = menus.get(step);
        }
        changes[0] = first.surplus() - last.surplus();
        changes[1] = last.bill() - first.bill();
        return changes;
    }

    private Value value(HouseholdMix mix, List<double[]> changes) {
        Map<String, List<Integer>> groups = IntStream.range(0, changes.size())
                .boxed()
                .collect(Collectors.groupingBy(
                        i -> mix.members().get(i).group(), LinkedHashMap::new, Collectors.toList()));
        Value.Fields whole =
                means(mix, changes, IntStream.range(0, changes.size()).boxed().toList());
        Map<String, Value> byGroup = new LinkedHashMap<>();
        groups.forEach((group, own) -> byGroup.put(group, means(mix, changes, own)));
        return keys.get("by").given() ? whole.with("groups", new Value.Fields(byGroup)) : whole;
    }

    private Value.Fields means(HouseholdMix mix, List<double[]> changes, List<Integer> which) {
        double total =
                which.stream().mapToDouble(i -> mix.members().get(i).weight()).sum();
        double[] mean = new double[changes.get(0).length];
        for (int i : which) {
            mean = Matrices.plus(mean, mix.members().get(i).weight() / total, changes.get(i));
        }
        double variance = 0;
        for (int i : which) {
            double gap = changes.get(i)[0] - mean[0];
            variance += mix.members().get(i).weight() / total * gap * gap;
        }
        Value.Fields answer = Value.fields()
                .with("gain", mean[0])
                .with("bill_saving", mean[1])
                .with("gain_sd", Math.sqrt(variance));
        return decompose ? answer.with("parts", HouseholdMixQuestion.named(PARTS, mean, 2)) : answer;
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        List<Exhibit> exhibits = new ArrayList<>();
        if (decompose) {
            exhibits.add(new Exhibit.Bars(
                    "Where the gain comes from",
                    PARTS,
                    answer.value().at("parts").reals().toArray()));
        }
        if (answer.value().at("groups") instanceof Value.Fields groups
                && groups.fields().size() <= 30) {
            List<String> series = List.of("gain", "bill_saving");
            // Numbers go in order, and words stay as the data have them.
            List<String> labels = groups.fields().keySet().stream()
                    .sorted(Comparator.comparingDouble(Decimals::parse))
                    .toList();
            exhibits.add(new Exhibit.Compared(
                    "By " + keys.get("by").text(),
                    labels,
                    series,
                    series.stream()
                            .map(name -> labels.stream()
                                    .flatMapToDouble(
                                            label -> groups.at(label, name).reals())
                                    .toArray())
                            .toArray(double[][]::new)));
        }
        return exhibits;
    }

    @Override
    public Presentation present(Answer answer) {
        String world = decompose
                ? "in which " + spec.base() + " is the only firm"
                : "with " + Presentation.keys(keys, "without_firms", "without_plans", "reprice", "no_firm_effects");
        return Presentation.of(
                "What are today's menus worth to a household, against a world " + world
                        + "? A positive number favours today.",
                withGains(TableSpec.of("gains", "The mean household"), ""),
                withGains(
                        TableSpec.of(
                                        "groups",
                                        "The mean household, by "
                                                + keys.get("by").text(""))
                                .by("group"),
                        "groups.*."));
    }

    private static TableSpec withGains(TableSpec table, String path) {
        return table.column(path + "gain", "gain", MONEY_PER_TICK)
                .column(path + "bill_saving", "saving on the bill", MONEY_PER_TICK)
                .column(path + "gain_sd", "spread of the gain", MONEY_PER_TICK)
                .column(path + "parts.new_plans", "gain from new plans", MONEY_PER_TICK)
                .column(path + "parts.prices", "gain from prices", MONEY_PER_TICK)
                .column(path + "parts.firms", "gain from more firms", MONEY_PER_TICK);
    }
}
