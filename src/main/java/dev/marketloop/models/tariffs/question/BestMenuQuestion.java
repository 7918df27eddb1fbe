package dev.marketloop.models.tariffs.question;

import static dev.marketloop.model.Unit.MONEY;
import static dev.marketloop.model.Unit.MONEY_PER_TICK;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.Segment;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.models.tariffs.economics.Costs;
import dev.marketloop.models.tariffs.economics.ExpectedOutcomes;
import dev.marketloop.models.tariffs.economics.ExpectedProfits;
import dev.marketloop.models.tariffs.economics.HouseholdMix;
import dev.marketloop.models.tariffs.economics.PlanChoice;
import dev.marketloop.models.tariffs.economics.PlanDemand;
import dev.marketloop.models.tariffs.economics.QuadratureAccuracy;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Bfgs;
import dev.marketloop.numeric.optim.Box;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.MultiStart;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;

/** The terms, within the user's limits, that maximise one firm's profit while its rivals' menus stand. */
public final class BestMenuQuestion implements HouseholdMixQuestion {
    private static final int MOST_STEPS = 300;
    private static final double STEP = 1e-4;
    /** A term has no best value of its own if moving it across its whole range changes profit by less than this share of the fees. */
    private static final double FLAT = 1e-4;

    private final UtilitySpec spec;
    private final Setting keys;
    private final MenuDesign design;
    private final Costs costs;
    private final int starts;

    public BestMenuQuestion(UtilitySpec spec, Setting keys) {
        this.spec = spec;
        this.keys = keys;
        design = new MenuDesign(spec, keys);
        if (!keys.get("costs").given()) {
            throw keys.get("costs")
                    .refuse(
                            "it is missing",
                            "Give the firm's costs, as in costs: {line: 5, "
                                    + spec.services().get(0) + ": 0.02}");
        }
        costs = Costs.parse(keys.get("costs"), spec.services(), Costs.none());
        starts = keys.get("starts").integer(1, 1000, 12);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        TariffsSample sample = new TariffsSample(spec, inquiry.data().get());
        HouseholdMix mix = HouseholdMix.of(sample, keys, false);
        design.check(mix);
        PlanDemand demand = new PlanDemand(spec, inquiry.parameters());
        double money = demand.bare().scale()
                + mix.offers()
                        .mapToDouble(offer -> Math.abs(offer.fee()))
                        .average()
                        .orElseThrow();
        Optimum best = search(demand, mix, money, inquiry);
        HouseholdMix few = mix.forDerivatives(spec);
        Response response = response(demand, few, best.point(), money, inquiry.workers());
        double[] gradient =
                design.profit(demand, costs, few, best.point(), QuadratureAccuracy.ROUGH, inquiry.workers());
        Answer answer = mix.intervals(
                spec,
                inquiry,
                value(demand, mix, best.point(), QuadratureAccuracy.ANSWER, inquiry),
                (moved, some, accuracy) -> value(
                        moved,
                        some,
                        response.after(
                                best.point(),
                                Matrices.plus(
                                        design.profit(moved, costs, some, best.point(), accuracy, inquiry.workers()),
                                        -1,
                                        gradient)),
                        accuracy,
                        inquiry));
        Segment shown = mix.members().stream()
                .map(HouseholdMix.Member::segment)
                .filter(segment ->
                        segment.menu().stream().anyMatch(offer -> offer.firm().equals(design.firm)))
                .reduce((first, second) -> second)
                .orElseThrow();
        return answer.withNotes(
                        List.of("Amounts are per household in the market, subscriber or not. Rivals do not answer, and"
                                + " nobody leaves the market."))
                .withWarnings(warnings(sample, mix, best, response))
                .withPlots(MenuPlots.of(
                        spec.services(),
                        demand.choice(shown, design.apply(shown.menu(), design.terms(best.point()))),
                        " with the best menu"));
    }

