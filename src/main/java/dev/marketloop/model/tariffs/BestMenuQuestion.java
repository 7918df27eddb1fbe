package dev.marketloop.model.tariffs;

import static dev.marketloop.model.Unit.MONEY;
import static dev.marketloop.model.Unit.MONEY_PER_TICK;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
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
final class BestMenuQuestion implements CrowdQuestion {
    private static final int MOST_STEPS = 300;
    private static final double STEP = 1e-4;
    /** A term has no best value of its own if moving it across its whole range changes profit by less than this share of the fees. */
    private static final double FLAT = 1e-4;

    private final UtilitySpec spec;
    private final Setting keys;
    private final MenuDesign design;
    private final Costs costs;
    private final int starts;

    BestMenuQuestion(UtilitySpec spec, Setting keys) {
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
        Sample sample = new Sample(spec, inquiry.data().get());
        Crowd crowd = Crowd.of(sample, keys, false);
        design.check(crowd);
        Demand demand = new Demand(spec, inquiry.parameters());
        double money = demand.bare().scale()
                + crowd.offers()
                        .mapToDouble(offer -> Math.abs(offer.fee()))
                        .average()
                        .orElseThrow();
        Optimum best = search(demand, crowd, money, inquiry);
        Crowd few = crowd.forSlopes(spec);
        Response response = response(demand, few, best.point(), money, inquiry.workers());
        double[] slopes = design.profit(demand, costs, few, best.point(), Fineness.ROUGH, inquiry.workers());
        Answer answer = crowd.intervals(
                spec,
                inquiry,
                value(demand, crowd, best.point(), Fineness.ANSWER, inquiry),
                (moved, some, fineness) -> value(
                        moved,
                        some,
                        response.after(
                                best.point(),
                                Matrices.plus(
                                        design.profit(moved, costs, some, best.point(), fineness, inquiry.workers()),
                                        -1,
                                        slopes)),
                        fineness,
                        inquiry));
        Segment shown = crowd.members().stream()
                .map(Crowd.Member::segment)
                .filter(segment ->
                        segment.menu().stream().anyMatch(offer -> offer.firm().equals(design.firm)))
                .reduce((first, second) -> second)
                .orElseThrow();
        return answer.withNotes(
                        List.of("Amounts are per household in the market, subscriber or not. Rivals do not answer, and"
                                + " nobody leaves the market."))
                .withWarnings(warnings(sample, crowd, best, response))
                .withPlots(MenuPlots.of(
                        spec.services(),
                        demand.chooser(shown, design.apply(shown.menu(), design.terms(best.point()))),
                        " with the best menu"));
    }

    /** Profit has many hills, so climbs start all over the limits on a few households, and the best two go on with all of them. */
    private Optimum search(Demand demand, Crowd crowd, double money, Inquiry inquiry) {
        Crowd few = crowd.thinned(spec.services().size() == 1 ? 100 : 16);
        double[] today = design.today(crowd);
        Draws draws = Draws.of(1, "menu starts");
        Box box = Box.of(today.length, Range.closed(0, 1).withLongest(0.25));
        List<Optimum> hills = MultiStart.run(starts, inquiry.workers(), start -> {
                    inquiry.progress().report(0.5 * start / starts);
                    double[] from = start == 0
                            ? today
                            : IntStream.range(0, today.length)
                                    .mapToDouble(draws.at(0, start)::uniform)
                                    .toArray();
                    return new Bfgs(box, 3e-7 * money, 3e-7 * money, MOST_STEPS, false)
                            .maximise(
                                    places -> curvature(
                                            design.profit(demand, costs, few, places, Fineness.ROUGH, Workers.ALONE)),
                                    from);
                })
                .ranked();
        double top = hills.get(0).value();
        Stream<Optimum> runnerUp = few.equals(crowd)
                ? Stream.empty()
                : hills.stream()
                        .filter(hill -> hill.value() < top - 1e-4 * money && hill.value() > top - 2e-3 * money)
                        .limit(1);
        Function<double[], Curvature> profit = places -> {
            inquiry.progress().report(0.5);
            return curvature(design.profit(demand, costs, crowd, places, Fineness.ANSWER, inquiry.workers()));
        };
        Bfgs exact = new Bfgs(box, 1e-10 * money, 1e-10 * money, MOST_STEPS, false);
        return Stream.concat(Stream.of(hills.get(0)), runnerUp)
                .map(hill -> exact.maximise(
                        profit,
                        hill.point(),
                        profit.apply(hill.point())
                                .withInformation(hill.curvature().information())))
                .max(Comparator.comparingDouble(Optimum::value))
                .orElseThrow();
    }

