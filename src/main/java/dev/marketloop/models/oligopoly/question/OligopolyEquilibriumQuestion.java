package dev.marketloop.models.oligopoly.question;

import static dev.marketloop.model.Unit.MONEY;
import static dev.marketloop.model.Unit.MONEY_PER_TICK;
import static dev.marketloop.model.Unit.NONE;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.model.answer.ListedUnit;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.models.oligopoly.economics.LineUp;
import dev.marketloop.models.oligopoly.economics.PriceSolver;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Ids;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Prices, sales and surplus in one tick of one market whose firms, costs and bases are given. */
public final class OligopolyEquilibriumQuestion implements Question {
    private static final int MOST_FIRMS = 500;

    private record Seller(String name, int owner, double base, double cost, ListedUnit columns) {}

    private final Equations equations;
    private final List<Seller> sellers = new ArrayList<>();
    private final double attached;
    private final double consumers;

    public OligopolyEquilibriumQuestion(Equations equations, Setting keys) {
        this.equations = equations;
        List<Setting> firms = keys.get("firms").items();
        if (firms.isEmpty() || firms.size() > MOST_FIRMS) {
            throw keys.get("firms")
                    .refuse(
                            "an equilibrium takes 1 to " + MOST_FIRMS + " firms",
                            "List them, as in firms: [{firm: a, base: 300, cost: 1.0}]");
        }
        // Columns of the other equations are harmless, so a list of firms can serve several specs.
        List<String> allowed = Stream.of(
                        List.of("firm", "owner", "base", "cost"),
                        ListedUnit.keys(equations.formulas(), equations.columns()))
                .flatMap(List::stream)
                .toList();
        Set<String> names = new HashSet<>();
        Ids owners = new Ids();
        for (Setting firm : firms) {
            String name = firm.allow(allowed).get("firm").text();
            if (!names.add(name)) {
                throw firm.get("firm")
                        .refuse(
                                "firm " + Spelling.quote(name) + " is listed twice",
                                "Give each its own name, and the same 'owner' if they share one");
            }
            sellers.add(new Seller(
                    name,
                    owners.code(firm.get("owner").text(name)),
                    firm.get("base").nonNegative(0),
                    firm.get("cost").nonNegative(),
                    new ListedUnit(firm, equations.formulas(), equations.utility())));
        }
        attached = sellers.stream().mapToDouble(Seller::base).sum();
        consumers = attached + keys.get("unattached").nonNegative(0);
        if (consumers == 0) {
            throw keys.refuse("the market has no consumers", "Give 'unattached', or a 'base' to some firm");
        }
    }

    @Override
    public void check(Parameters parameters) {
        Equations.check(parameters);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        check(inquiry.parameters());
        Answer answer = Intervals.smooth(inquiry, this::solve);
        return answer.value().at("exact").equals(new Value.Flag(true))
                ? answer
                : answer.withWarnings(
                        List.of(
                                "No equilibrium in pure prices was found. These prices meet the first-order"
                                        + " conditions, but some owner gains by a large change: 'regret' is that gain, as a share of its profit."));
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        List<String> names = sellers.stream().map(Seller::name).toList();
        return Stream.of("prices", "quantities", "profits")
                .<Exhibit>map(list -> new Exhibit.Bars(
                        list, names, answer.value().at(list).reals().toArray()))
                .toList();
    }

    private Value solve(Parameters parameters) {
        double alpha = -parameters.get(Equations.PRICE);
        double[] tastes = parameters.get(equations.tasteNames());
        int count = sellers.size();
        LineUp lineUp = new LineUp(count);
        lineUp.clear(consumers, parameters.get(Equations.STAY));
        for (Seller seller : sellers) {
            lineUp.add(
                    lineUp.size,
                    seller.owner(),
                    seller.base(),
                    Matrices.dot(seller.columns().numbers(), tastes) - alpha * seller.cost());
        }
        double regret = new PriceSolver(count).solve(lineUp);

        double[] prices = each(j -> sellers.get(j).cost() + lineUp.margin[j] / alpha);
        double[][] elasticities = new double[count][];
        Arrays.setAll(elasticities, j -> each(k -> -alpha * prices[k] * lineUp.quantityDerivative(j, k)));
        return Value.fields()
                .with("prices", Value.list(prices))
                .with("quantities", Value.list(each(lineUp::quantity)))
                .with("profits", Value.list(each(j -> lineUp.margin[j] / alpha * lineUp.quantity(j))))
                .with("elasticities", Value.matrix(elasticities))
                .with("churn", 1 - Arrays.stream(each(lineUp::stayers)).sum() / attached)
                .with("consumer_surplus", lineUp.logSum() / alpha)
                .with("exact", new Value.Flag(regret == 0))
                .with("regret", regret);
    }

    private double[] each(IntToDoubleFunction byFirm) {
        return IntStream.range(0, sellers.size()).mapToDouble(byFirm).toArray();
    }

    @Override
    public Presentation present(Answer answer) {
        List<String> names = sellers.stream().map(Seller::name).toList();
        return Presentation.of(
                "What do the listed firms charge, sell and earn in one tick's price equilibrium?",
                TableSpec.of("firms", "Each firm")
                        .by("firm", names)
                        .column("prices.*", "price", MONEY)
                        .column("quantities.*", "sales", new Unit("customers"))
                        .column("profits.*", "profit before fixed cost", MONEY_PER_TICK),
                TableSpec.of("market", "The market")
                        .column("churn", "churn", SHARE)
                        .column("consumer_surplus", "consumer surplus", MONEY_PER_TICK)
                        .column("exact", "an equilibrium", NONE)
                        .column("regret", "largest gain from deviating", SHARE),
                TableSpec.of("elasticities", "Price elasticities")
                        .by("sales of", names)
                        .by("price of", names)
                        .column("elasticities.*.*", "elasticity", NONE)
                        .matrix());
    }
}