    /** Profit has many local maxima, so searches start all over the limits on a few households, and the best two go on with all of them. */
    private Optimum search(PlanDemand demand, HouseholdMix mix, double money, Inquiry inquiry) {
        HouseholdMix few = mix.thinned(spec.services().size() == 1 ? 100 : 16);
        double[] today = design.today(mix);
        Draws draws = Draws.of(1, "menu starts");
        Box box = Box.of(today.length, Range.closed(0, 1).withLongest(0.25));
        List<Optimum> maxima = MultiStart.run(starts, inquiry.workers(), start -> {
                    inquiry.progress().report(0.5 * start / starts);
                    double[] from = start == 0
                            ? today
                            : IntStream.range(0, today.length)
                                    .mapToDouble(draws.at(0, start)::uniform)
                                    .toArray();
                    return new Bfgs(box, 3e-7 * money, 3e-7 * money, MOST_STEPS, false)
                            .maximise(
                                    places -> curvature(design.profit(
                                            demand, costs, few, places, QuadratureAccuracy.ROUGH, Workers.ALONE)),
                                    from);
                })
                .ranked();
        double top = maxima.get(0).value();
        Stream<Optimum> runnerUp = few.equals(mix)
                ? Stream.empty()
                : maxima.stream()
                        .filter(maximum -> maximum.value() < top - 1e-4 * money && maximum.value() > top - 2e-3 * money)
                        .limit(1);
        Function<double[], Curvature> profit = places -> {
            inquiry.progress().report(0.5);
            return curvature(design.profit(demand, costs, mix, places, QuadratureAccuracy.ANSWER, inquiry.workers()));
        };
        Bfgs exact = new Bfgs(box, 1e-10 * money, 1e-10 * money, MOST_STEPS, false);
        return Stream.concat(Stream.of(maxima.get(0)), runnerUp)
                .map(maximum -> exact.maximise(
                        profit,
                        maximum.point(),
                        profit.apply(maximum.point())
                                .withInformation(maximum.curvature().information())))
                .max(Comparator.comparingDouble(Optimum::value))
                .orElseThrow();
    }

    private static Curvature curvature(double[] valueAndGradient) {
        return Curvature.of(valueAndGradient[0], Arrays.copyOfRange(valueAndGradient, 1, valueAndGradient.length));
    }

    /** How the best terms follow a change in profit's gradient, by the implicit function theorem. Only the {@code free} terms move. */
    private record Response(int[] free, DMatrixRMaj inverse, List<Integer> flat) {
        double[] after(double[] places, double[] change) {
            double[] moved = places.clone();
            double[] step = free.length == 0
                    ? new double[0]
                    : Matrices.times(
                            inverse,
                            Arrays.stream(free).mapToDouble(i -> change[1 + i]).toArray());
            for (int k = 0; k < free.length; k++) {
                moved[free[k]] += step[k];
            }
            return moved;
        }
    }

    private Response response(PlanDemand demand, HouseholdMix mix, double[] best, double money, Workers workers) {
        int size = best.length;
        DMatrixRMaj hessian = new DMatrixRMaj(size, size);
        double[] here = design.profit(demand, costs, mix, best, QuadratureAccuracy.ANSWER, workers);
        List<Integer> flat = new ArrayList<>();
        int[] free = {};
        for (int i = 0; i < size; i++) {
            if (best[i] == 0 || best[i] == 1) {
                continue;
            }
            double[] moved = best.clone();
            moved[i] += STEP;
            double[] there = design.profit(demand, costs, mix, moved, QuadratureAccuracy.ANSWER, workers);
            for (int k = 0; k <= i; k++) {
                hessian.set(i, k, (here[1 + k] - there[1 + k]) / STEP);
                hessian.set(k, i, hessian.get(i, k));
            }
            int[] more = IntStream.concat(Arrays.stream(free), IntStream.of(i)).toArray();
            // The last entry of the inverse is one over the curvature that is left once the earlier terms have
            // adjusted.
            double left = Matrices.inverse(Matrices.block(hessian, more))
                    .map(inverse -> 1 / inverse.get(more.length - 1, more.length - 1))
                    .orElse(0.0);
            if (left > FLAT * money) {
                free = more;
            } else {
                flat.add(i);
            }
        }
        return new Response(
                free,
                free.length == 0
                        ? hessian
                        : Matrices.inverse(Matrices.block(hessian, free)).orElseThrow(),
                flat);
    }

    private Value value(
            PlanDemand demand, HouseholdMix mix, double[] places, QuadratureAccuracy accuracy, Inquiry inquiry) {
        Map<String, double[]> terms = design.terms(places);
        List<String> plans = List.copyOf(terms.keySet());
        double[] today = mix.mean(
                inquiry.workers(),
                inquiry.progress(),
                member -> outcomes(demand.choice(member.segment()), List.of(), accuracy));
        double[] best = mix.mean(
                inquiry.workers(),
                inquiry.progress(),
                member -> outcomes(
                        demand.choice(
                                member.segment(), design.apply(member.segment().menu(), terms)),
                        plans,
                        accuracy));
        Value.Fields menu = Value.fields();
        for (Map.Entry<String, double[]> plan : terms.entrySet()) {
            Value.Fields own = Value.fields();
            for (int k = 0; k < plan.getValue().length; k++) {
                own = Double.isNaN(plan.getValue()[k])
                        ? own
                        : own.with(spec.terms().get(k), plan.getValue()[k]);
            }
            menu = menu.with(plan.getKey(), own.with("share", best[3 + plans.indexOf(plan.getKey())]));
        }
        return Value.fields()
                .with("menu", menu)
                .with("profit", best[0])
                .with("profit_today", today[0])
                .with("profit_gain", best[0] - today[0])
                .with("share", best[1])
                .with("share_today", today[1])
                .with("household_gain", best[2] - today[2]);
    }