    private static Curvature curvature(double[] valueAndGradient) {
        return Curvature.of(valueAndGradient[0], Arrays.copyOfRange(valueAndGradient, 1, valueAndGradient.length));
    }

    /** How the best terms follow a change in profit's slopes, by the implicit function theorem. Only the {@code free} levers move. */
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

    private Response response(Demand demand, Crowd crowd, double[] best, double money, Workers workers) {
        int size = best.length;
        DMatrixRMaj bend = new DMatrixRMaj(size, size);
        double[] here = design.profit(demand, costs, crowd, best, Fineness.ANSWER, workers);
        List<Integer> flat = new ArrayList<>();
        int[] free = {};
        for (int i = 0; i < size; i++) {
            if (best[i] == 0 || best[i] == 1) {
                continue;
            }
            double[] moved = best.clone();
            moved[i] += STEP;
            double[] there = design.profit(demand, costs, crowd, moved, Fineness.ANSWER, workers);
            for (int k = 0; k <= i; k++) {
                bend.set(i, k, (here[1 + k] - there[1 + k]) / STEP);
                bend.set(k, i, bend.get(i, k));
            }
            int[] more = IntStream.concat(Arrays.stream(free), IntStream.of(i)).toArray();
            // The last entry of the inverse is one over the bend that is left once the earlier levers have adjusted.
            double left = Matrices.inverse(Matrices.block(bend, more))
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
                        ? bend
                        : Matrices.inverse(Matrices.block(bend, free)).orElseThrow(),
                flat);
    }

    private Value value(Demand demand, Crowd crowd, double[] places, Fineness fineness, Inquiry inquiry) {
        Map<String, double[]> terms = design.terms(places);
        List<String> plans = List.copyOf(terms.keySet());
        double[] today = crowd.mean(
                inquiry.workers(),
                inquiry.progress(),
                member -> outcomes(demand.chooser(member.segment()), List.of(), fineness));
        double[] best = crowd.mean(
                inquiry.workers(),
                inquiry.progress(),
                member -> outcomes(
                        demand.chooser(
                                member.segment(), design.apply(member.segment().menu(), terms)),
                        plans,
                        fineness));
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
    private double[] outcomes(Chooser chooser, List<String> plans, Fineness fineness) {
        Takings takings = Takings.of(chooser, Map.of(design.firm, costs), fineness);
        double[] outcomes = new double[3 + plans.size()];
        outcomes[2] = Expected.of(chooser, fineness).surplus();
        for (int j = 0; j < chooser.size(); j++) {
            outcomes[0] += takings.profits()[j];
            outcomes[1] += takings.shares()[j];
            int plan = plans.indexOf(chooser.offers().get(j).plan());
            if (plan >= 0) {
                outcomes[3 + plan] = takings.shares()[j];
            }
        }
        return outcomes;
    }

    private List<String> warnings(Sample sample, Crowd crowd, Optimum best, Response response) {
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
        if (crowd.members().stream()
                .map(Crowd.Member::segment)
                .anyMatch(segment -> segment.open(segment.menu()).stream()
                        .allMatch(offer -> offer.firm().equals(design.firm)))) {
            warnings.add(
                    "Some households have no rival plan and cannot leave, so only the limits hold their prices down."
                            + " Leave them out with 'where'.");
        }
        if (sample.table.has(Table.TICK)
                && !keys.get("where").get(Table.TICK).given()
                && Arrays.stream(sample.table.ids(Table.TICK, new Ids())).anyMatch(tick -> tick > 0)
                && crowd.members().stream()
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

    private String names(List<Integer> levers) {
        return levers.stream()
                .map(design.levers::get)
                .map(lever ->
                        Spelling.printable(lever.plan() + " " + spec.terms().get(lever.term())))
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