    /** The firm's profit and share, the household's surplus, and then these plans' shares. */
    private double[] outcomes(PlanChoice choice, List<String> plans, QuadratureAccuracy accuracy) {
        ExpectedProfits expected = ExpectedProfits.of(choice, Map.of(design.firm, costs), accuracy);
        double[] outcomes = new double[3 + plans.size()];
        outcomes[2] = ExpectedOutcomes.of(choice, accuracy).surplus();
        for (int j = 0; j < choice.size(); j++) {
            outcomes[0] += expected.profits()[j];
            outcomes[1] += expected.shares()[j];
            int plan = plans.indexOf(choice.offers().get(j).plan());
            if (plan >= 0) {
                outcomes[3 + plan] = expected.shares()[j];
            }
        }
        return outcomes;
    }

    private List<String> warnings(TariffsSample sample, HouseholdMix mix, Optimum best, Response response) {
        List<String> warnings = new ArrayList<>();
        List<Integer> limited = IntStream.range(0, best.point().length)
                .filter(i -> best.point()[i] == 0 || best.point()[i] == 1)
                .boxed()
                .toList();
        if (!limited.isEmpty()) {
            warnings.add(
                    "These stop at a limit, and their intervals assume that they stay there: " + names(limited) + ".");
        }
        if (!response.flat().isEmpty()) {
            warnings.add(
                    "Profit hardly depends on these, so other values do as well, and the intervals hold them still: "
                            + names(response.flat()) + ".");
        }
        if (!best.converged()) {
            warnings.add("The search ended before it settled, so a nearby menu may earn more.");
        }
        if (mix.members().stream()
                .map(HouseholdMix.Member::segment)
                .anyMatch(segment -> segment.open(segment.menu()).stream()
                        .allMatch(offer -> offer.firm().equals(design.firm)))) {
            warnings.add(
                    "Some households have no rival plan and cannot leave, so only the limits hold their prices down."
                            + " Leave them out with 'where'.");
        }
        if (sample.table.has(Table.TICK)
                && !keys.get("where").get(Table.TICK).given()
                && Arrays.stream(sample.table.ids(Table.TICK, new Ids())).anyMatch(tick -> tick > 0)
                && mix.members().stream()
                                .map(member -> member.segment().menu().stream()
                                        .map(Offer::firm)
                                        .distinct()
                                        .count())
                                .distinct()
                                .count()
                        > 1) {
            warnings.add("The rivals differ between the data's markets or ticks, and this menu faces all of them. For"
                    + " today's alone, add where: {tick: LAST}.");
        }
        return warnings;
    }

    private String names(List<Integer> freeTerms) {
        return freeTerms.stream()
                .map(design.freeTerms::get)
                .map(freeTerm ->
                        Spelling.printable(freeTerm.plan() + " " + spec.terms().get(freeTerm.term())))
                .collect(Collectors.joining(", "));
    }

    @Override
    public Presentation present(Answer answer) {
        TableSpec menu = TableSpec.of("menu", "The best menu").by("plan");
        for (String term : spec.terms()) {
            Unit unit = term.equals("fee")
                    ? MONEY_PER_TICK
                    : term.endsWith("_price") ? MONEY.per("unit") : new Unit("units").per("tick");
            menu.column(List.of("menu", TableSpec.EACH, term), term.replace('_', ' '), unit, "");
        }
        return Presentation.of(
                "Which terms, within the limits, give " + design.firm
                        + " the most profit while its rivals' menus stand?",
                menu.column("menu.*.share", "households", SHARE),
                TableSpec.of("outcomes", "For each household in the market")
                        .column("profit", "profit with the best menu", MONEY_PER_TICK)
                        .column("profit_today", "profit today", MONEY_PER_TICK)
                        .column("profit_gain", "the firm's gain", MONEY_PER_TICK)
                        .column("household_gain", "the household's gain", MONEY_PER_TICK)
                        .column("share", "the firm's customers with the best menu", SHARE)
                        .column("share_today", "its customers today", SHARE));
    }
}
